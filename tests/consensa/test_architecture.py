import tomllib

import pytest

from tests.support.servers import ROOT

CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"][
    "contracts"
]
LAYERS = {one["containers"][0]: one["layers"] for one in CONTRACTS if "containers" in one}


@pytest.mark.parametrize("app", ["planning", "forecasting", "adjustments"])
def test_the_manual_gives_the_import_order_that_is_enforced_on_every_topic(app):
    topics = {path.parent.name for path in (ROOT / app).glob("*/__init__.py")}
    layered = {topic for layer in LAYERS[app] for topic in layer.split(" | ")}
    order = " → ".join(layer.replace(" |", ",") for layer in reversed(LAYERS[app]))

    assert topics - layered <= {"migrations", "templatetags"}
    assert f"| `{app}` | {order} |" in (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
