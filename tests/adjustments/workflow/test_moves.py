"""Before a product changes family, the page says which factors and targets that touches."""

import pytest
from django.urls import reverse

from adjustments.factors.models import Factor, FactorKind, FactorScope
from adjustments.targets.services import set_target
from planning.catalogue.models import Family, Product
from tests.support.imports import JANUARY, Wizard, submit, table
from tests.support.judgment import scope_of

TOLD = "In Shop, the target for Drinks will no longer cover cola."


@pytest.fixture
def cola(planner, portfolio):
    for family, period in (("Drinks", JANUARY + 12), ("Snacks", JANUARY)):
        scope, quantities = scope_of(family=family), {period: 100}
        set_target(
            actor=planner, portfolio=portfolio, kind="target", scope=scope, quantities=quantities
        )
    return Product.objects.get(code="cola")


def family_of(product):
    return Product.objects.get(pk=product.pk).family.name


@pytest.mark.parametrize("in_admin", [False, True])
def test_a_move_is_saved_only_after_its_effects_were_shown(
    cola, portfolio, planner, admin, client_of, in_admin
):
    client = client_of(admin if in_admin else planner)
    page = reverse("catalogue:lifecycle", args=[portfolio.pk, cola.pk])
    page = reverse("admin:planning_product_change", args=[cola.pk]) if in_admin else page
    warned = submit(client, page, family=Family.objects.get(name="Snacks").pk)
    assert TOLD in warned.text and "for Snacks" not in warned.text
    assert family_of(cola) == "Drinks"
    submit(client, page, warned)
    assert family_of(cola) == "Snacks"


def test_a_planner_gives_a_product_a_price_and_a_new_family_within_its_own(
    cola, portfolio, planner, client_of
):
    page = reverse("catalogue:lifecycle", args=[portfolio.pk, cola.pk])
    submit(client_of(planner), page, new_family="Soft", price="2.5")
    cola.refresh_from_db()
    assert (cola.family.name, cola.family.parent.name, cola.price) == ("Soft", "Drinks", 2.5)


def test_the_admins_bulk_move_says_so_too(cola, admin, client_of):
    client, page = client_of(admin), reverse("admin:planning_product_changelist")
    chosen = {"action": "move", "_selected_action": [cola.pk], "group": ""}
    warned = client.post(page, chosen)
    assert TOLD in warned.text and family_of(cola) == "Drinks"
    client.post(page, chosen | {"seen": warned.context["form"]["seen"].value()})
    assert Product.objects.get(pk=cola.pk).family is None


def test_an_imports_preview_names_the_factors_and_targets(cola, cycle, admin, client_of, run_jobs):
    span = {"first_period": cycle.first_period, "last_period": cycle.first_period + 20}
    kind = FactorKind.objects.create(name="Promotion")
    factor = Factor.objects.create(cycle=cycle, kind=kind, name="Crunch week", **span)
    FactorScope.objects.create(factor=factor, **scope_of(family="Snacks").columns)
    wizard = Wizard(client_of(admin), run_jobs)
    wizard.upload(table("product,family", "cola,Snacks"), kind="products")
    page = wizard.confirm()
    assert TOLD in page and "the factor “Crunch week” will also cover cola." in page
