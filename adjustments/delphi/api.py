from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.access import LEADERS, visible_cycles
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.rest import VisibleViewSet, find
from adjustments.cycles.selectors import settings_of
from adjustments.delphi import serializers as shapes
from adjustments.delphi import services
from adjustments.delphi.access import consensus_for
from adjustments.delphi.advice import verdict_on
from adjustments.delphi.arguments import shuffled
from adjustments.delphi.progress import progress_of
from adjustments.delphi.results import Results
from adjustments.estimates.services import add_nothing, reveal_baseline
from adjustments.panel.selectors import panel_of
from adjustments.panel.weights import weigh
from adjustments.rounds.access import visible_rounds
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.jobs.api import JobSerializer
from planning.web.rest import PREFER_ASYNC, prefers_async
from planning.web.serializers import parsed

_CELL_NUMBERS = ("baseline", "consensus", "pessimistic", "optimistic")


class RoundViewSet(VisibleViewSet):
    queryset = Round.objects.none()
    serializer_class = shapes.RoundSerializer
    filterset_fields = ["cycle", "number"]

    def visible(self, user: User) -> QuerySet[Round]:
        rounds = visible_rounds(user)
        return rounds.filter(number__gt=0) if self.action == "list" else rounds

    @extend_schema(request=shapes.OpenRoundSerializer, responses={201: shapes.RoundSerializer})
    def create(self, request: Request) -> Response:
        """Open the cycle's next round and invite its panel."""
        actor, given = self.require(Role.PLANNER), parsed(shapes.OpenRoundSerializer, request)
        cycle = find(visible_cycles(actor), given.pop("cycle"))
        round = services.open_round(actor=actor, cycle=cycle, **given)
        return Response(shapes.RoundSerializer(round).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses=shapes.RemindedSerializer)
    @action(["post"], detail=True)
    def remind(self, request: Request, pk: str) -> Response:
        actor = self.require(Role.PLANNER)
        return Response({"reminded": services.remind(actor=actor, round=self.get_object())})

    @extend_schema(
        request=shapes.CloseRoundSerializer,
        parameters=[PREFER_ASYNC],
        responses={200: shapes.RoundSerializer, 202: JobSerializer},
    )
    @action(["post"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """With `Prefer: respond-async` it answers at once, with the job that closes the round."""
        actor, given = self.require(Role.PLANNER), parsed(shapes.CloseRoundSerializer, request)
        if prefers_async(request):
            job = services.start_closing(actor=actor, round=self.get_object(), **given)
            return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)
        round = services.close_round(actor=actor, round=self.get_object(), **given)
        return Response(shapes.RoundSerializer(round).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="set-aside")
    def set_aside(self, request: Request, pk: str) -> Response:
        """Let the round before this closed one stand for the meeting."""
        round = services.set_aside(actor=self.require(Role.PLANNER), round=self.get_object())
        return Response(shapes.RoundSerializer(round).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def release(self, request: Request, pk: str) -> Response:
        """Show the panel the arguments that were held back when the round closed."""
        services.release_arguments(actor=self.require(Role.PLANNER), round=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def reveal(self, request: Request, pk: str) -> Response:
        """End the caller's blind answers, so that their pages and workbook show the baseline."""
        reveal_baseline(actor=self.require(Role.EXPERT), round=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None, responses=shapes.ConfirmedSerializer)
    @action(["post"], detail=True, url_path="nothing-to-add")
    def nothing_to_add(self, request: Request, pk: str) -> Response:
        """Confirm the caller's carried answers, and abstain on whatever they have not answered."""
        confirmed, outside = add_nothing(actor=self.require(Role.EXPERT), round=self.get_object())
        return Response({"confirmed": confirmed, "needing_a_reason": outside})

    @extend_schema(responses=shapes.RoundProgressSerializer(many=True), filters=False)
    @action(["get"], detail=True, roles=(Role.PLANNER,))
    def progress(self, request: Request, pk: str) -> Response:
        page = self._page(progress_of(self.get_object()))
        return self._paged(shapes.RoundProgressSerializer, page)

    @extend_schema(responses=shapes.SeatSerializer(many=True), filters=False)
    @action(["get"], detail=True, roles=(Role.PLANNER,))
    def weights(self, request: Request, pk: str) -> Response:
        """As frozen or, while the round is open, as they would be now."""
        round = self.get_object()
        seats = weigh(round.cycle, panel_of(round.cycle)) if round.is_open else round.seats.all()
        return self._paged(shapes.SeatSerializer, self._page(list(seats)))

    @extend_schema(responses=shapes.VerdictSerializer)
    @action(["get"], detail=True, roles=LEADERS)
    def advice(self, request: Request, pk: str) -> Response:
        """A closed round's spread and movement, and whether to stop."""
        round = self.get_object()
        if verdict := verdict_on(round, settings_of(round.cycle.portfolio)):
            return Response(shapes.VerdictSerializer(verdict).data)
        raise Http404

    @extend_schema(responses=shapes.StandingSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """Statistics and arguments without names. Empty until the round has closed."""
        results = Results(self.get_object(), self.actor)
        keys = self._page(results.keys)
        arguments, rows = results.arguments(keys), []
        for statistics in results.round_statistics(keys):
            subject, grain = statistics.subject, results.round.cycle.grain
            row = asdict(subject.scope) | {
                "factor_scope": subject.factor_scope_id,
                "period": None if subject.period is None else grain.start_of(subject.period),
                "count": statistics.count,
                "arguments": shuffled(arguments[statistics.key]),
            }
            shown = statistics.shown_to(self.actor.pk)
            rows.append(row | shown | {"in_percent": statistics.in_percent if shown else None})
        return self._paged(shapes.StandingSerializer, rows)

    @extend_schema(
        parameters=[ScopeIdsSerializer],
        responses=shapes.ConsensusCellSerializer(many=True),
        filters=False,
    )
    @action(["get"], detail=True, roles=LEADERS)
    def consensus(self, request: Request, pk: str) -> Response:
        """A row for each series and period. While the round is open, only for planners."""
        round = self.get_object()
        result, cycle_baseline = consensus_for(self.actor, round), baseline_for(round.cycle)
        index, rows = (
            cycle_baseline.index,
            cycle_baseline.rows(Scope.from_query(request.query_params)),
        )
        cells = []
        for at in self._page(range(len(rows) * len(cycle_baseline.periods))):
            row, column = rows[at // len(cycle_baseline.periods)], at % len(cycle_baseline.periods)
            cell = {
                "series": cycle_baseline.series_ids[row],
                **index.codes(row),
                "period": round.cycle.grain.start_of(cycle_baseline.periods[column]),
            }
            cells.append(cell | {one: getattr(result, one)[row, column] for one in _CELL_NUMBERS})
        return self._paged(shapes.ConsensusCellSerializer, cells)

    def _page(self, rows: Any) -> list[Any]:
        return list(self.paginate_queryset(rows) or ())

    def _paged(self, shape: type[serializers.Serializer[Any]], page: list[Any]) -> Response:
        return self.get_paginated_response(shape(page, many=True).data)


VIEWSETS = [("rounds", RoundViewSet, "round")]
