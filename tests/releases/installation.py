"""A release's stored data, served by today's command and reached only over HTTP."""

import json
import lzma
import re
import subprocess
import sys
from contextlib import contextmanager
from html import unescape
from pathlib import Path

import pytest

from tests.support.servers import CONSENSA, Process, clean_environment, free_port, wait_until
from tests.support.visitor import Visitor

RELEASE_1 = Path(__file__).parent / "1.0.0"
RELEASE_2 = Path(__file__).parent / "2.0.0"
# The upgrade takes place on a fixed day, so that the stored work never grows old.
_ON_A_DAY = """import sys, time_machine
from consensa.cli.main import main
time_machine.travel(sys.argv[1] + " 12:00 +0000").start()
sys.exit(main(sys.argv[2:]))"""


def unpacked(name, release=RELEASE_1):
    return lzma.decompress((release / f"{name}.xz").read_bytes())


def restore(backup, environment):
    command = [*CONSENSA, "restore", backup]
    done = subprocess.run(command, env=clean_environment(environment), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@contextmanager
def served(environment, day):
    port = free_port()
    command = [sys.executable, "-c", _ON_A_DAY, day, "serve", "--port", port]
    with Process(command, environment) as server:
        server.wait_for("Consensa is at")
        yield f"http://127.0.0.1:{port}"
        assert "Traceback" not in server.output, server.output


def linked_pages(visitor):
    """The text of the pages that links lead to from the home page. Each must open."""
    waiting, kinds, text = ["/"], set(), ""
    while waiting:
        path = waiting.pop(0)
        # One page of each kind, but every cycle's own, since their states differ.
        kind = re.sub(r"(?<!^/cycles)/\d+", "/N", path)
        if kind not in kinds:
            kinds.add(kind)
            page = visitor.open(path)
            assert page.status == 200, path
            if "html" in page.headers["Content-Type"]:
                text += (html := unescape(page.body.decode()))
                waiting += re.findall(r'<a\s[^>]*?href="(/(?!api/)[^"?#]*)"', html)
    return text


class Api:
    def __init__(self, address, token):
        self.visitor = Visitor(f"{address}/api/v1/")
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def _send(self, path, body=None):
        response = self.visitor.open(path, body, self.headers)
        assert response.status < 300, f"{path}: {response.status} {response.body[:500]}"
        is_json = "json" in response.headers.get("Content-Type", "")
        return json.loads(response.body) if is_json else response.body.decode("utf-8-sig")

    def get(self, path):
        return self._send(path)

    def post(self, path, **fields):
        return self._send(path, json.dumps(fields).encode())

    def rows(self, path):
        return self.get(path)["results"]

    def finish_jobs(self):
        path = "jobs/?page_size=1000"
        wait_until(lambda: not any(job["is_active"] for job in self.rows(path)), "the jobs", 400)
        assert [job for job in self.rows(path) if job["state"] != "done"] == []


def losses(then, now, path="", ignored=()):
    """Where `now` lacks or contradicts `then`. A later release may add fields and rows."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then.keys() - set(ignored):
            if key in now:
                yield from losses(then[key], now[key], f"{path}.{key}", ignored)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(then, list) and isinstance(now, list):
        if all(isinstance(row, dict) and "id" in row for row in then + now):
            by_id = [{row["id"]: row for row in rows} for rows in (then, now)]
            yield from losses(*by_id, path, ignored)
        elif len(then) != len(now):
            yield f"{path} had {len(then)} rows and has {len(now)}"
        else:
            yield from losses(dict(enumerate(then)), dict(enumerate(now)), path, ignored)
    elif now != (pytest.approx(then) if isinstance(then, float) else then):
        yield f"{path} was {then!r} and is {now!r}"
