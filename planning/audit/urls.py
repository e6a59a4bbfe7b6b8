from django.urls import path

from planning.audit import views

app_name = "audit"
urlpatterns = [
    path("audit/", views.trail, name="trail"),
    path("audit/<int:entry_id>/", views.entry, name="entry"),
]
