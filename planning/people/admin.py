from importlib import import_module
from typing import Any

from django.contrib import admin
from django.contrib.auth.models import Group
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.people.forms import ROLE_FIELDS, PersonForm
from planning.people.services import save_user

admin.site.site_header = admin.site.site_title = "Consensa"
admin.site.index_title = _("Master data")
# Roles stand in for groups. Importing the module is what registers them.
import_module("django.contrib.auth.admin")
admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(admin.ModelAdmin):
    form = PersonForm
    list_display = ["username", "first_name", "last_name", *ROLE_FIELDS, "is_active"]
    list_filter = [*ROLE_FIELDS, "is_active"]
    search_fields = [
        "username__mentions",
        "first_name__mentions",
        "last_name__mentions",
        "email__mentions",
    ]

    def save_model(self, request: Any, obj: User, form: Any, change: bool) -> None:
        save_user(actor=request.user, user=obj)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def view_on_site(self, obj: User) -> str:
        return reverse("accounts:edit", args=[obj.pk])
