"""A successor is planned wherever its predecessor is."""

from collections.abc import Sequence

from django.db.models import QuerySet

from planning.catalogue.bulk import in_batches
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.portfolios.changes import history_changed
from planning.portfolios.models import Portfolio, Series

_PLACE = ["portfolio_id", *(f"{name}_id" for name in DIMENSION_NAMED if name != "product")]


def lifecycles_changed(product_ids: Sequence[int]) -> list[int]:
    """Puts successors wherever these products are planned, and returns the series added.

    The caller has locked those portfolios, and calls `master_data_changed` next.
    """
    added: list[int] = []
    portfolio_ids: set[int] = set()
    for batch in in_batches(product_ids):
        planned = Series.objects.filter(product__in=batch)
        portfolio_ids.update(planned.values_list("portfolio", flat=True))
        while heirs := _missing_heirs(planned):
            added += [series.pk for series in Series.objects.bulk_create(heirs)]
            planned = Series.objects.filter(product__in={heir.product_id for heir in heirs})
    for portfolio in Portfolio.objects.filter(pk__in=portfolio_ids):
        history_changed(portfolio, actuals=False)
    return added


def _missing_heirs(planned: QuerySet[Series]) -> list[Series]:
    succeeded = planned.exclude(product__successor=None)
    wanted = set(succeeded.values_list("product__successor", *_PLACE))
    present = Series.objects.filter(product__in=succeeded.values("product__successor"))
    missing = wanted - set(present.values_list("product", *_PLACE))
    return [
        Series(product_id=product, **dict(zip(_PLACE, place, strict=True)))
        for product, *place in sorted(missing)
        if product
    ]
