from django.apps import AppConfig
from django.db.models import Field
from django.utils.translation import gettext_lazy as _

from planning.search import Mentions
from planning.text import use_formatter
from planning.topics import topic_modules
from planning.web.formatter import LocaleFormatter


class PlanningConfig(AppConfig):
    name = "planning"
    verbose_name = _("Master data")

    def ready(self) -> None:
        use_formatter(LocaleFormatter())
        Field.register_lookup(Mentions, "mentions")
        topic_modules("tasks")
