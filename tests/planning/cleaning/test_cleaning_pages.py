import pytest
from playwright.sync_api import expect

from planning.cleaning.corrections import correct
from planning.cleaning.outliers import search, set_rule
from planning.history.models import Correction
from tests.support.browser import assert_accessible, wait_for_charts
from tests.support.builders import make_portfolio


def pages(shop):
    tails = ["", "corrections/", "events/", f"series/{shop.series.first().pk}/"]
    return [f"/portfolios/{shop.pk}/cleaning/{tail}" for tail in tails]


def test_approvers_read_but_cannot_write_and_experts_see_nothing(shop, approver, expert, client_of):
    for page in pages(shop):
        assert client_of(approver).get(page).status_code == 200
        assert client_of(approver).post(page, {"do": "all"}).status_code == 403
        assert client_of(expert).get(page).status_code == 403


def test_pages_open_for_a_series_too_short_to_judge(planner, client_of):
    for page in pages(make_portfolio({("cola", "harbour"): [5]})):
        assert client_of(planner).get(page).status_code == 200


def test_correct_all_follows_the_filter_and_queries_do_not_grow(
    shop, planner, client_of, django_assert_max_num_queries
):
    set_rule(actor=planner, portfolio=shop, deviations=1, modelled=True, version=0)
    search(shop)
    client, (outliers, corrections, *_) = client_of(planner), pages(shop)
    client.post(f"{outliers}?q=crisps", {"do": "all", "treatment": "cap", "reason": "Noise"})
    assert Correction.objects.count() > 5
    assert not shop.cola.corrections.exists()
    for page in (outliers, corrections):
        with django_assert_max_num_queries(12):
            client.get(page)
    assert b"<input" not in client.get(f"{corrections}?export=csv").content
    client.post(corrections, {"do": "all"})
    assert not Correction.objects.exists()


def test_a_conflict_keeps_what_was_typed_and_saving_again_replaces(shop, planner, client_of):
    correct(actor=planner, series=shop.cola, period=shop.spike, treatment="cap", reason="Theirs")
    client, page = client_of(planner), f"{pages(shop)[3]}?period={shop.spike}"
    refused = client.post(page, {"treatment": "typed", "quantity": "77", "reason": "Mine"})
    assert "has already corrected this period" in refused.text
    client.post(page, {field.name: field.value() for field in refused.context["form"]})
    assert Correction.objects.values_list("quantity", "reason").get() == (77, "Mine")


def test_the_api_covers_outliers_corrections_events_and_the_rule(
    shop, planner, approver, client_of
):
    client = client_of(planner)

    def send(path, method="post", **body):
        return getattr(client, method)(f"/api/v1/{path}/", body, "application/json")

    (outlier,) = client.get(f"/api/v1/outliers/?portfolio={shop.pk}").json()["results"]
    assert outlier["period"] == "2024-04-01"
    chosen = {"portfolio": shop.pk, "outlier_ids": [outlier["id"]]}
    assert send("outliers/keep", **chosen).json() == {"count": 1}
    assert send("outliers/accept", **chosen, treatment="cap", reason="Odd").json() == {"count": 1}
    (made,) = client.get("/api/v1/corrections/").json()["results"]
    assert made["actual"] == outlier["actual"]
    again = {"series": shop.cola.pk, "period": "2024-04-01", "treatment": "fit", "reason": "Better"}
    assert send("corrections", **again).status_code == 409
    assert send("corrections", **again | {"period": "2024-04-02"}).json()["field"] == "period"
    better = send("corrections", **again, replaces=made["id"]).json()
    assert client_of(approver).delete(f"/api/v1/corrections/{better['id']}/").status_code == 403
    assert send(f"corrections/{better['id']}", "delete").status_code == 204
    span = {"first_period": "2025-01-01", "last_period": "2025-02-01"}
    event = send("past-events", portfolio=shop.pk, name="Strike", **span).json()
    assert Correction.objects.count() == 4
    send(f"past-events/{event['id']}", "delete")
    assert not Correction.objects.exists()
    rule = send(
        f"portfolios/{shop.pk}/outlier-rule", "put", deviations=2, modelled=False, version=0
    )
    assert rule.json() == {"deviations": 2, "modelled": False, "version": 1}


@pytest.mark.browser
def test_a_planner_cleans_history_and_reads_the_classes(shop, planner, visit):
    page = visit(planner)

    def click(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).first.click()
        wait_for_charts(page)

    page.goto(f"/portfolios/{shop.pk}/")
    click("Sales", "link")
    click("Outliers", "link")
    assert_accessible(page)
    click("cola", "link")
    assert_accessible(page)
    page.get_by_label("Cap at the limit").check()
    page.get_by_label("Reason").fill("One large order")
    click("Correct")
    assert Correction.objects.get().treatment == "cap"
    click("Undo the correction")
    click("Outliers", "link")
    page.get_by_label("Tick the whole page").check()
    page.get_by_label("Reason").fill("Will not recur")
    click("Correct the ticked")
    click("Stock-outs and events", "link")
    click("Mark a stock-out or event", "link")
    page.get_by_label("Name", exact=True).fill("Lorry strike")
    click("Mark")
    click("Corrections", "link")
    expect(page.locator("tbody tr")).to_have_count(3)
    click("ABC", "link")
    assert_accessible(page)
    expect(page.locator(".listing tbody tr").first).to_contain_text("crisps")
