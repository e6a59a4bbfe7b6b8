from django.urls import path

from planning.setup import member_views, views

app_name = "portfolios"
urlpatterns = [
    path("portfolios/", views.portfolio_list, name="list"),
    path("portfolios/new/", views.create, name="create"),
    path("portfolios/<int:portfolio_id>/", views.detail, name="detail"),
    path("portfolios/<int:portfolio_id>/settings/", views.general_settings, name="settings"),
    path("portfolios/<int:portfolio_id>/settings/access/", member_views.members, name="members"),
    path("portfolios/join/", member_views.join, name="join"),
    path("portfolios/<int:portfolio_id>/delete/", views.delete, name="delete"),
]
