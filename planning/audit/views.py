import json

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.access import entries_for
from planning.audit.actions import action_label, actions_called
from planning.search import plain
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, roles


@roles(Role.ADMIN, Role.PLANNER)
def trail(request: Request) -> HttpResponse:
    entries = entries_for(request.user)
    columns = [
        Column("at", _("When"), "moment", link=lambda one: reverse("audit:entry", args=[one.pk])),
        Column("actor__username", _("Who"), value=lambda one: one.actor or "Consensa"),
        Column("summary", _("What"), sortable=False),
        Column("action", _("Action"), value=lambda one: action_label(one.action)),
    ]
    actions = entries.order_by("action").values_list("action", flat=True).distinct()
    labels = sorted({action_label(action) for action in actions}, key=plain)
    filters = [
        Filter("actor", _("Who"), [(user.pk, user) for user in User.objects.all()]),
        Filter(
            "action",
            _("Action"),
            [(label, label) for label in labels],
            lambda rows, label: rows.filter(action__in=actions_called(label)),
        ),
    ]
    empty = _("Nothing has been written yet.")
    listing = Listing(request, entries, columns, "audit", ["summary", "action"], filters, empty)
    return listing.respond("planning/audit/trail.html")


@roles(Role.ADMIN, Role.PLANNER)
def entry(request: Request, entry_id: int) -> HttpResponse:
    found = get_object_or_404(entries_for(request.user), pk=entry_id)
    details = {
        name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for name, value in found.details.items()
    }
    context = {"entry": found, "action": action_label(found.action), "details": details.items()}
    return render(request, "planning/audit/entry.html", context)
