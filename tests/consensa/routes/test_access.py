"""Every route, tried by every role. A new route fails until `table.txt` says who may use it."""

from django.test import Client

from tests.consensa.routes.table import TABLE, is_admitted, tried
from tests.support.routes import World, all_routes

ACCOUNTS = {
    "A": "admin",
    "P": "planner",
    "E": "expert4",
    "O": "expert6",
    "R": "approver",
    "V": "viewer",
}
OPEN_TO_ANYONE = {
    *(
        f"accounts:{name}"
        for name in ("login", "sign_on", "signed_on", "setup", "forgotten", "choose")
    ),
    "health:healthz",
}


def test_the_table_names_every_route_and_every_method_of_the_api():
    routes = dict(all_routes())
    assert routes.keys() == TABLE.keys()
    for name, pattern in routes.items():
        if name.startswith("api:"):
            view = pattern.callback.cls
            offered = getattr(pattern.callback, "actions", dir(view))
            methods = {one.upper() for one in view.http_method_names if one in offered}
            assert methods - {"HEAD", "OPTIONS"} == TABLE[name].keys(), name


def test_only_the_login_pages_and_the_health_check_need_no_login():
    assert {name for name, rules in TABLE.items() if "N" in "".join(rules.values())} == (
        OPEN_TO_ANYONE
    )


def test_each_route_admits_exactly_the_roles_in_the_table(demo, run_jobs, client_of):
    world = World(demo, run_jobs)
    clients = {letter: client_of(demo[name]) for letter, name in ACCOUNTS.items()} | {"N": Client()}
    wrong = []
    for name, pattern in all_routes():
        address = world.address(name, pattern)
        for method, allowed in TABLE[name].items():
            admitted = {one for one, client in clients.items() if admits(client, method, address)}
            if admitted != set(allowed):
                wrong.append(f"{method} {name}: {''.join(sorted(admitted))}, not {allowed}")
    assert not wrong, "\n".join(wrong)


def admits(client, method, address):
    response = tried(client, method, address)
    assert response.status_code != 405, f"{method} {address}"
    assert "script-src 'self';" in response.headers["Content-Security-Policy"], address
    return is_admitted(response)


def test_every_route_of_the_api_answers_options(demo, run_jobs, client_of):
    world, planner = World(demo, run_jobs), client_of(demo["planner"])
    for name, pattern in all_routes():
        if name.startswith("api:") and "P" in "".join(TABLE[name].values()):
            assert tried(planner, "OPTIONS", world.address(name, pattern)).status_code == 200, name
