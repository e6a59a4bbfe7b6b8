from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

SCRIPT = "plotly.min.js"


class PlotlyFinder(BaseFinder):
    """Serves the chart script of the installed plotly package, and none of its sample data."""

    def __init__(self) -> None:
        package = find_spec("plotly")
        assert package and package.origin
        self.folder = Path(package.origin).parent / "package_data"

    def find(self, path: str, find_all: bool = False, **_: Any) -> Any:
        if path != SCRIPT:
            return []
        return [str(self.folder / SCRIPT)] if find_all else str(self.folder / SCRIPT)

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        yield SCRIPT, FileSystemStorage(self.folder)
