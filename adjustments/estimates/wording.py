"""An answer in a few words."""

from django.utils.translation import gettext as _

from adjustments.estimates.answers import Answer, Kind
from adjustments.estimates.models import Estimate
from planning.web.numbers import format_number


def said(answer: Answer | Estimate) -> str:
    if answer.kind in (Kind.NO_CHANGE, Kind.PASS):
        return str(Kind(answer.kind).label)
    is_effect = answer.kind == Kind.FACTOR
    numbers = {
        name: format_number(getattr(answer, name), signed=is_effect)
        + ("" if answer.in_units else "%")
        for name in ("low", "value", "high")
    }
    if not is_effect:
        return (
            numbers["value"]
            if answer.low is None
            else _("%(value)s (%(low)s to %(high)s)") % numbers
        )
    if answer.in_units:
        return _("%(low)s to %(high)s a period") % numbers
    return _("%(low)s to %(high)s") % numbers
