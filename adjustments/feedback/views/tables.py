"""The reports' tables. A page lists one of them, and a workbook holds them all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.factors.models import Factor
from adjustments.feedback.labels import BREAKDOWNS, breakdowns_in, cycle_names, labelled
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.formats import current_story
from adjustments.track_record.statistics.wording import BIAS_NAMES, REFINEMENT_NAMES
from adjustments.track_record.steps import STEPS
from planning.periods import Grain
from planning.web.listing import Column, Listing
from planning.web.numbers import format_number
from planning.web.spreadsheets import Sheet
from planning.web.views import Request


class _Ratio(Column):
    def show(self, row: Any) -> str:
        return format_number(self.read(row), 2)


SHARES = {"wape": _("Error (WAPE)"), "mape": _("MAPE"), "bias": _("Bias")}
MEASURES = SHARES | {"avg_rel_mae": _("AvgRelMAE")}
FACTOR_VERDICTS = {
    "real": (_("Real"), "good"),
    "larger": (_("Real, and larger than expected"), "good"),
    "smaller": (_("Real, but smaller than expected"), "info"),
    "absent": (_("Did not show in sales"), "warn"),
    "unclear": (_("Not clear yet"), ""),
    "too_few": (_("Not enough cases yet"), ""),
}
_CASES = Column("cases", _("Cases"), "number")
_GAIN_HINT = _("The share of the earlier step's error that went away. Below zero, error was added.")
JUDGED_COLUMNS = (
    _CASES,
    Column("wape_baseline", _("Baseline error"), "percent"),
    Column("wape_forecast", _("Adjusted error"), "percent"),
    Column("gain", _("Value added"), "percent_change", hint=_GAIN_HINT),
)
_ANSWERS = {"yes": _("Yes"), "no": _("Not yet"), "unclear": _("Not clear yet")}
_HELPED = Column(
    "helped",
    _("Helped"),
    value=lambda row: str(_ANSWERS[current_story(row)["helped"]]),
    hint=_("Whether the changes cut the squared error by more than luck."),
)
HABITS = Column(
    "biases",
    _("Habits"),
    value=lambda row: ", ".join(str(BIAS_NAMES[name]) for name in row["biases"]),
    sortable=False,
)


@dataclass(frozen=True)
class Table:
    title: Any
    rows: Sequence[Any]
    columns: Sequence[Column]

    def listing(self, request: Request, subject: object, **options: Any) -> Listing:
        return Listing(request, self.rows, self.columns, f"{subject} {self.title}", **options)

    @property
    def sheet(self) -> Sheet:
        shares = {at: "0.0%" for at, one in enumerate(self.columns) if "percent" in one.kind}
        values = ([column.read(row) for column in self.columns] for row in self.rows)
        return Sheet(self.title, [one.label for one in self.columns], values, shares, {0: 34})


def breakdown_table(report: Figures, by: str, grain: Grain, measure: str = "wape") -> Table:
    def of_step(name: str) -> Column:
        key, kind = (
            f"steps__{name}__{measure}",
            "percent_change" if measure == "bias" else "percent",
        )
        return (
            Column(key, STEPS[name], kind)
            if measure in SHARES
            else _Ratio(key, STEPS[name], "number")
        )

    link = (lambda row: reverse("feedback:cases", args=[row["key"]])) if by == "cycle" else None
    # Names sort by the alphabet; leads, rounds and dates by their keys.
    sort_key = "key" if by in ("lead", "round", "cycle", "period") else "label"
    gains = (
        ("consensus__gain__baseline", _("Value added by the experts")),
        ("plan__gain__consensus", _("Value added by the meeting")),
    )
    columns = [
        Column(sort_key, BREAKDOWNS[by], value=lambda row: row["label"], link=link),
        _CASES,
        *map(of_step, STEPS),
        *(Column(f"steps__{key}", name, "percent_change", hint=_GAIN_HINT) for key, name in gains),
    ]
    return Table(BREAKDOWNS[by], labelled(by, report["by"][by], grain), columns)


def stairstep_table(report: Figures, grain: Grain) -> Table:
    """Every figure of every step in every breakdown, a row each."""
    groups = [(gettext("Total"), report["overall"] | {"label": ""})]
    for by, title in breakdowns_in(report).items():
        groups += [(str(title), row) for row in labelled(by, report["by"][by], grain)]
    rows = [
        {"by": by, "step": step, **group, **group["steps"][name]}
        for by, group in groups
        for name, step in STEPS.items()
    ]
    columns = [
        Column("by", _("Breakdown")),
        Column("label", _("Group")),
        Column("step", _("Step")),
        _CASES,
        *(Column(name, label, "percent") for name, label in SHARES.items()),
        Column("zero_actuals", _("Zero actuals"), "number"),
        Column("avg_rel_mae", _("AvgRelMAE"), "number"),
        Column("series_left_out", _("Series left out"), "number"),
        Column("gain__naive", _("FVA over naive"), "percent"),
        Column("gain__baseline", _("FVA over baseline"), "percent"),
        Column("gain__consensus", _("FVA over consensus"), "percent"),
    ]
    return Table(_("Value added"), rows, columns)


def plans_table(report: Figures, grain: Grain) -> Table:
    rows: dict[int, Figures] = {
        row["key"]: row | {"leads": {}} for row in labelled("cycle", report["by"]["cycle"], grain)
    }
    for cell in report["plans"]:
        rows[cell["cycle"]]["leads"][str(cell["lead"])] = cell["plan"]
    columns = [
        Column(
            "key",
            _("Cycle"),
            value=lambda row: row["label"],
            link=lambda row: reverse("feedback:cases", args=[row["key"]]),
        ),
        Column("steps__plan__wape", _("All leads"), "percent"),
        Column("steps__plan__gain__baseline", _("FVA over baseline"), "percent_change"),
        *(
            Column(f"leads__{lead['key']}", lead["label"], "percent")
            for lead in labelled("lead", report["by"]["lead"], grain)
        ),
    ]
    return Table(_("Past plans"), list(reversed(rows.values())), columns)


def factor_kinds_table(report: Figures, grain: Grain) -> Table:
    rows = [
        row | dict(zip(("verdict", "tone"), FACTOR_VERDICTS[row["verdict"]], strict=True))
        for row in labelled("kind", report["factor_kinds"], grain)
    ]
    columns = [
        Column("label", _("Factor kind")),
        Column("verdict", _("Verdict")),
        Column("factors", _("Factors"), "number"),
        _CASES,
        Column("came_true", _("Came true"), "percent"),
        Column("low", _("At least"), "percent"),
        Column("high", _("At most"), "percent"),
    ]
    return Table(_("Factor kinds"), rows, columns)


def factors_table(report: Figures) -> Table:
    ids = [row["factor"] for row in report["factors"]]
    factors = Factor.objects.select_related("kind", "cycle").in_bulk(ids)
    rows = [row | {"factor": factors[row["factor"]]} for row in reversed(report["factors"])]
    columns = [
        Column("factor__name", _("Factor")),
        Column("factor__kind", _("Factor kind")),
        Column("factor__cycle_id", _("Cycle"), value=lambda row: row["factor"].cycle.name),
        _CASES,
        Column("expected", _("Expected effect"), "percent_change"),
        Column("seen", _("Effect seen"), "percent_change"),
        Column("came_true", _("Came true"), "percent"),
    ]
    return Table(_("Factors"), rows, columns)


def refinement_labels() -> dict[str, Any]:
    return {**REFINEMENT_NAMES, "track_record": _("Track-record weights")}


def refinements_table(report: Figures) -> Table:
    """Each one's gain over the consensus, in all and cycle by cycle."""
    scored, labels = report["corrections"], refinement_labels()
    rows = []
    if scored:
        names = cycle_names(row["cycle"] for row in scored["by_cycle"])
        gains = {name: scored["steps"][name]["gain"]["consensus"] for name in scored["is_clear"]}
        rows.append({"label": gettext("Total"), "gain": gains})
        rows += [row | {"label": names[row["cycle"]]} for row in reversed(scored["by_cycle"])]
    columns = [
        Column("label", _("Cycle"), sortable=False),
        *(Column(f"gain__{name}", label, "percent_change") for name, label in labels.items()),
    ]
    return Table(_("Refinements"), rows, columns)


def judged_table(title: Any, rows: Iterable[Figures], *first: Column) -> Table:
    """Experts or products side by side. Each row is a report with a "label"."""
    return Table(
        title, list(rows), [*(first or [Column("label", title)]), *JUDGED_COLUMNS, _HELPED, HABITS]
    )


def in_full(table: Table) -> Table:
    """With the figures that a page keeps a click away."""
    more = [
        _Ratio("avg_rel_mae", _("AvgRelMAE"), "number"),
        Column("mape_baseline", _("MAPE of the baseline"), "percent"),
        Column("mape_forecast", _("MAPE of the forecast"), "percent"),
        Column("zero_actuals", _("Zero actuals"), "number"),
    ]
    return replace(table, columns=[*table.columns, *more])
