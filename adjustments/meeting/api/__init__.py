from django.urls import path

from adjustments.meeting.api.decisions import DecisionViewSet
from adjustments.meeting.api.meetings import (
    ApproveView,
    DraftView,
    KeepView,
    MeetingView,
    ReopenView,
)
from adjustments.meeting.api.notes import ActionViewSet, AttendeesView, CommentViewSet

VIEWSETS = [
    ("decisions", DecisionViewSet, "decision"),
    ("comments", CommentViewSet, "comment"),
    ("actions", ActionViewSet, "action"),
]
urlpatterns = [
    path("cycles/<int:cycle_id>/meeting/", MeetingView.as_view(), name="meeting"),
    path("cycles/<int:cycle_id>/meeting/series/", DraftView.as_view(), name="meeting-series"),
    path("cycles/<int:cycle_id>/meeting/attendees/", AttendeesView.as_view(), name="attendees"),
    path("cycles/<int:cycle_id>/approve/", ApproveView.as_view(), name="cycle-approve"),
    path("plans/<int:plan_id>/reopen/", ReopenView.as_view(), name="plan-reopen"),
    path("plans/<int:plan_id>/keep/", KeepView.as_view(), name="plan-keep"),
]
