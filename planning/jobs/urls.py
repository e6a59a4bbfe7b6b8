from django.urls import path

from planning.jobs import views

app_name = "jobs"
urlpatterns = [path("jobs/<int:job_id>/", views.detail, name="detail")]
