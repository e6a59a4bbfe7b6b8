from django.urls import path
from django.views.generic import RedirectView

app_name = "factors"
urlpatterns = [
    path("factors/<int:factor_id>/", RedirectView.as_view(url="/"), name="detail"),
]
