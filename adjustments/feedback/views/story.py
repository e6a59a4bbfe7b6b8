"""One set of judged forecasts, told as an expert reads it: sentences first, then the evidence."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext

from adjustments.feedback.labels import VERDICT_TONES, VERDICTS, cue_label, labelled
from adjustments.feedback.statistics import wording
from adjustments.feedback.statistics.cases import Figures
from planning.periods import Grain
from planning.text import Message
from planning.web.charts import Chart

# A part of the record is singled out only with this many judgments and this large a difference.
_FEWEST_JUDGMENTS = 5
_WORTH_TELLING = 0.05
_PERIODS_SHOWN = 24


@dataclass(frozen=True)
class Story:
    report: Figures
    grain: Grain
    is_mine: bool = False

    @property
    def verdict(self) -> wording.Verdict:
        return wording.verdict_on(self.report)

    @cached_property
    def tables(self) -> dict[str, list[Figures]]:
        return {name: labelled(name, rows, self.grain) for name, rows in self.report["by"].items()}

    @cached_property
    def places(self) -> list[Message]:
        """Where adjusting did the most good, and the most harm."""
        rows = [
            row
            for name in ("kind", "family", "direction", "size")
            for row in self.tables.get(name, ())
            if row["key"] and row["gain"] is not None
            if row["judgments"] >= _FEWEST_JUDGMENTS and row["cases"] < self.report["cases"]
        ]
        if not rows or self.report["gain"] is None:
            return [Message("There are too few estimates to say.")]
        rows.sort(key=lambda row: row["gain"])
        best, worst, usual = rows[-1], rows[0], self.report["gain"]
        places = []
        if best["gain"] >= max(usual, 0) + _WORTH_TELLING:
            values = {"place": best["label"], "size": wording.percent(best["gain"])}
            places.append(
                Message("It helped most on “%(place)s”, with %(size)s%% less error.", **values)
            )
        if worst["gain"] <= min(usual, 0) - _WORTH_TELLING:
            values = {"place": worst["label"], "size": wording.percent(-worst["gain"])}
            places.append(
                Message("It cost most on “%(place)s”, with %(size)s%% more error.", **values)
            )
        return places or [Message("The result was much the same everywhere.")]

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
    def advice(self) -> Message:
        if self.habits:
            return wording.ADVICE[self.habits[0]["bias"]]
        for row in self.tables["size"]:
            is_costly = row["gain"] is not None and row["gain"] <= -_WORTH_TELLING
            if row["key"] == "small" and is_costly and row["judgments"] >= _FEWEST_JUDGMENTS:
                return Message("Leave out the small changes: so far they have added error.")
        if self.verdict.tone == "good":
            return Message("Carry on as you are, and keep writing down your reasons.")
        return Message("Adjust when you know something that past sales cannot show, and say what.")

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
        rows = {row["period"]: row for row in self.report["over_time"]}
        periods = range(min(rows), max(rows) + 1)
        title = gettext("Forecast and actual over time")
        chart = Chart.over_time(title, self.grain, periods, shown=_PERIODS_SHOWN)
        for role, key, name in (
            ("actual", "actual", gettext("Actual")),
            ("baseline", "baseline", gettext("Baseline")),
            ("own", "forecast", self.forecast_name),
        ):
            values = [rows[period][key] if period in rows else None for period in periods]
            # A line needs two neighbours, which occasional estimates do not have.
            chart.add(role, name, values, kind="line" if 2 * len(rows) > len(periods) else "points")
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
    def forecast_name(self) -> str:
        return gettext("My forecast") if self.is_mine else gettext("Adjusted forecast")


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
