from django.utils.translation import gettext_lazy as _

from adjustments.feedback.access import sees_names
from planning.web.menus import Link

LINKS = [
    Link("results", 20, _("Reports"), "feedback:reports"),
    Link("results", 30, _("My feedback"), "feedback:mine"),
    Link("reports", 0, _("Forecast value added"), "feedback:value_added"),
    Link("reports", 10, _("Accuracy"), "feedback:plans"),
    Link("reports", 20, _("Factors"), "feedback:factors"),
    Link("reports", 30, _("Refinements"), "feedback:refinements"),
    Link("reports", 40, _("Experts"), "feedback:experts", when=lambda user, _: sees_names(user)),
]
