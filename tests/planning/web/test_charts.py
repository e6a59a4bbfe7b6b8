import pytest

from tests.support.browser import wait_for_charts
from tests.support.builders import make_portfolio, seasonal_sales


@pytest.mark.browser
def test_millions_get_a_few_short_ticks_even_when_two_drawings_overlap(visit, planner):
    portfolio = make_portfolio({("cola", "harbour"): seasonal_sales(1_000_000).clip(999e3, 1001e3)})
    page = visit(planner, width=375)
    page.goto(portfolio.get_absolute_url())
    wait_for_charts(page)

    redraw = "() => Consensa.redraw(document.querySelector('.chart'), () => {})"
    page.evaluate(f"Promise.all([1, 2].map({redraw}))")

    ticks = page.locator(".ytick").all_text_contents()
    assert 2 <= len(ticks) <= 8
    assert "1M" in ticks
