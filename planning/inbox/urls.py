from django.urls import path

from planning.inbox import views

app_name = "inbox"
urlpatterns = [
    path("inbox/", views.inbox, name="list"),
    path("inbox/read/", views.read_all, name="read"),
    path("inbox/<int:notice_id>/open/", views.open_notice, name="open"),
]
