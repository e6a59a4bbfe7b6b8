from django.urls import path
from django.views.generic import RedirectView

app_name = "cycles"
urlpatterns = [
    path("cycles/", RedirectView.as_view(url="/"), name="list"),
    path("cycles/<int:cycle_id>/", RedirectView.as_view(url="/"), name="detail"),
]
