"""A template's headers are in its reader's language, and are understood in either."""

import pytest
from django.urls import reverse
from django.utils.translation import override

from planning.imports.kinds import all_kinds
from planning.reading import ReadingOptions
from tests.support.imports import table

CELLS = {"text": "A", "number": "1", "period": "2025-01", "date": "2025-01-31"}


@pytest.mark.parametrize("language", ["en", "pt-br"])
@pytest.mark.parametrize("name", all_kinds())
def test_each_column_of_a_template_finds_its_field(db, name, language):
    kind = all_kinds()[name]
    fields = {field.name: field for field in kind.fields}
    names = kind.template(None).header
    with override(language):
        header = kind.translated(kind.template(None)).header
    assert (list(header) == list(names)) == (language == "en")
    row = [CELLS[fields[one].kind] if one in fields else "1" for one in names]
    content = table(";".join(header), ";".join(row))
    options = kind.read(content, ReadingOptions(skip_bad_rows=True), "a.csv").options
    for field, written in zip(names, header, strict=True):
        assert field not in fields or options.columns_of(field) == (written,)


def test_the_template_that_is_downloaded_is_in_the_users_language(planner, client_of):
    page = client_of(planner).get(
        reverse("imports:template"), {"export": "csv"}, headers={"Accept-Language": "pt-BR"}
    )
    assert page.text.startswith("Produto,Local,Período,Quantidade")
