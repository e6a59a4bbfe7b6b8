"""Forms that remember what their author saw, so that a stale edit cannot overwrite a newer one.

A record with a version is saved whole, inside `edit_of`. An `EditForm` compares field by field.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django import forms

from planning.edits import plain
from planning.text import Conflict
from planning.web.views import refusals_on


class SeenField(forms.JSONField):
    """What the author saw, by name. Anything but a mapping counts as having seen nothing."""

    def __init__(self) -> None:
        super().__init__(widget=forms.HiddenInput, required=False)

    def clean(self, value: Any) -> dict[str, Any]:
        seen = super().clean(value)
        return seen if isinstance(seen, dict) else {}


class EditForm(forms.Form):
    """`stored` holds the fields' present values as plain JSON."""

    seen = SeenField()

    def __init__(self, data: Any, stored: Mapping[str, Any], **initial: Any) -> None:
        super().__init__(data and data.copy(), initial={**stored, **initial, "seen": dict(stored)})
        self.stored = stored

    @property
    def edited(self) -> dict[str, Any]:
        """Only what the author changed, so that others' changes to other fields stand."""
        seen = {**self.stored, **self.cleaned_data["seen"]}
        return {
            name: self.cleaned_data[name]
            for name in self.stored
            if plain(self._as_stored(name)) != seen[name]
        }

    def mark_seen(self, *names: str) -> None:
        """After a conflict has been shown, saving again is a choice made knowingly."""
        seen = self.cleaned_data["seen"] | {n: self.stored[n] for n in names if n in self.stored}
        data: Any = self.data
        data["seen"] = json.dumps(seen)

    def _as_stored(self, name: str) -> Any:
        field, value = self.fields[name], self.cleaned_data[name]
        return field.prepare_value(value) if isinstance(field, forms.ModelChoiceField) else value


def version_field(initial: int = 0) -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, required=False, initial=initial)


@contextmanager
def edit_of(form: forms.BaseForm, version: int) -> Iterator[None]:
    """Show a refusal on the form. After a conflict, saving again is a choice made knowingly."""
    with refusals_on(form):
        try:
            yield
        except Conflict:
            data: Any = form.data
            form.data = data = data.copy()
            data["version"] = version
            raise
