"""A scope, as the API takes it."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from planning.catalogue.scope import LEVELS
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
