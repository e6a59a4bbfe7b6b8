"""Sales for tests, as frames and as uploads."""

from datetime import date

import pandas as pd
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planning.history.selectors import load_history
from planning.history.writing import series_by_codes
from planning.imports import services
from planning.imports.lists import bad_rows_of
from planning.imports.mapping import MappingForm
from planning.imports.models import Import
from planning.imports.recording import import_sales
from planning.jobs.execution import execute
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.reading import BadRows
from planning.text import Message, Refusal

JANUARY = Grain.MONTH.period_of(date(2025, 1, 1))


def add_sales(actor, portfolio, sales, first_period=JANUARY):
    """`sales` maps a series' codes to quantities from `first_period`; None is no row."""
    rows = [
        (*codes, period, float(quantity))
        for codes, quantities in sales.items()
        for period, quantity in enumerate(quantities, first_period)
        if quantity is not None
    ]
    names = ["product", "site", "customer"][: max(map(len, sales), default=2)]
    frame = pd.DataFrame(rows, columns=[*names, "period", "quantity"])
    return import_sales(actor=actor, portfolio=portfolio, frame=frame, source="test")


def sales_of(portfolio, *, cleaned=False):
    """History by product and site codes, with None for what is unknown."""
    portfolio.refresh_from_db()
    index, history = index_of(portfolio), load_history(portfolio, cleaned=cleaned)
    return {
        (index.products.leaf_codes[product], index.trees["site"].leaf_codes[site]): [
            None if value != value else value for value in row.tolist()
        ]
        for product, site, row in zip(
            index.products.leaf_ids, index.trees["site"].leaf_ids, history.values, strict=True
        )
    }


def table(*lines):
    return "\n".join(lines).encode()


class Wizard:
    """Goes through the import pages as a browser would. Each step gives the page it ends on."""

    def __init__(self, client, run_jobs):
        self.client, self.run_jobs = client, run_jobs

    def upload(self, content, *, kind="sales", portfolio=None, file_name="sales.csv"):
        data = {
            "file": SimpleUploadedFile(file_name, content),
            "portfolio": portfolio.pk if portfolio else "",
        }
        self.client.post(f"{reverse('imports:upload')}?kind={kind}", data)
        self.entry = Import.objects.latest("pk")
        return self._settled()

    def confirm(self, uses=None, **changes):
        form = MappingForm(None, self.entry)
        data = {field.name: field.value() for field in form if field.value()}
        data |= {
            field.name: uses[name] for name, _, field in form.column_rows if name in (uses or {})
        }
        return self.post("columns", {"layout": "", **data, **changes})

    def answer(self, value):
        return self.post("answer", {"value": value})

    def switch(self, *names):
        return self.post("switch", {"switches": names})

    def apply(self, **choices):
        entry = self.entry
        return self.post(
            "detail", {"version": entry.version, "name": entry.new_portfolio_name, **choices}
        )

    def finish(self, content, **options):
        self.upload(content, **options)
        self.confirm()
        self.apply()
        return self.entry.portfolio

    def post(self, name, data=None):
        response = self.client.post(reverse(f"imports:{name}", args=[self.entry.pk]), data or {})
        return self._settled() if response.status_code == 302 else response.text

    def _settled(self):
        self.run_jobs()
        self.entry = Import.objects.filter(pk=self.entry.pk).first() or self.entry
        return self.client.get(self.entry.get_absolute_url(), follow=True).text


def submit(client, address, opened=None, **changes):
    """Sends a page's form back with what it showed, and these changes."""
    context = (opened or client.get(address)).context
    form = context["adminform"].form if "adminform" in context else context["form"]
    shown = {field.name: field.value() for field in form if field.value() is not None}
    return client.post(address, shown | changes, follow=True)


def import_file(*, content, **details):
    """Uploads with `then_apply`, and runs the job at once. Raises whatever stops the import."""
    entry = services.upload(pieces=[content], size=len(content), then_apply=True, **details)
    execute(entry.job_id)
    entry.refresh_from_db()
    if problem := entry.reading.get("problem"):
        raise Refusal(Message.from_json(problem))
    if entry.job.error:
        raise Refusal(entry.job.error)
    if entry.applied_at is None:
        raise BadRows(bad_rows_of(entry), entry.bad_row_count)
    return entry


def add_sales_everywhere(actor, portfolio, quantities):
    """The same for every series, from the period after the last."""
    sales = dict.fromkeys(series_by_codes(portfolio), quantities)
    return add_sales(actor, portfolio, sales, portfolio.last_period + 1)
