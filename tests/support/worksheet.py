"""The worksheet for tests: through its API, and in Chromium."""

from datetime import date

from playwright.sync_api import expect

from planning.catalogue.scope import Scope

_PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
}"""


def change(scope=None, value=None, kind="number", month=1, until=None, **more):
    """On months of 2026."""
    periods = {"first_period": date(2026, month, 1), "last_period": date(2026, until or month, 1)}
    number = {} if value is None else {"value": value}
    return {**(scope or Scope()).ids, "kind": kind, **periods, **number, **more}


class Worksheet:
    """One user's. Views have no past columns unless asked, so a row starts with January."""

    def __init__(self, client, portfolio):
        self.client, self.address = client, f"/api/v1/portfolios/{portfolio.pk}/worksheet/"

    def view(self, *changes, **query):
        query = {"past": 0, **query}
        if changes:
            return self._post("preview", {"changes": changes}, query).json()
        return self.client.get(self.address, query).json()

    def rows(self, *changes, **query):
        """By name: the first row that has it."""
        return {row["name"]: row for row in reversed(self.view(*changes, **query)["rows"])}

    def first(self, *changes, **query):
        return {name: row["values"][0] for name, row in self.rows(*changes, **query).items()}

    def remarks(self, *changes):
        return [one["detail"] for one in self.view(*changes)["remarks"]]

    def send(self, *changes, reason="Agreed", **options):
        return self._post("changes", {"changes": changes, "reason": reason, **options})

    def save(self, *changes, **options):
        answer = self.send(*changes, **options)
        assert answer.status_code == 201, answer.json()
        return answer.json()["batch"]

    def undo(self, batch):
        return self._post("undo", {"batch": batch})

    def _post(self, action, body, query=None):
        address = f"{self.address}{action}/"
        return self.client.post(address, body, "application/json", query_params=query)


def cell(page, name, column):
    """Of the first row with this name, under the heading that ends with `column`."""
    page.locator("[role=treegrid]").wait_for()
    headings = page.locator("[role=treegrid] thead th").all_text_contents()
    at = next(at for at, text in enumerate(headings) if text.endswith(column))
    row = page.locator("[role=treegrid] tbody tr", has=page.locator(f".name:text-is('{name}')"))
    return row.first.locator("> *").nth(at)


def settle(page):
    expect(page.locator(".worksheet[aria-busy]")).to_have_count(0)


def type_into(page, name, column, text):
    settle(page)
    cell(page, name, column).click()
    page.keyboard.type(f"{text}\n")


def paste_into(page, name, column, text):
    settle(page)
    cell(page, name, column).click()
    page.evaluate(_PASTE, text)
