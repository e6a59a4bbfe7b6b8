from typing import Any

from django.db.models import Model
from django.dispatch import receiver
from django.utils.translation import gettext as _

from adjustments.panel.models import Panelist
from planning.catalogue.bulk import asking_for_held_members


@receiver(asking_for_held_members)
def hold_territories(sender: type[Model], **_signal: Any) -> tuple[str, set[int]]:
    level = str(sender._meta.model_name)
    coverages = Panelist.objects.filter(coverage__has_key=level).values_list("coverage", flat=True)
    return _("experts' territories"), {pk for coverage in coverages for pk in coverage[level]}
