"""A portfolio's report. It names nobody."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adjustments.feedback.models import ScoredLead
from adjustments.feedback.scoring.data import ScoringData
from adjustments.feedback.selectors import plan_as_scored
from adjustments.plans.selectors import numbers_of
from adjustments.track_record.statistics.cases import Cases, Figures
from adjustments.track_record.statistics.factors import factor_figures
from adjustments.track_record.statistics.formats import FORMAT
from adjustments.track_record.statistics.recommendation import recommended, trials_of
from adjustments.track_record.statistics.skill import skill_of
from adjustments.track_record.statistics.value_added import (
    DIRECTIONS,
    SIZES,
    Stairstep,
    directions,
    sizes,
    with_names,
)
from adjustments.track_record.statistics.verdicts import verdict_counts
from planning.arrays import Floats, Ints, pack
from planning.portfolios.models import Portfolio

_ABC = ("A", "B", "C", "")


def portfolio_report(portfolio: Portfolio, data: ScoringData) -> Figures:
    cases = replace(data.history.cases, forecast=data.steps["consensus"])
    lead = cases.period - cases.origin + 1
    cycle_ids = np.array([one.pk for one in data.cycles])[cases.tags["cycle"]]
    kinds, factors = factor_figures(data.history.cases, data.effects)
    return {
        "format": FORMAT,
        "basis": data.basis,
        "unit": data.index.unit(np.unique(cases.series)),
        "cycles": len(data.cycles),
        "cycles_left_out": data.cycles_left_out,
        "first_period": int(cases.period.min()),
        "last_period": int(cases.period.max()),
        **_stairs(portfolio, data, cases, {"lead": lead, "cycle": cycle_ids}, _by_round(data)),
        **skill_of(cases),
        "verdicts": verdict_counts(cases),
        "plans": _plans_by_lead(data, cycle_ids, lead),
        "factor_kinds": kinds,
        "factors": factors,
        "corrections": _refinements(data),
        "review": _review(data),
    }


def scored_leads(data: ScoringData) -> Iterator[ScoredLead]:
    """Unsaved. Single precision is ample for a report, and halves what is stored."""
    cases = data.history.cases
    leads, cycle_ids = cases.period - cases.origin + 1, np.array([one.pk for one in data.cycles])
    for lead in np.unique(leads).tolist():
        rows = np.flatnonzero(leads == lead)
        quantities = {"actual": cases.actual, **data.steps}
        columns = {name: values[rows].astype(np.float32) for name, values in quantities.items()}
        keys: dict[str, np.ndarray] = {
            "series": data.index.series_ids[cases.series[rows]],
            "cycle": cycle_ids[cases.tags["cycle"][rows]].astype(np.int32),
        }
        yield ScoredLead(lead=lead, cases=pack({**columns, **keys}))


def _stairs(
    portfolio: Portfolio,
    data: ScoringData,
    cases: Cases,
    keys: dict[str, Ints],
    rounds: list[Figures],
) -> Figures:
    stairstep = Stairstep(cases, data.steps)
    return {
        "overall": stairstep.overall() | {"adjusted": int(cases.is_adjusted.sum())},
        "by": {
            **{name: stairstep.by(values) for name, values in keys.items()},
            **{
                tree.dimension.group: stairstep.by(tree.group_ids[cases.series])
                for tree in data.index.trees.values()
            },
            "abc": with_names(stairstep.by(_classes(portfolio, data)[cases.series]), _ABC),
            "kind": stairstep.by(cases.tags["kind"]),
            "direction": with_names(stairstep.by(directions(cases)), DIRECTIONS),
            "size": with_names(stairstep.by(sizes(cases)), SIZES),
            "round": rounds,
            "period": stairstep.by(cases.period),
        },
    }


def _classes(portfolio: Portfolio, data: ScoringData) -> Ints:
    classes = dict(portfolio.series.values_list("pk", "abc"))
    return np.array([_ABC.index(classes.get(pk, "")) for pk in data.index.series_ids.tolist()])


def _by_round(data: ScoringData) -> list[Figures]:
    """The consensus after each round, on the same cases: those of cycles with several rounds."""
    most = max(map(len, data.rounds))
    cycles = [at for at, rounds in enumerate(data.rounds) if len(rounds) >= min(most, 2)]
    chosen = np.isin(data.history.cases.tags["cycle"], cycles)
    cases, steps = data.history.cases, dict(data.steps)
    if not chosen.all():
        cases, steps = cases.take(chosen), {name: said[chosen] for name, said in steps.items()}
    rows = []
    for number in range(1, most + 1):
        steps["consensus"] = np.concatenate([data.rounds[at][:number][-1] for at in cycles])
        rows.append({"key": number, **Stairstep(cases, steps).overall()})
    return rows


def _plans_by_lead(data: ScoringData, cycle_ids: Ints, lead: Ints) -> list[Figures]:
    steps = {name: data.steps[name] for name in ("baseline", "plan")}
    span = int(lead.max()) + 1
    return [
        {
            "cycle": row["key"] // span,
            "lead": row["key"] % span,
            "cases": row["cases"],
            **{name: row["steps"][name]["wape"] for name in steps},
        }
        for row in Stairstep(data.history.cases, steps).by(cycle_ids * span + lead)
    ]


def _refinements(data: ScoringData) -> Figures | None:
    """On the cases that judgment moved, since a refinement leaves the rest alone."""
    is_moved = data.history.cases.is_adjusted
    if not is_moved.any():
        return None
    cases = data.history.cases.take(is_moved)
    replayed = {name: said[is_moved] for name, said in data.history.replayed().items()}
    steps: dict[str, Floats] = {"baseline": cases.baseline, "consensus": cases.forecast}
    stairstep = Stairstep(cases, steps | replayed)
    by_cycle = stairstep.by(cases.tags["cycle"])
    trials = trials_of(cases, replayed)
    return {
        **stairstep.overall(),
        "recommended": recommended(trials),
        "trials": {
            name: vars(trial) | {"first_led": data.cycles[trial.first_led].pk}
            for name, trial in trials.items()
        },
        "is_clear": {
            name: skill_of(replace(cases, baseline=cases.forecast, forecast=said))["is_gain_clear"]
            for name, said in replayed.items()
        },
        "by_cycle": [
            {
                "cycle": data.cycles[row["key"]].pk,
                "gain": {name: row["steps"][name]["gain"]["consensus"] for name in replayed},
            }
            for row in by_cycle
        ],
    }


def _review(data: ScoringData) -> Figures:
    chosen = data.history.cases.tags["cycle"] == len(data.cycles) - 1
    cases = data.history.cases.take(chosen)
    steps = {name: forecast[chosen] for name, forecast in data.steps.items()}
    return {
        **Stairstep(cases, steps).overall(),
        "cycle": data.cycles[-1].pk,
        "first_period": int(cases.period.min()),
        "last_period": int(cases.period.max()),
        "basis": data.basis,
        "unit": data.index.unit(np.unique(cases.series)),
    }


def review_totals(data: ScoringData) -> Figures:
    """The last plan as it was approved, after caps, and all that was sold, stock-outs included."""
    if data.basis == "level":
        return {"planned": None, "sold": None}
    cycle = data.cycles[-1]
    cases = data.history.cases.take(data.history.cases.tags["cycle"] == len(data.cycles) - 1)
    revisions = list(cycle.plans.order_by("revision"))
    rows = np.searchsorted(numbers_of(revisions[0]).series_ids, data.index.series_ids[cases.series])
    plan = plan_as_scored(revisions, "plan")[rows, cases.period - cycle.first_period]
    return {"planned": float(plan @ cases.worth), "sold": float(cases.actual @ cases.worth)}
