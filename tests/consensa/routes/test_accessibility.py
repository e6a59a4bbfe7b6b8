import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.browser import wait_for_charts
from tests.support.routes import World, all_routes

pytestmark = pytest.mark.browser
MAIN_PAGES = {
    ("planner", 1440): [
        *("home:page", "portfolios:detail", "series:page", "cycles:detail", "delphi:consensus"),
        *("meeting:agenda", "meeting:item", "plans:detail", "feedback:value_added"),
    ],
    ("expert4", 375): ["estimates:round", "estimates:factor", "worksheet:page", "feedback:expert"],
    ("admin", 1440): ["accounts:people", "admin:planning_product_changelist"],
}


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
    assert not faults
