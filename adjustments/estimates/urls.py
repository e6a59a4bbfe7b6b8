from django.urls import path
from django.views.generic import RedirectView

app_name = "estimates"
urlpatterns = [
    path("questions/<int:round_id>/", RedirectView.as_view(url="/"), name="round"),
    path("questions/<int:round_id>/direct/", RedirectView.as_view(url="/"), name="direct"),
    path(
        "questions/<int:round_id>/factors/<int:factor_id>/",
        RedirectView.as_view(url="/"),
        name="factor",
    ),
]
