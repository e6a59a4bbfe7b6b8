from smtplib import SMTPRecipientsRefused
from unittest.mock import patch

from planning.inbox.services import notify
from planning.jobs.models import Job
from planning.text import Message
from tests.support.builders import PASSWORD


def test_without_a_mail_server_the_inbox_is_enough(expert, client_of, run_jobs, mailoutbox):
    notify([expert], Message("Please answer"), path="/accounts/profile/")
    run_jobs()
    client = client_of(expert)

    assert "Please answer" in client.get("/inbox/").text
    assert client.post(f"/inbox/{expert.notices.get().pk}/open/").url == "/accounts/profile/"
    assert expert.notices.get().read_at
    assert not mailoutbox


def test_users_text_cannot_add_a_mail_header(expert, settings, run_jobs, mailoutbox):
    settings.MAIL_ENABLED = True
    notify([expert], Message("Cycle %(name)s", name="May\r\nBcc: other@example.com"), path="/x/")
    run_jobs()
    [mail] = mailoutbox
    assert mail.subject == "Cycle May Bcc: other@example.com"
    assert mail.recipients() == [expert.email]
    assert f"{settings.SITE_URL}/x/" in mail.body


def test_a_notice_is_for_its_recipient_alone(expert, planner, client_of):
    notify([expert], Message("Please answer"))
    assert "Please answer" not in client_of(planner).get("/inbox/").text
    assert client_of(planner).post(f"/inbox/{expert.notices.get().pk}/open/").status_code == 404


def test_mail_follows_the_browser_of_the_last_login(expert, client, settings, run_jobs, mailoutbox):
    settings.MAIL_ENABLED = True
    login = {"username": expert.username, "password": PASSWORD}
    client.post("/accounts/login/", login, headers={"accept-language": "pt-BR"})
    notify([expert], Message("You are invited to Consensa"))
    run_jobs()
    assert "convi" in mailoutbox[0].subject.lower()


def test_a_refused_address_is_reported_in_the_servers_words(expert, settings, run_jobs):
    settings.MAIL_ENABLED = True
    notify([expert], Message("Please answer"))
    refusal = SMTPRecipientsRefused({expert.email: (550, b"No such mailbox")})
    with patch("planning.inbox.mail.send_mail", side_effect=refusal):
        run_jobs()
    assert str(Job.objects.get().error).endswith(
        f"{expert.email} was not sent: 550 No such mailbox"
    )
