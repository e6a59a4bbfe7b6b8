"""Single sign-on by OpenID Connect: who the provider says someone is, and which roles follow."""

import re
import time
from collections.abc import Mapping
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.db import transaction
from mozilla_django_oidc.auth import OIDCAuthenticationBackend

from planning.accounts.models import User
from planning.audit.services import record
from planning.caching import cached
from planning.text import Message, Refusal

Claims = Mapping[str, Any]
TIMEOUT_SECONDS = 10
_DISCOVERED = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
_FIXED = {
    "OIDC_AUTHENTICATION_CALLBACK_URL": "accounts:signed_on",
    "OIDC_RP_SIGN_ALGO": "RS256",
    "OIDC_USE_PKCE": True,
    "OIDC_TIMEOUT": TIMEOUT_SECONDS,
}


def library_setting(name: str, *default: Any) -> Any:
    """The provider's addresses are asked for at the first sign-on, so a start never waits."""
    if name in _DISCOVERED:
        return _provider(settings.OIDC_ISSUER)[_DISCOVERED[name]]
    if name == "OIDC_TOKEN_USE_BASIC_AUTH":
        methods = _provider(settings.OIDC_ISSUER).get("token_endpoint_auth_methods_supported", ())
        return "client_secret_post" not in methods
    return _FIXED[name] if name in _FIXED else getattr(settings, name, *default)


def _provider(issuer: str) -> dict[str, Any]:
    return _description(issuer, hour=int(time.time() // 3600))


@cached
def _description(issuer: str, hour: int) -> dict[str, Any]:
    address = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    answer = requests.get(address, timeout=TIMEOUT_SECONDS)
    answer.raise_for_status()
    described = answer.json()
    if not isinstance(described, dict) or {"issuer", *_DISCOVERED.values()} - described.keys():
        raise requests.RequestException(f"{address} does not describe an OpenID provider")
    return described


class SignOnBackend(ModelBackend):
    def authenticate(self, request: Any, *, nonce: str, code_verifier: str) -> User | None:  # type: ignore[override]
        # Django passes over a backend whose arguments differ, so no password form gets here.
        user: User | None = _Exchange().authenticate(
            request, nonce=nonce, code_verifier=code_verifier
        )
        return user


class _Exchange(OIDCAuthenticationBackend):
    get_settings = staticmethod(library_setting)

    def retrieve_matching_jwk(self, token: str) -> jwt.PyJWK:
        if "kid" in jwt.get_unverified_header(token):
            key: jwt.PyJWK = super().retrieve_matching_jwk(token)
            return key
        # A provider with one key need not name it, which the library does not allow for.
        answer = requests.get(self.OIDC_OP_JWKS_ENDPOINT, timeout=TIMEOUT_SECONDS)
        answer.raise_for_status()
        return jwt.PyJWKSet.from_dict(answer.json()).keys[0]

    def verify_token(self, token: str, **options: Any) -> Claims:
        """The library checks the signature, the expiry and the nonce, but not whom it is for."""
        claims: Claims = super().verify_token(token, **options)
        if claims.get("iss") != _provider(settings.OIDC_ISSUER)["issuer"]:
            raise jwt.InvalidIssuerError("The token comes from another issuer")
        if settings.OIDC_RP_CLIENT_ID not in _listed(claims.get("aud")):
            raise jwt.InvalidAudienceError("The token is meant for another client")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, payload: Claims) -> User:
        # Some providers name the groups only in the token, and others only when asked.
        told = self.get_userinfo(access_token, id_token, payload)
        if not payload.get("sub") or told.get("sub") != payload["sub"]:
            raise jwt.InvalidTokenError("The token and the user's details name different people")
        user = _account_for({**told, **payload})
        if not user.is_active:
            raise Refusal("Your account is deactivated. An admin can activate it.")
        if not user.roles:
            raise _no_role()
        return user


@transaction.atomic
def _account_for(claims: Claims) -> User:
    identity = f"{claims['iss']} {claims['sub']}"
    known = User.objects.filter(sign_on_id=identity).first()
    user = known or _invited(claims) or User(username=_free_username(claims))
    before = user.roles
    groups = set(_listed(claims.get(settings.OIDC_GROUPS_CLAIM)))
    for role, granting in settings.OIDC_ROLES.items():
        setattr(user, f"is_{role}", not groups.isdisjoint(granting))
    if user.pk is None:
        if not user.roles:
            raise _no_role()
        user.set_unusable_password()
    user.sign_on_id = identity
    for field, claim in (
        ("email", "email"),
        ("first_name", "given_name"),
        ("last_name", "family_name"),
    ):
        setattr(user, field, _text(claims, claim)[:150] or getattr(user, field))
    user.save()
    details = {"roles": user.roles, "email": user.email}
    if not known:
        summary = Message("%(name)s signed on for the first time", name=user.username)
        record(user, "user.signed_on", user, summary, details=details)
    elif user.roles != before:
        summary = Message("The roles of %(name)s followed their groups", name=user.username)
        record(None, "user.changed", user, summary, details=details)
    return user


def _invited(claims: Claims) -> User | None:
    """The account with this address, which a first sign-on takes over."""
    email = _text(claims, "email")
    found = list(User.objects.filter(email__iexact=email)) if email else []
    if not found:
        return None
    if not (claims.get("email_verified") in (True, "true") or settings.OIDC_TRUST_EMAIL):
        raise Refusal(
            "An account has the address %(email)s, but the provider does not confirm that it is "
            "yours. Ask an admin.",
            email=email,
        )
    if len(found) > 1 or (found[0].sign_on_id or "").startswith(f"{claims['iss']} "):
        raise Refusal(
            "The address %(email)s also belongs to someone else's account. Ask an admin.",
            email=email,
        )
    return found[0]


def _free_username(claims: Claims) -> str:
    wanted = _text(claims, "preferred_username") or _text(claims, "email") or str(claims["sub"])
    name = stem = re.sub(r"[^\w.@+-]", "-", wanted)[:140]
    number = 1
    while User.objects.filter(username__iexact=name).exists():
        number += 1
        name = f"{stem}-{number}"
    return name


def _no_role() -> Refusal:
    return Refusal("You have no role in Consensa. Ask an admin for one.")


def _text(claims: Claims, name: str) -> str:
    return str(claims.get(name) or "").replace("\0", "").strip()


def _listed(claim: Any) -> list[str]:
    return [str(one) for one in claim] if isinstance(claim, list) else [str(claim)] if claim else []
