from django.urls import path

from consensa.health.views import healthz

app_name = "health"
urlpatterns = [path("healthz", healthz, name="healthz")]
