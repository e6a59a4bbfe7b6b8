"""Mail goes to a small SMTP server on loopback, which refuses what a test tells it to."""

from datetime import timedelta
from socketserver import StreamRequestHandler, TCPServer
from threading import Thread

import pytest
from django.core.management import call_command
from django.utils import timezone

from planning.inbox.services import notify
from planning.jobs import states
from planning.jobs.clock import run_periodic_tasks
from planning.jobs.models import Job, Pause
from planning.text import Message
from tests.support.servers import free_port


class Session(StreamRequestHandler):
    def handle(self):
        self.say(self.server.refusals.get("greeting", "220 Ready"))
        for line in self.rfile:
            verb = line[:4].decode().upper()
            if verb == "RCPT":
                recipient = line.decode().partition("<")[2].partition(">")[0]
                self.say(self.server.refusals.get(recipient, "250 OK"))
            elif verb == "DATA":
                self.say("354 Go on")
                list(iter(self.rfile.readline, b".\r\n"))
                self.server.delivered.append(recipient)
                self.say("250 OK")
            else:
                self.say("221 Bye" if verb == "QUIT" else "250 OK")

    def say(self, answer):
        self.wfile.write(f"{answer}\r\n".encode())
        if answer.startswith("421"):
            self.connection.shutdown(2)


@pytest.fixture
def smtp(settings):
    with TCPServer(("127.0.0.1", 0), Session) as server:
        server.refusals, server.delivered = {}, []
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.MAIL_ENABLED = True
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def wait(time_machine, run_jobs):
    time_machine.move_to(timezone.now())

    def let_pass(seconds):
        run_jobs()
        time_machine.shift(timedelta(seconds=seconds))
        run_periodic_tasks()
        run_jobs()

    return let_pass


def test_a_mailbox_that_says_not_now_is_tried_again_and_nobody_is_mailed_twice(
    smtp, wait, expert, planner
):
    smtp.refusals[expert.email] = "451 Greylisted"
    notify([expert, planner], Message("Please answer"))
    wait(15)
    assert smtp.delivered == [planner.email]
    smtp.refusals.clear()
    wait(10)
    assert smtp.delivered == [planner.email], "the pause grows"
    wait(10)
    assert (smtp.delivered, Job.objects.get().state) == ([planner.email, expert.email], "done")


@pytest.mark.parametrize("fault", ["busy", "off"])
def test_mail_outlasts_a_server_that_is(fault, smtp, wait, settings, expert, admin, client_of):
    if fault == "busy":
        smtp.refusals["greeting"] = "421 Too many connections"
    else:
        settings.EMAIL_PORT = free_port()
    notify([expert], Message("Please answer"))
    wait(15)
    assert "Mail is held up" in client_of(admin).get("/").text
    assert "was not sent" in client_of(admin).get("/jobs/").text
    smtp.refusals, settings.EMAIL_PORT = {}, smtp.server_address[1]
    wait(600)
    assert smtp.delivered == [expert.email]


@pytest.mark.parametrize("answer", ["550 No such mailbox", "452 Mailbox full"])
def test_mail_that_is_given_up_is_reported_to_admins_but_not_by_mail(
    answer, smtp, wait, expert, admin, monkeypatch
):
    monkeypatch.setattr(states, "MOST_POSTPONEMENTS", 1)
    smtp.refusals[expert.email] = answer
    notify([expert], Message("Please answer"))
    wait(15)
    job = Job.objects.get()
    assert (job.state, job.attempts) == ("failed", 1 if answer.startswith("5") else 2)
    assert str(admin.notices.get().body).endswith(answer)
    assert not smtp.delivered


def test_a_paused_installation_holds_its_mail_until_it_is_resumed(smtp, wait, expert):
    Pause.objects.create()
    notify([expert], Message("Please answer"))
    for _ in range(5):
        wait(600)
    assert not smtp.delivered
    call_command("resume")
    wait(1)
    assert smtp.delivered == [expert.email]
