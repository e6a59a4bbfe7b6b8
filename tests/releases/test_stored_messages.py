"""An audit entry, a notice or a minute is stored in English, and translated when it is read."""

import json
import re
import zipfile
from gettext import GNUTranslations

import pytest
from django.core.management import CommandError, call_command

from consensa.translations import catalogue, sources
from tests.releases.installation import RELEASE_1, unpacked
from tests.support.servers import ROOT

PORTUGUESE = "consensa/locale/pt_BR/LC_MESSAGES/django"
SENTENCES = json.loads(unpacked("stored-sentences.json"))


class Missing:
    def gettext(self, *_):
        return None

    ngettext = gettext


def translation(root):
    with (root / f"{PORTUGUESE}.mo").open("rb") as file:
        compiled = GNUTranslations(file)
    compiled.add_fallback(Missing())
    return lambda text, plural=None: (
        compiled.ngettext(text, plural, 2) if plural else compiled.gettext(text)
    )


def test_every_sentence_that_release_1_could_store_has_its_portuguese():
    translate = translation(ROOT)
    assert [one for one in SENTENCES if translate(*one) is None] == []


def test_those_are_the_sentences_that_its_database_holds():
    with zipfile.ZipFile(RELEASE_1 / "in-progress.backup.zip") as backup:
        rows = b"".join(map(backup.read, backup.namelist())).decode()
    # Messages are JSON inside a column, so their quotes are escaped once more.
    found = re.findall(r'\{\\"text\\": \\(".*?)\\"[,}]', rows)
    held = {json.loads(f'{text}"') for text in found}
    assert len(held) > 40
    assert held <= {one[0] for one in SENTENCES}


def test_a_reworded_message_keeps_its_old_translation_and_a_label_does_not(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(catalogue, "ROOT", tmp_path)
    source, translations = tmp_path / "planning/words.py", tmp_path / f"{PORTUGUESE}.po"
    source.parent.mkdir()
    translations.parent.mkdir(parents=True)
    source.write_text('Message("Closed"), counted("A row", "Rows", 2), gettext("Save")')
    translations.write_text(
        'msgid "Closed"\nmsgstr "Fechou"\n\nmsgid "Save"\nmsgstr "Salvar"\n\n'
        'msgid "A row"\nmsgid_plural "Rows"\nmsgstr[0] "Uma linha"\nmsgstr[1] "Linhas"\n'
    )
    with pytest.raises(CommandError, match=r"stored\.jsonl is out of date"):
        call_command("translations", "--check")
    call_command("translations")

    source.write_text('Message("Ended")')
    with pytest.raises(CommandError, match="not translated: 'Ended'"):
        call_command("translations")

    translate = translation(tmp_path)
    assert (translate("Closed"), translate("A row", "Rows")) == ("Fechou", "Linhas")
    assert translate("Save") is None
