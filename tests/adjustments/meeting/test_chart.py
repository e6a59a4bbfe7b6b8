import pytest
from playwright.sync_api import expect

from tests.support.browser import wait_for_charts

pytestmark = pytest.mark.browser
DRAWN = "plot => plot.data.filter(trace => trace.visible === true).map(trace => trace.legendgroup)"
JOINT = "plot => plot.data.findLast(trace => trace.legendgroup === 'plan').x"


def test_an_items_chart_draws_its_own_lines_joined_and_labelled(visit, approver, cycle):
    page = visit(approver)
    page.goto(f"/cycles/{cycle.pk}/meeting/item/")
    wait_for_charts(page)
    plot = page.locator("#forecasts .plot")
    labels = plot.locator(".annotation-text")
    assert set(plot.evaluate(DRAWN)) == {"actual", "plan", "baseline"}
    assert plot.evaluate(JOINT) == ["Dec 2025", "Jan 2026"]
    expect(labels).to_have_text(["Plan", "Baseline"])

    plot.locator(".legend .traces", has_text="Consensus").locator(".legendtoggle").click()
    expect(labels).to_have_text(["Plan", "Baseline", "Consensus"])
    tops = sorted(label.bounding_box()["y"] for label in labels.all())
    assert min(tops[1] - tops[0], tops[2] - tops[1]) >= 14
