from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from planning.text import Refusal
from planning.web.forms import MomentInput

PART_LABELS = {
    "justification": _("Justification"),
    "outside_reason": _("Why it is outside the quartiles"),
    "doubts": _("Why the first answer could be wrong"),
}


class DeadlineForm(forms.Form):
    """Typed and shown in the portfolio's time zone."""

    def __init__(self, data: Any, cycle: Cycle, deadline: datetime | None = None) -> None:
        super().__init__(data)
        self.zone = cycle.time_zone
        self.fields["deadline"] = forms.DateTimeField(
            label=gettext("Deadline (%(zone)s)") % {"zone": self.zone.key},
            widget=MomentInput(),
            initial=deadline and timezone.make_naive(deadline, self.zone),
        )

    @property
    def deadline(self) -> datetime:
        with timezone.override(self.zone):
            if not self.is_valid():
                raise Refusal("Give the deadline as a date and a time.")
        deadline: datetime = self.cleaned_data["deadline"]
        return deadline


class RedactionForm(forms.Form):
    def __init__(self, data: Any, estimate: Estimate) -> None:
        super().__init__(data)
        redacted = dict(estimate.round.cycle.redactions.values_list("original", "replacement"))
        for part, text in estimate.arguments.items():
            self.fields[part] = forms.CharField(
                label=PART_LABELS[part],
                widget=forms.Textarea,
                required=False,
                initial=redacted.get(text, text),
            )
