"""Decisions and approved plans for tests."""

from adjustments.meeting.approval import approve
from adjustments.meeting.decisions import decide
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import meeting_state_of
from planning.catalogue.models import Product
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_changed
from tests.support.judgment import cycle_in_meeting
from tests.support.runs import make_run


def meeting_state_now(cycle):
    cycle.refresh_from_db()
    cycle.portfolio.refresh_from_db()
    return meeting_state_of(cycle)


def decided(actor, cycle, kind, value=None, *, scope=None, periods=None, reason="Agreed", **terms):
    """A decision by someone who has seen the latest. By default: the total, in the first period."""
    proposal = Proposal(kind, scope or Scope(), periods or cycle.periods[:1], value, **terms)
    version = meeting_state_now(cycle).meeting.version
    return decide(actor=actor, cycle=cycle, proposal=proposal, reason=reason, version=version)


def approved(approver, cycle):
    """The plan of a cycle that is in its meeting."""
    plan = approve(actor=approver, cycle=cycle, fingerprint=meeting_state_now(cycle).fingerprint)
    cycle.refresh_from_db()
    return plan


def meeting_cycle(planner, portfolio, percents=(10, 20, 30), baseline=None):
    """Baselines of 100, 200... 600 a month, lifted 20% in the first month by one promotion."""
    run = make_run(portfolio, baseline)
    return cycle_in_meeting(
        planner, portfolio, percents, run, first_open=run.first_period, last_open=run.first_period
    )


def edit_products(*codes, **changes):
    Product.objects.filter(code__in=codes).update(**changes)
    index_changed()
