from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import Role
from planning.classes import services
from planning.classes.models import ClassRule, SeriesRank
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.web.rest import caller
from planning.web.serializers import parsed, version_seen


class BySeriesFilter(django_filters.FilterSet):
    """For things that belong to a series."""

    portfolio = django_filters.NumberFilter("series__portfolio")
    series = django_filters.NumberFilter("series")
    abc = django_filters.CharFilter("series__abc")
    xyz = django_filters.CharFilter("series__xyz")
    pattern = django_filters.CharFilter("series__pattern")


class SeriesClassesSerializer(serializers.ModelSerializer[SeriesRank]):
    abc = serializers.CharField(source="series.abc")
    xyz = serializers.CharField(source="series.xyz")
    pattern = serializers.CharField(source="series.pattern")

    class Meta:
        model = SeriesRank
        fields = [
            "series",
            "abc",
            "xyz",
            "pattern",
            "unit",
            "value",
            "rank",
            "share",
            "cumulative",
            "variation",
        ]


class ClassesViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[SeriesRank]):
    """Each series' ABC class, XYZ class and demand pattern, with the figures behind them."""

    roles = READERS
    serializer_class = SeriesClassesSerializer
    filterset_class = BySeriesFilter
    queryset = SeriesRank.objects.select_related("series").order_by("pk")


class ClassRuleSerializer(serializers.ModelSerializer[ClassRule]):
    version = version_seen()

    class Meta:
        model = ClassRule
        fields = [*services.SETTINGS, "version"]


class ClassRuleView(generics.RetrieveAPIView[ClassRule]):
    """How series are classified. Limits of A and B are fractions. Send back the `version`."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = ClassRuleSerializer

    def get_object(self) -> ClassRule:
        return services.rule_of(get_object_or_404(Portfolio, pk=self.kwargs["portfolio_id"]))

    def put(self, request: Request, **_: Any) -> Response:
        given = parsed(ClassRuleSerializer, request)
        services.set_rule(actor=caller(request), portfolio=self.get_object().portfolio, **given)
        return self.retrieve(request)


VIEWSETS = [("classes", ClassesViewSet, "classes")]
urlpatterns = [
    path("portfolios/<int:portfolio_id>/class-rule/", ClassRuleView.as_view(), name="class-rule")
]
