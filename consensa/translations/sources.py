"""Finds the sentences to translate, without the gettext programs."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation.template import templatize

from planning.topics import APPS

ROOT = Path(__file__).resolve().parents[2]
# What each marking function's leading arguments are.
_MARKERS = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop"), ("text",)),
    **dict.fromkeys(("ngettext", "ngettext_lazy", "counted"), ("text", "plural")),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), ("context", "text")),
    "npgettext": ("context", "text", "plural"),
}
_LITERAL = r"""u?(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(n?p?gettext|_)\(({_LITERAL}(?:, {_LITERAL})*)")
_NOT_WORDS = re.compile(
    r"{% block body_class %}.*?{% endblock %}"
    r"|{% blocktrans.*?{% endblocktrans\w* %}|{% comment.*?endcomment %}|{%.*?%}|{{.*?}}|{#.*?#}"
    r"|<(code|kbd|script)\b.*?</\1>|&\w+;|\b(Consensa|XLSX|CSV|ABC|XYZ|ACF|PACF)\b",
    re.DOTALL,
)
_SPOKEN_ATTRIBUTE = re.compile(r'\b(?:title|alt|placeholder|aria-label|data-confirm)="([^"]*)"')


@dataclass(frozen=True)
class Sentence:
    file: str
    text: str
    plural: str | None = None
    context: str | None = None
    # A `Message` can be stored, and be read long after the source has been reworded.
    is_message: bool = False


def sentences() -> Iterator[Sentence]:
    modules = {
        path: ast.parse(path.read_text(encoding="utf-8"))
        for app in APPS
        for path in sorted((ROOT / app).rglob("*.py"))
        if "migrations" not in path.parts
    }
    classes = _message_classes(list(modules.values()))
    markers = _MARKERS | dict.fromkeys(classes, ("text",))
    for path, module in modules.items():
        for node in ast.walk(module):
            if isinstance(node, ast.Call) and (parts := markers.get(_name(node.func))):
                values = [one.value if isinstance(one, ast.Constant) else None for one in node.args]
                yield from _sentence(path, parts, values, _name(node.func) in {*classes, "counted"})
    for path in _templates():
        for marker, literals in _TEMPLATE_CALL.findall(
            templatize(path.read_text(encoding="utf-8"))
        ):
            yield from _sentence(path, _MARKERS[marker], ast.literal_eval(f"[{literals}]"))


def unmarked_words(template: str) -> list[str]:
    """Words that a template would show in English whatever the reader's language."""
    markup = _NOT_WORDS.sub("", template)
    shown = [re.sub(r"<[^>]*>", " ", markup), *_SPOKEN_ATTRIBUTE.findall(markup)]
    return re.findall(r"[A-Za-z]{2,}", " ".join(shown))


def unmarked_in_templates() -> Iterator[str]:
    for path in _templates():
        if words := unmarked_words(path.read_text(encoding="utf-8")):
            yield f"{path.relative_to(ROOT)}: not marked for translation: {' '.join(words)}"


def _templates() -> list[Path]:
    return sorted((ROOT / "templates").rglob("*.html"))


def _sentence(
    path: Path, parts: tuple[str, ...], values: list, is_message: bool = False
) -> Iterator[Sentence]:
    given = values[: len(parts)]
    if len(given) == len(parts) and all(isinstance(value, str) and value for value in given):
        file = path.relative_to(ROOT).as_posix()
        yield Sentence(file, **dict(zip(parts, given, strict=True)), is_message=is_message)


def _message_classes(modules: list[ast.Module]) -> set[str]:
    classes = [node for module in modules for node in module.body if isinstance(node, ast.ClassDef)]
    names = {"Message", "Refusal"}
    while more := {one.name for one in classes if names & set(map(_name, one.bases))} - names:
        names |= more
    return names


def _name(node: ast.expr) -> str:
    return getattr(node, "id", "") or getattr(node, "attr", "")
