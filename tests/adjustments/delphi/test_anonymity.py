"""Every page, API route and export is read by people who must not learn certain things."""

import html
import re
from io import BytesIO
from itertools import product
from urllib.parse import urljoin
from zipfile import ZipFile

import pytest
from django.urls import URLResolver, get_resolver, reverse

from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.models import Estimate
from adjustments.factors.evidence import attach_evidence
from adjustments.factors.services import confirm_factor
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.scope import Scope
from tests.support.builders import make_user
from tests.support.feedback import BASELINE, sell
from tests.support.judgment import estimate, make_cycle, make_factor, scope_of
from tests.support.meeting import approved
from tests.support.runs import make_run

NAMES = ["named_one", "named_two", "named_three"]
# An open round's words, its range, and what it makes of a baseline of 7,919.
OPEN_ROUND = r"Said in the open round|41[.,]37|63[.,]91|12,?08[78]"
# One series, one product, a site, a family, and the total.
BLIND_BASELINE = r"\b(7,?919|15,?838|23,?757|31,?676|47,?514)\b"
MOST_IDS = 3


def routes(patterns=None, prefix=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(one, URLResolver):
            yield prefix + (one.name or ""), list(one.pattern.regex.groupindex), one.callback
        elif one.namespace != "admin":
            yield from routes(
                one.url_patterns, f"{prefix}{one.namespace}:" if one.namespace else prefix
            )


def ids_for(argument, view, known):
    queryset = getattr(getattr(view, "cls", None), "queryset", None)
    if argument == "pk" and queryset is not None:
        return list(queryset.model.objects.order_by("-pk").values_list("pk", flat=True)[:MOST_IDS])
    return known.get(argument, range(1, MOST_IDS + 1))


def text_of(response):
    content = b"".join(response) if response.streaming else response.content
    if content.startswith(b"PK"):
        book = ZipFile(BytesIO(content))
        content = b"".join(map(book.read, book.namelist()))
    return content.decode(errors="replace")


def read_everything(client, known):
    """What each address gave, and each download that a page offered."""
    pages = {}
    for name, arguments, view in routes():
        if name in ("schema", "api-docs") or {"token", "uidb64"} & set(arguments):
            continue
        for ids in product(*(ids_for(argument, view, known) for argument in arguments)):
            path = reverse(name, kwargs=dict(zip(arguments, ids, strict=True)))
            response = client.get(path)
            if response.status_code in (403, 405):
                break
            if response.status_code == 200:
                pages[path] = text_of(response)
                for link in set(re.findall(r'href="([^"]*export=[^"]*)"', pages[path])):
                    address = urljoin(path, html.unescape(link))
                    pages[address] = text_of(client.get(address))
    return pages


def finding(pattern, pages):
    return [path for path, text in pages.items() if re.search(pattern, text)]


def answer(experts, round, factor, low, high, words):
    for at, expert in enumerate(experts):
        why = f"{words} {at}"
        estimate(
            expert,
            round,
            Answer.on_factor(factor.scopes.get(), low, high, why, outside_reason=why),
            Answer.directly(
                scope_of(product="juice"), round.cycle.last_open, 900 + at, why, outside_reason=why
            ),
            Answer.no_change(scope_of(product="juice"), round.cycle.first_open),
            Answer.directly(Scope(), round.cycle.last_open - 1, 5000, why, outside_reason=why),
        )


@pytest.fixture
def scene(planner, approver, portfolio, run_jobs):
    """An approved and scored cycle; then a blind one, with a closed round and an open one."""
    named = [make_user(name, "expert") for name in NAMES]
    fellow, newcomer = make_user("fellow", "expert"), make_user("newcomer", "expert")
    past = make_cycle(planner, portfolio, [*named, fellow, newcomer])
    factor = make_factor(named[0], past, periods=past.periods[:1])
    file = attach_evidence(actor=named[0], factor=factor, name="survey.txt", file=BytesIO(b"Yes"))
    confirm_factor(actor=planner, factor=factor)
    rounds = [open_round(actor=planner, cycle=past)]
    answer([*named, fellow], rounds[0], factor, 10, 20, "Said last month")
    plan = approved(approver, go_to_meeting(actor=planner, cycle=past))
    sell(planner, portfolio, BASELINE)
    run_jobs()

    cycle = make_cycle(
        planner,
        portfolio,
        [*named, fellow, newcomer],
        make_run(portfolio, 7919, mad=9),
        is_blind=True,
    )
    factors = [factor, make_factor(planner, cycle, scope_of(product="cola"))]
    rounds.append(open_round(actor=planner, cycle=cycle))
    answer([*named, fellow], rounds[1], factors[1], 10, 20, "Said in the closed round")
    close_round(actor=planner, round=rounds[1])
    rounds.append(open_round(actor=planner, cycle=cycle))
    answer(named, rounds[2], factors[1], 41.37, 63.91, "Said in the open round")
    theirs = Estimate.objects.filter(expert=named[0])
    rows = {
        "portfolio_id": [portfolio],
        "cycle_id": [past, cycle],
        "round_id": rounds,
        "factor_id": factors,
        "run_id": [cycle.run],
        "plan_id": [plan],
        "evidence_id": [file],
        "series_id": [portfolio.series.first()],
        "estimate_id": [theirs.first(), theirs.last()],
        "scorecard_id": portfolio.expert_scorecards.all(),
    }
    return {name: [row.pk for row in some] for name, some in rows.items()}, fellow, newcomer


def test_only_the_planner_finds_names_open_answers_or_a_blind_baseline(
    scene, planner, approver, viewer, admin, client_of, caplog
):
    caplog.set_level("ERROR", "django.request")
    known, fellow, newcomer = scene
    any_name = "|".join(NAMES)
    seen = {
        user: read_everything(client_of(user), known)
        for user in (fellow, newcomer, approver, viewer)
    }
    # Whoever assigns an action chooses among all users, with no answer in sight.
    for cycle in known["cycle_id"]:
        assert "Said" not in seen[approver].pop(f"/cycles/{cycle}/meeting/actions/new/", "")
    for user, pages in seen.items():
        assert len(pages) > 10
        assert finding(any_name, pages) == [], user
        assert finding(OPEN_ROUND, pages) == [], user
        assert not re.search(
            f"{any_name}|Said", str([(one.subject, one.body) for one in user.notices.all()])
        )
    assert finding(BLIND_BASELINE, seen[newcomer]) == []
    for pages in (seen[fellow], seen[approver]):
        assert finding("Said in the closed round 0", pages)
        assert finding(BLIND_BASELINE, pages)
    own = client_of(fellow).get("/api/v1/estimates/").json()["results"]
    assert {one["expert"] for one in own} == {fellow.pk}

    # The same searches do find all this where it is allowed.
    cycle, round = known["cycle_id"][-1], known["round_id"][-1]
    answers = text_of(
        client_of(planner).get(f"/cycles/{cycle}/rounds/{round}/answers/?export=xlsx")
    )
    assert re.search(any_name, answers)
    assert re.search(OPEN_ROUND, answers)
    trail = reverse("audit:trail") + "?export=csv"
    assert re.search(any_name, client_of(planner).get(trail).text)
    assert not re.search(any_name, client_of(admin).get(trail).text)
