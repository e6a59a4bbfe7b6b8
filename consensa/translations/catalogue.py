"""Keeps a language's catalogue in step with the source. The compiled file is committed."""

import io
import json
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from consensa.translations.sources import ROOT, Sentence, sentences

_PLACEHOLDER = re.compile(r"%\(\w+\)\w|%.?|</?\w+")
# Every sentence that a database may hold, one to a line. Lines are added and never removed.
STORED = "consensa/locale/stored.jsonl"


def source_files() -> list[Path]:
    return sorted((ROOT / "consensa" / "locale").glob("*/LC_MESSAGES/django.po"))


def refreshed(path: Path) -> Catalog:
    """The source's sentences and the stored ones, with the file's translations of them."""
    with path.open("rb") as file:
        catalogue = read_po(file)
    known = {(one.id, one.context): one.string for one in catalogue if one.id}
    for one in list(catalogue):
        catalogue.delete(one.id, one.context)
    in_source = list(sentences())
    current = {(one.text, one.plural, one.context) for one in in_source}
    former = [one for one in stored_sentences() if (one.text, one.plural, None) not in current]
    for sentence in in_source + former:
        key = (sentence.text, sentence.plural) if sentence.plural else sentence.text
        translation = known.get((key, sentence.context))
        catalogue.add(key, translation, [(sentence.file, 0)], context=sentence.context)
    return catalogue


def stored_sentences() -> list[Sentence]:
    path = ROOT / STORED
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [Sentence(STORED, *json.loads(line)) for line in lines]


def unlisted_messages() -> list[str]:
    """The lines that the list of stored sentences lacks."""
    listed = set(map(_line, stored_sentences()))
    return sorted({_line(one) for one in sentences() if one.is_message} - listed)


def list_as_stored(lines: list[str]) -> None:
    with (ROOT / STORED).open("a", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _line(one: Sentence) -> str:
    return json.dumps([one.text, one.plural] if one.plural else [one.text], ensure_ascii=False)


def write(path: Path, catalogue: Catalog) -> None:
    for one in catalogue:
        one.flags.clear()
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, sort_by_file=True, include_lineno=False)
    path.with_suffix(".mo").write_bytes(_compiled(catalogue))


def faults(path: Path, catalogue: Catalog) -> Iterator[str]:
    for one in catalogue:
        if one.id and (fault := fault_of(one)):
            yield f"{one.locations[0][0]}: {fault}: {one.id!r}"
    compiled = path.with_suffix(".mo")
    if not compiled.exists() or compiled.read_bytes() != _compiled(catalogue):
        yield f"{compiled.relative_to(ROOT)} is out of date"


def fault_of(one: Message) -> str | None:
    originals = [one.id] if isinstance(one.id, str) else list(one.id)
    translations = [one.string] if isinstance(one.string, str) else list(one.string or ())
    if not translations or not all(translations):
        return "not translated"
    for original, translation in zip(originals, translations, strict=False):
        if _placeholders(original) != _placeholders(translation):
            return "the translation's placeholders differ"
    return None


def _placeholders(text: str) -> list[str]:
    # A lone percent sign is the same whatever follows it.
    found = _PLACEHOLDER.findall(text)
    return sorted("%" if len(one) <= 2 and one[0] == "%" and one != "%%" else one for one in found)


def _compiled(catalogue: Catalog) -> bytes:
    content = io.BytesIO()
    write_mo(content, catalogue)
    return content.getvalue()
