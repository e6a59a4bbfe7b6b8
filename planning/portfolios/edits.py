"""A form that remembers what its author saw, so that a stale edit cannot overwrite a newer one."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms


class EditForm(forms.Form):
    """`stored` holds the fields' present values as plain JSON."""

    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, stored: Mapping[str, Any], **initial: Any) -> None:
        super().__init__(data and data.copy(), initial={**stored, **initial, "seen": dict(stored)})
        self.stored = stored

    def clean_seen(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        return seen if isinstance(seen, dict) else {}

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


def plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))
