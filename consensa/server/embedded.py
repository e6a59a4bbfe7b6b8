"""The server that needs no other service, shared by `consensa serve` and `consensa demo`."""

import argparse
import os
import signal
import socket
from collections.abc import Iterable
from pathlib import Path

import waitress
from django.conf import settings

from consensa.server.startup import first_admin_invitation, load_django, migrate
from planning.text import Refusal

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERYWHERE = ("0.0.0.0", "::")
THREADS = 8


def add_server_arguments(parser: argparse.ArgumentParser, data_dir: str = "~/.consensa") -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")
    parser.add_argument(
        "--host", default="127.0.0.1", help="default: 127.0.0.1; 0.0.0.0 lets other machines in"
    )
    add_data_dir_argument(parser, data_dir)


def add_data_dir_argument(parser: argparse.ArgumentParser, default: str = "~/.consensa") -> None:
    parser.add_argument(
        "--data-dir",
        type=Path,
        default=os.environ.get("CONSENSA_DATA_DIR") or default,
        metavar="DIR",
        help=f"where the database and the secret key are kept (default: {default})",
    )


def prepare(arguments: argparse.Namespace) -> socket.socket:
    """Take the port first, so that a second server fails before it touches the data."""
    listener = _listen(arguments.host, arguments.port)
    _describe_site(arguments.host, listener.getsockname()[1])
    load_django(arguments.data_dir)
    migrate()

    from consensa.server.static import collect_static

    collect_static()
    return listener


def serve(listener: socket.socket, notes: Iterable[str] = ()) -> None:
    """Answer requests until interrupted. `notes` are printed under the address."""
    from consensa.server.oversize import Channel
    from consensa.wsgi import application
    from planning.web.limits import LARGEST_REQUEST

    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        ident="Consensa",
        clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
        max_request_body_size=LARGEST_REQUEST,
    )
    server.channel_class = Channel
    lines = [
        f"Consensa is at {settings.SITE_URL}/",
        *notes,
        first_admin_invitation(),
        f"Its data folder is {settings.DATA_DIR}. Stop it with Ctrl+C.",
    ]
    print(*filter(None, lines), sep="\n", flush=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server.run()


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise Refusal("The port must be between 0 and 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family)
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise Refusal(
            "Cannot listen on %(address)s: %(cause)s. Choose another --port or --host.",
            address=f"{host}:{port}",
            cause=error.strerror,
        ) from None
    return listener


def _describe_site(host: str, port: int) -> None:
    if os.environ.get("CONSENSA_SITE_URL"):
        return
    name = socket.gethostname() if host in EVERYWHERE else f"[{host}]" if ":" in host else host
    os.environ["CONSENSA_SITE_URL"] = f"http://{name}:{port}"
    if host not in LOOPBACK:
        # Nobody has said by which name colleagues know this machine.
        os.environ.setdefault("CONSENSA_ALLOWED_HOSTS", "*")
