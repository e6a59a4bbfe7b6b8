"""No Docker engine is needed: the file's own commands run against a private database and broker."""

import os
import re
import shlex
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from tests.support.servers import ROOT, Process, free_port
from tests.support.visitor import Visitor

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SECRETS = {"CONSENSA_SECRET_KEY": "a key for this test", "POSTGRES_PASSWORD": "not checked"}


def interpolated(text):
    filled = re.sub(r"\$\{(\w+):[-?]([^}]*)\}", lambda it: SECRETS.get(it[1], it[2]), text)
    return filled.replace("$$", "$")


def test_no_secret_has_a_default_and_only_the_web_server_is_published():
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert not re.search("SECRET|PASSWORD", name) or re.match(r"\$\{\w+:\?", value)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert re.findall("^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["consensa"]


@pytest.mark.postgres
def test_the_stack_comes_up_healthy_and_says_what_goes_down(postgres_server, broker, tmp_path):
    port = free_port()
    database_url = postgres_server.create("compose")
    addresses = {
        "postgresql://consensa@postgres:5432/consensa": database_url,
        "redis://redis:6379/0": broker.url,
        "0.0.0.0:8000": f"127.0.0.1:{port}",
        "127.0.0.1:8000": f"127.0.0.1:{port}",
    }

    def here(text):
        return re.sub("|".join(addresses), lambda it: addresses[it[0]], interpolated(text))

    def start(name, words=None):
        environment = {key: here(value) for key, value in SERVICES[name]["environment"].items()}
        assert (environment["DATABASE_URL"], environment["REDIS_URL"]) == (database_url, broker.url)
        environment |= {
            "CONSENSA_DATA_DIR": str(tmp_path),
            "CONSENSA_JOB_LEASE_SECONDS": "8",
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        }
        words = words or shlex.split(interpolated(SERVICES[name]["command"]))
        return stack.enter_context(Process([here(word) for word in words], environment))

    def passes_health_check(name):
        form, *words = SERVICES[name]["healthcheck"]["test"]
        return start(name, words if form == "CMD" else ["sh", "-c", *words]).popen.wait() == 0

    with ExitStack() as stack:
        migration = start("migrate")
        assert migration.popen.wait() == 0, migration.output
        assert "/accounts/setup/?token=" in migration.output

        web, worker, _ = start("web"), start("worker"), start("beat")
        visitor = Visitor(f"http://127.0.0.1:{port}")
        web.wait_until(lambda: visitor.health().get("status") == "ok")
        assert set(visitor.health().values()) == {"ok"}
        assert passes_health_check("web")
        assert passes_health_check("worker")
        for name in visitor.static_files("/accounts/login/"):
            assert "immutable" in visitor.open(name).headers["Cache-Control"]

        worker.kill()
        assert {"broker": "ok", "workers": "down"}.items() <= visitor.health().items()
        broker.stop()
        assert {"database": "ok", "broker": "down"}.items() <= visitor.health().items()
        assert not passes_health_check("web")
        postgres_server.execute("DROP DATABASE compose WITH (FORCE)")
        assert visitor.health()["database"] == "down"
