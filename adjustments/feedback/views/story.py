"""One set of judged forecasts, told as an expert reads it: sentences first, then the evidence."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext

from adjustments.feedback.labels import VERDICT_TONES, VERDICTS, cue_label, labelled
from adjustments.track_record.statistics import wording
from adjustments.track_record.statistics.cases import FEWEST_JUDGMENTS, Figures, ratio
from adjustments.track_record.statistics.formats import current_story
from planning.catalogue.dimensions import DIMENSIONS
from planning.periods import Grain
from planning.text import Message
from planning.web.charts import Chart

# A part of the record is singled out only with this many judgments and this large a difference.
_FEWEST_JUDGMENTS = 5
_WORTH_TELLING = 0.05
_PERIODS_SHOWN = 24
# A role, a name, and how to read a period's value.
_Line = tuple[str, str, Callable[[Figures], float | None]]


class Story:
    def __init__(self, report: Figures, grain: Grain, *, is_mine: bool = False) -> None:
        self.report, self.grain, self.is_mine = current_story(report), grain, is_mine

    @property
    def changed(self) -> Figures | None:
        """The errors of the cases that were changed, if there are any."""
        return self.report["changed"] if self.report["adjusted"] else None

    @property
    def verdict(self) -> wording.Verdict:
        return wording.verdict_on(self.report)

    @cached_property
    def tables(self) -> dict[str, list[Figures]]:
        return {name: labelled(name, rows, self.grain) for name, rows in self.report["by"].items()}

    @property
    def groups(self) -> list[tuple[str, list[Figures]]]:
        """The results by each tree in which more than one group was answered."""
        tables = ((one.group_label, self.tables.get(one.group, [])) for one in DIMENSIONS)
        return [(label, rows) for label, rows in tables if len(rows) > 1]

    def _parts(self, *breakdowns: str) -> list[tuple[float, Figures]]:
        """Rows to single out, with the gain that both measures agree on, the worst first."""
        parts = [
            (sorted((0, row["gain"], row["rmse_gain"]))[1], row)
            for name in ("kind", *(one.group for one in DIMENSIONS), *breakdowns)
            for row in self.tables.get(name, ())
            if row["key"] and None not in (row["gain"], row["rmse_gain"])
            if row["judgments"] >= _FEWEST_JUDGMENTS and row["cases"] < self.report["cases"]
        ]
        # A few judgments reach an extreme by luck, so many count for more.
        return sorted(parts, key=lambda part: part[0] * part[1]["judgments"] ** 0.5)

    @property
    def to_keep(self) -> Message:
        ranges = self.report["ranges"]
        if self.report["is_enough"]:
            for gain, row in self._parts()[-1:]:
                if gain >= _WORTH_TELLING:
                    return Message(
                        "The changes for “%(place)s”: they cut the error there by %(size)s%%.",
                        place=row["label"],
                        size=wording.percent(row["gain"]),
                    )
            if self.report["helped"] == "yes":
                return Message("The way of adjusting: it has beaten the baseline.")
            if ranges["count"] >= FEWEST_JUDGMENTS and abs(ranges["held"] - ranges["asked"]) < 0.1:
                return Message(
                    "The ranges: they held %(size)s%% of the time, about as they should.",
                    size=wording.percent(ranges["held"]),
                )
        return Message("Writing down the reason for each estimate, to set beside its outcome.")

    @property
    def to_try(self) -> Message:
        if self.habits:
            return wording.ADVICE[self.habits[0]["bias"]]
        for gain, row in self._parts("direction", "size")[:1]:
            if gain <= -_WORTH_TELLING and self.report["is_enough"]:
                return Message(
                    "Look again at “%(place)s”: so far, %(size)s%% more error than the baseline.",
                    place=row["label"],
                    size=wording.percent(-row["gain"]),
                )
        if self.report["helped"] == "yes":
            return Message("Before the next round, read the estimate that missed most.")
        return Message("Adjust when you know something that past sales cannot show, and say what.")

    @cached_property
    def habits(self) -> list[Figures]:
        return [
            test
            | {
                "name": wording.BIAS_NAMES[test["bias"]],
                "finding": wording.finding(test),
                "evidence": wording.evidence(test),
                "advice": wording.ADVICE[test["bias"]],
            }
            for test in wording.named(self.report["tests"])
        ]

    @property
    def no_habit(self) -> Message:
        return wording.no_habit(self.report["tests"])

    @property
    def tests(self) -> list[Figures]:
        return [
            test
            | dict(zip(("question", "meaning"), wording.TESTS[test["test"]], strict=True))
            | {"name": wording.BIAS_NAMES.get(test["bias"])}
            for test in self.report["tests"]
        ]

    @property
    def verdicts(self) -> list[Figures]:
        return verdict_shares(self.report["verdicts"])

    @property
    def influences(self) -> list[Figures]:
        return [row | {"label": cue_label(row["cue"])} for row in self.report["influences"]]

    @property
    def over_time(self) -> Chart:
        lines = [
            ("actual", gettext("Actual"), itemgetter("actual")),
            ("baseline", gettext("Baseline"), itemgetter("baseline")),
            ("own", self.forecast_name, itemgetter("forecast")),
        ]
        return self._by_period(gettext("Forecast and actual over time"), lines)

    @property
    def errors(self) -> Chart:
        if not self.changed:
            return self.over_time
        lines = [
            ("baseline", gettext("Baseline error"), partial(_error, "baseline")),
            ("own", self.error_name, partial(_error, "forecast")),
        ]
        return self._by_period(
            gettext("Error where the baseline was changed"), lines, percent=True, size="small"
        )

    def _by_period(self, title: str, lines: Sequence[_Line], **options: Any) -> Chart:
        rows = {row["period"]: row for row in self.report["over_time"]}
        periods = range(min(rows), max(rows) + 1)
        chart = Chart.over_time(title, self.grain, periods, shown=_PERIODS_SHOWN, **options)
        for role, name, read in lines:
            values = [read(rows[period]) if period in rows else None for period in periods]
            # A line needs two neighbours, which occasional estimates do not have.
            is_line = len(values) > 2 and None not in values
            chart.add(role, name, values, kind="line" if is_line else "bar")
        return chart

    @property
    def made_and_needed(self) -> Chart | None:
        points = sorted(self.report["points"])
        if not points:
            return None
        made = [100 * point[0] for point in points]
        chart = Chart(
            gettext("Adjustment made, and adjustment needed"),
            made,
            x_title=gettext("Made (% of usual sales)"),
            y_title=gettext("Needed (%)"),
        )
        chart.add("own", gettext("An estimate"), (100 * at[1] for at in points), kind="points")
        return chart.add("limit", gettext("Exactly right"), made)

    @property
    def error_name(self) -> str:
        return gettext("My error") if self.is_mine else gettext("Adjusted error")

    @property
    def forecast_name(self) -> str:
        return gettext("My forecast") if self.is_mine else gettext("Adjusted forecast")


def _error(step: str, period: Figures) -> float | None:
    return ratio(period[f"{step}_missed"], period["changed_actual"])


def verdict_shares(counts: dict[str, int]) -> list[Figures]:
    """Among the cases that were adjusted."""
    adjusted = sum(counts.values()) - counts["unchanged"]
    return [
        {
            "label": label,
            "count": counts[name],
            "share": counts[name] / adjusted,
            "tone": VERDICT_TONES[name],
        }
        for name, label in VERDICTS.items()
        if adjusted and name != "unchanged" and (counts[name] or name != "exact")
    ]
