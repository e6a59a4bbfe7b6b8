import re
import sys

import pytest

from consensa import environment
from tests.support.servers import CONSENSA, GUNICORN, ROOT, WORKER, Process

PRODUCTION = {
    "CONSENSA_SITE_URL": "https://plan.example.com",
    "CONSENSA_SECRET_KEY": "the quick brown fox jumps over the lazy dog 0123456789",
}


def test_the_settings_page_lists_exactly_what_is_read():
    packages = ("consensa", "planning", "forecasting", "adjustments")
    sources = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    text = "".join(path.read_text("utf-8") for path in [*sources, ROOT / "docker-compose.yml"])
    names = r"(CONSENSA_[A-Z_]+|DATABASE_URL|REDIS_URL|POSTGRES_PASSWORD)"
    page = (ROOT / "docs/settings.md").read_text("utf-8")
    assert set(re.findall(rf"^\| `{names}`", page, re.M)) == set(re.findall(rf'["{{]{names}', text))


@pytest.mark.parametrize("preload", ["", "0"])
def test_the_deployment_check_is_clean_with_production_settings(preload):
    command = [*CONSENSA, "manage", "check", "--deploy", "--fail-level", "WARNING"]
    with Process(command, PRODUCTION | {"CONSENSA_HSTS_PRELOAD": preload}) as check:
        assert check.popen.wait() == 0, check.output
        assert (
            check.output.strip() == f"System check identified no issues ({len(preload)} silenced)."
        )


@pytest.mark.parametrize(
    ("read", "value"),
    [
        (environment.switch, "perhaps"),
        (lambda name: environment.whole_number(name, 1), "0"),
        (lambda name: environment.whole_number(name, 1), "1.5"),
        (environment.time_zone, "Mars/Olympus"),
        (lambda name: environment.site_address(name, ""), "plan.example.com"),
        (lambda name: environment.site_address(name, ""), "https://example.com/plan"),
        (environment.broker, "localhost:6379"),
        (environment.broker, "rediss://:hunter2@localhost?ssl_cert_reqs=requierd"),
        (environment.broker, "redis://:hunter2@localhost?ssl_ca_certs=ca.pem"),
        (lambda name: environment.choice(name, "INFO"), "loud"),
        (environment.broker, "redis://localhost:6379/abc"),
        (lambda name: environment.sender(name, ""), "Planning, HQ <plan@example.com>"),
        (lambda name: environment.database(name, ROOT), "postgresql://me:hunter2@localhost"),
        (environment.mail_server, "smtp://me:hunter2@mail.example.com:port"),
        (lambda name: environment.database(name, ROOT), "mysql://me:hunter2@localhost/db"),
        (lambda name: environment.database(name, ROOT), "nonsense"),
    ],
)
def test_a_wrong_value_is_refused_by_name_and_never_repeated(read, value, monkeypatch):
    monkeypatch.setenv("SOME_SETTING", value)
    with pytest.raises(environment.BadSetting, match="SOME_SETTING must be") as refusal:
        read("SOME_SETTING")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("read", "address", "right", "wrong"),
    [
        (environment.database, "postgresql://me:hunter2@host/db?%s=require", "sslmode", "sslmod"),
        (environment.database, "sqlite:///file?%s=5", "timeout", "time_out"),
        (lambda name, _: environment.broker(name), "rediss://host?%s=a", "ssl_ca_certs", "ssl_ca"),
    ],
)
def test_a_misspelt_option_is_named(read, address, right, wrong, monkeypatch):
    monkeypatch.setenv("URL", address % right)
    assert right in str(read("URL", ROOT))
    monkeypatch.setenv("URL", address % wrong)
    with pytest.raises(environment.BadSetting, match=f"URL has an unknown option, “{wrong}”"):
        read("URL", ROOT)


@pytest.mark.parametrize("command", [GUNICORN, WORKER])
def test_a_wrong_setting_stops_a_server_or_a_worker_in_one_line(command):
    with Process(command, {"DATABASE_URL": "postgresql://127.0.0.1/db?sslmod=require"}) as process:
        assert process.popen.wait(60) == 1
        assert "sslmod" in process.output and "Traceback" not in process.output


def test_a_mail_address_gives_the_port_and_an_unescaped_password(monkeypatch):
    monkeypatch.setenv("MAIL", "smtp+tls://me%40example.com:p%2Fw@mail.example.com")
    server = environment.mail_server("MAIL")
    assert (server["port"], server["user"], server["password"]) == (587, "me@example.com", "p/w")


def test_the_generated_key_is_private_lasting_and_each_installations_own(tmp_path):
    key = environment.kept_secret(tmp_path / "one")
    assert key == environment.kept_secret(tmp_path / "one")
    assert key != environment.kept_secret(tmp_path / "other")
    assert len(key) >= 50
    assert sys.platform == "win32" or not (tmp_path / "one").stat().st_mode & 0o077


@pytest.mark.parametrize("part", ["worker", "beat"])
def test_celery_without_redis_stops_and_names_the_variable(part, tmp_path):
    command = [sys.executable, "-m", "celery", "--app", "consensa.celery", part]
    with Process(command, {"CONSENSA_DATA_DIR": str(tmp_path)}) as celery:
        assert celery.popen.wait(60) == 1
        assert "need REDIS_URL" in celery.output and "Traceback" not in celery.output
