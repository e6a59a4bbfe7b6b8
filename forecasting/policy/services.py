from collections.abc import Collection
from typing import Any

from django.db import transaction

from forecasting.engine import METHODS, Choice, clean_choice
from forecasting.policy.models import ForecastPolicy, Pin
from forecasting.policy.selectors import pins_in, pins_version, policy_of
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.drivers.models import Driver
from planning.edits import changed_first
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal


@transaction.atomic
def set_policy(
    *,
    actor: User,
    portfolio: Portfolio,
    choice: Choice,
    version: int,
    top_down: bool = False,
    ignored_drivers: Collection[str] = (),
) -> ForecastPolicy:
    actor.require(Role.PLANNER)
    portfolio.lock()
    policy, fields = policy_of(portfolio), _checked(portfolio, choice, ignored_drivers)
    if version != policy.version:
        raise _stale(policy.method, choice.method)
    if METHODS[choice.method].needs == "analogue":
        raise Refusal("Analogy needs a like product, so choose it on that product.", on="method")
    fields["top_down"] = top_down
    if all(getattr(policy, name) == value for name, value in fields.items()):
        return policy
    for name, value in fields.items():
        setattr(policy, name, value)
    policy.version += 1
    policy.touch()
    summary = Message(
        "Chose %(method)s for %(scope)s.", method=METHODS[choice.method].label, scope=portfolio.name
    )
    record(actor, "policy.set", portfolio, summary, details=fields)
    return policy


@transaction.atomic
def use_driver(*, actor: User, driver: Driver, used: bool) -> None:
    """Let the portfolio's method use a driver, or not. Pins keep their own choice."""
    portfolio = driver.portfolio
    portfolio.lock()
    policy = policy_of(portfolio)
    others = portfolio.drivers.filter(name__in=policy.ignored_drivers).exclude(pk=driver.pk)
    set_policy(
        actor=actor,
        portfolio=portfolio,
        choice=policy.choice,
        version=policy.version,
        top_down=policy.top_down,
        ignored_drivers=[one.name for one in (others if used else [*others, driver])],
    )


@transaction.atomic
def pin_method(
    *,
    actor: User,
    portfolio: Portfolio,
    scope: Scope,
    choice: Choice,
    version: int,
    like_id: int | None = None,
    ignored_drivers: Collection[str] = (),
    reason: str = "",
) -> None:
    """Give every series of the scope this method, in place of the portfolio's."""
    actor.require(Role.PLANNER)
    portfolio.lock()
    index, fields = index_of(portfolio), _checked(portfolio, choice, ignored_drivers)
    rows = index.rows(scope)
    if not len(rows):
        raise Refusal("This portfolio has no such series.")
    _check_pins_unmoved(portfolio, scope, version, choice.method)
    if METHODS[choice.method].needs != "analogue":
        like_id = None
    elif like_id not in index.products.leaf_names:
        raise Refusal("Choose a like product of this portfolio.", on="like")
    elif like_id in index.products.leaf_ids[rows]:
        raise Refusal("A product cannot follow itself. Choose another.", on="like")
    fields |= {"like_id": like_id, "reason": reason.strip()}
    newest = pins_version(portfolio, Scope()) + 1
    pins_in(portfolio, scope).delete()
    Pin.objects.bulk_create(
        (
            Pin(series_id=series_id, author=actor, version=newest, **fields)
            for series_id in index.series_ids[rows].tolist()
        ),
        batch_size=2000,
    )
    policy_of(portfolio).touch()
    summary = Message(
        "Chose %(method)s for %(scope)s.",
        method=METHODS[choice.method].label,
        scope=index.label(scope),
    )
    record(actor, "pin.set", portfolio, summary, details=fields | scope.ids)


@transaction.atomic
def unpin(*, actor: User, portfolio: Portfolio, scope: Scope, version: int) -> None:
    actor.require(Role.PLANNER)
    portfolio.lock()
    policy = policy_of(portfolio)
    _check_pins_unmoved(portfolio, scope, version, policy.method)
    if pins_in(portfolio, scope).delete()[0]:
        policy.touch()
        summary = Message(
            "Returned %(scope)s to the portfolio's method.", scope=index_of(portfolio).label(scope)
        )
        record(actor, "pin.removed", portfolio, summary, details=scope.ids)


def _checked(portfolio: Portfolio, choice: Choice, ignored: Collection[str]) -> dict[str, Any]:
    choice = clean_choice(choice)
    drivers = set(portfolio.drivers.values_list("name", flat=True))
    if unknown := sorted(set(ignored) - drivers):
        raise Refusal("This portfolio has no driver called %(name)s.", on="drivers", name=unknown)
    if METHODS[choice.method].needs == "drivers" and not drivers - set(ignored):
        raise Refusal(
            "%(method)s needs at least one driver. Add or tick one first.",
            on="method",
            method=METHODS[choice.method].label,
        )
    return {
        "method": choice.method,
        "parameters": dict(choice.parameters),
        "force": choice.force,
        "ignored_drivers": sorted(ignored),
    }


def _check_pins_unmoved(portfolio: Portfolio, scope: Scope, version: int, mine: str) -> None:
    if version != pins_version(portfolio, scope):
        theirs = pins_in(portfolio, scope).order_by("-version").first() or policy_of(portfolio)
        raise _stale(theirs.method, mine)


def _stale(theirs: str, mine: str) -> Conflict:
    return changed_first(stored=METHODS[theirs].label, typed=METHODS[mine].label)
