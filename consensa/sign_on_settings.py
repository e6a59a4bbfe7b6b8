"""Reads the settings of single sign-on."""

from contextlib import suppress
from urllib.parse import urlsplit

from consensa.environment import BadSetting, switch, text

_ROLES = ("admin", "planner", "expert", "approver", "viewer")


def issuer(name: str) -> str:
    """Keys and identities come from it, so only this machine may be reached without TLS."""
    with suppress(ValueError):
        address = urlsplit(value := text(name))
        is_local = address.scheme == "http" and address.hostname in ("localhost", "127.0.0.1")
        if not value or is_local or (address.scheme == "https" and address.hostname):
            return value
    raise BadSetting(f"{name} must be an address such as https://login.example.com/realms/staff.")


def needed(name: str, issuer: str) -> str:
    if issuer and not text(name):
        raise BadSetting(f"{name} must be set for single sign-on.")
    return text(name)


def alone(name: str, issuer: str) -> bool:
    if switch(name) and not issuer:
        raise BadSetting(f"{name} needs CONSENSA_OIDC_ISSUER, or nobody could log in.")
    return switch(name)


def roles(name: str) -> dict[str, list[str]]:
    """The groups that grant each role. A group's name may hold commas and equals signs."""
    granting: dict[str, list[str]] = {}
    for pair in filter(str.strip, text(name).split(";")):
        role, _, group = map(str.strip, pair.partition("="))
        if role not in _ROLES or not group:
            raise BadSetting(
                f"{name} must be pairs such as planner=Demand planning;viewer=Staff. "
                f"The roles are {', '.join(_ROLES)}."
            )
        granting.setdefault(role, []).append(group)
    return granting
