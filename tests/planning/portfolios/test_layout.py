import numpy as np

from planning.catalogue.models import Family, Product
from planning.catalogue.scope import Scope
from planning.history.selectors import load_history
from planning.portfolios.layout import layout_changed, layout_of


def test_children_split_a_scope_down_a_tree_of_any_depth(portfolio):
    food = Family.objects.create(name="Food")
    Family.objects.filter(name="Drinks").update(parent=food)
    Product.objects.filter(code="crisps").update(family=food)
    layout_changed(portfolio)
    layout = layout_of(portfolio)

    [(top, rows)] = layout.children(Scope(), "product")
    below = layout.children(top, "product")

    assert (layout.label(top), len(rows)) == ("Food", 6)
    assert [(layout.label(one), len(rows)) for one, rows in below] == [("Drinks", 4), ("crisps", 2)]
    assert all(np.array_equal(layout.rows(one), rows) for one, rows in below)


def test_ancestors_lead_from_the_total_to_a_series(portfolio):
    layout = layout_of(portfolio)
    above = layout.ancestors(layout.scope_of(0), "product")
    assert [layout.label(scope) for scope in above] == ["harbour", "Drinks · harbour"]


def test_history_has_a_row_for_each_series_of_the_layout(portfolio):
    history = load_history(portfolio)
    assert np.array_equal(history.series_ids, layout_of(portfolio).series_ids)
    assert history.values.shape == (6, 36)
    assert np.isnan(history.window(portfolio.last_period, 2)).tolist() == [[False, True]] * 6
