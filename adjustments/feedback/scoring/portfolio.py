"""A portfolio's report. It names nobody."""

from dataclasses import replace

import numpy as np

from adjustments.feedback.scoring.books import Books
from adjustments.feedback.statistics.cases import Cases, Figures
from adjustments.feedback.statistics.factors import factor_figures
from adjustments.feedback.statistics.report import is_gain_clear
from adjustments.feedback.statistics.value_added import (
    DIRECTIONS,
    SIZES,
    Stairstep,
    directions,
    sizes,
    with_names,
)
from adjustments.feedback.statistics.verdicts import verdict_counts
from planning.arrays import Floats, Ints
from planning.portfolios.models import Portfolio

_ABC = ("A", "B", "C", "")


def portfolio_report(portfolio: Portfolio, books: Books) -> Figures:
    cases = replace(books.ledger.cases, forecast=books.steps["consensus"])
    cycle = cases.tags["cycle"]
    lead = cases.period - np.array(books.ledger.first_periods)[cycle] + 1
    cycle_ids = np.array([one.pk for one in books.cycles])[cycle]
    kinds, factors = factor_figures(books.ledger.cases, books.effects)
    return {
        "basis": books.basis,
        "unit": books.index.unit(np.unique(cases.series)),
        "cycles": len(books.cycles),
        "cycles_left_out": books.cycles_left_out,
        "first_period": int(cases.period.min()),
        "last_period": int(cases.period.max()),
        **_stairs(portfolio, books, cases, {"lead": lead, "cycle": cycle_ids}, _by_round(books)),
        "is_gain_clear": is_gain_clear(cases),
        "verdicts": verdict_counts(cases),
        "plans": _plans_by_lead(books, cycle_ids, lead),
        "factor_kinds": kinds,
        "factors": factors,
        "corrections": _corrections(books),
        "review": _review(books),
    }


def _stairs(
    portfolio: Portfolio, books: Books, cases: Cases, keys: dict[str, Ints], rounds: list[Figures]
) -> Figures:
    stairstep = Stairstep(cases, books.steps)
    return {
        "overall": stairstep.overall() | {"adjusted": int(cases.is_adjusted.sum())},
        "by": {
            **{name: stairstep.by(values) for name, values in keys.items()},
            **{
                tree.dimension.group: stairstep.by(tree.group_ids[cases.series])
                for tree in books.index.trees.values()
            },
            "abc": with_names(stairstep.by(_classes(portfolio, books)[cases.series]), _ABC),
            "kind": stairstep.by(cases.tags["kind"]),
            "direction": with_names(stairstep.by(directions(cases)), DIRECTIONS),
            "size": with_names(stairstep.by(sizes(cases)), SIZES),
            "round": rounds,
            "period": stairstep.by(cases.period),
        },
    }


def _classes(portfolio: Portfolio, books: Books) -> Ints:
    classes = dict(portfolio.series.values_list("pk", "abc"))
    return np.array([_ABC.index(classes.get(pk, "")) for pk in books.index.series_ids.tolist()])


def _by_round(books: Books) -> list[Figures]:
    """The consensus after each round, on the same cases: those of cycles with several rounds."""
    most = max(map(len, books.rounds))
    cycles = [at for at, rounds in enumerate(books.rounds) if len(rounds) >= min(most, 2)]
    chosen = np.isin(books.ledger.cases.tags["cycle"], cycles)
    cases, steps = books.ledger.cases, dict(books.steps)
    if not chosen.all():
        cases, steps = cases.take(chosen), {name: said[chosen] for name, said in steps.items()}
    rows = []
    for number in range(1, most + 1):
        steps["consensus"] = np.concatenate([books.rounds[at][:number][-1] for at in cycles])
        rows.append({"key": number, **Stairstep(cases, steps).overall()})
    return rows


def _plans_by_lead(books: Books, cycle_ids: Ints, lead: Ints) -> list[Figures]:
    steps = {name: books.steps[name] for name in ("baseline", "plan")}
    span = int(lead.max()) + 1
    return [
        {
            "cycle": row["key"] // span,
            "lead": row["key"] % span,
            "cases": row["cases"],
            **{name: row["steps"][name]["wape"] for name in steps},
        }
        for row in Stairstep(books.ledger.cases, steps).by(cycle_ids * span + lead)
    ]


def _corrections(books: Books) -> Figures | None:
    """On the cases that judgment moved, since a correction leaves the rest alone."""
    is_moved = books.ledger.cases.is_adjusted
    if not is_moved.any():
        return None
    cases = books.ledger.cases.take(is_moved)
    replayed = {name: said[is_moved] for name, said in books.ledger.replayed().items()}
    steps: dict[str, Floats] = {"baseline": cases.baseline, "consensus": cases.forecast}
    stairstep = Stairstep(cases, steps | replayed)
    by_cycle = stairstep.by(cases.tags["cycle"])
    return {
        **stairstep.overall(),
        "is_clear": {
            name: is_gain_clear(replace(cases, baseline=cases.forecast, forecast=said))
            for name, said in replayed.items()
        },
        "by_cycle": [
            {
                "cycle": books.cycles[row["key"]].pk,
                "gain": {name: row["steps"][name]["gain"]["consensus"] for name in replayed},
            }
            for row in by_cycle
        ],
    }


def _review(books: Books) -> Figures:
    chosen = books.ledger.cases.tags["cycle"] == len(books.cycles) - 1
    cases = books.ledger.cases.take(chosen)
    steps = {name: forecast[chosen] for name, forecast in books.steps.items()}
    is_addable = books.basis != "level"
    return {
        **Stairstep(cases, steps).overall(),
        "cycle": books.cycles[-1].pk,
        "first_period": int(cases.period.min()),
        "last_period": int(cases.period.max()),
        "basis": books.basis,
        "unit": books.index.unit(np.unique(cases.series)),
        "planned": float(steps["plan"] @ cases.worth) if is_addable else None,
        "sold": float(cases.actual @ cases.worth) if is_addable else None,
    }
