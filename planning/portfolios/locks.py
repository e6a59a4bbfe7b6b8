"""Lock order for master data and portfolios: master data first, then portfolios by id.

Only a writer of master data ever holds more than one portfolio.
"""

from collections.abc import Sequence

from django.db import connection
from django.db.models import Model

from planning.catalogue.bulk import in_batches
from planning.catalogue.dimensions import DIMENSIONS
from planning.portfolios.models import Portfolio, Series


def lock_master_data() -> None:
    """Wait for its other writers. On SQLite, the transaction has done so already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('consensa master data'))")


def lock_all_portfolios() -> list[Portfolio]:
    """For adding or deleting members, which an import of sales anywhere may be doing too."""
    lock_master_data()
    return list(Portfolio.objects.select_for_update(no_key=True).order_by("pk"))


def lock_portfolios_with(model: type[Model], ids: Sequence[int]) -> list[Portfolio]:
    """Those that plan any of these members. Groups belong to every portfolio."""
    name = next((one.name for one in DIMENSIONS if one.model is model), None)
    if name is None:
        return lock_all_portfolios()
    lock_master_data()
    planned: set[int] = set()
    for batch in in_batches(ids):
        series = Series.objects.filter(**{f"{name}__in": batch})
        planned.update(series.values_list("portfolio", flat=True).distinct())
    return list(
        Portfolio.objects.filter(pk__in=planned).select_for_update(no_key=True).order_by("pk")
    )
