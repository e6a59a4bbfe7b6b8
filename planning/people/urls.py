from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.generic import RedirectView

from planning.people.views import login, people, profile, sign_on

app_name = "accounts"
urlpatterns = [
    path("accounts/login/", login.LoginView.as_view(), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/sign-on/", sign_on.depart, name="sign_on"),
    path("accounts/sign-on/done/", sign_on.arrive, name="signed_on"),
    path("accounts/setup/", login.setup, name="setup"),
    path("accounts/reset/", login.forgotten, name="forgotten"),
    path("accounts/reset/<uidb64>/<token>/", login.ChoosePasswordView.as_view(), name="choose"),
    path("accounts/profile/", profile.profile, name="profile"),
    path("accounts/password/", profile.password, name="password"),
    path("accounts/tokens/", profile.token_list, name="tokens"),
    path("accounts/tokens/<int:token_id>/revoke/", profile.revoke_token, name="revoke"),
    path("people/", people.people, name="people"),
    path("people/invite/", people.invite, name="invite"),
    path("people/<int:user_id>/", people.edit, name="edit"),
    path("people/<int:user_id>/link/", people.password_link, name="link"),
    # The admin panel's own forms would get around the throttle and the audit trail.
    path("admin/login/", login.admin_login, name="admin-login"),
    path(
        "admin/password_change/",
        RedirectView.as_view(pattern_name="accounts:password"),
        name="admin-password",
    ),
]
