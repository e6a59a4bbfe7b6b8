from django.urls import path

from adjustments.targets import views

app_name = "targets"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/targets/", views.target_list, name="list"),
    path("portfolios/<int:portfolio_id>/targets/new/", views.choose, name="choose"),
    path("portfolios/<int:portfolio_id>/targets/numbers/", views.edit, name="edit"),
    path("portfolios/<int:portfolio_id>/targets/delete/", views.delete, name="delete"),
]
