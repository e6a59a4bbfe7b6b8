"""Cycles, factors and estimates for tests, made through the real services."""

from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.services import save_estimates
from adjustments.factors.selectors import kind_named
from adjustments.factors.services import add_factor
from adjustments.workflow.services import go_to_meeting, open_cycle
from forecasting.runs.selectors import latest_run
from planning.accounts.models import User
from planning.catalogue.dimensions import DIMENSION_NAMED, LEVELS
from planning.catalogue.scope import Scope
from tests.support.builders import make_user
from tests.support.runs import make_run


def make_experts(count=3):
    names = [f"expert{number}" for number in range(1, count + 1)]
    return [
        User.objects.filter(username=name).first() or make_user(name, "expert") for name in names
    ]


def scope_of(**names):
    """For example `scope_of(family="Drinks", site="harbour")`."""
    key = {level: "code" if level in DIMENSION_NAMED else "name" for level in names}
    return Scope(
        **{
            level: LEVELS[level].objects.get(**{key[level]: name}).pk
            for level, name in names.items()
        }
    )


def make_cycle(planner, portfolio, experts=(), run=None, **terms):
    run = run or latest_run(portfolio) or make_run(portfolio)
    return open_cycle(actor=planner, portfolio=portfolio, run=run, experts=experts, **terms)


def make_factor(planner, cycle, *scopes, name="Promotion", kind="promotion", periods=None):
    """On the total and in every open period, unless told otherwise."""
    periods = periods or cycle.open_periods
    return add_factor(
        actor=planner,
        cycle=cycle,
        name=name,
        kind=kind_named(kind),
        scopes=scopes or [Scope()],
        first_period=periods[0],
        last_period=periods[-1],
    )


def estimate(expert, round, *answers):
    return save_estimates(actor=expert, round=round, answers=answers, confirmed=True)


def answer_factor(experts, round, factor, percents, **more):
    """Each expert gives a range of five points either side of their percentage."""
    for at, (expert, percent) in enumerate(zip(experts, percents, strict=True)):
        reason = f"Argument {'ABCDEFGHIJ'[at % 10]}"
        answers = [
            Answer.on_factor(one, percent - 5, percent + 5, reason, **more)
            for one in factor.scopes.all()
        ]
        estimate(expert, round, *answers)


def cycle_in_meeting(planner, portfolio, percents=(10, 20, 30), run=None, **terms):
    """One promotion on the total, answered by expert1, expert2... with these percentages."""
    experts = make_experts(len(percents))
    cycle = make_cycle(planner, portfolio, experts, run, **terms)
    if experts:
        factor = make_factor(planner, cycle)
        answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, percents)
    return go_to_meeting(actor=planner, cycle=cycle)
