from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMIN = "admin", _("Admin")
    PLANNER = "planner", _("Planner")
    EXPERT = "expert", _("Expert")
    APPROVER = "approver", _("Approver")
    VIEWER = "viewer", _("Viewer")


EVERYONE = tuple(Role)
