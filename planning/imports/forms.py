from pathlib import PurePath
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.imports.kinds import ImportKind
from planning.imports.models import Import
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Portfolio


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_(
            "CSV, TSV, XLSX, XLS or ODS, as it is. Nothing is saved before you have seen a preview."
        ),
    )
    portfolio: forms.Field = forms.ModelChoiceField(None, label=_("Portfolio"))
    name = forms.CharField(
        label=_("Name of the new portfolio"),
        max_length=120,
        required=False,
        help_text=_("Leave it empty to use the file's name."),
    )

    def __init__(self, *args: Any, kind: ImportKind, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        portfolio: Any = self.fields["portfolio"]
        portfolio.queryset = visible_portfolios(user)
        portfolio.required = not kind.creates_portfolio
        portfolio.empty_label = _("A new portfolio") if kind.creates_portfolio else _("Choose one")
        if not kind.creates_portfolio:
            del self.fields["name"]
        if not kind.needs_portfolio or (kind.creates_portfolio and not portfolio.queryset.exists()):
            del self.fields["portfolio"]

    @property
    def new_portfolio_name(self) -> str:
        return str(self.cleaned_data.get("name") or name_after(self.cleaned_data["file"].name))


def name_after(file_name: str) -> str:
    """A portfolio's name that is not taken yet."""
    stem = PurePath(file_name.removesuffix(".gz")).stem[:110].strip() or gettext("Sales")
    taken = set(Portfolio.objects.values_list("name", flat=True))
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


class ApplyForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name of the new portfolio"), max_length=120)
    skip_bad_rows = forms.BooleanField(label=_("Import without the rows that cannot be read"))

    def __init__(self, data: Any, entry: Import) -> None:
        super().__init__(data, initial={"version": entry.version, "name": entry.new_portfolio_name})
        if not entry.new_portfolio_name:
            del self.fields["name"]
        if not entry.bad_row_count:
            del self.fields["skip_bad_rows"]
