"""Works out and stores each series' classes."""

import zlib
from typing import Any

import numpy as np
from django.db import transaction
from django.urls import reverse

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.arrays import Floats, Ints
from planning.audit.services import record
from planning.classes import arithmetic
from planning.classes.models import Basis, ClassRule, SeriesRank
from planning.edits import refuse_stale
from planning.history.selectors import MOST_IDS_IN_A_QUERY, load_history
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio, Series
from planning.prices.selectors import prices_of
from planning.text import Message, Refusal

CLASSIFY_JOB = "classes.classify"
SETTINGS = ("basis", "years", "a_limit", "b_limit", "x_limit", "y_limit")
_SERIES_AT_ONCE = 5000
_FEWEST_FOR_VARIATION = 6


def rule_of(portfolio: Portfolio) -> ClassRule:
    return ClassRule.objects.filter(portfolio=portfolio).first() or ClassRule(portfolio=portfolio)


def is_current(portfolio: Portfolio, rule: ClassRule) -> bool:
    return rule.made_from == _inputs(portfolio, rule)


def _inputs(portfolio: Portfolio, rule: ClassRule) -> str:
    # Not the layout's stamp, which also moves with names and with other portfolios' products.
    index = index_of(portfolio)
    read = (index.series_ids.tobytes(), index.prices.tobytes(), "\n".join(index.units).encode())
    return f"{portfolio.history_stamp} {zlib.crc32(b''.join(read))} {rule.version}"


def _prices(portfolio: Portfolio) -> Floats:
    """What each series has lately sold for, or else its list price."""
    return prices_of(portfolio, index_of(portfolio), portfolio.periods_ahead).usual


def periods_counted(portfolio: Portfolio, rule: ClassRule) -> int:
    return rule.years * (364 if portfolio.grain is Grain.DAY else portfolio.grain.season)


def active_job(portfolio: Portfolio, states: Any = Job.ACTIVE) -> Job | None:
    jobs = Job.objects.filter(kind=CLASSIFY_JOB, arguments__portfolio=portfolio.pk)
    return jobs.filter(state__in=states).first()


def queue_classifying(portfolio: Portfolio, actor: User | None = None) -> Job:
    return active_job(portfolio, [Job.State.QUEUED]) or start_job(
        CLASSIFY_JOB,
        Message("Classifying the series of %(portfolio)s", portfolio=portfolio.name),
        actor=actor,
        arguments={"portfolio": portfolio.pk},
        next_path=reverse("classes:pareto", args=[portfolio.pk]),
    )


@transaction.atomic
def set_rule(*, actor: User, portfolio: Portfolio, version: int, **settings: Any) -> ClassRule:
    actor.require(Role.PLANNER)
    portfolio.lock()
    rule = rule_of(portfolio)
    refuse_stale(rule, version, {name: settings[name] for name in SETTINGS if name in settings})
    for name in SETTINGS:
        setattr(rule, name, settings.get(name, getattr(rule, name)))
    _check(portfolio, rule)
    rule.version += 1
    rule.save()
    summary = Message("Changed how series are classified.")
    record(actor, "classes.rule_set", portfolio, summary, details=settings)
    queue_classifying(portfolio, actor)
    return rule


def _check(portfolio: Portfolio, rule: ClassRule) -> None:
    if not 0 < rule.a_limit < rule.b_limit <= 1:
        raise Refusal("A must end above 0%% and before B, and B by 100%%.", on="b_limit")
    if not 0 < rule.x_limit < rule.y_limit < 100:
        raise Refusal("X must end above 0 and before Y.", on="y_limit")
    if not 1 <= rule.years <= 20:
        raise Refusal("Choose between 1 and 20 years.", on="years")
    if rule.basis == Basis.REVENUE and np.isnan(_prices(portfolio)).all():
        raise Refusal("No product has a price yet. Add prices to the master data.", on="basis")


@transaction.atomic
def classify(portfolio: Portfolio) -> None:
    portfolio.lock()
    rule, index = rule_of(portfolio), index_of(portfolio)
    if is_current(portfolio, rule) or not len(index):
        return
    batches = np.array_split(index.series_ids, len(index) // _SERIES_AT_ONCE + 1)
    measured = [_measure(portfolio, rule, ids) for ids in batches]
    values, variations, patterns = map(np.concatenate, zip(*measured, strict=True))
    units = index.units
    if rule.basis == Basis.REVENUE:
        values, units = values * _prices(portfolio), np.full(len(index), "")
    ranks, shares, cumulative = np.full((3, len(index)), np.nan)
    abc = np.full(len(index), "", dtype="U1")
    for unit in np.unique(units):
        rows = (units == unit) & ~np.isnan(values)
        ranking = arithmetic.rank_abc(values[rows], rule.a_limit, rule.b_limit)
        ranks[rows], shares[rows], cumulative[rows], abc[rows] = vars(ranking).values()
    xyz = arithmetic.xyz(variations, rule.x_limit, rule.y_limit)
    _store_classes(portfolio, index.series_ids, abc, xyz, patterns)
    figures = np.column_stack([values, ranks, shares, cumulative, variations])
    _store_ranks(portfolio, index.series_ids, units, figures)
    rule.made_from = _inputs(portfolio, rule)
    rule.save()


def _measure(
    portfolio: Portfolio, rule: ClassRule, series_ids: Ints
) -> tuple[Floats, Floats, arithmetic.Classes]:
    values = load_history(portfolio, series_ids, cleaned=True).values
    count = periods_counted(portfolio, rule)
    variations = arithmetic.variation(values[:, -max(count, _FEWEST_FOR_VARIATION) :])
    return np.nansum(values[:, -count:], axis=1), variations, arithmetic.patterns(values)


def _store_classes(portfolio: Portfolio, series_ids: Ints, *classes: arithmetic.Classes) -> None:
    stored = (
        portfolio.series.order_by("pk")
        .values_list("abc", "xyz", "pattern")
        .iterator(_SERIES_AT_ONCE)
    )
    moved: dict[tuple[str, ...], list[int]] = {}
    for series_id, before, *now in zip(series_ids.tolist(), stored, *classes, strict=True):
        if before != (labels := tuple(map(str, now))):
            moved.setdefault(labels, []).append(series_id)
    for (abc, xyz, pattern), ids in moved.items():
        for start in range(0, len(ids), MOST_IDS_IN_A_QUERY):
            chosen = Series.objects.filter(pk__in=ids[start : start + MOST_IDS_IN_A_QUERY])
            chosen.update(abc=abc, xyz=xyz, pattern=pattern)


def _store_ranks(
    portfolio: Portfolio, series_ids: Ints, units: np.ndarray, figures: Floats
) -> None:
    SeriesRank.objects.filter(series__portfolio=portfolio).delete()
    for start in range(0, len(series_ids), _SERIES_AT_ONCE):
        at = slice(start, start + _SERIES_AT_ONCE)
        known = np.ma.masked_invalid(figures[at]).tolist()
        rows = zip(series_ids[at].tolist(), units[at].tolist(), known, strict=True)
        SeriesRank.objects.bulk_create(SeriesRank(pk, unit, *own) for pk, unit, own in rows)
