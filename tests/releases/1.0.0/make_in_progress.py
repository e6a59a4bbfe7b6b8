"""Made the `in-progress` files, a simulated company in mid-month. It runs only on release 1.

From a checkout of commit 4695059: PYTHONPATH=. python make_in_progress.py EMPTY_FOLDER
"""

# ruff: noqa: E402

import io
import json
import lzma
import sys
import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import time_machine

from consensa.server.startup import load_django, migrate

SCRATCH = tempfile.TemporaryDirectory()
load_django(Path(SCRATCH.name))
migrate()

from django.db import connection
from django.test import Client
from planning.accounts.tokens import create_token

from adjustments.cycles.models import Cycle
from adjustments.feedback.services import note_lesson, score_file
from adjustments.meeting.models import MeetingSettings
from adjustments.meeting.notes import add_action, add_comment, set_attendees
from consensa.backup.writing import write_backup
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.jobs.dispatch import threads_started
from planning.jobs.execution import execute
from planning.jobs.models import Job

PASSWORD = "simulated-company"
EXPERTS = ("expert1", "expert2", "expert3")
TOKENS, IDS = {}, {}
LISTS = """users products families sites regions portfolios series imports drivers corrections
past-events runs cycles panelists factor-kinds factors evidence rounds estimates decisions targets
plans jobs reports feedback alerts classes outliers"""
SCORED = b"product,period,baseline,forecast,actual\na,2025-01,10,12,11\na,2025-02,10,9,8\n"


def call(method, path, /, who="planner", form=None, **fields):
    client = Client(headers={"host": "localhost", "authorization": f"Bearer {TOKENS[who]}"})
    body = (form,) if form else (fields or None, "application/json")
    response = getattr(client, method)(f"/api/v1/{path}", *body[: 1 if method == "get" else 2])
    assert response.status_code < 300, (path, response.content)
    if path.endswith(".csv"):
        return response.getvalue().decode("utf-8-sig")
    return response.json() if response.content else None


def get(path):
    return call("get", path)


def post(path, who="planner", **fields):
    return call("post", path, who, **fields)


