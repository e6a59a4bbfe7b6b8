from django.urls import path

from adjustments.workflow import views

app_name = "cycles"
urlpatterns = [
    path("cycles/", views.cycle_list, name="list"),
    path("cycles/new/", views.choose_portfolio, name="choose"),
    path("cycles/<int:cycle_id>/", views.detail, name="detail"),
    path("cycles/<int:cycle_id>/terms/", views.edit, name="edit"),
    path("cycles/<int:cycle_id>/go-to-meeting/", views.go_to_meeting, name="go_to_meeting"),
    path("cycles/<int:cycle_id>/return/", views.return_to_experts, name="return"),
    path("cycles/<int:cycle_id>/cancel/", views.cancel, name="cancel"),
    path("portfolios/<int:portfolio_id>/cycles/new/", views.open_cycle, name="open"),
    path(
        "portfolios/<int:portfolio_id>/settings/judgment/", views.judgment_settings, name="settings"
    ),
]
