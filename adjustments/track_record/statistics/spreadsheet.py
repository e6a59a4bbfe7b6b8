"""The report on a table of past baselines, adjusted forecasts and actuals."""

from adjustments.track_record.statistics.cases import Figures, numbered
from adjustments.track_record.statistics.file_cases import cases_in, codes_of
from adjustments.track_record.statistics.file_rows import scorable_rows
from adjustments.track_record.statistics.formats import FORMAT
from adjustments.track_record.statistics.panel import beside_the_panel
from adjustments.track_record.statistics.report import full_report, summary
from planning.reading import Table
from planning.text import Message, Refusal

_FOR_CHARTS = ("points", "over_time", "basis")


def score_table(table: Table) -> tuple[Figures, list[Message]]:
    """The report, and warnings about the rows."""
    frame, warnings = scorable_rows(table)
    cases = cases_in(frame)
    if cases.stock_out.all():
        raise Refusal("Every row is marked as a stock-out, so nothing can be scored.")
    expert_names, product_names = (codes_of(frame, column)[1] for column in ("expert", "product"))
    experts, products = cases.tags["expert"], cases.tags["product"]
    cells, _ = numbered(cases.series, cases.origin, cases.period)
    compared = beside_the_panel(cases, experts, cells)
    basis = {"basis": "level" if cases.series.any() else "units"}
    report = {
        "format": FORMAT,
        "grain": str(table.grain),
        "overall": full_report(cases) | basis,
        "by_expert": {
            expert_names[key]: full_report(own) | basis
            for key, own in compared.split(experts)
            if expert_names[key]
        },
        "by_product": {product_names[key]: summary(own) for key, own in cases.split(products)},
    }
    return report, warnings


def published(report: Figures) -> Figures:
    """The report without what only its charts need."""

    def trimmed(entry: Figures) -> Figures:
        return {name: part for name, part in entry.items() if name not in _FOR_CHARTS}

    return {
        "overall": trimmed(report["overall"]),
        "by_expert": {name: trimmed(entry) for name, entry in report["by_expert"].items()},
        "by_product": report["by_product"],
    }
