from django.utils.translation import gettext as _

from planning.classes.models import Pattern
from planning.web.listing import Filter


def class_filters(prefix: str = "") -> list[Filter]:
    """For any list of series, or with `"series__"` of things that belong to one."""
    return [
        Filter(f"{prefix}abc", _("ABC"), [(letter, letter) for letter in "ABC"]),
        Filter(f"{prefix}xyz", _("XYZ"), [(letter, letter) for letter in "XYZ"]),
        Filter(f"{prefix}pattern", _("Pattern"), Pattern.choices),
    ]
