import numpy as np
from django.utils import translation

from planning.catalogue.models import Family, Product
from planning.catalogue.scope import Scope
from planning.history.selectors import load_history
from planning.portfolios.index import index_changed, index_of
from tests.support.builders import make_portfolio


def test_children_split_a_scope_down_a_tree_of_any_depth(portfolio):
    food = Family.objects.create(name="Food")
    Family.objects.filter(name="Drinks").update(parent=food)
    Product.objects.filter(code="crisps").update(family=food)
    index_changed(portfolio)
    index = index_of(portfolio)

    [(top, rows)] = index.children(Scope(), "product")
    below = index.children(top, "product")

    assert (index.label(top), len(rows)) == ("Food", 6)
    assert [(index.label(one), len(rows)) for one, rows in below] == [("Drinks", 4), ("crisps", 2)]
    assert all(np.array_equal(index.rows(one), rows) for one, rows in below)


def test_ancestors_lead_from_the_total_to_a_series(portfolio):
    index = index_of(portfolio)
    above = index.ancestors(index.scope_of(0), "product")
    assert [index.label(scope) for scope in above] == ["harbour", "Drinks · harbour"]


def test_history_has_a_row_for_each_series_of_the_layout(portfolio):
    history = load_history(portfolio)
    assert np.array_equal(history.series_ids, index_of(portfolio).series_ids)
    assert history.values.shape == (6, 36)
    assert np.isnan(history.window(portfolio.last_period, 2)).tolist() == [[False, True]] * 6


def test_the_site_of_a_file_without_sites_is_named_in_the_readers_language(db):
    portfolio = make_portfolio({("cola", "all"): [5, 6]})
    index, site = index_of(portfolio), portfolio.series.get().site
    assert index.label(index.scope_of(0)) == "cola · all"
    with translation.override("pt-br"):
        assert index.label(index.scope_of(0)) == "cola · todos"
        assert (index.names(0)["site"], str(site)) == ("todos", "todos")
        assert index.codes(0)["site"] == "all"
