"""Lock order for master data and portfolios."""

from planning.portfolios.models import Portfolio


def lock_master_data() -> None:
    """Master data belongs to every portfolio, so its writers take all their locks, in order."""
    list(Portfolio.objects.select_for_update(no_key=True).order_by("pk").values_list("pk"))
