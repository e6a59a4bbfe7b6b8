"""Every route, tried by someone who holds every role but is named for no portfolio.

A new route is tried without being listed here. If it fails, pass its rows through `visible`.
"""

import json
from contextlib import contextmanager

import pytest
from django.db.models.sql.compiler import SQLCompiler
from drf_spectacular.generators import SchemaGenerator

from planning.accounts.access import portfolio_at, portfolio_of, portfolio_paths
from planning.accounts.models import Membership
from planning.accounts.roles import Role
from planning.audit.models import AuditEntry
from planning.catalogue.dimensions import LEVELS
from planning.imports.models import Import
from planning.inbox.models import Notice
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio
from tests.consensa.routes.table import TABLE, is_admitted, tried
from tests.support.routes import World, all_routes

SECRETS = (b"Snacks", b"Fast food", b"Supermarket leaflet")
# Some rows of these belong to no portfolio, so they are held by the words above instead.
MIXED = (AuditEntry, Job, Import)
# It lists the names of limited portfolios, for an admin to get back into one.
WAY_BACK = "portfolios:join"


@pytest.fixture
def world(demo, run_jobs):
    return World(demo, run_jobs)


@pytest.fixture
def outsider(demo, world, client_of):
    """Once on the panels, with estimates and feedback of their own."""
    user = demo["expert4"]
    for role in Role:
        setattr(user, f"is_{role}", True)
    user.save()
    user.notices.exclude(pk=world.own["notice"].pk).delete()
    user.notices.update(subject=None, body=None)
    for portfolio in Portfolio.objects.all():
        Membership.objects.create(user=demo["planner"], portfolio_id=portfolio.pk)
    return client_of(user)


@contextmanager
def noting_rows_read(read):
    results = SQLCompiler.results_iter

    def noted(compiler, *arguments, **options):
        for row in results(compiler, *arguments, **options):
            if compiler.query.model in portfolio_paths() and compiler.query.model not in MIXED:
                read.add(compiler.query.model.__name__)
            yield row

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SQLCompiler, "results_iter", noted)
        yield


def belongs_to_a_portfolio(row):
    return portfolio_of(row) is not None or row._meta.model_name == "evidence"


def test_no_route_shows_or_changes_anything_of_a_limited_portfolio(world, outsider):
    wrong, asking = [], f"?portfolio={world.own['portfolio'].pk}&cycle={world.own['cycle'].pk}"
    for name, pattern in all_routes():
        address, rows = world.address(name, pattern), world.named_rows(name, pattern)
        is_hidden = any(map(belongs_to_a_portfolio, rows.values()))
        for method in TABLE[name] if name != WAY_BACK else ():
            with noting_rows_read(read := set()):
                response = tried(outsider, method, address)
            shown = response.body
            if is_admitted(response) == is_hidden:
                wrong.append(f"{method} {name} answers {response.status_code}")
            elif not is_hidden and method == "GET":
                wrong += [f"{method} {name} reads rows of {model}" for model in sorted(read)]
                if name not in ("schema", "api-docs"):
                    shown += tried(outsider, method, f"{address}{asking}&export=csv").body
            wrong += [f"{method} {name} shows {word}" for word in SECRETS if word in shown]
    assert not wrong, "\n".join(wrong)


def test_no_body_can_name_a_row_of_a_limited_portfolio(world, outsider):
    schema = SchemaGenerator().get_schema(public=True)
    names = {model._meta.model_name for model in portfolio_paths()}
    series, person = world.row("", "series"), world.row("", "panelist").expert_id
    shared = {
        "product": series.product_id,
        "site": series.site_id,
        "expert": person,
        "owner": person,
    }
    statuses = {}
    for path, operations in schema["paths"].items():
        content = operations.get("post", {}).get("requestBody", {}).get("content", {})
        if "application/json" in content and "{" not in path:
            body = example(content["application/json"]["schema"], schema["components"]["schemas"])
            if named := names & body.keys():
                body |= {word: world.row("", word).pk for word in named}
                body |= {word: shared[word] for word in shared.keys() & body.keys()}
                request = {"data": json.dumps(body), "content_type": "application/json"}
                statuses[path] = tried(outsider, "POST", path, **request).status_code
    assert len(statuses) > 15
    assert {path: status for path, status in statuses.items() if status != 404} == {}


def example(schema, components):
    """The least that passes a serializer."""
    if "$ref" in schema:
        return example(components[schema["$ref"].rpartition("/")[2]], components)
    if parts := schema.get("allOf") or schema.get("oneOf"):
        return example(parts[0], components)
    match schema.get("format", schema.get("type")):
        case "object":
            fields = schema.get("required", ())
            return {name: example(schema["properties"][name], components) for name in fields}
        case "array":
            return [example(schema["items"], components)]
        case "date":
            return "2025-01-01"
        case "string":
            return schema.get("enum", ["text"])[0]
    return 1


def test_every_notice_job_and_audit_entry_about_a_portfolio_is_known_to_be(world):
    assert [one.path for one in Notice.objects.all() if not portfolio_at(one.path)] == []
    assert {job.kind for job in Job.objects.filter(parent=None, portfolio_id=None)} <= {
        *("mail", "feedback.file")
    }
    loose = AuditEntry.objects.filter(portfolio_id=None).values_list("action", flat=True)
    shared = {"user", "token", "demo", "file", *LEVELS}
    assert {action for action in loose if action.partition(".")[0] not in shared} == set()
