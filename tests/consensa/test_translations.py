import pytest
from django.core.management import CommandError, call_command

from consensa.translations import catalogue, sources
from planning.inbox.services import notify
from planning.text import Message, counted

CATALOGUE = """msgid ""
msgstr "Content-Type: text/plain; charset=utf-8\\n"

msgid "Round %(number)s"
msgstr "Rodada %(number)s"
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A project of one template and one sentence, which passes the check."""
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(catalogue, "ROOT", tmp_path)
    page = tmp_path / "templates/page.html"
    translations = tmp_path / "consensa/locale/pt_BR/LC_MESSAGES/django.po"
    page.parent.mkdir()
    translations.parent.mkdir(parents=True)
    page.write_text("{% blocktranslate %}Round {{ number }}{% endblocktranslate %}")
    translations.write_text(CATALOGUE)
    call_command("translations")
    call_command("translations", "--check")
    return page, translations


@pytest.fixture
def brazilian(expert):
    expert.language = "pt-br"
    expert.save()
    return expert


def test_every_sentence_is_translated_and_compiled():
    call_command("translations", "--check")


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ('{% translate "Brand new" %}', "not translated: 'Brand new'"),
        ("<p>Forgotten</p>", "not marked for translation: Forgotten"),
        ('<input placeholder="Forgotten">', "not marked for translation: Forgotten"),
    ],
)
def test_the_check_fails_for_words_left_in_english(project, markup, fault):
    page, _ = project
    page.write_text(page.read_text() + markup)
    with pytest.raises(CommandError, match=fault):
        call_command("translations", "--check")


@pytest.mark.parametrize(
    ("translation", "fault"),
    [("Rodada %(numero)s", "placeholders differ"), ("Volta %(number)s", "mo is out of date")],
)
def test_the_check_fails_for_a_broken_or_uncompiled_translation(project, translation, fault):
    _, translations = project
    translations.write_text(translations.read_text().replace("Rodada %(number)s", translation))
    with pytest.raises(CommandError, match=fault):
        call_command("translations", "--check")


def test_pages_are_in_the_users_language(brazilian, client_of):
    page = client_of(brazilian).get("/").text
    assert "Minhas perguntas" in page
    assert "My questions" not in page


def test_mail_is_in_each_recipients_language(brazilian, planner, settings, run_jobs, mailoutbox):
    settings.MAIL_ENABLED = True
    subject, body = Message("Round %(number)s", number=2), Message("The baseline is ready.")
    notify([brazilian, planner], subject, body=body)
    run_jobs()
    assert {mail.to[0]: (mail.subject, mail.body.splitlines()[0]) for mail in mailoutbox} == {
        brazilian.email: ("Rodada 2", "A previsão base está pronta."),
        planner.email: ("Round 2", "The baseline is ready."),
    }


def test_a_stored_message_is_read_in_each_readers_language(brazilian, planner, client_of):
    changed = counted("%(count)s number changed.", "%(count)s numbers changed.", 1234)
    notify([brazilian, planner], changed)
    assert "1.234 números alterados." in client_of(brazilian).get("/inbox/").text
    assert "1,234 numbers changed." in client_of(planner).get("/inbox/").text
