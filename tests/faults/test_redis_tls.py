import shutil
import subprocess

import pytest
from kombu import Connection
from kombu.exceptions import OperationalError

from consensa import environment
from tests.support.servers import Process, free_port


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Redis with a certificate for 127.0.0.1 that it signed itself."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("Redis or OpenSSL is not installed")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "req -x509 -nodes -newkey rsa:2048 -subj /CN=Test -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
    files = ["--tls-key-file", key, "--tls-cert-file", certificate]
    with Process(["redis-server", *options, *files]) as process:
        process.wait_for("Ready to accept connections")
        yield {"port": port, "certificate": certificate}


@pytest.mark.parametrize(
    ("address", "fault"),
    [
        ("127.0.0.1:{port}/0", "self.signed certificate"),
        ("localhost:{port}/0?ssl_ca_certs={certificate}", "Hostname mismatch"),
        ("127.0.0.1:{port}/0?ssl_ca_certs={certificate}", None),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=none", None),
    ],
)
def test_a_certificate_is_verified_unless_the_address_says_not_to(
    server, monkeypatch, address, fault
):
    monkeypatch.setenv("URL", "rediss://" + address.format(**server))
    with Connection(environment.broker("URL")) as broker:
        if fault:
            with pytest.raises(OperationalError, match=fault):
                broker.ensure_connection(max_retries=0)
        else:
            assert broker.default_channel.client.ping()
