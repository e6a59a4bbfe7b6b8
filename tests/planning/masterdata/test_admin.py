import pytest
from django.urls import reverse

from planning.catalogue.models import Family, Product, Region, Site
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from tests.support.imports import submit


@pytest.fixture
def client(admin, client_of):
    return client_of(admin)


def address(subject, page="change"):
    name = f"admin:planning_{subject._meta.model_name}_{page}"
    return reverse(name, args=[] if isinstance(subject, type) else [subject.pk])


def test_an_edit_reaches_the_layout_and_the_change_history(client, portfolio):
    cola, snacks = Product.objects.get(code="cola"), Family.objects.get(name="Snacks")
    index_of(portfolio)
    submit(client, address(cola), price="2.5", family=snacks.pk)
    portfolio.refresh_from_db()
    assert index_of(portfolio).prices[0] == 2.5
    assert "<strong>Family:</strong> Drinks → Snacks" in client.get(address(cola, "history")).text


def test_a_stale_edit_is_refused_with_both_values(client, portfolio):
    cola = Product.objects.get(code="cola")
    opened = client.get(address(cola))
    Product.objects.filter(pk=cola.pk).update(name="Theirs")
    refused = submit(client, address(cola), opened, name="Mine")
    assert "“Theirs” while you were setting it to “Mine”" in refused.text
    submit(client, address(cola), refused)
    assert Product.objects.get(pk=cola.pk).name == "Mine"


def test_a_tree_cannot_loop(client, portfolio):
    north = Region.objects.get(name="North")
    coast = Region.objects.create(name="Coast", parent=north)
    assert "inside itself" in submit(client, address(north), parent=coast.pk).text
    assert Region.objects.get(name="North").parent is None


def test_what_is_in_use_cannot_be_deleted_singly_or_in_bulk(client, portfolio):
    cola, spare = Product.objects.get(code="cola"), Product.objects.create(code="spare")
    assert "Series (cola)" in client.post(address(cola, "delete"), {"post": "yes"}).text
    bulk = {"action": "delete_selected", "post": "yes", "_selected_action": [cola.pk, spare.pk]}
    client.post(address(Product, "changelist"), bulk)
    assert Product.objects.count() == 4
    client.post(address(spare, "delete"), {"post": "yes"})
    assert Product.objects.count() == 3
    assert (
        client.post(address(portfolio.series.first(), "delete"), {"post": "yes"}).status_code == 403
    )


def test_the_grain_is_fixed_once_there_are_sales(client, portfolio):
    submit(client, address(portfolio), grain_name="week", horizon=9)
    portfolio.refresh_from_db()
    assert (portfolio.grain_name, portfolio.horizon) == ("month", 9)
    submit(client, address(Portfolio, "add"), name="Empty")
    submit(client, address(Portfolio.objects.get(name="Empty")), grain_name="week")
    assert Portfolio.objects.get(name="Empty").grain_name == "week"


def test_a_family_filter_takes_in_the_families_under_it(client, portfolio):
    food = Family.objects.create(name="Food")
    Family.objects.filter(name="Snacks").update(parent=food)
    asked = {"in_family": "Food", "portfolio": portfolio.pk, "stage": "on_sale"}
    listed = client.get(address(Product, "changelist"), asked).context["cl"].result_list
    assert [product.code for product in listed] == ["crisps"]


def test_selected_sites_move_to_a_region(client, portfolio):
    south = Region.objects.get(name="South")
    chosen = {"action": "move", "_selected_action": list(Site.objects.values_list("pk", flat=True))}
    assert "Selected: 2." in client.post(address(Site, "changelist"), chosen).text
    client.post(address(Site, "changelist"), {**chosen, "group": south.pk})
    assert south.sites.count() == 2


@pytest.mark.parametrize("model", ["product", "site", "family", "region", "portfolio", "series"])
def test_lists_search_in_a_few_queries(client, portfolio, model, django_assert_max_num_queries):
    with django_assert_max_num_queries(11):
        page = client.get(
            reverse(f"admin:planning_{model}_changelist"),
            {"q": "r" if model != "portfolio" else "s"},
        )
    assert page.context["cl"].result_count
