"""Reads settings from environment variables, and names the variable when a value is wrong."""

import os
import re
import secrets
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from email.utils import getaddresses
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit
from zoneinfo import ZoneInfo

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

_SWITCHES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_SQLITE_OPTIONS = {"timeout", "init_command", "transaction_mode", "cached_statements"}
_REDIS_OPTIONS = {"connect_timeout", "credential_provider"}
_TLS_OPTIONS = {
    f"ssl_{name}"
    for name in (
        "ca_certs",
        "ca_path",
        "cert_reqs",
        "certfile",
        "check_hostname",
        "ciphers",
        "keyfile",
        "password",
    )
}


class BadSetting(ImproperlyConfigured):
    pass


def text(name: str, default: str = "") -> str:
    # Compose passes a variable that is not set as an empty one.
    return os.environ.get(name, "").strip() or default


def switch(name: str, *, default: bool = False) -> bool:
    value = text(name, str(default)).lower()
    return _SWITCHES[value] if value in _SWITCHES else _refuse(name, "1 or 0")


def whole_number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < 1:
        _refuse(name, "a whole number, 1 or more")
    return int(value)


def choice(name: str, default: str, *others: str) -> str:
    value = text(name, default).upper()
    return (
        value
        if value in (default, *others)
        else _refuse(name, f"one of {', '.join((default, *others))}")
    )


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def time_zone(name: str) -> str:
    try:
        return ZoneInfo(text(name, "UTC")).key
    except (KeyError, ValueError, OSError):
        _refuse(name, "a time zone such as America/Sao_Paulo")


def site_address(name: str, default: str) -> SplitResult:
    example = "an address without a path, such as https://plan.example.com"
    address = _address(name, text(name, default).rstrip("/"), ("http", "https"), example)
    return _refuse(name, example) if address.path or address.query else address


def broker(name: str) -> str:
    if not text(name):
        return ""
    example = "an address such as redis://localhost:6379/0"
    address = _address(name, text(name), ("redis", "rediss"), example)
    if not re.fullmatch(r"/?\d*", address.path):
        _refuse(name, example)
    options = dict(parse_qsl(address.query))
    if address.scheme == "redis":
        if options.keys() & _TLS_OPTIONS:
            _refuse(name, "a rediss:// address, since it has options for TLS")
        _check_options(name, options, _REDIS_OPTIONS.__contains__)
        return text(name)
    _check_options(name, options, (_REDIS_OPTIONS | _TLS_OPTIONS).__contains__)
    # Celery takes a missing or misspelt value to mean that any certificate will do.
    demand = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in ("required", "optional", "none"):
        _refuse(name, "an address with ssl_cert_reqs=required or ssl_cert_reqs=none")
    options["ssl_cert_reqs"] = demand
    options.setdefault("ssl_check_hostname", str(demand != "none"))
    return address._replace(query=urlencode(options)).geturl()


def mail_server(name: str) -> dict[str, Any]:
    if not text(name):
        return {}
    example = "an address such as smtp+tls://user:password@mail.example.com:587"
    address = _address(name, text(name), tuple(_MAIL_PORTS), example)
    return {
        "scheme": address.scheme,
        "host": address.hostname,
        "port": address.port or _MAIL_PORTS[address.scheme],
        "user": unquote(address.username or ""),
        "password": unquote(address.password or ""),
    }


def sender(name: str, default: str) -> str:
    found = getaddresses([value := text(name, default)])
    if value != default and (len(found) != 1 or "@" not in found[0][1]):
        _refuse(name, 'one address, such as "Planning, HQ" <plan@example.com>')
    return value


def database(name: str, data_dir: Path) -> dict[str, Any]:
    example = "an address such as postgresql://user:password@localhost/consensa"
    try:
        config: dict[str, Any] = (
            dict(dj_database_url.parse(text(name)))
            if text(name)
            else {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir / "consensa.sqlite3"}
        )
    except ValueError:
        _refuse(name, example)
    if config["ENGINE"].endswith("sqlite3"):
        options: dict[str, Any] = {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            # Writers queue at the start of a transaction, which stands in for row locks.
            "transaction_mode": "IMMEDIATE",
        }
        known: Callable[[str], bool] = _SQLITE_OPTIONS.__contains__
    elif config["ENGINE"].endswith("postgresql") and config["NAME"]:
        # Without keepalives, a query to a machine that has vanished would wait for hours.
        options = {
            "connect_timeout": 5,
            "keepalives_idle": 30,
            "keepalives_interval": 10,
            "keepalives_count": 3,
        }
        known = _is_postgres_option
    else:
        _refuse(name, example)
    _check_options(name, config.get("OPTIONS", {}), known)
    options |= config.get("OPTIONS", {})
    return config | {"OPTIONS": options, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def folder(name: str, default: str) -> Path:
    path = Path(text(name, default)).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise BadSetting(f"The data folder {path} cannot be made: {error.strerror}.") from None
    return path


def kept_secret(path: Path) -> str:
    """A random key, made on first use and readable only by its owner."""
    try:
        if not path.exists():
            _keep(path, secrets.token_urlsafe(50))
        return path.read_text(encoding="ascii").strip()
    except OSError as error:
        raise BadSetting(f"The secret key {path} cannot be used: {error.strerror}.") from None


def _keep(path: Path, secret: str) -> None:
    handle, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(handle, "w") as file:
        file.write(secret)
    try:
        # Of several processes that start together, the first to link its key wins.
        with suppress(FileExistsError):
            os.link(draft, path)
    except OSError:
        Path(draft).replace(path)  # This file system has no links.
    Path(draft).unlink(missing_ok=True)


def _is_postgres_option(option: str) -> bool:
    from psycopg2 import ProgrammingError
    from psycopg2.extensions import parse_dsn

    try:
        return option in ("assume_role", "isolation_level") or bool(parse_dsn(f"{option}=x"))
    except ProgrammingError:
        return False


def _check_options(name: str, options: Iterable[str], is_known: Callable[[str], bool]) -> None:
    for option in options:
        if not is_known(option):
            raise BadSetting(f"{name} has an unknown option, “{option}”. Check its spelling.")


def _address(name: str, value: str, schemes: tuple[str, ...], expected: str) -> SplitResult:
    with suppress(ValueError):
        address = urlsplit(value)
        if address.scheme in schemes and address.hostname and address.port != 0:
            return address
    _refuse(name, expected)


def _refuse(name: str, expected: str) -> NoReturn:
    # The value is not repeated, since it may hold a password.
    raise BadSetting(f"{name} must be {expected}.") from None
