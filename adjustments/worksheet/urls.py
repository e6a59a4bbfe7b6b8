from django.urls import path

from adjustments.worksheet import views

app_name = "worksheet"
_BASE = "portfolios/<int:portfolio_id>/worksheet/"
urlpatterns = [
    path("worksheet/", views.choose, name="choose"),
    path(_BASE, views.page, name="page"),
    path(f"{_BASE}grid/", views.grid, name="grid"),
    path(f"{_BASE}cell/", views.cell, name="cell"),
    path(f"{_BASE}comment/", views.comment, name="comment"),
    path(f"{_BASE}save/", views.save, name="save"),
    path(f"{_BASE}undo/", views.undo, name="undo"),
    path(f"{_BASE}upload/", views.upload, name="upload"),
    path(f"{_BASE}views/", views.views, name="views"),
    path(f"{_BASE}cycle/", views.new_cycle, name="new_cycle"),
    path("questions/<int:round_id>/grid/", views.of_round, name="of_round"),
    path("questions/<int:round_id>/workbook/", views.of_round, name="of_workbook"),
]
