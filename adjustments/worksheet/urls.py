from django.urls import path

from adjustments.worksheet.views import page, script

app_name = "worksheet"
_BASE = "portfolios/<int:portfolio_id>/worksheet/"
urlpatterns = [
    path("worksheet/", page.choose, name="choose"),
    path(_BASE, page.page, name="page"),
    path(f"{_BASE}grid/", script.grid, name="grid"),
    path(f"{_BASE}cell/", script.cell, name="cell"),
    path(f"{_BASE}comment/", script.comment, name="comment"),
    path(f"{_BASE}save/", script.save, name="save"),
    path(f"{_BASE}undo/", script.undo, name="undo"),
    path(f"{_BASE}upload/", script.upload, name="upload"),
    path(f"{_BASE}views/", page.keep_view, name="views"),
    path(f"{_BASE}cycle/", page.new_cycle, name="new_cycle"),
    path("questions/<int:round_id>/grid/", page.of_round, name="of_round"),
    path("questions/<int:round_id>/workbook/", page.of_round, name="of_workbook"),
]
