from types import SimpleNamespace

import numpy as np
import pytest

from planning.catalogue.scope import Scope
from planning.cleaning import bulk, offers
from planning.cleaning.corrections import correct, undo_corrections
from planning.cleaning.events import undo_event
from planning.cleaning.models import Event
from planning.history.models import Correction
from planning.history.selectors import load_history
from planning.text import Conflict, Refusal
from tests.support.builders import make_portfolio, seasonal_sales


def mark(planner, shop, first, last, scope=None, name="Strike", **asked):
    periods = {"first_period": shop.last_period + first, "last_period": shop.last_period + last}
    return bulk.mark_or_queue(
        actor=planner, portfolio=shop, scope=scope or Scope(), name=name, **periods, **asked
    )


def test_a_long_stock_out_is_filled_from_trend_and_season(planner):
    demand = seasonal_sales(100, periods=48)
    shop = make_portfolio({("cola", "harbour"): np.r_[demand[:-10], [0] * 5, demand[-5:]]})
    mark(planner, shop, -9, -5, kind="stock-out")
    assert load_history(shop, cleaned=True).values[0] == pytest.approx(demand, rel=0.15)
    assert load_history(shop).values[0, -10] == 0


def test_a_stock_out_never_lowers_what_was_sold(shop, planner):
    mark(planner, shop, -20, -20, shop.cola.scope, kind="stock-out")
    assert Correction.objects.get().quantity == shop.cola.outliers.get().actual


def test_an_event_covers_its_scope_and_spares_earlier_corrections(shop, planner):
    own = correct(actor=planner, series=shop.cola, period=shop.spike, treatment="cap", reason="Own")
    event = mark(planner, shop, -21, -19, Scope(family=shop.cola.product.family_id))
    assert [one.series for one in event.corrections.all()] == [shop.cola] * 2
    with pytest.raises(Refusal, match="belongs to “Strike”"):
        undo_corrections(
            actor=planner, portfolio=shop, correction_ids=[event.corrections.first().pk]
        )
    undo_event(actor=planner, event=event)
    assert list(Correction.objects.all()) == [own]


def test_undoing_one_of_two_overlapping_events_leaves_the_other_whole(shop, planner):
    first = mark(planner, shop, -5, -3, shop.cola.scope)
    second = mark(planner, shop, -3, -2, shop.cola.scope, name="Flood", treatment="leave-out")
    undo_event(actor=planner, event=first)
    assert list(second.corrections.values_list("reason", "quantity")) == [("Flood", None)] * 2
    assert Correction.objects.count() == 2


@pytest.mark.parametrize(("first", "last"), [(-1, -2), (0, 1), (-90, -80)])
def test_periods_out_of_order_or_outside_history_are_refused(shop, planner, first, last):
    with pytest.raises(Refusal):
        mark(planner, shop, first, last)
    assert not Event.objects.exists()


def test_a_double_click_marks_once(shop, planner):
    mark(planner, shop, -1, 0)
    with pytest.raises(Conflict):
        mark(planner, shop, -1, 0)


def test_a_large_event_is_marked_by_a_job(shop, planner, run_jobs, monkeypatch):
    monkeypatch.setattr(bulk, "MOST_AT_ONCE", 1)
    mark(planner, shop, -1, 0)
    run_jobs()
    assert Event.objects.get().corrections.count() == 4


def test_past_factors_are_offered_until_marked_or_declined(shop, planner, client_of, monkeypatch):
    ends = {"Fair": shop.spike, "Launch": shop.spike - 1, "Coming": shop.last_period + 1}
    factors = [offers.Offer(f"factor:{n}", n, shop.cola.scope, end, end) for n, end in ends.items()]
    topic = SimpleNamespace(offers_for=lambda portfolio: factors)
    monkeypatch.setattr(offers, "topic_modules", lambda name: [topic])
    client, page = client_of(planner), f"/portfolios/{shop.pk}/cleaning/events/"
    assert [offer.name for offer, *_ in client.get(page).context["offers"]] == ["Fair", "Launch"]
    form = client.get(f"{page}new/?source=factor:Fair").context["form"]
    client.post(f"{page}new/", {one.name: one.value() or "" for one in form} | {"treatment": "fit"})
    client.post(page, {"decline": "factor:Launch"})
    assert (Event.objects.get().name, Correction.objects.get().period) == ("Fair", shop.spike)
    assert offers.open_offers(shop) == []
