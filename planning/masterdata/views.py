"""A portfolio's products: launching, editing, discontinuing and succeeding them."""

from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.catalogue.models import Product
from planning.masterdata.forms import LaunchForm, ProductForm
from planning.masterdata.lifecycle import edit_product, launch_product, withdraw_product
from planning.masterdata.stages import Stage, with_stage
from planning.portfolios.access import KEEPERS, READERS
from planning.portfolios.models import Portfolio
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles

_CODES_SUGGESTED = 1000
_TONES = {Stage.COMING: "info", Stage.ON_SALE: "good", Stage.ENDING: "warn"}


@roles(*READERS)
def products(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    may_change = request.user.has_role(*KEEPERS)

    def page_of(product: Product) -> str | None:
        return (
            reverse("catalogue:lifecycle", args=[portfolio.pk, product.pk]) if may_change else None
        )

    columns = [
        Column("code", _("Code"), link=page_of),
        Column("name", _("Name")),
        Column("family__name", _("Family"), value=lambda row: str(row.family or "")),
        Column("unit", _("Unit")),
        Column(
            "stage",
            _("Today"),
            value=lambda row: Stage(row.stage).label,
            badge=lambda row: _TONES.get(row.stage, ""),
        ),
        Column("launched_on", _("Launched on"), "day"),
        Column("discontinued_on", _("Last day on sale"), "day"),
        Column("successor__code", _("Successor")),
    ]
    listing = Listing(
        request,
        with_stage(_products_of(portfolio)).select_related("family", "successor"),
        columns,
        "products",
        search=["code", "name"],
        filters=[Filter("stage", _("Today"), Stage.choices)],
        empty=_("No products yet. They are created when sales are imported."),
    )
    context = {"portfolio": portfolio, "may_change": may_change}
    return listing.respond("planning/masterdata/products.html", context)


@roles(*KEEPERS)
def launch(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    initial = {"replaces": request.GET.get("replaces")}
    form = LaunchForm(request.POST or None, portfolio, initial=initial)
    if form.is_valid():
        product, typed = form.product, form.cleaned_data
        with refusals_on(form):
            launch_product(
                actor=request.user,
                portfolio=portfolio,
                product=product,
                places=form.places,
                replaces=typed["replaces"],
                takes_over_on=typed["launched_on"],
            )
            messages.success(request, _("The product was added. The next run will forecast it."))
            return redirect("catalogue:lifecycle", portfolio.pk, product.pk)
    context = {"portfolio": portfolio, "form": form, "suggested": _suggested(portfolio)}
    return render(request, "planning/masterdata/launch.html", context)


@roles(*KEEPERS)
def edit(request: Request, portfolio_id: int, product_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    product = get_object_or_404(_products_of(portfolio), pk=product_id)
    form = ProductForm(request.POST or None, product)
    if form.is_valid() and form.confirm_move(request.user, product):
        with refusals_on(form):
            seen = form.cleaned_data["seen"]
            edit_product(actor=request.user, product=product, changes=form.changes, seen=seen)
            messages.success(request, _("Saved. The next run will use it."))
            return redirect(request.path)
        form.mark_seen(*form.errors)
        product.refresh_from_db()
    context = {
        "portfolio": portfolio,
        "product": product,
        "form": form,
        "suggested": _suggested(portfolio),
        "predecessors": product.predecessors.all(),
        "counts": portfolio.series.filter(product=product).aggregate(
            sites=Count("site", distinct=True), selling=Count("actuals")
        ),
    }
    return render(request, "planning/masterdata/product.html", context)


@roles(*KEEPERS)
@require_POST
def withdraw(request: Request, portfolio_id: int, product_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    product = get_object_or_404(_products_of(portfolio), pk=product_id)
    with refusals_on(request):
        withdraw_product(actor=request.user, portfolio=portfolio, product=product)
        messages.success(request, _("The product was removed from this portfolio."))
    return redirect("catalogue:products", portfolio.pk)


def _products_of(portfolio: Portfolio) -> QuerySet[Product]:
    return Product.objects.filter(pk__in=portfolio.series.values("product"))


def _suggested(portfolio: Portfolio) -> list[tuple[str, str]]:
    return list(_products_of(portfolio).values_list("code", "name")[:_CODES_SUGGESTED])
