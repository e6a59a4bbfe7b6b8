from django.urls import path

from adjustments.factors import views

app_name = "factors"
_FACTORS = "cycles/<int:cycle_id>/factors/"
_FACTOR = f"{_FACTORS}<int:factor_id>/"
urlpatterns = [
    path(_FACTORS, views.factor_list, name="list"),
    path(f"{_FACTORS}new/", views.add, name="add"),
    path(f"{_FACTOR}edit/", views.edit, name="edit"),
    path(f"{_FACTOR}decide/", views.decide, name="decide"),
    path(f"{_FACTOR}evidence/", views.attach, name="attach"),
    path(f"{_FACTOR}evidence/<int:evidence_id>/remove/", views.detach, name="detach"),
    path("evidence/<int:evidence_id>/", views.download, name="evidence"),
    path("factor-kinds/", views.kinds, name="kinds"),
    path("factor-kinds/<int:kind_id>/", views.kinds, name="kind"),
]
