import pytest

from planning.reading import BadRows, Question
from tests.support.files import quantities, read, said, xlsx


def sales(*written, separator=";", **options):
    rows = [f'2024-{month:02}{separator}"{text}"' for month, text in enumerate(written, 1)]
    return read("|".join([f"month{separator}sales", *rows]), **options)


@pytest.mark.parametrize(
    ("written", "value"),
    {
        "0": 0, "1.234,5": 1234.5, "1,234.5": 1234.5, "1 234,5": 1234.5, "1\xa0234": 1234,
        "1'234.5": 1234.5, "1.234.567": 1234567, "12,34,567": 1234567, "0,125": 0.125,
        " R$ 12,50 ": 12.5, "$1,200.00": 1200, "12 €": 12, "(12.5)": -12.5, "12-": -12,
        "−7": -7, "-$5": -5, "($5)": -5, "+5": 5, "1.5E+03": 1500, "-": 0, "'-5": -5, ".5": 0.5,
    }.items(),
)  # fmt: skip
def test_numbers_are_read_as_people_write_them(written, value):
    assert quantities(sales(written, "3")) == [value, 3]


@pytest.mark.parametrize(
    "written", ["12 kg", "1,2,3", "1 2", "inf", "1e400", "5%", "--5", "(5", "1_000", "#REF!", "3-4"]
)
def test_anything_else_is_a_bad_row(written):
    with pytest.raises(BadRows) as refused:
        sales("3", written, "4")
    assert [(row.row, row.column, row.value) for row in refused.value.rows] == [
        (3, "sales", written)
    ]


def test_one_clear_number_settles_the_others():
    assert quantities(sales("1.234", "2,5")) == [1234, 2.5]
    assert quantities(sales("1.234", "2.5")) == [1.234, 2.5]


def test_an_unsettled_mark_is_a_question():
    with pytest.raises(Question) as asked:
        sales("1.234", "987")
    assert [choice.flag for choice in asked.value.choices] == ["--decimal ,", "--decimal ."]
    assert quantities(sales("1.234", "987", decimal=",")) == [1234, 987]


def test_commas_between_cells_or_a_price_column_suggest_the_mark_aloud():
    by_separator = sales("1,234", "987", separator=",")
    by_price = read("month;price;sales|2024-01;2,50;1.234")
    for history in (by_separator, by_price):
        assert quantities(history)[0] == 1234
        assert "was read as 1234" in said(history)


def test_mixed_marks_are_refused():
    with pytest.raises(BadRows, match=r"“2\.5” does not fit"):
        sales("1,5", "2.5", "3,5")


def test_a_workbooks_numbers_ignore_the_decimal_option():
    book = xlsx({"Sales": [["month", "sales"], ["2024-01", 1.234], ["2024-02", "1.234"]]})
    assert quantities(read(book, decimal=",")) == [1.234, 1234]


def test_an_unquoted_decimal_comma_is_not_cut_short():
    with pytest.raises(BadRows, match="more cells than the header"):
        read("product,month,sales|A,2024-01,1,5|A,2024-02,2,5")


@pytest.mark.parametrize("marker", ["", "...", "n/a", "NaN"])
def test_no_data_is_unknown_and_not_zero(marker):
    history = sales("3", marker, "4", marker)
    assert str(history.matrix().values.tolist()) == "[[3.0, nan, 4.0]]"
    assert "unknown, not zero" in said(history)


def test_the_two_readings_of_a_number_cannot_be_mistaken_for_each_other():
    with pytest.raises(Question) as asked:
        read("month;qty|2024-01;3.066")
    labels = [str(choice.label) for choice in asked.value.choices]
    assert labels == ["Comma: it is 3066", "Point: it is about 3.1"]
