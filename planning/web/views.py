"""What page views share: a role check, a way to show a refusal, and a safe way back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.middleware import HtmxDetails

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.text import Refusal


class Request(HttpRequest):
    """A request that has passed the login middleware."""

    user: User
    htmx: HtmxDetails


View = Callable[..., HttpResponseBase]


def roles(*allowed: Role) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            request.user.require(*allowed)
            return view(request, *args, **kwargs)

        # Read by the navigation, to offer only the pages that a user may open.
        guarded.__dict__["roles"] = allowed
        return guarded

    return guard


@contextmanager
def refusals_on(target: BaseForm | HttpRequest) -> Iterator[None]:
    """Show a service's refusal on the form, which keeps what was typed, or as a message."""
    try:
        yield
    except Refusal as refusal:
        if isinstance(target, BaseForm):
            field = refusal.field if refusal.field in target.fields else None
            target.add_error(field, str(refusal))
        else:
            messages.error(target, str(refusal))


def is_own_path(address: str) -> bool:
    """Whether an address that came with a request is safe to redirect to."""
    return address.startswith("/") and url_has_allowed_host_and_scheme(address, allowed_hosts=None)
