from django.urls import path

from adjustments.panel import views

app_name = "panel"
_PANEL = "cycles/<int:cycle_id>/panel/"
urlpatterns = [
    path(_PANEL, views.panel_page, name="page"),
    path(f"{_PANEL}new/", views.edit_panelist, name="add"),
    path(f"{_PANEL}<int:panelist_id>/", views.edit_panelist, name="edit"),
    path(f"{_PANEL}<int:panelist_id>/remove/", views.remove_panelist, name="remove"),
    path(f"{_PANEL}weights/", views.manual_weights, name="weights"),
    path("questions/ratings/<int:cycle_id>/", views.peer_ratings, name="ratings"),
]
