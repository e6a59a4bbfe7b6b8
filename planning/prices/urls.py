from django.urls import path

from planning.prices import views

_BASE = "portfolios/<int:portfolio_id>/targets/prices/"

app_name = "prices"
urlpatterns = [
    path(_BASE, views.price_list, name="list"),
    path(f"{_BASE}new/", views.edit, name="new"),
    path(f"{_BASE}<int:planned_price_id>/", views.edit, name="edit"),
    path(f"{_BASE}<int:planned_price_id>/delete/", views.delete, name="delete"),
]
