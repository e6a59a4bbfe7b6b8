"""What was sold, to set beside a plan."""

from django.utils.translation import gettext as _

from adjustments.plans.lens import Lens
from planning.history.selectors import History, cached_history
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart

# A chart opens on enough history to show the pattern, and little enough to give the plan room.
_FIRST_VIEW = {Grain.DAY: 28, Grain.WEEK: 26, Grain.MONTH: 12, Grain.QUARTER: 8, Grain.YEAR: 6}


def total_sales(portfolio: Portfolio, lens: Lens) -> History:
    """One row: the lens's series added up."""
    own = cached_history(portfolio, lens.index.series_ids[lens.rows])
    return History(own.series_ids[:1], own.first_period, lens.add_up(own.values)[None])


def sales_chart(title: str, grain: Grain, planned: range, sold: History, lens: Lens) -> Chart:
    periods = range(min(sold.first_period, planned.start), planned.stop)
    shown = _FIRST_VIEW[grain] + len(planned)
    chart = Chart.over_time(title, grain, periods, y_title=lens.label, shown=shown)
    return chart.add("actual", _("Actual"), sold.values[0], start=sold.first_period)
