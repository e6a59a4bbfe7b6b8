from django.urls import path

from adjustments.meeting.views import agenda, approval, item, notes, settings

app_name = "meeting"
urlpatterns = [
    path("cycles/<int:cycle_id>/meeting/", agenda.page, name="agenda"),
    path("cycles/<int:cycle_id>/meeting/item/", item.page, name="item"),
    path("cycles/<int:cycle_id>/meeting/effect/", item.effect, name="effect"),
    path("cycles/<int:cycle_id>/meeting/rest/", agenda.accept, name="accept_rest"),
    path("cycles/<int:cycle_id>/meeting/attendees/", notes.attendees, name="attendees"),
    path("cycles/<int:cycle_id>/meeting/actions/new/", notes.new_action, name="new_action"),
    path("cycles/<int:cycle_id>/meeting/approval/", approval.page, name="approval"),
    path("cycles/<int:cycle_id>/meeting/keep/", approval.keep, name="keep"),
    path("decisions/<int:decision_id>/undo/", agenda.undo, name="undo"),
    path("actions/<int:action_id>/", notes.action, name="action"),
    path("plans/<int:plan_id>/reopen/", approval.reopening, name="reopen"),
    path("portfolios/<int:portfolio_id>/settings/meeting/", settings.page, name="settings"),
]
