"""Writes a benchmark's table into docs/benchmarks.md, in place of the one that was there."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, markdown: str) -> None:
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    block = f"{opening}\n{markdown.strip()}\n{closing}"
    text = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    pattern = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    text, replaced = pattern.subn(lambda _: block, text)
    PAGE.write_text(text if replaced else f"{text}\n{block}\n", encoding="utf-8")
