"""What every API route shares: roles, limited portfolios and paging."""

from typing import Any, cast

from drf_spectacular.utils import OpenApiParameter
from rest_framework import filters, metadata, pagination, permissions
from rest_framework.request import Request

from planning.accounts.access import require_visible_address, visible
from planning.accounts.models import User


class HasRole(permissions.IsAuthenticated):
    """A view's `roles` may call it, and only its `writers`, if it names any, may send changes.

    Services check again before they write.
    """

    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        if roles := getattr(view, "roles", None):
            caller(request).require(*roles)
        writers = getattr(view, "writers", None)
        if writers and request.method not in permissions.SAFE_METHODS:
            caller(request).require(*writers)
        rows = getattr(view, "queryset", None)
        require_visible_address(caller(request), view.kwargs, None if rows is None else rows.model)
        return True


class VisibleRows(filters.BaseFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        return visible(caller(request), queryset)


class Metadata(metadata.SimpleMetadata):
    def determine_actions(self, request: Request, view: Any) -> dict[str, Any]:
        # It needs a queryset and a serializer. Other views describe their body in the schema alone.
        needs = (getattr(view, name, None) for name in ("queryset", "serializer_class"))
        return {} if None in needs else super().determine_actions(request, view)


class Paging(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


# For the routes that release 1 answered only when their work was done.
PREFER_ASYNC = OpenApiParameter("Prefer", location="header", enum=["respond-async"])


def prefers_async(request: Request) -> bool:
    return "respond-async" in request.headers.get("Prefer", "")


def caller(request: Request) -> User:
    return cast(User, request.user)
