from typing import Any

from django.db import transaction
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import filters, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planning.catalogue.dimensions import DIMENSION_NAMED, Dimension
from planning.catalogue.models import Product
from planning.masterdata import lifecycle, services
from planning.portfolios.access import KEEPERS, READERS
from planning.web.rest import caller


class ProductSerializer(serializers.ModelSerializer):
    class Meta:
        model = Product
        fields = [
            "id",
            "code",
            "name",
            "family",
            "unit",
            "decimals",
            "price",
            "launched_on",
            "discontinued_on",
            "successor",
        ]


class MemberViewSet(viewsets.ModelViewSet):
    roles = READERS
    writers = KEEPERS
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    filter_backends = [DjangoFilterBackend, filters.SearchFilter]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = serializer.Meta.model(**serializer.validated_data)
        services.save_member(actor=caller(self.request), member=serializer.instance)

    @transaction.atomic
    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # Locked before the row is read, so that fields which the call leaves alone stay current.
        services.lock_master_data()
        return super().partial_update(request, *args, **kwargs)

    def perform_update(self, serializer: Any) -> None:
        actor, member, changes = (
            caller(self.request),
            serializer.instance,
            serializer.validated_data,
        )
        if isinstance(member, Product) and changes.keys() <= services.LIFECYCLE:
            lifecycle.edit_product(actor=actor, product=member, changes=changes)
            return
        for name, value in changes.items():
            setattr(member, name, value)
        services.save_member(actor=actor, member=member)

    def perform_destroy(self, instance: Any) -> None:
        services.delete_member(actor=caller(self.request), member=instance)


class ProductViewSet(MemberViewSet):
    """Admins maintain products. A planner may change their dates and successor."""

    queryset = Product.objects.all()
    serializer_class = ProductSerializer
    filterset_fields = ["code", "family", "unit", "successor"]
    search_fields = ["code__mentions", "name__mentions"]


def _viewset(model: Any, link: str, key: str, about: str) -> type[MemberViewSet]:
    """The routes of a model that has a key, a name and one link up its tree."""
    texts = list(dict.fromkeys([key, "name"]))
    meta = type("Meta", (), {"model": model, "fields": ["id", *texts, link]})
    serializer = type(f"{model.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta})
    options = {
        "__doc__": about,
        "queryset": model.objects.all(),
        "serializer_class": serializer,
        "filterset_fields": [key, link],
        "search_fields": [f"{text}__mentions" for text in texts],
    }
    return type(f"{model.__name__}ViewSet", (MemberViewSet,), options)


def _routes(dimension: Dimension) -> list[tuple[str, type[MemberViewSet], str]]:
    name, group = dimension.name, dimension.group
    members = _viewset(dimension.model, group, "code", f"Admins maintain {name}s.")
    groups = _viewset(dimension.group_model, "parent", "name", f"The tree over {name}s.")
    return [
        (f"{name}s", ProductViewSet if dimension.model is Product else members, name),
        ("families" if group == "family" else f"{group}s", groups, group),
    ]


VIEWSETS = [route for dimension in DIMENSION_NAMED.values() for route in _routes(dimension)]
