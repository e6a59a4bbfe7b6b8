import io

import openpyxl
import pytest

from adjustments.feedback.labels import BREAKDOWNS
from adjustments.feedback.models import Lesson
from tests.support.feedback import BASELINE, play_month, scored_cycle, sell
from tests.support.judgment import make_experts


@pytest.fixture
def cycle(planner, approver, portfolio, run_jobs):
    return scored_cycle(planner, approver, portfolio, run_jobs)


@pytest.fixture
def owner(cycle):
    return make_experts()[0]


@pytest.fixture
def report(portfolio):
    return f"/reports/portfolios/{portfolio.pk}/"


def words_of(response):
    assert response.status_code == 200
    if "spreadsheet" not in response["Content-Type"]:
        return response.text
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)


def named_paths(user):
    card = user.scorecards.get().pk
    pages = [f"/feedback/{card}/{page}" for page in ("evidence/", "estimates/")]
    return [
        *pages,
        *(f"{page}?export=xlsx" for page in pages),
        f"/feedback/{card}/",
        f"/api/v1/feedback/{card}/",
    ]


def test_my_feedback_opens_with_plain_sentences(owner, client_of):
    page = client_of(owner).get("/feedback/").text
    assert "It is too early to tell." in page
    assert "The error was 40% smaller than the baseline" in page
    assert all(part in page for part in ("One thing to keep", "One thing to try"))
    page = client_of(owner).get(f"/feedback/{owner.scorecards.get().pk}/evidence/").text
    assert "Not enough cases yet to tell a habit from luck." in page
    assert "Argument A" in page
    assert not any(other in page for other in ("Argument B", "expert2"))


def test_pages_with_nothing_scored_say_what_comes_next(expert, planner, report, client_of):
    assert "starts when the sales are in" in client_of(expert).get("/feedback/").text
    assert "Approve a plan, then import" in client_of(planner).get(report).text


def test_a_named_report_is_for_its_expert_and_planners(
    owner, planner, approver, viewer, admin, client_of
):
    readers = {
        owner: 200,
        planner: 200,
        make_experts()[1]: 404,
        approver: 403,
        viewer: 403,
        admin: 403,
    }
    for user, status in readers.items():
        client = client_of(user)
        assert {client.get(path).status_code for path in named_paths(owner)} == {status}
    listed = client_of(owner).get("/api/v1/feedback/").json()["results"]
    assert [(one["expert_name"], one["report"]["cases"]) for one in listed] == [("expert1", 6)]


def test_private_reports_are_closed_to_planners(owner, planner, report, client_of, settings):
    settings.PRIVATE_FEEDBACK = True
    client = client_of(planner)
    assert {client.get(path).status_code for path in named_paths(owner)} == {404}
    assert client.get(f"{report}experts/").status_code == 403
    assert "experts/" not in client.get(report).text
    assert client.get("/api/v1/feedback/").json()["count"] == 0
    assert "Only you can read this page." in client_of(owner).get("/feedback/").text


def test_reports_and_their_exports_name_nobody(cycle, owner, viewer, report, client_of):
    tabs = [f"{report}{tab}" for tab in ("", "plans/", "factors/", "corrections/")]
    tabs.append(f"/reports/cycles/{cycle.pk}/")
    paths = [
        *tabs,
        *(f"{tab}?export={form}" for tab in tabs for form in ("csv", "xlsx")),
        *(f"{report}?by={by}&measure=bias" for by in BREAKDOWNS),
        *("/", "/reports/", f"{report}export.xlsx"),
        *("/api/v1/reports/", f"/api/v1/reports/{cycle.portfolio_id}/"),
    ]
    client = client_of(viewer)
    for path in paths:
        words = words_of(client.get(path))
        assert not any(secret in words for secret in ("expert1", "Argument")), path
    assert client.get(f"{report}experts/").status_code == 403
    assert client_of(owner).get(report).status_code == 403


def test_the_report_gives_each_steps_error(cycle, viewer, report, client_of):
    client = client_of(viewer)
    assert "Took 80.0% off the error." in client.get(report).text
    assert "Drinks,4," in client.get(f"{report}?by=family&export=csv").text
    assert ",600,720,720,750,-30" in client.get(f"/reports/cycles/{cycle.pk}/?export=csv").text
    [period] = client.get(f"/api/v1/reports/{cycle.portfolio_id}/").json()["by"]["period"]
    assert (period["key"], period["steps"]["plan"]["wape"]) == ("2026-01-01", pytest.approx(0.04))


def test_a_report_says_when_it_is_being_renewed(cycle, planner, report, client_of, run_jobs):
    client = client_of(planner)
    sell(planner, cycle.portfolio, BASELINE)
    assert "being scored" in client.get(report).text
    assert client.get(f"{report}progress/").status_code == 204
    run_jobs()
    assert client.get(f"{report}progress/")["HX-Refresh"] == "true"
    assert "being scored" in client.post(f"{report}score/", follow=True).text


def test_new_results_wait_on_the_home_page(owner, approver, client_of):
    assert "New feedback on Shop" in client_of(owner).get("/").text
    assert "Its error was 4.0%" in client_of(approver).get("/").text


def test_a_lesson_is_its_authors_alone(owner, planner, client_of):
    path, note = (
        f"/feedback/lessons/{owner.estimates.get().pk}/",
        {"text": "=Trust it", "version": 0},
    )
    assert client_of(make_experts()[1]).post(path, note).status_code == 404
    saved = client_of(owner).post(path, note | {"next": "https://example.com/"})
    assert saved.url == "/feedback/"
    for page in named_paths(owner)[:4]:
        assert "=Trust it" in words_of(client_of(owner).get(page))
        assert "Trust it" not in words_of(client_of(planner).get(page))


def test_a_stale_lesson_is_refused_with_both_texts(owner, client_of):
    client, path = client_of(owner), f"/feedback/lessons/{owner.estimates.get().pk}/"
    client.post(path, {"text": "First thought", "version": 0})
    page = client.post(path, {"text": "Second thought", "version": 0}).text
    assert all(part in page for part in ("First thought", "Second thought", 'value="1"'))
    assert Lesson.objects.get().text == "First thought"


def test_a_planner_adopts_a_refinement_by_page_or_api(cycle, planner, viewer, report, client_of):
    page, api = f"{report}corrections/", f"/api/v1/reports/{cycle.portfolio_id}/correction/"
    choice = {"correction": "theil", "version": 0}
    assert client_of(viewer).post(page, choice).status_code == 403
    assert client_of(viewer).put(api, choice, "application/json").status_code == 403
    client = client_of(planner)
    assert "In use" in client.post(page, choice, follow=True).text
    assert client.put(api, {"correction": "", "version": 0}, "application/json").status_code == 409
    ended = client.put(api, {"correction": "", "version": 1}, "application/json")
    assert ended.json() == {"correction": "", "version": 2}


def test_queries_do_not_grow_with_the_record(
    owner, planner, approver, portfolio, report, client_of, run_jobs, django_assert_max_num_queries
):
    for _ in range(3):
        play_month(planner, approver, portfolio, (10, 20, 30), 1.1)
    run_jobs()
    for user, path in ((owner, "/feedback/"), (owner, named_paths(owner)[1]), (planner, report)):
        client = client_of(user)
        with django_assert_max_num_queries(10):
            client.get(path)
