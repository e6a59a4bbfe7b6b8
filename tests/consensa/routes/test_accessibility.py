import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.browser import wait_for_charts
from tests.support.routes import World, all_routes

pytestmark = pytest.mark.browser
MAIN_PAGES = {
    ("planner", 1280): [
        *("home:page", "portfolios:detail", "series:page", "cycles:detail", "delphi:consensus"),
        *("meeting:agenda", "meeting:item", "plans:detail", "feedback:value_added"),
    ],
    ("expert4", 375): ["estimates:round", "estimates:factor", "worksheet:page", "feedback:expert"],
    ("admin", 1440): ["accounts:people", "admin:planning_product_changelist"],
}
HAS_A_BROKEN_NUMBER = r"""[...document.querySelectorAll(".stats dd")].some(({firstChild: text}) => {
  const number = text?.data?.match(/\d[\d.,]+/), range = new Range();
  if (!number) return false;
  range.setStart(text, number.index);
  range.setEnd(text, number.index + number[0].length);
  return range.getClientRects().length > 1;
})"""


def test_main_pages_pass_axe_fit_the_screen_and_keep_the_console_clean(visit, demo, run_jobs):
    world, routes, faults = World(demo, run_jobs), dict(all_routes()), []
    for (username, width), names in MAIN_PAGES.items():
        page = visit(demo[username], width=width)
        for name in names:
            assert page.goto(world.address(name, routes[name])).ok
            wait_for_charts(page)
            found = Axe().run(page).response["violations"]
            faults += [
                (name, one["id"]) for one in found if one["impact"] in ("serious", "critical")
            ]
            if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                faults.append((name, "wider than the screen"))
            if page.evaluate(HAS_A_BROKEN_NUMBER):
                faults.append((name, "a tile breaks its number over two lines"))
    assert not faults
