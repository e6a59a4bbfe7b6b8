from django.urls import path

from planning.imports import lists, views

app_name = "imports"
urlpatterns = [
    path("imports/", views.upload, name="upload"),
    path("imports/history/", lists.import_list, name="list"),
    path("imports/template/", views.template, name="template"),
    path("imports/<int:import_id>/", views.detail, name="detail"),
    path("imports/<int:import_id>/columns/", views.columns, name="columns"),
    path("imports/<int:import_id>/answer/", views.answer, name="answer"),
    path("imports/<int:import_id>/choices/", views.switch, name="switch"),
    path("imports/<int:import_id>/existing/", views.change_portfolio, name="use_existing"),
    path("imports/<int:import_id>/bad-rows/", lists.bad_rows, name="bad_rows"),
    path("imports/<int:import_id>/undo/", views.undo, name="undo"),
    path("imports/<int:import_id>/discard/", views.discard, name="discard"),
    path("portfolios/<int:portfolio_id>/imports/", lists.import_list, name="of_portfolio"),
]
