from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from adjustments.feedback.services import LONGEST_LESSON
from adjustments.track_record.statistics.wording import REFINEMENT_NAMES
from planning.web.forms import NumberField, PercentField

_MOST_MEGABYTES = 200


class LessonForm(forms.Form):
    text = forms.CharField(
        label=_("What I learned"),
        required=False,
        max_length=LONGEST_LESSON,
        widget=forms.Textarea,
        help_text=_("Only you can read this note."),
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


class AdoptionForm(forms.Form):
    correction = forms.ChoiceField(
        label=_("Refinement for coming rounds"),
        required=False,
        choices=[("", _("No refinement")), *REFINEMENT_NAMES.items()],
        help_text=_("It is applied as each round closes, and shows as a step of the bridge."),
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


class StockTermsForm(forms.Form):
    service_level = PercentField(
        label=_("Service level, in percent"),
        help_text=_("How often stock should last until the next delivery."),
    )
    capital_cost = PercentField(
        label=_("Cost of capital, in percent a year"),
        help_text=_("Stock is valued at the selling price, so lower this by your margin."),
    )
    lead_time = NumberField(label=_("Replenishment time, in periods"))
    version = forms.IntegerField(widget=forms.HiddenInput)


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, XLSX, XLS or ODS."))

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > _MOST_MEGABYTES * 1024 * 1024:
            raise forms.ValidationError(
                _("This file is over %(most)s MB. Score it with the command “consensa score”."),
                params={"most": _MOST_MEGABYTES},
            )
        return file