def month(number):
    """Counted from January 2025, which is 1."""
    return date(2025 + (number - 1) // 12, (number - 1) % 12 + 1, 1).isoformat()


def during(number):
    return {"first_period": month(number), "last_period": month(number)}


def on(number, day):
    return time_machine.travel(datetime(2025, number, day, 10, tzinfo=UTC))


def file_of(name, content):
    file = io.BytesIO(content.encode())
    file.name = name
    return file


def upload(name, months, products=2, apply="true"):
    lines = ["product,site,period,quantity"]
    for number in months:
        for product in range(1, products + 1):
            for site in (1, 2):
                noise = np.random.default_rng([ord(name[0]), number + 99, product, site]).normal()
                season = 1 + 0.2 * np.sin(number * np.pi / 6)
                sold = round(400 * product / site * season * (1 + 0.06 * noise))
                lines.append(f"{name}-{product},S{site},{month(number)},{sold}")
    where = {"portfolio": IDS[name]} if name in IDS else {"new_portfolio_name": name}
    file = file_of(f"simulated-{name.lower()}.csv", "\n".join(lines))
    entry = post("imports/", form={"file": file, "apply": apply, **where})
    IDS[name] = entry["portfolio"]
    return entry


def found(route, **conditions):
    return next(one for one in get(f"{route}/")["results"] if conditions.items() <= one.items())


def product(code):
    return found("products", code=code)["id"]


def start(name, last_month, products=2):
    upload(name, range(-26, last_month + 1), products)
    call("patch", f"portfolios/{IDS[name]}/", horizon=4)


def open_cycle(name, **terms):
    post("runs/", portfolio=IDS[name])
    experts = [found("users", username=one)["id"] for one in EXPERTS]
    return post("cycles/", portfolio=IDS[name], experts=experts, **terms)["id"]


def ask(name, number, **terms):
    """A cycle with one factor, and its first round."""
    cycle, scopes = open_cycle(name, **terms), [{"product": product(f"{name}-1")}]
    factor = post(
        "factors/", cycle=cycle, name="Leaflet", kind="promotion", scopes=scopes, **during(number)
    )
    post(f"factors/{factor['id']}/evidence/", form={"file": file_of("leaflet.txt", "Front page")})
    return cycle, post("rounds/", cycle=cycle)["id"], factor["scopes"][0]["id"]


def answer(who, round_id, *answers):
    given = [one | {"justification": f"What {who} heard from the buyer."} for one in answers]
    post("estimates/", who, round=round_id, answers=given, confirmed=True)


def effect(scope, low, high, **more):
    return {"kind": "factor", "factor_scope": scope, "low": low, "high": high, **more}


def direct(code, number, value):
    where = {"product": product(code), "period": month(number)}
    return {"kind": "direct", "low": 0.9 * value, "value": value, "high": 1.2 * value, **where}


def to_meeting(name, number):
    cycle, round_id, scope = ask(name, number)
    for at, who in enumerate(EXPERTS):
        answer(who, round_id, effect(scope, 5 * at - number, 15 + 10 * at))
    answer("expert1", round_id, direct(f"{name}-2", number, 1300))
    post(f"rounds/{round_id}/close/")
    post(f"cycles/{cycle}/go-to-meeting/")
    return cycle


def decide(cycle, kind, **fields):
    version = get(f"cycles/{cycle}/meeting/")["version"]
    reason = "Agreed with sales."
    return post("decisions/", cycle=cycle, kind=kind, version=version, reason=reason, **fields)


def approve(cycle):
    fingerprint = get(f"cycles/{cycle}/meeting/")["fingerprint"]
    return post(f"cycles/{cycle}/approve/", "approver", fingerprint=fingerprint)["plan"]


def people():
    for name in ("admin", "planner", "approver", "approver2", "viewer", *EXPERTS):
        role = {f"is_{name.rstrip('123')}": True}
        user = User.objects.create_user(name, password=PASSWORD, **role)
        TOKENS[name] = create_token(actor=user, name="script")


def drinks():
    """Three scored plans, and a cycle whose second round is open and partly answered."""
    with on(3, 2):
        start("Drinks", 2, products=3)
        family = post("families/", "admin", name="Juices")
        region = post("regions/", "admin", name="North")
        for code in ("Drinks-1", "Drinks-2"):
            changes = {"family": family["id"], "price": 12.5}
            call("patch", f"products/{product(code)}/", "admin", **changes)
        call("patch", f"sites/{found('sites', code='S1')['id']}/", "admin", region=region["id"])
        values = [{"period": month(at), "value": 20 + at % 5} for at in range(-26, 13)]
        post("drivers/", portfolio=IDS["Drinks"], name="Temperature", values=values)
        post("past-events/", portfolio=IDS["Drinks"], name="Strike", **during(-10))
        series = found("series", portfolio=IDS["Drinks"])["id"]
        typed = {"treatment": "typed", "quantity": 420, "reason": "Counted twice."}
        post("corrections/", series=series, period=month(-4), **typed)
        call("put", f"series/{series}/pin/", version=0, method="naive", reason="A new shop.")
    for number in (3, 4, 5):
        with on(number, 3):
            cycle = to_meeting("Drinks", number)
            decide(cycle, "percent", value=3, family=family["id"], **during(number))
            approve(cycle)
        with on(number + 1, 2):
            upload("Drinks", [number], products=3)
    with on(6, 3):
        cycle, first, scope = ask("Drinks", 6)
        expert, coverage = found("users", username="expert3")["id"], {"family": [family["id"]]}
        version = found("panelists", cycle=cycle, expert=expert)["version"]
        post("panelists/", cycle=cycle, expert=expert, coverage=coverage, version=version)
        for at, who in enumerate(EXPERTS):
            answer(who, first, effect(scope, 10 * at, 20 + 10 * at))
        post(f"rounds/{first}/close/")
        blunt = found("estimates", round=first, expert=expert)["id"]
        post(f"estimates/{blunt}/redact/", replacement="A buyer expects more.")
        second = post("rounds/", cycle=cycle)["id"]
        answer("expert1", second, effect(scope, 12, 26), direct("Drinks-3", 7, 2000))
        answer("expert1", second, effect(scope, 15, 25, version=1))
        answer("expert2", second, effect(scope, 10, 30), {"kind": "no_change"})
        author = User.objects.get(username="expert1")
        note_lesson(actor=author, estimate=author.estimates.first(), text="Ask twice.", version=0)
        timetable = {"frequency": "monthly", "day_of_month": 28, "opens_cycle": "monthly"}
        call("put", f"portfolios/{IDS['Drinks']}/schedule/", version=0, **timetable)


def snacks():
    """A meeting with decisions and notes, and the first of its two approvals."""
    start("Snacks", 5)
    MeetingSettings.objects.create(portfolio_id=IDS["Snacks"], approvals_required=2)
    for kind, quantity in (("target", 2000), ("capacity", 1500)):
        quantities = [{"period": month(at), "quantity": quantity} for at in (6, 7)]
        post("targets/", portfolio=IDS["Snacks"], kind=kind, quantities=quantities)
    cycle = to_meeting("Snacks", 6)
    post(f"decisions/{decide(cycle, 'optimistic')['id']}/undo/")
    decide(cycle, "number", value=700, product=product("Snacks-1"), **during(8))
    decide(cycle, "lock", product=product("Snacks-1"), **during(8))
    decide(cycle, "cap", **during(7))
    planner = User.objects.get(username="planner")
    there = {"actor": planner, "cycle": Cycle.objects.get(pk=cycle)}
    add_comment(**there, scope=Scope(product=product("Snacks-1")), text="Supply is tight.")
    set_attendees(**there, names=["Sales director", "Supply manager"])
    add_action(**there, text="Ask for a second shift.", owner=planner, due_on=date(2025, 6, 28))
    approve(cycle)


def milk():
    """An approved plan that was reopened, with one new decision."""
    start("Milk", 5)
    cycle = to_meeting("Milk", 6)
    post(f"plans/{approve(cycle)}/reopen/", reason="A tanker broke down.")
    decide(cycle, "percent", value=-10, **during(6))


def bread():
    """A cancelled cycle, one being prepared, an import to undo and one to apply."""
    start("Bread", 4)
    post(f"cycles/{open_cycle('Bread')}/cancel/", reason="Opened too early.")
    upload("Bread", [5])
    cycle = open_cycle("Bread")
    post("factors/", cycle=cycle, name="Fair", kind="promotion", scopes=[{}], **during(7))
    upload("Tea", range(-26, 6), apply="false")


def unfinished_jobs():
    """Runs that wait at each of their three steps, and two files that wait to be read."""
    for name in ("Fruit", "Grain", "Ice"):
        start(name, 5, products=1)
    threads_started.set()  # From here on, jobs wait for threads that never start.
    for steps, name in ((2, "Fruit"), (1, "Grain"), (0, "Ice")):
        post("runs/", portfolio=IDS[name])
        for _ in range(steps):
            execute(Job.objects.filter(state="queued").latest("pk").pk)
    upload("Nuts", range(-26, 6), products=1)
    score_file(actor=User.objects.get(username="planner"), name="waiting.csv", content=SCORED)


def contents():
    """What the API answered, by address."""
    held = {f"{route}/?page_size=1000": None for route in LISTS.split()}
    for route, endings in {
        "portfolios": ("actuals/", "policy/", "pins/", "schedule/"),
        "drivers": ("values/",),
        "runs": ("forecasts/",),
        "cycles": ("meeting/", "meeting/series/"),
        "rounds": ("consensus/", "weights/"),
        "plans": ("series/", "export.csv"),
    }.items():
        for one in get(f"{route}/")["results"]:
            is_early = one.get("state") in ("preparing", "collecting", "cancelled")
            if not (is_early or one.get("is_active") or one.get("closed_at", 1) is None):
                held |= {f"{route}/{one['id']}/{ending}": None for ending in endings}
    return {address: get(address) for address in held}


def main(folder):
    with on(3, 1):
        people()
    drinks()
    with on(6, 4):
        score_file(actor=User.objects.get(username="planner"), name="past.csv", content=SCORED)
        for make in (snacks, milk, bread, unfinished_jobs):
            make()
        assert not Job.objects.filter(state="failed").exists()
        held = {"password": PASSWORD, "tokens": TOKENS, "answers": contents()}
        write_backup(folder / "in-progress.backup.zip")
    connection.cursor().execute("VACUUM INTO %s", [f"{SCRATCH.name}/copy"])
    database = Path(SCRATCH.name, "copy").read_bytes()
    for ending, data in (("sqlite3", database), ("json", json.dumps(held).encode())):
        with lzma.open(folder / f"in-progress.{ending}.xz", "xb") as file:
            file.write(data)


main(Path(sys.argv[1]))
