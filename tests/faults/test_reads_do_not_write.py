"""On SQLite, a read that writes would wait for every long import."""

import pytest
from django.db import connection

from tests.consensa.routes.table import TABLE
from tests.support.routes import World, all_routes


@pytest.mark.slow
def test_no_page_or_call_writes_when_it_is_read(demo, run_jobs, client_of):
    world, writes = World(demo, run_jobs), set()
    clients = {"P": demo["planner"], "E": demo["expert4"], "A": demo["admin"]}
    clients = {letter: client_of(user) for letter, user in clients.items()}

    def note(execute, sql, *rest):
        # In a test, a savepoint stands where a transaction would take the lock.
        if sql.startswith(("INSERT", "UPDATE", "DELETE", "SAVEPOINT")):
            writes.add((name, sql.partition(" ")[0]))
        return execute(sql, *rest)

    for name, pattern in all_routes():
        if readers := [one for one in clients if one in TABLE[name].get("GET", "")]:
            address = world.address(name, pattern)
            with connection.execute_wrapper(note):
                clients[readers[0]].get(address)
    assert not sorted(writes)
