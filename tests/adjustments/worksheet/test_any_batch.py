"""Seeded batches of changes, for a planner and for an expert."""

import itertools
import random

import numpy as np
import pytest

from adjustments.delphi.services import open_round
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_of
from tests.support.builders import make_customer_portfolio
from tests.support.judgment import answer_factor, make_cycle, make_factor, scope_of
from tests.support.meeting import edit_products
from tests.support.runs import make_run
from tests.support.worksheet import change

ORDERS = [",".join(one) for one in itertools.permutations(("family,product", "site", "customer"))]
EVERY_SERIES = {"rows": "product,site,customer", "depth": 9}
PLANNERS_KINDS = ("number", "number", "add", "percent", "percent", "lock", "unlock", "clear")
EXPERTS_KINDS = ("number", "number", "add", "percent", "percent", "no_change", "clear")


def any_change(draw, index, kinds):
    scope = Scope()
    for _ in range(draw.randrange(5)):
        scope = draw.choice(index.children(scope, draw.choice(list(index.trees))) or [[scope]])[0]
    kind, month, span = draw.choice(kinds), draw.randint(1, 2), draw.choice((0, 0, 2))
    size = len(index.rows(scope)) * (1 + span)
    value = {"number": 1500 * size, "add": 100 * size, "percent": 40}.get(kind)
    value = value and draw.randint(0 if kind == "number" else -value, value)
    return change(scope, value, kind, month, month + span, in_money=draw.random() < 0.2)


def numbers(view):
    return np.array([row["values"] for row in view["rows"]], dtype=float)


def assert_adds_up(view):
    values, above, sums = numbers(view), [], {}
    for at, row in enumerate(view["rows"]):
        above[row["depth"] :] = [at]
        if row["depth"]:
            sums[above[-2]] = sums.get(above[-2], 0) + values[at]
    assert len(sums) > 6
    np.testing.assert_allclose(list(sums.values()), values[list(sums)], rtol=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("who", ["planner", "expert", "blind expert"])
def test_what_was_pending_is_saved_and_adds_up_in_every_order(
    who, seed, planner, experts, sheet_of
):
    draw, portfolio = random.Random(seed), make_customer_portfolio(name="Wide")
    edit_products("cola", decimals=0, price=2.5)
    edit_products("juice", "crisps", decimals=1, price=4)
    portfolio.refresh_from_db()
    run = make_run(portfolio, np.random.default_rng(seed).uniform(0, 1000, (18, 6)))
    cycle = make_cycle(planner, portfolio, experts, run, is_blind=who == "blind expert")
    factor = make_factor(planner, cycle, scope_of(product="cola"))
    answer_factor(experts[:1], open_round(actor=planner, cycle=cycle), factor, [30])
    user, kinds = (planner, PLANNERS_KINDS) if who == "planner" else (experts[0], EXPERTS_KINDS)
    sheet, index = sheet_of(user, portfolio), index_of(portfolio)
    for _ in range(3):
        before = numbers(sheet.view(**EVERY_SERIES))
        changes = [change(None, draw.randint(20_000, 30_000), month=draw.randint(1, 4))]
        changes += [any_change(draw, index, kinds) for _ in range(8)]
        while faults := [one for one in sheet.view(*changes)["remarks"] if one["kind"] == "fault"]:
            del changes[faults[0]["change"]]
        pending = numbers(sheet.view(*changes, **EVERY_SERIES))
        assert not np.array_equal(pending, before, equal_nan=True)
        batch = sheet.save(*changes, confirmed=True)
        np.testing.assert_allclose(numbers(sheet.view(**EVERY_SERIES)), pending, rtol=1e-9)
    for order in ORDERS:
        assert_adds_up(sheet.view(rows=order, depth=9, **{"in": draw.choice(["", "money"])}))
    assert sheet.undo(batch).status_code == 204
    np.testing.assert_allclose(numbers(sheet.view(**EVERY_SERIES)), before, rtol=1e-9)
