"""Whole reports as workbooks."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from adjustments.feedback.labels import BREAKDOWNS
from adjustments.feedback.selectors import Outcome
from adjustments.feedback.views import tables
from adjustments.feedback.views.story import Story
from adjustments.feedback.views.tables import Table
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.wording import ADVICE
from planning.periods import Grain
from planning.web.listing import Column


def portfolio_tables(report: Figures, grain: Grain) -> Iterator[Table]:
    yield tables.stairstep_table(report, grain)
    yield tables.plans_table(report, grain)
    yield tables.factor_kinds_table(report, grain)
    yield tables.factors_table(report)
    yield tables.refinements_table(report)


def story_tables(story: Story) -> Iterator[Table]:
    report = story.report
    rows = [report | {"by": _("Total")}]
    for by, part in story.tables.items():
        rows += [row | {"by": BREAKDOWNS[by]} for row in part]
    columns = [
        Column("by", _("Breakdown")),
        Column("label", _("Group")),
        Column("judgments", _("Judgments")),
        *tables.JUDGED_COLUMNS,
        Column("factor_coverage", _("Factors answered"), "percent"),
        Column("coverage", _("Cases answered"), "percent"),
        Column("ranges__held", _("Ranges that held"), "percent"),
    ]
    yield tables.in_full(Table(_("Results"), rows, columns))
    columns = [
        Column("question", _("Test")),
        Column("name", _("Habit")),
        Column("size", _("Measured"), "percent"),
        Column("low", _("At least"), "percent"),
        Column("high", _("At most"), "percent"),
        Column("cases", _("Cases")),
        Column("judgments", _("Judgments")),
        Column("meaning", _("Meaning")),
        Column("bias", _("What to try"), value=lambda test: ADVICE.get(test["bias"])),
    ]
    yield Table(_("Habits"), story.tests, columns)
    columns = [
        Column("period", _("Period"), value=lambda row: story.grain.start_of(row["period"])),
        Column("baseline", _("Baseline")),
        Column("forecast", story.forecast_name),
        Column("actual", _("Actual")),
    ]
    yield Table(_("Over time"), report["over_time"], columns)


def outcomes_table(outcomes: list[Outcome], grain: Grain) -> Table:
    def total(name: str, label: object) -> Column:
        return Column(
            name, label, value=lambda one: getattr(one, name) if one.is_one_unit else None
        )

    columns = [
        Column("topic", _("Estimate")),
        Column("place", _("Scope")),
        Column("estimate__round__cycle__name", _("Cycle")),
        Column("estimate__round__number", _("Round")),
        Column("first_period", _("From"), value=lambda one: grain.start_of(one.first_period)),
        Column("last_period", _("To"), value=lambda one: grain.start_of(one.last_period)),
        Column("cases", _("Cases")),
        total("baseline", _("Baseline")),
        total("forecast", _("Forecast")),
        total("low", _("Pessimistic")),
        total("high", _("Optimistic")),
        total("actual", _("Actual")),
        Column("made", _("Adjustment made"), "percent"),
        Column("needed", _("Adjustment needed"), "percent"),
        Column("verdict_label", _("Outcome")),
        Column("estimate__justification", _("Justification")),
        Column("lesson__text", _("What I learned")),
    ]
    return Table(_("Estimates"), outcomes, columns)
