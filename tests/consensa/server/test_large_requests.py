import json
import socket
from http.client import HTTPResponse

import pytest

from tests.support.servers import CONSENSA, Process, free_port

GIGABYTE = 2**30


def announce(port, size):
    """Sends only the head of an upload."""
    connection = socket.create_connection(("127.0.0.1", port), timeout=30)
    head = f"POST /api/v1/imports/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: {size}\r\n\r\n"
    connection.sendall(head.encode())
    return connection


@pytest.mark.slow
def test_serve_waits_for_a_file_of_two_gigabytes_and_refuses_a_larger_one_at_once(tmp_path):
    port = free_port()
    with Process([*CONSENSA, "serve", "--port", port, "--data-dir", tmp_path]) as server:
        server.wait_for("Ctrl+C")
        with announce(port, 2 * GIGABYTE + 1000) as allowed, announce(port, 3 * GIGABYTE) as large:
            answer = HTTPResponse(large)
            answer.begin()
            assert answer.status == 413
            assert "up to 2,048 MB" in json.loads(answer.read())["detail"]
            allowed.settimeout(1)
            with pytest.raises(TimeoutError):
                allowed.recv(1)


def test_behind_any_other_server_the_application_refuses_it_unread(client):
    answer = client.post("/api/v1/imports/", CONTENT_LENGTH=str(3 * GIGABYTE))
    assert (answer.status_code, "up to 2,048 MB" in answer.json()["detail"]) == (413, True)
