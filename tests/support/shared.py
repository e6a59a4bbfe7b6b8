"""Real data that lives beside the checkout, not in it."""

import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
WITHOUT_SHARED = "is not beside this checkout"


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} {WITHOUT_SHARED}")
    return path


def worked_example(name):
    return json.loads(shared_file("worked-examples.json").read_text(encoding="utf-8"))[name]
