from typing import Any

import numpy as np
from django.contrib import messages
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.access import READERS
from planning.portfolios.columns import SCOPE_SEARCHED
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.prices.forms import PriceForm
from planning.prices.models import PlannedPrice
from planning.prices.selectors import price_sources, prices_of
from planning.prices.services import WRITERS, delete_price, set_price
from planning.prices.usual import Source
from planning.web.dates import format_period
from planning.web.listing import Column, Filter, Listing
from planning.web.numbers import format_money, format_percent
from planning.web.views import Request, refusals_on, roles

_UNPRICED_NAMED = 30


@roles(*READERS)
def price_list(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    may_write, grain = request.user.has_role(*WRITERS), portfolio.grain

    def address(price: PlannedPrice) -> str | None:
        return reverse("prices:edit", args=[portfolio.pk, price.pk]) if may_write else None

    def shown(price: PlannedPrice) -> str:
        if price.kind == PlannedPrice.Kind.PRICE:
            return format_money(price.value, portfolio.currency)
        return format_percent(price.value / 100, signed=True)

    def until(price: PlannedPrice) -> str:
        last = price.last_period
        return _("Further notice") if last is None else format_period(grain, last)

    columns = [
        Column("sort_name", _("Scope"), value=lambda row: row.scope_label, link=address),
        Column("value", _("Price or change"), value=shown),
        Column("first_period", _("From"), value=lambda row: format_period(grain, row.first_period)),
        Column("last_period", _("Until"), value=until),
    ]
    prices = portfolio.planned_prices.select_related(*LEVELS)
    listing = Listing(
        request,
        prices.annotate(sort_name=Coalesce("product__code", "family__name")),
        columns,
        "prices",
        search=SCOPE_SEARCHED,
        filters=[Filter("kind", _("Kind"), PlannedPrice.Kind.choices)],
        empty=_("No prices are planned, so every series keeps its usual price."),
    )
    context = {"portfolio": portfolio, "may_write": may_write, **_sources(portfolio)}
    return listing.respond("planning/prices/list.html", context)


@roles(*WRITERS)
def edit(request: Request, portfolio_id: int, planned_price_id: int | None = None) -> HttpResponse:
    """A stored price keeps its kind, scope and start, which together name it."""
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    price = planned_price_id and get_object_or_404(portfolio.planned_prices, pk=planned_price_id)
    ahead = portfolio.periods_ahead
    periods = range(ahead.start, ahead.stop + portfolio.horizon)
    if price:
        last = max(periods[-1], price.last_period or price.first_period)
        periods = range(price.first_period, last + 1)
    form = PriceForm(
        request.POST or None,
        index=index_of(portfolio),
        scope=price.scope if price else Scope.from_query(request.GET),
        grain=portfolio.grain,
        periods=periods,
        initial=vars(price) if price else None,
    )
    for name in (*form.scope_fields, "kind", "first_period") if price else ():
        form.fields[name].disabled = True
    if form.is_valid():
        with refusals_on(form):
            set_price(actor=request.user, portfolio=portfolio, **form.values)
            messages.success(request, _("The price is saved."))
            return redirect("prices:list", portfolio.pk)
    context = {"portfolio": portfolio, "form": form, "price": price}
    return render(request, "planning/prices/edit.html", context)


@roles(*WRITERS)
@require_POST
def delete(request: Request, portfolio_id: int, planned_price_id: int) -> HttpResponse:
    price = get_object_or_404(PlannedPrice, portfolio=portfolio_id, pk=planned_price_id)
    delete_price(actor=request.user, price=price)
    messages.success(request, _("The price is deleted."))
    return redirect("prices:list", portfolio_id)


def _sources(portfolio: Portfolio) -> dict[str, Any]:
    index, periods = index_of(portfolio), portfolio.periods_ahead
    counts = np.bincount(price_sources(portfolio, index, periods), minlength=len(Source))
    labels = {
        Source.OWN_SALES: _("At their own recent price"),
        Source.PRODUCT_SALES: _("At their product's recent price"),
        Source.LIST: _("At the list price"),
        Source.OLD_SALES: _("At the price of their last sale"),
    }
    unpriced = prices_of(portfolio, index, periods).gaps > 0
    products = np.unique(index.products.leaf_ids[unpriced]).tolist()
    return {
        "sources": [(label, counts[source]) for source, label in labels.items() if counts[source]],
        "unpriced": int(unpriced.sum()),
        "unpriced_products": [
            (pk, index.products.leaf_names[pk]) for pk in products[:_UNPRICED_NAMED]
        ],
        "more_unpriced": max(len(products) - _UNPRICED_NAMED, 0),
    }
