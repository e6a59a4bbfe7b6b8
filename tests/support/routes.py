"""Every route of the product, with an address for it in the demo."""

import io
import re

from django.apps import apps
from django.urls import get_resolver, reverse

from adjustments.factors.evidence import attach_evidence
from adjustments.feedback.services import score_file
from adjustments.workflow.services import update_cycle
from forecasting.policy.models import Pin
from planning.catalogue.models import Channel, Customer
from planning.cleaning.events import mark_event
from planning.jobs.models import Job
from planning.people.tokens import create_token

# The model behind an address's `<x_id>`, or behind an API route's prefix, where the names differ.
MODELS = {
    "token": "apitoken",
    "price": "plannedprice",
    "entry": "auditentry",
    "kind": "factorkind",
    "factor-kind": "factorkind",
    "scorecard": "expertscorecard",
    "feedback": "expertscorecard",
    "file": "scoredfile",
    "past-event": "event",
    "classes": "series",
    "report": "portfolio",
}
AT_THE_MEETING = re.compile(r"(api:)?(meeting|plan|decision|cycle-approve|target|feedback|report)")
SCORED = b"product,period,baseline,forecast,actual\na,2025-01,10,12,11\na,2025-02,10,9,8\n"


def all_routes(patterns=None, namespace=""):
    """Each route's name and pattern. The admin panel counts as one for each model's list."""
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(one, "url_patterns"):
            yield from all_routes(
                one.url_patterns, f"{one.namespace}:" if one.namespace else namespace
            )
        elif namespace != "admin:" or re.search("^index$|_changelist$", one.name or ""):
            yield f"{namespace}{one.name}", one


class World:
    """The demo, with one of everything. What belongs to an expert is expert4's."""

    def __init__(self, users, run_jobs):
        self.models = {model._meta.model_name: model for model in apps.get_models()}
        expert, planner = users["expert4"], users["planner"]
        cycle = self.one("cycle", state="collecting")
        meeting = self.one("cycle", state="meeting")
        factor = cycle.factors.filter(state="confirmed").first()
        past = cycle.portfolio.last_period
        mark_event(
            actor=planner,
            portfolio=cycle.portfolio,
            scope=cycle.portfolio.series.first().scope,
            first_period=past,
            last_period=past,
            name="Strike",
        )
        Customer.objects.create(code="Shop", channel=Channel.objects.create(name="Retail"))
        meeting.comments.create(text="Supply is tight.", author=planner)
        cycle.portfolio.planned_prices.create(kind="change", value=2, first_period=past + 1)
        create_token(actor=expert, name="script")
        self.own = {
            "cycle": cycle,
            "portfolio": cycle.portfolio,
            "run": cycle.run,
            "round": cycle.rounds.get(),
            "factor": factor,
            "series": cycle.portfolio.series.first(),
            "product": cycle.portfolio.series.first().product,
            "panelist": cycle.panel.get(expert=expert),
            "estimate": self.one("estimate", expert=expert, round__cycle=cycle),
            "evidence": attach_evidence(
                actor=planner, factor=factor, name="survey.txt", file=io.BytesIO(b"survey")
            ),
            "scoredfile": score_file(actor=planner, name="past.csv", content=SCORED),
            "notice": self.one("notice", recipient=expert),
            "auditentry": self.one("auditentry", planners_only=False, action="cycle.open"),
            "job": Job.objects.filter(actor=planner, kind="run").first(),
        }
        self.at_the_meeting = {
            "cycle": meeting,
            "portfolio": meeting.portfolio,
            "expertscorecard": self.one("expertscorecard", expert=expert),
            "estimate": self.one("estimate", expert=expert, round__cycle__state="approved"),
        }
        self.special = {
            "feedback:cases": {"cycle": self.one("plan", cycle__portfolio=meeting.portfolio).cycle},
            "api:round-advice": {"round": meeting.rounds.last()},
        }
        update_cycle(actor=planner, cycle=cycle, version=cycle.version, weight_scheme="peer")
        Pin.objects.create(series=self.own["series"], method="naive", author=planner)
        run_jobs()

    def one(self, model, **conditions):
        found = self.models[model].objects.filter(**conditions).order_by("pk").last()
        assert found, f"The demo has no {model}"
        return found

    def row(self, route, word):
        """The row that this route's parameter or field of that name should be given."""
        chosen = self.own | (self.at_the_meeting if AT_THE_MEETING.match(route) else {})
        chosen |= self.special.get(route, {})
        word = self._prefix(route) if word == "pk" else word.removesuffix("_id")
        model = MODELS.get(word, word.replace("_", ""))
        return chosen.get(model) or self.one(model)

    def named_rows(self, name, pattern):
        words = pattern.pattern.regex.groupindex.keys() - {"uidb64", "token"}
        return {word: self.row(name, word) for word in words}

    def address(self, name, pattern):
        ids = {word: row.pk for word, row in self.named_rows(name, pattern).items()}
        spent = dict.fromkeys(pattern.pattern.regex.groupindex, "spent")
        return reverse(name, kwargs=spent | ids)

    def _prefix(self, name):
        basename = name.removeprefix("api:")
        return max(
            (one for one in (*MODELS, *self.models) if basename.startswith(f"{one}-")), key=len
        )
