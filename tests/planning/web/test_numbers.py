import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from planning.text import Message, Refusal, counted
from planning.web.numbers import format_for_typing, format_number, format_percent, parse_number
from planning.web.waterfall import Step, waterfall


@pytest.mark.parametrize(
    ("language", "typed", "value"),
    [
        ("pt-br", "1.234,5", 1234.5),
        ("pt-br", "1.234", 1234),
        ("pt-br", "0.125", 0.125),
        ("pt-br", "-7,5%", -7.5),
        ("en", "1,234.5", 1234.5),
        ("en", "1.234", 1.234),
        ("en", "1,234", 1234),
        ("en", "2,5", 2.5),
        ("en", "−3", -3),
    ],
)
def test_typed_numbers_follow_the_language(language, typed, value):
    with translation.override(language):
        assert parse_number(typed) == value


@pytest.mark.parametrize("typed", ["nan", "inf", "1e999", "1,2,3", "-", "", "9" * 400, "ten"])
def test_what_is_no_finite_number_is_refused(typed):
    with pytest.raises(Refusal, match="number"):
        parse_number(typed)


@pytest.mark.parametrize("language", ["en", "pt-br"])
@given(value=st.decimals(-(10**9), 10**9, places=3).map(float))
def test_a_number_shown_or_offered_in_a_field_reads_back_the_same(language, value):
    with translation.override(language):
        assert parse_number(format_for_typing(value)) == pytest.approx(value)
        assert parse_number(format_number(value, 3)) == pytest.approx(value)


def test_shown_numbers_follow_the_language():
    with translation.override("pt-br"):
        assert format_number(1234567.8) == "1.234.568"
        assert format_percent(-0.2033, 2) == "−20,33%"
    assert [format_number(one) for one in (-0.001, float("nan"), 100.0)] == ["0", "–", "100"]


def test_a_stored_message_keeps_its_values_and_its_plural():
    message = counted("%(count)s %(x)s", "%(count)s %(x)ss", 1200, x=Message("row"))
    assert str(Message.from_json(message.to_json())) == "1,200 rows"


@pytest.mark.parametrize(
    ("start", "texts"),
    [(5e7, ["50,000,000", "+1,234,567", "51,234,567"]), (5e9, ["5B", "+1.23M", "5B"])],
)
def test_a_bridge_between_very_large_totals_is_shortened(start, texts):
    steps = Step("A", start, "baseline"), Step("B", 1234567), Step("C", start + 1234567, "plan")
    assert [bar["text"] for bar in waterfall(list(steps))["bars"]] == texts
