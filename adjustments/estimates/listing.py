"""A round's estimates as a table: everyone's for the planner, and their own for an expert."""

from django.urls import reverse
from django.utils.translation import gettext as _

from adjustments.cycles.baseline import baseline_for
from adjustments.estimates.access import visible_estimates
from adjustments.estimates.models import Estimate
from adjustments.estimates.wording import said
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.portfolios.columns import (
    SCOPE_SEARCHED,
)
from planning.web.dates import format_period
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request

_SEARCHED = ["justification", "factor_scope__factor__name", *SCOPE_SEARCHED]


def answers_listing(request: Request, round: Round, *, own: bool = False) -> Listing:
    estimates = visible_estimates(request.user).filter(round=round)
    estimates = estimates.select_related("factor_scope__factor")
    if request.GET.get("versions") != "all":
        estimates = estimates.filter(replaced_at=None)
    columns = [
        Column("key", _("Question"), value=lambda row: _question(round, row)),
        Column("value", _("Answer"), value=said),
        Column(
            "justification", _("Arguments"), value=lambda row: " / ".join(row.arguments.values())
        ),
        Column("version", _("Version"), value=_version),
        Column("given_at", _("Saved"), "moment"),
    ]
    filters = [Filter("kind", _("Kind"), Estimate.Kind.choices)]
    if own:
        estimates = estimates.filter(expert=request.user)
    else:
        experts = User.objects.filter(pk__in=round.estimates.values("expert"))
        filters.insert(0, Filter("expert", _("Expert"), [(one.pk, str(one)) for one in experts]))
        columns = [Column("expert", _("Expert")), *columns, _redaction_column(round)]
    empty = _("Nothing has been answered in this round.")
    return Listing(request, estimates, columns, "estimates", _SEARCHED, filters, empty)


def _question(round: Round, estimate: Estimate) -> str:
    label = baseline_for(round.cycle).index.label
    if on_factor := estimate.factor_scope:
        return f"{on_factor.factor} · {label(on_factor.scope)}"
    if estimate.period is None:
        return _("All the rest")
    return f"{label(estimate.scope)}, {format_period(round.cycle.grain, estimate.period)}"


def _version(estimate: Estimate) -> str:
    notes = {
        _("blind"): estimate.is_blind,
        _("average of two estimates"): estimate.second,
        _("carried"): estimate.carried_from_id,
        _("not confirmed"): estimate.is_unconfirmed,
        _("replaced"): estimate.replaced_at,
    }
    return ", ".join([str(estimate.version), *(note for note, holds in notes.items() if holds)])


def _redaction_column(round: Round) -> Column:
    redacted = set(round.cycle.redactions.values_list("original", flat=True))

    def shown(estimate: Estimate) -> str:
        if not estimate.arguments:
            return ""
        return _("Redacted") if redacted & set(estimate.arguments.values()) else _("As written")

    def link(estimate: Estimate) -> str | None:
        address = reverse("delphi:redact", args=[round.cycle_id, estimate.pk])
        return address if estimate.arguments else None

    return Column("redaction", _("Others read it"), value=shown, link=link, sortable=False)
