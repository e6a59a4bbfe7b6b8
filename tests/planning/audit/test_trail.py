import re

import pytest
from django.db import DatabaseError, transaction

from planning.audit.actions import ACTION_LABELS
from planning.audit.models import AuditEntry
from planning.audit.services import record
from planning.text import Message
from tests.support.servers import ROOT


def test_the_database_refuses_to_change_or_delete_an_entry(planner):
    record(planner, "test.done", None, Message("Did something"))
    for tamper in (lambda rows: rows.update(action="other"), lambda rows: rows.delete()):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            tamper(AuditEntry.objects.all())
    assert AuditEntry.objects.get().action == "test.done"


def test_only_a_planner_sees_entries_that_link_a_name_to_an_answer(
    planner, admin, expert, client_of
):
    entry = record(expert, "estimate.saved", None, Message("Guessed 42"), planners_only=True)
    for address in ("/audit/", "/audit/?export=csv", f"/audit/{entry.pk}/"):
        assert "Guessed 42" in client_of(planner).get(address).text
        assert "Guessed 42" not in client_of(admin).get(address).text


def test_the_trail_is_searched_by_the_names_in_its_entries(planner, client_of):
    for name in ("São Paulo", "Bahia"):
        record(planner, "site.changed", None, Message("Changed %(name)s", name=name))
    page = client_of(planner).get("/audit/", {"q": "São"}).text
    assert "Changed São Paulo" in page
    assert "Bahia" not in page


def test_actions_are_shown_and_filtered_in_the_readers_words(planner, client_of):
    record(planner, "site.change", None, Message("Moved %(name)s", name="Harbour"))
    record(planner, "product.change", None, Message("Moved %(name)s", name="Cola"))
    record(planner, "round.close", None, Message("Ended %(name)s", name="March"))
    planner.language = "pt-br"
    planner.save()
    asked = {"action": "Cadastro alterado", "export": "csv"}
    rows = client_of(planner).get("/audit/", asked).getvalue().decode().splitlines()[1:]
    assert [row.split(";")[2:] for row in rows] == [
        ["Moved Cola", "Cadastro alterado"],
        ["Moved Harbour", "Cadastro alterado"],
    ]


def test_every_action_in_the_source_has_a_label():
    apps = ("planning", "forecasting", "adjustments", "consensa")
    source = "".join(path.read_text() for app in apps for path in (ROOT / app).rglob("*.py"))
    actions = set(re.findall(r'\brecord\(\s*[\w.]+,\s*"([\w.]+)"', source))
    assert "plan.publish" in actions
    assert actions - ACTION_LABELS.keys() == set()
