"""A published case: two hamburger meats, three experts, four factors and two weeks."""

from datetime import date

import numpy as np
import pandas as pd

from adjustments.cycles.models import Cycle
from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.services import save_estimates
from adjustments.factors.selectors import kind_named
from adjustments.factors.services import add_factor
from adjustments.meeting.approval import approve
from adjustments.meeting.state import meeting_state_of
from adjustments.panel.services import rate_peers
from adjustments.workflow.services import go_to_meeting, open_cycle
from consensa.demo.stage import FAST_FOOD_EXPERTS, Cast, finish_jobs, on
from forecasting.monitoring.selectors import open_alerts
from forecasting.monitoring.services import acknowledge
from forecasting.runs.supplied import supply_baseline
from planning.accounts.models import User
from planning.catalogue.models import Product, Site
from planning.catalogue.scope import Scope
from planning.imports.recording import import_sales
from planning.masterdata.lifecycle import launch_product
from planning.masterdata.services import save_member
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.portfolios.services import create_portfolio

CREDIT = "Meneghini and Anzanello (UFRGS)"
FIRST_DAY = Grain.DAY.period_of(date(2013, 9, 14))
DAYS = range(FIRST_DAY, FIRST_DAY + 14)
SITE = "Restaurant"
PEER_RATINGS = [[0, -1, 0], [1, 0, 1], [1, 1, 0]]
BASELINE = {
    "A": [348, 343, 164, 151, 171, 188, 205, 340, 335, 156, 143, 163, 180, 197],
    "B": [691, 778, 420, 398, 433, 435, 541, 691, 778, 420, 398, 433, 435, 541],
}
SOLD = {
    "A": [232, 202, 113, 114, 126, 141, 181, 217, 212, 117, 106, 128, 139, 178],
    "B": [755, 1130, 589, 712, 747, 751, 912, 1080, 1192, 622, 739, 749, 760, 916],
}
# For each factor and product, the three experts' pessimistic and optimistic percentages.
RANGES = {
    ("Promotion", "promotion"): {
        "A": [(-50, -30), (-45, -30), (-25, -10)],
        "B": [(60, 70), (55, 70), (40, 50)],
    },
    ("Renovation", "works"): {"A": [(5, 10), (7, 12), (5, 7)], "B": [(5, 10), (7, 12), (8, 15)]},
    ("October", "other"): {"A": [(2, 4), (0, 0), (5, 7)], "B": [(2, 4), (0, 0), (5, 7)]},
    ("Weather", "weather"): {
        "A": [(-5, 5), (-12, 5), (-10, 10)],
        "B": [(-5, 5), (-12, 5), (-5, 15)],
    },
}


def load_fast_food(cast: Cast) -> None:
    planner, experts = cast["planner"], [cast[name] for name in FAST_FOOD_EXPERTS]
    with on(Grain.DAY.start_of(DAYS[0] - 1)):
        portfolio = _portfolio_with_baseline(cast)
        cycle = open_cycle(
            actor=planner,
            portfolio=portfolio,
            experts=experts,
            weight_scheme="peer",
            first_open=DAYS[0],
            last_open=DAYS[-1],
        )
        _collect(planner, cycle, experts)
        cycle = go_to_meeting(actor=planner, cycle=cycle)
        approve(
            actor=cast["approver"], cycle=cycle, fingerprint=meeting_state_of(cycle).fingerprint
        )
    with on(Grain.DAY.start_of(DAYS[-1] + 1)):
        frame = pd.concat(
            pd.DataFrame({"product": code, "site": SITE, "period": DAYS, "quantity": sold})
            for code, sold in SOLD.items()
        )
        import_sales(actor=planner, portfolio=portfolio, frame=frame, source=CREDIT)
        finish_jobs()
        portfolio.refresh_from_db()
        if alerts := [alert.pk for alert in open_alerts(portfolio)]:
            acknowledge(actor=planner, alert_ids=alerts, note="The promotion explains this.")


def _portfolio_with_baseline(cast: Cast) -> Portfolio:
    planner, site = cast["planner"], Site(code=SITE)
    portfolio = create_portfolio(
        actor=planner,
        name="Fast food",
        grain=Grain.DAY,
        horizon=len(DAYS),
        description=f"Real figures, published by {CREDIT}: two hamburger meats in September 2013.",
    )
    save_member(actor=cast["admin"], member=site)
    for code in BASELINE:
        product = Product(code=code, decimals=2)
        launch_product(
            actor=planner, portfolio=portfolio, product=product, places=[Scope(site=site.pk)]
        )
    portfolio.refresh_from_db()
    values = np.array(list(BASELINE.values()), dtype=float)
    supply_baseline(
        actor=planner, portfolio=portfolio, values=values, source=CREDIT, first_period=DAYS[0]
    )
    return portfolio


def _collect(planner: User, cycle: Cycle, experts: list[User]) -> None:
    products = {code: Product.objects.get(code=code).pk for code in BASELINE}
    factors = [
        add_factor(
            actor=planner,
            cycle=cycle,
            name=name,
            kind=kind_named(kind),
            scopes=[Scope(product=pk) for pk in products.values()],
            first_period=DAYS[0],
            last_period=DAYS[-1],
        )
        for name, kind in RANGES
    ]
    round, reason = open_round(actor=planner, cycle=cycle), f"As published by {CREDIT}."
    for at, (expert, row) in enumerate(zip(experts, PEER_RATINGS, strict=True)):
        ratings = {
            other.pk: one for other, one in zip(experts, row, strict=True) if other != expert
        }
        rate_peers(actor=expert, cycle=cycle, ratings=ratings)
        answers = [
            Answer.on_factor(factor.scopes.get(product=pk), *ranges[code][at], reason)
            for factor, ranges in zip(factors, RANGES.values(), strict=True)
            for code, pk in products.items()
        ]
        save_estimates(actor=expert, round=round, answers=answers, confirmed=True)
