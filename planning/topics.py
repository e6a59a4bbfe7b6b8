"""Finds the parts of each topic, the way Django finds each app's `admin.py`.

A topic is a package inside an app (`adjustments/delphi/`). It joins the product by holding a
module with a known name: `models`, `urls`, `api`, `admin`, `tasks`, `navigation` or `waiting`.
"""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

APPS = ("planning", "forecasting", "adjustments", "consensa")


@cache
def topic_modules(name: str, *apps: str) -> tuple[ModuleType, ...]:
    return tuple(import_module(path) for app in apps or APPS for path in _paths(app, name))


def _paths(app: str, name: str) -> Iterator[str]:
    for topic in sorted(Path(import_module(app).__path__[0]).iterdir()):
        if (topic / f"{name}.py").exists() or (topic / name / "__init__.py").exists():
            yield f"{app}.{topic.name}.{name}"
