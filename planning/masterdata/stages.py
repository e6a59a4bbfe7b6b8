"""Where a product stands in its life today."""

from django.db.models import Case, QuerySet, TextChoices, Value, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Stage(TextChoices):
    COMING = "coming", _("Not launched yet")
    ON_SALE = "on_sale", _("On sale")
    ENDING = "ending", _("To be discontinued")
    DISCONTINUED = "discontinued", _("Discontinued")


def with_stage(products: QuerySet) -> QuerySet:
    today = timezone.localdate()
    stage = Case(
        When(discontinued_on__lt=today, then=Value(Stage.DISCONTINUED.value)),
        When(launched_on__gt=today, then=Value(Stage.COMING.value)),
        When(discontinued_on__isnull=False, then=Value(Stage.ENDING.value)),
        default=Value(Stage.ON_SALE.value),
    )
    return products.annotate(stage=stage)
