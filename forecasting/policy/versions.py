from typing import Any

from django import forms


class VersionedForm(forms.Form):
    """Carries the version that its author saw."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, version: int, **initial: Any) -> None:
        super().__init__(data, initial={**initial, "version": version})

    def catch_up(self) -> None:
        """Once a conflict has been shown, saving again is a choice made knowingly."""
        if self.non_field_errors():
            data: Any = self.data
            self.data = data = data.copy()
            data["version"] = str(self.initial["version"])
