from django.urls import path

from forecasting.runs import views

app_name = "runs"
_RUNS = "portfolios/<int:portfolio_id>/runs/"
urlpatterns = [
    path(_RUNS, views.run_list, name="list"),
    path(f"{_RUNS}start/", views.start, name="start"),
    path(f"{_RUNS}<int:run_id>/", views.detail, name="detail"),
    path(f"{_RUNS}<int:run_id>/export/", views.export, name="export"),
    path(f"{_RUNS}<int:run_id>/delete/", views.delete, name="delete"),
]
