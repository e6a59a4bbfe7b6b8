import json

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied

from adjustments.targets.importing import TargetImport
from adjustments.targets.selectors import lines_of
from adjustments.targets.services import set_target
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.imports import parts
from planning.portfolios.index import index_of
from planning.text import Refusal
from tests.support.imports import JANUARY, Wizard, import_file
from tests.support.judgment import scope_of
from tests.support.meeting import edit_products

NEXT = JANUARY + 12


def stored(portfolio):
    targets = portfolio.targets.select_related(*LEVELS)
    return {(one.kind, one.scope_label): one.by_period for one in targets}


def typed(planner, portfolio, scope, quantity, period=NEXT):
    quantities = {period: quantity}
    return set_target(
        actor=planner, portfolio=portfolio, kind="target", scope=scope, quantities=quantities
    )


def imported(planner, portfolio, text):
    return import_file(
        actor=planner, kind="targets", content=text.encode(), file_name="t.csv", portfolio=portfolio
    )


def test_a_scope_has_its_own_target_or_the_sum_of_parts_that_cover_it(planner, portfolio):
    def target(scope):
        index = index_of(portfolio)
        targets, _ = lines_of(portfolio, index, range(NEXT, NEXT + 2))
        return targets.covering(index.rows(scope))[0]

    typed(planner, portfolio, scope_of(family="Drinks"), 1000)
    typed(planner, portfolio, scope_of(product="cola"), 77)
    typed(planner, portfolio, scope_of(product="crisps", site="harbour"), 20)
    assert np.isnan([target(Scope()), target(scope_of(product="juice"))]).all()
    typed(planner, portfolio, scope_of(product="crisps", site="airport"), 3)
    assert [target(one) for one in (Scope(), scope_of(product="cola"))] == [1023, 77]
    typed(planner, portfolio, Scope(), 5000)
    assert target(Scope()) == 5000


def test_what_cannot_be_a_target_is_refused(planner, viewer, portfolio):
    for quantity in (-1, float("inf")):
        with pytest.raises(Refusal, match="zero or more"):
            typed(planner, portfolio, Scope(), quantity)
    with pytest.raises(Refusal, match="30 years"):
        typed(planner, portfolio, Scope(), 1, period=NEXT + 1000)
    with pytest.raises(PermissionDenied):
        typed(viewer, portfolio, Scope(), 1)
    edit_products("crisps", unit="kg")
    with pytest.raises(Refusal, match="different units"):
        typed(planner, portfolio, Scope(), 1)


def test_targets_are_typed_listed_and_deleted_in_the_browser(planner, portfolio, client_of):
    client, base, drinks = (
        client_of(planner),
        f"/portfolios/{portfolio.pk}/targets/",
        scope_of(family="Drinks"),
    )
    address = client.post(
        f"{base}new/", {"products": f"family:{drinks.family}", "kind": "capacity"}
    ).url
    client.post(address, {str(NEXT): "1,200", "fill": "900"})
    assert list(stored(portfolio)["capacity", "Drinks"].values()) == [1200, *[900] * 5]
    assert "5,700" in client.get(base).text
    client.post(address.replace("numbers", "delete"))
    assert not stored(portfolio)


def test_a_stale_target_shows_both_values(planner, approver, portfolio, client_of):
    typed(approver, portfolio, Scope(), 500)
    fields = {str(NEXT): "700", "seen": json.dumps({str(NEXT): None})}
    page = client_of(planner).post(f"/portfolios/{portfolio.pk}/targets/numbers/", fields)
    assert "“500” while you were setting it to “700”" in page.text
    assert stored(portfolio) == {("target", "Total"): {NEXT: 500}}


def test_a_file_sets_targets_for_series_groups_and_the_total(planner, portfolio):
    text = (
        "family,product,region,site,period,target\n"
        ",cola,,harbour,2026-01,10\nDrinks,,North,,2026-02,20\n,juice,,,2026-01,\n,,,,2026-01,30\n"
    )
    imported(planner, portfolio, text)
    assert stored(portfolio) == {
        ("target", "cola · harbour"): {NEXT: 10},
        ("target", "Drinks · North"): {NEXT + 1: 20},
        ("target", "Total"): {NEXT: 30},
    }
    assert imported(planner, portfolio, text).state == "unchanged"


def test_capacity_goes_through_the_wizard_with_periods_across(
    planner, portfolio, client_of, run_jobs
):
    content = b"product,Jan 2026,Feb 2026,Mar 2026\ncola,5,6,7\njuice,8,9,10\n"
    Wizard(client_of(planner), run_jobs).finish(content, kind="capacity", portfolio=portfolio)
    assert stored(portfolio)["capacity", "cola"] == {NEXT: 5, NEXT + 1: 6, NEXT + 2: 7}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("tea,2026-01,5", "Row 3, column “product”: This portfolio has none of this code"),
        ("juice,2026-01,-5", "Row 3, column “target”: A target or limit is a number, zero or more"),
        ("cola,2026-01,6", "Row 3, column “target”: An earlier row"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(planner, portfolio, row, cause):
    with pytest.raises(Refusal, match=cause):
        imported(planner, portfolio, f"product,period,target\ncola,2026-01,5\n{row}\n")
    assert not stored(portfolio)


def test_undoing_an_import_spares_what_was_typed_since(planner, portfolio):
    cola = scope_of(product="cola")
    typed(planner, portfolio, cola, 1)
    entry = imported(
        planner,
        portfolio,
        "product,period,target\ncola,2026-01,5\ncola,2026-02,6\njuice,2026-01,7\n",
    )
    typed(planner, portfolio, cola, 60, period=NEXT + 1)
    TargetImport().undo(planner, portfolio, parts.kept_for_undo(entry))
    assert stored(portfolio) == {("target", "cola"): {NEXT: 1, NEXT + 1: 60}}


def test_targets_are_set_listed_and_deleted_through_the_api(planner, portfolio, client_of):
    client, quantities = client_of(planner), [{"period": "2026-01-01", "quantity": 40}]
    body = {
        "portfolio": portfolio.pk,
        "kind": "target",
        "quantities": quantities,
        **scope_of(product="cola").ids,
    }
    made = client.post("/api/v1/targets/", body, "application/json").json()
    assert made["quantities"] == quantities
    assert client.get(f"/api/v1/targets/?portfolio={portfolio.pk}").json()["results"] == [made]
    assert client.delete(f"/api/v1/targets/{made['id']}/").status_code == 204
    assert not stored(portfolio)
