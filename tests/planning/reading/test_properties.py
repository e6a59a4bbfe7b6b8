import contextlib
import csv
import gzip
import io
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from planning.escaping import escape
from planning.periods import Grain
from planning.reading import PERIOD, PRODUCT, SITE, Field, Question, read_table
from planning.text import Refusal
from tests.support.files import cells, ods, read, xls, xlsx

NAMES = ["004", "4", "NA", "Pão de açúcar", "a,b", 'Pipe 1/2"', "x;y", "=1+1", "-5", "2024", "May"]
SPELLINGS = {
    Grain.DAY: ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%y", "%Y-%m-%d 00:00:00"],
    Grain.WEEK: ["%G-W%V", "%Y-%m-%d"],
    Grain.MONTH: ["%Y-%m", "%Y%m", "%b/%y", "%B %Y", "%Y-%m-%d", "%d.%m.%Y"],
    Grain.YEAR: ["%Y"],
}
HEADERS = [
    ("product", "period", "quantity"),
    ("PRODUTO", "DATA", "VENDAS"),
    ("Artículo", "Fecha", "Cantidad"),
]


@st.composite
def histories(draw):
    grain = draw(st.sampled_from(list(SPELLINGS)))
    first = grain.period_of(draw(st.dates(date(2012, 1, 1), date(2024, 1, 1))))
    days = [grain.start_of(first + step) for step in range(draw(st.integers(3, 6)))]
    products = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True))
    amounts = st.integers(-(10**4), 10**9).map(lambda thousandths: thousandths / 1000)
    return grain, {(product, day): draw(amounts) for product in products for day in days}


def laid_out(draw, sales, name, day, number):
    product, period, quantity = draw(st.sampled_from(HEADERS))
    products, days = (list(dict.fromkeys(side)) for side in zip(*sales, strict=True))
    long = [[name(p), day(d), number(sold)] for (p, d), sold in sales.items()]
    layouts = [
        [[product, period, quantity], *draw(st.permutations(long))],
        [
            [product, *map(day, days)],
            *([name(p), *(number(sales[p, d]) for d in days)] for p in products),
        ],
        [
            [period, *map(name, products)],
            *([day(d), *(number(sales[p, d]) for p in products)] for d in days),
        ],
    ]
    above = draw(st.sampled_from([[], [["Sales report"], [""]]]))
    below = draw(st.sampled_from([[], [[""], ["Source: the sales office"]]]))
    return above + draw(st.sampled_from(layouts)) + below


def answering(content, answers):
    """Reads as a user would who knows the file, and answers only when asked."""
    options = {}
    while True:
        try:
            return read(content, **options)
        except Question as question:
            assert question.option not in options
            options[question.option] = answers[question.option]


def as_read(sales):
    return {(product, "all", day.isoformat()): sold for (product, day), sold in sales.items()}


@settings(max_examples=120)
@given(histories(), st.data())
def test_a_table_written_as_text_in_any_form_reads_back_the_same(history, data):
    (grain, sales), pick = history, lambda *choices: data.draw(st.sampled_from(choices))
    separator, spelling = pick(*",;\t|"), pick(*SPELLINGS[grain])
    # With commas between cells, "1,234" is announced as a thousand rather than asked about.
    decimal = "." if separator == "," else pick(*".,")
    marks = str.maketrans(".,", decimal + pick(" ", "," if decimal == "." else "."))
    shape, negative = pick("{:.3f}", "{:,.3f}", " {:,.3f} € "), pick("-{}", "({})", "{}-")

    def number(value):
        return (negative if value < 0 else "{}").format(shape.format(abs(value)).translate(marks))

    rows = laid_out(data.draw, sales, escape, lambda day: day.strftime(spelling), number)
    text = io.StringIO()
    text.write(pick("", f"sep={separator}\n"))
    csv.writer(text, delimiter=separator, lineterminator=pick("\n", "\r\n", "\r")).writerows(rows)
    content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    order = "month-first" if spelling.startswith("%m") else "day-first"
    found = answering(
        pick(bytes, gzip.compress)(content), {"decimal": decimal, "date_order": order}
    )
    assert (found.grain, cells(found)) == (grain, as_read(sales))


@settings(max_examples=15)
@given(histories(), st.sampled_from([xlsx, xls, ods]), st.data())
def test_a_table_written_as_any_workbook_reads_back_the_same(history, write, data):
    grain, sales = history
    found = read(write({"Sales": laid_out(data.draw, sales, str, lambda day: day, float)}))
    assert (found.grain, cells(found)) == (grain, as_read(sales))


def read_or_refuse(content):
    with contextlib.suppress(Refusal):
        history = read(content, skip_bad_rows=True)
        assert history.frame["quantity"].abs().lt(1e18).all()
        history.matrix()
    with contextlib.suppress(Refusal):
        read_table(content, [PRODUCT.optional(), SITE, PERIOD, Field("target")], rest="number")


@settings(max_examples=100)
@given(st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe"]), st.binary(max_size=200))
def test_arbitrary_bytes_give_a_result_or_a_refusal(start, rest):
    read_or_refuse(start + rest)


WORDS = (
    "product site month year day week date qty Total A 1 13 2024 2023 2024-01 2024-02 Jan Feb "
    '1/2/24 2024-W53 1.234 ... " -'
)


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(["", *WORDS.split()]), max_size=5), max_size=6))
def test_a_jumble_of_likely_cells_gives_a_result_or_a_refusal(rows):
    read_or_refuse("\n".join(map(",".join, rows)).encode())


@settings(max_examples=6)
@given(st.sampled_from([xlsx, xls]), st.integers(8, 4000), st.binary(min_size=1, max_size=40))
def test_a_damaged_workbook_gives_a_result_or_a_refusal(write, at, noise):
    content = write({"Sales": [["month", "qty"], ["2024-01", 1]]})
    read_or_refuse(content[:at] + noise + content[at + len(noise) :])
