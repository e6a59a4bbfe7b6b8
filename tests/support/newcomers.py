"""How people come to an empty installation, in Chromium."""

from tests.support.browser import follow, log_in, press
from tests.support.builders import PASSWORD


def become_first_admin(page, token):
    page.goto("/")
    page.get_by_label("Set-up token").fill(token)
    page.get_by_label("Username").fill("first")
    for field in ("password1", "password2"):
        page.fill(f"[name={field}]", PASSWORD)
    press(page, "Create the account")


def invite(admin, guest, username, role="Expert"):
    follow(admin, "People")
    follow(admin, "Invite someone")
    admin.get_by_label("Username").fill(username)
    admin.get_by_role("checkbox", name="Expert").uncheck()
    admin.get_by_role("checkbox", name=role).check()
    press(admin, "Invite")
    guest.goto(admin.input_value("#link"))
    for field in ("new_password1", "new_password2"):
        guest.fill(f"[name={field}]", PASSWORD)
    press(guest, "Save")
    return log_in(guest, username)
