import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from adjustments.feedback.models import ScoredFile

HEADER = "product,expert,period,baseline,forecast,actual\n"
ROWS = "a,Sales lead,2025-01,100,110,120\nb,Buyer,2025-02,100,110,120\n"


@pytest.fixture
def upload(planner, client_of, run_jobs):
    def send(text):
        file = SimpleUploadedFile("past.csv", text.encode())
        path = client_of(planner).post("/reports/files/new/", {"file": file}).url
        run_jobs()
        return path

    return send


def test_an_upload_gets_the_full_report(upload, planner, client_of):
    path, client = upload(HEADER + ROWS), client_of(planner)
    page = client.get(path).text
    assert "The error was 50% smaller" in page
    assert "?expert=Sales+lead" in page
    assert "1 case, uploaded" in client.get(f"{path}?expert=Sales+lead").text
    assert client.get(f"{path}?workbook=xlsx").content.startswith(b"PK")
    assert not ScoredFile.objects.get().content


def test_only_planners_read_the_names_in_a_file(upload, planner, viewer, client_of, settings):
    path = f"{upload(HEADER + ROWS)}?expert=Buyer"
    assert "2 cases, uploaded" in client_of(viewer).get(path).text
    assert "Sales lead" not in client_of(viewer).get(path.split("?")[0]).text
    settings.PRIVATE_FEEDBACK = True
    assert "2 cases, uploaded" in client_of(planner).get(path).text


def test_an_ambiguous_date_is_asked_about(upload, planner, client_of, run_jobs):
    path, client = upload(f"{HEADER}a,Buyer,03/04/2024,100,110,120\n"), client_of(planner)
    assert 'value="day-first"' in client.get(path).text
    client.post(f"{path}answer/", {"choice": "day-first"})
    run_jobs()
    assert "Did judgment help?" in client.get(path).text


def test_bad_rows_are_shown_and_can_be_left_out(upload, planner, client_of, run_jobs):
    path, client = upload(f"{HEADER}{ROWS}a,Buyer,2025-03,100,lots,120\n"), client_of(planner)
    assert "Row 4, column “forecast”" in client.get(path).text
    client.post(f"{path}answer/", {"choice": "skip"})
    run_jobs()
    page = client.get(path).text
    assert "2 cases, uploaded" in page
    assert "Row 4" in page


def test_an_unreadable_file_says_why_and_can_be_deleted(upload, planner, viewer, client_of):
    path = upload(HEADER)
    assert "past.csv" in str(ScoredFile.objects.get().job.error)
    assert 'role="alert"' in client_of(planner).get(path).text
    assert client_of(viewer).post(f"{path}delete/").status_code == 403
    client_of(planner).post(f"{path}delete/")
    assert not ScoredFile.objects.exists()
