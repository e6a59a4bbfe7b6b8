from typing import Any

from django.db import transaction
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import filters, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planning.catalogue.models import Family, Product, Region, Site
from planning.masterdata import lifecycle, services
from planning.portfolios.access import KEEPERS, READERS
from planning.web.rest import caller


class FamilySerializer(serializers.ModelSerializer):
    class Meta:
        model = Family
        fields = ["id", "name", "parent"]


class RegionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Region
        fields = ["id", "name", "parent"]


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "code", "name", "region"]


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
        if isinstance(member, Product) and changes.keys() <= lifecycle.lifecycle_of(member).keys():
            lifecycle.set_lifecycle(actor=actor, product=member, changes=changes)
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


class SiteViewSet(MemberViewSet):
    """Admins maintain sites."""

    queryset = Site.objects.all()
    serializer_class = SiteSerializer
    filterset_fields = ["code", "region"]
    search_fields = ["code__mentions", "name__mentions"]


class FamilyViewSet(MemberViewSet):
    """The tree over products."""

    queryset = Family.objects.all()
    serializer_class = FamilySerializer
    filterset_fields = ["name", "parent"]
    search_fields = ["name__mentions"]


class RegionViewSet(MemberViewSet):
    """The tree over sites."""

    queryset = Region.objects.all()
    serializer_class = RegionSerializer
    filterset_fields = ["name", "parent"]
    search_fields = ["name__mentions"]


VIEWSETS = [
    ("products", ProductViewSet, "product"),
    ("sites", SiteViewSet, "site"),
    ("families", FamilyViewSet, "family"),
    ("regions", RegionViewSet, "region"),
]
