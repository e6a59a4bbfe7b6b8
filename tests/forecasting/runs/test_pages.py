import csv
import io

from django.urls import reverse
from openpyxl import load_workbook

from forecasting.runs.models import Run
from forecasting.runs.waiting import items_for
from tests.support.builders import make_portfolio
from tests.support.imports import add_sales
from tests.support.runs import choose, make_run, series_of


def test_a_planner_starts_a_run_and_lands_on_its_baseline(portfolio, planner, client_of, run_jobs):
    client, scope = client_of(planner), series_of(portfolio).scope
    choose(planner, portfolio, "naive")
    progress = client.post(f"{reverse('runs:start', args=[portfolio.pk])}?{scope.query}").url
    run = Run.objects.get()
    assert "<progress" in client.get(progress).text
    assert "<progress" in client.get(run.get_absolute_url()).text
    again = client.post(reverse("runs:start", args=[portfolio.pk]), follow=True)
    assert "already going" in again.text
    run_jobs()
    assert (
        client.get(progress).url == f"{reverse('series:page', args=[portfolio.pk])}?{scope.query}"
    )
    assert "method=naive" in client.get(run.get_absolute_url()).text
    client.post(reverse("runs:delete", args=[portfolio.pk, run.pk]))
    assert not Run.objects.exists()


def test_a_download_has_a_row_per_series_and_period_and_keeps_text_as_text(approver, client_of):
    portfolio = make_portfolio({("=1+1", "004"): [7] * 12, ("tea", "004"): [1] * 12}, horizon=2)
    run = make_run(portfolio, [[8, 9.5], [1, 1]])
    path = reverse("runs:export", args=[portfolio.pk, run.pk])
    client = client_of(approver)
    rows = list(csv.DictReader(io.StringIO(client.get(path).getvalue().decode())))
    assert [(row["product"], row["period"], row["forecast"]) for row in rows[:2]] == [
        ("'=1+1", "2026-01-01", "8.0"),
        ("'=1+1", "2026-02-01", "9.5"),
    ]
    scope = series_of(portfolio, "=1+1", "004").scope
    sheet = load_workbook(io.BytesIO(client.get(f"{path}?as=xlsx&{scope.query}").content)).active
    assert (len(rows), sheet.max_row) == (4, 3)
    assert (sheet["A2"].data_type, sheet["B2"].value, sheet["D3"].value) == ("s", "004", 9.5)
    translated = client.get(f"{path}?as=xlsx", headers={"Accept-Language": "pt-br"})
    header = next(load_workbook(io.BytesIO(translated.content)).active.values)
    assert header[:4] == ("Produto", "Local", "Período", "Previsão base")


def test_the_home_page_asks_a_planner_for_a_run_whenever_sales_are_newer(
    portfolio, planner, viewer
):
    assert [item.title for item in items_for(planner)] == ["Run the baseline of Shop"]
    assert not list(items_for(viewer))
    make_run(portfolio)
    assert not list(items_for(planner))
    add_sales(planner, portfolio, {("cola", "harbour"): [1]}, portfolio.last_period + 1)
    assert "Newer sales" in next(items_for(planner)).detail
