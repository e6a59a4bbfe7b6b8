from django.urls import path

from planning.classes import views

app_name = "classes"
urlpatterns = [
    path("portfolios/<int:portfolio_id>/classes/", views.pareto, name="pareto"),
    path("portfolios/<int:portfolio_id>/classes/rule/", views.rule, name="rule"),
]
