"""The fields and parameters that API routes share, and the reading of a request's body."""

from datetime import date
from operator import attrgetter
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from planning.accounts.access import require_visible
from planning.web.rest import caller

_LARGEST_ID = 2**63 - 1


@extend_schema_field(OpenApiTypes.DATE)
class PeriodStart(serializers.ReadOnlyField):
    """Shows a period as the day on which it starts. `grain` is the path to the row's grain."""

    def __init__(self, grain: str, **options: Any) -> None:
        super().__init__(**options)
        self.grain_of = attrgetter(grain)

    def get_attribute(self, instance: Any) -> date | None:
        period = super().get_attribute(instance)
        return None if period is None else self.grain_of(instance).start_of(period)


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=_LARGEST_ID, **options)


def one_of(values: Any, **options: Any) -> serializers.CharField:
    """The services check these, and name the field when they refuse."""
    return serializers.CharField(help_text=f"One of: {', '.join(values)}.", **options)


def version_seen(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(help_text="As last read. A stale one gets 409.", **options)


def parsed(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    given = serializer(data=request.data)
    given.is_valid(raise_exception=True)
    require_visible(caller(request), *given.validated_data.values())
    return dict(given.validated_data)
