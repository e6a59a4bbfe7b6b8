"""A scope, as the API takes it."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from planning.catalogue.dimensions import LEVELS
from planning.web.serializers import id_field

SCOPE_PARAMETERS = [
    OpenApiParameter(level, int, description="Only this one's series.") for level in LEVELS
]


class ScopeIdsSerializer(serializers.Serializer[Any]):
    """A part of the portfolio. What is left out means all."""

    family = id_field(required=False, allow_null=True)
    product = id_field(required=False, allow_null=True)
    region = id_field(required=False, allow_null=True)
    site = id_field(required=False, allow_null=True)
    channel = id_field(required=False, allow_null=True)
    customer = id_field(required=False, allow_null=True)


class CodesSerializer(serializers.Serializer[Any]):
    """A series, by its codes."""

    series = serializers.IntegerField()
    product = serializers.CharField()
    site = serializers.CharField()
    customer = serializers.CharField(required=False, help_text="Where the portfolio has them.")
