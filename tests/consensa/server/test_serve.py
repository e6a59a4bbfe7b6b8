import re
import signal
import socket

from tests.support.builders import PASSWORD
from tests.support.servers import CONSENSA, Process, free_port
from tests.support.visitor import Visitor


def test_from_an_empty_folder_to_the_first_admin_and_a_restart_behind_a_proxy(tmp_path):
    port = free_port()
    command = [*CONSENSA, "serve", "--port", port, "--data-dir", tmp_path]
    visitor = Visitor(f"http://127.0.0.1:{port}")
    with Process(command) as server:
        invitation = re.search(rf"{port}(/\S+token=(\w+))", server.wait_for("Ctrl+C"))
        visitor.text(invitation[1])
        fields = {"token": invitation[2], "username": "first"}
        visitor.post(invitation[1], fields | {"password1": PASSWORD, "password2": PASSWORD})

        (plotly,) = [name for name in visitor.static_files("/jobs/") if "plotly" in name]
        script = visitor.open(plotly, headers={"Accept-Encoding": "gzip"})
        assert script.headers["Content-Encoding"] == "gzip"
        assert "immutable" in script.headers["Cache-Control"]
        server.wait_until(lambda: visitor.health()["status"] == "ok")
        assert visitor.health()["broker"] == "not used"

        server.popen.send_signal(signal.SIGTERM)
        assert server.popen.wait(30) == 0
        assert "Traceback" not in server.output

    collected = (tmp_path / "static/staticfiles.json").stat().st_mtime_ns
    with Process(command, {"CONSENSA_SITE_URL": "https://localhost"}) as server:
        assert "token=" not in server.wait_for("Ctrl+C")
        proxied = visitor.open("/jobs/", headers={"X-Forwarded-Proto": "https"})
        assert b"Log out" in proxied.body, "the key was kept, and with it the session"
        assert "Strict-Transport-Security" in proxied.headers
        assert (tmp_path / "static/staticfiles.json").stat().st_mtime_ns == collected


def test_a_port_in_use_is_refused_before_any_data_is_touched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        options = ["--port", other.getsockname()[1], "--data-dir", tmp_path / "data"]
        with Process([*CONSENSA, "serve", *options]) as server:
            assert server.popen.wait() == 2
            assert "Choose another --port" in server.output
    assert not (tmp_path / "data").exists()


def test_a_wrong_setting_is_refused_without_a_traceback():
    with Process([*CONSENSA, "serve", "--port", 0], {"CONSENSA_TIME_ZONE": "Nowhere"}) as server:
        assert server.popen.wait() == 2
        assert server.output.startswith("consensa serve: CONSENSA_TIME_ZONE must be")
