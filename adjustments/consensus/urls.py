from django.urls import path

from adjustments.consensus import views

app_name = "consensus"
urlpatterns = [path("cycles/<int:cycle_id>/consensus/", views.page, name="page")]
