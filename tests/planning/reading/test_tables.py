from datetime import date

import pytest

from planning.periods import Grain
from planning.reading import (
    PERIOD,
    PRODUCT,
    SITE,
    BadRows,
    Field,
    Question,
    ReadingOptions,
    outline,
    read_table,
)
from planning.text import Refusal

JANUARY = Grain.MONTH.period_of(date(2024, 1, 1))
TARGETS = [PRODUCT, SITE, PERIOD, Field("target")]


def table(content, fields, rest=None, **options):
    data = content.replace("|", "\n").encode()
    return read_table(data, fields, ReadingOptions.from_json(options), rest=rest)


def test_named_numbers_are_found_in_any_language_and_not_summed():
    fields = [PRODUCT, SITE, PERIOD, Field("forecast"), Field("actual")]
    found = table("Produto;Mês;Previsão;Realizado|A;jan/24;1,5;2|A;jan/24;3;|Total;;4,5;2", fields)
    assert found.frame.fillna(-1).to_dict("list") == {
        "product": ["A", "A"],
        "period": [JANUARY, JANUARY],
        "forecast": [1.5, 3],
        "actual": [2, -1],
        "row": [2, 3],
    }
    assert not found.has("site")


def test_drivers_take_every_other_column_of_numbers():
    fields = [PRODUCT.optional(), SITE, PERIOD]
    found = table("month,rain,discount,remark|2024-01,80,10%,wet", fields, rest="number")
    assert found.frame[found.rest].to_dict("records") == [{"rain": 80, "discount": 10}]


def test_master_data_needs_no_period():
    fields = [
        PRODUCT,
        Field("name", "text"),
        Field("price"),
        Field("launch", "date", required=False),
    ]
    found = table("code,name,price,launch|004,'=Tea,2.5,31/01/2024|4,NA,,", fields)
    assert found.frame[["product", "name", "launch"]].to_dict("list") == {
        "product": ["004", "4"],
        "name": ["=Tea", "NA"],
        "launch": [date(2024, 1, 31), None],
    }


def test_a_table_of_text_alone_keeps_its_first_row():
    found = table("product,family|Tea,Drinks|Item,Other", [PRODUCT, Field("family", "text")])
    assert list(found.frame["product"]) == ["Tea", "Item"]


def test_targets_may_have_their_periods_across():
    found = table("product,2024-01,2024-02|A,1,|B,3,4", TARGETS)
    assert found.frame[["period", "target"]].values.tolist() == [
        [JANUARY, 1],
        [JANUARY, 3],
        [JANUARY + 1, 4],
    ]


def test_the_options_found_read_the_same_file_again():
    for content in ("product,Jan 2024,Feb 2024|A,1,2", "product,month,goal|A,2024-01,1"):
        first = table(content, TARGETS)
        assert table(content, TARGETS, **first.options.to_json()).frame.equals(first.frame)


def test_a_missing_field_is_a_question_that_can_be_answered():
    content = "product,month,low,high|A,2024-01,1,2"
    with pytest.raises(Question) as asked:
        table(content, TARGETS)
    answer = ReadingOptions().answered(asked.value.option, "high").to_json()
    assert list(table(content, TARGETS, **answer).frame["target"]) == [2]


def test_bad_rows_are_refused_as_in_sales():
    with pytest.raises(BadRows, match="Row 2, column “target”"):
        table("product,month,target|A,2024-01,high|A,2024-02,1", TARGETS)


def test_months_do_not_fit_a_weekly_portfolio():
    with pytest.raises(Refusal, match="cannot be split"):
        table("product,month,target|A,2024-01,1", TARGETS, grain="week")


def test_an_outline_shows_columns_with_samples():
    columns = outline(b"what,when\nA,soon\nB,soon").columns
    assert [(one.name, one.samples) for one in columns] == [
        ("what", ("A", "B")),
        ("when", ("soon",)),
    ]
