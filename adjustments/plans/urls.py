from django.urls import path

from adjustments.plans import current_page, views

app_name = "plans"
urlpatterns = [
    path("plans/", views.plan_list, name="list"),
    path("plans/<int:plan_id>/", views.detail, name="detail"),
    path("plans/<int:plan_id>/minutes/", views.minutes, name="minutes"),
    path("plans/<int:plan_id>/compare/", views.compare, name="compare"),
    path("plans/<int:plan_id>/plan.xlsx", views.download, {"form": "xlsx"}, name="xlsx"),
    path("plans/<int:plan_id>/plan.csv", views.download, {"form": "long"}, name="csv"),
    path("plans/<int:plan_id>/plan-wide.csv", views.download, {"form": "wide"}, name="wide_csv"),
    path("plans/<int:plan_id>/workbook/", views.workbook, name="workbook"),
    path("portfolios/<int:portfolio_id>/current/", current_page.page, name="current"),
    path(
        "portfolios/<int:portfolio_id>/current/remaining.csv",
        current_page.download,
        name="remaining",
    ),
    path("cycles/<int:cycle_id>/plan/", views.of_cycle, name="of_cycle"),
]
