from django.urls import path

from consensa.home import views

app_name = "home"
urlpatterns = [path("", views.home, name="page")]
