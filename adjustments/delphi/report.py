"""How the answers moved from round to round."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from adjustments.cycles.access import sees_names
from adjustments.delphi.results import Results
from adjustments.estimates.statistics import (
    STATISTICS,
    QuestionStatistics,
    RoundStatistics,
    statistics_of,
)
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.web.charts import Chart

_OTHER_COLOURS = 6


@dataclass(eq=False)
class Report:
    """Over the closed rounds that had answers; there is at least one."""

    rounds: Sequence[Round]
    reader: User

    @cached_property
    def round_statistics(self) -> list[RoundStatistics]:
        return [one for round in self.rounds if (one := statistics_of(round))]

    @cached_property
    def keys(self) -> list[str]:
        """The questions with statistics in some round."""
        return list(
            dict.fromkeys(
                key
                for one in self.round_statistics
                for key, shown in zip(one.keys, one.tallies.is_anonymous.tolist(), strict=True)
                if shown
            )
        )

    @cached_property
    def _results(self) -> Results:
        return Results(self.rounds[-1], self.reader)

    def title(self, key: str) -> str:
        return " · ".join(self._results.names(key))

    def course(self, key: str) -> list[QuestionStatistics | None]:
        found = (round_statistics.of(key) for round_statistics in self.round_statistics)
        return [one if one and one.is_anonymous else None for one in found]

    def rows(self) -> Iterator[dict[str, Any]]:
        for key in self.keys:
            title = self.title(key)
            for round, one in zip(self.rounds, self.course(key), strict=True):
                if one:
                    terms = _("Percent") if one.in_percent else _("Units")
                    facts = {"count": one.count, "spread": one.spread, "terms": terms}
                    yield (
                        {"key": key, "title": title, "round": round.number} | facts | one.statistics
                    )

    def chart(self, key: str) -> Chart:
        course = self.course(key)
        in_percent = next(one.in_percent for one in reversed(course) if one)
        course = [one if one and one.in_percent == in_percent else None for one in course]
        scale = 100 if in_percent else 1
        lines = {
            name: [getattr(one, name) / scale if one else None for one in course]
            for name in STATISTICS
        }
        chart = Chart(self.title(key), [str(round) for round in self.rounds], percent=in_percent)
        chart.band("naive", _("All answers"), lines["lowest"], lines["highest"])
        chart.band("consensus", _("Middle half"), lines["lower"], lines["upper"])
        chart.add("consensus", _("Median"), lines["median"])
        ids = (
            {pk for one in course if one for pk in one.by_expert} if sees_names(self.reader) else ()
        )
        for at, expert in enumerate(User.objects.filter(pk__in=ids)):
            given = (one.by_expert.get(expert.pk) if one else None for one in course)
            values = [None if value is None else value / scale for value in given]
            chart.add(f"other{at % _OTHER_COLOURS + 1}", expert, values, kind="points")
        return chart
