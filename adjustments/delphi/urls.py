from django.urls import path
from django.views.generic import RedirectView

app_name = "delphi"
urlpatterns = [
    path("rounds/<int:round_id>/", RedirectView.as_view(url="/"), name="round"),
    path("rounds/<int:round_id>/results/", RedirectView.as_view(url="/"), name="results"),
]
