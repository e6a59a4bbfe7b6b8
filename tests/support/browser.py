"""Chromium, driven the way a user drives it."""

import os
import shutil
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support.builders import PASSWORD

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def chromium():
    # The headless shell is the same engine without the browser's own windows, and much quicker.
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = (first, "chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield browser
        browser.close()


def open_page(browser, address, *, width=1440, faults=None):
    """A fresh visitor. Script errors and console errors are added to `faults`."""
    context = browser.new_context(base_url=address, viewport={"width": width, "height": 900})
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("dialog", lambda dialog: dialog.accept())
    if faults is not None:
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on(
            "console",
            lambda line: line.type == "error" and faults.append(f"{page.url}: {line.text}"),
        )
    return page


def log_in(page, username, password=PASSWORD):
    page.goto("/accounts/login/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    return page


def wait_for_charts(page):
    page.locator(".chart:not([data-drawn])").first.wait_for(state="detached")


def assert_accessible(page):
    wait_for_charts(page)
    violations = Axe().run(page).response["violations"]
    serious = [one["id"] for one in violations if one["impact"] in ("serious", "critical")]
    assert serious == [], f"{page.url}: {serious}"


def click(page, role, name):
    """The first control with exactly this name, which must lead to another page."""
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    link = page.get_by_role("link", name=name).first
    link.wait_for()
    with page.expect_navigation():
        link.click()
