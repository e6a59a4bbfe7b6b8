"""Customers, revenue and drivers."""

import pytest

from planning.reading import BadRows
from tests.support.files import cells, quantities, read, said

LINES = (
    "product,customer,month,qty,price,revenue|A,X,2024-01,2,5,10|A,Y,2024-01,3,4,12|"
    "A,Y,2024-03,1,0,0|A,Y,2024-03,-2,4,-8"
)


def test_customers_are_summed_unless_their_column_is_named():
    assert cells(read(LINES))["A", "all", "2024-01-01"] == 5
    apart = read(LINES, customer="customer")
    assert apart.matrix().keys == [("A", "all", "X"), ("A", "all", "Y")]
    assert quantities(apart) == [2, 3, 0, -1]


@pytest.mark.parametrize(
    "options", [{"revenue": "revenue"}, {"price": "price"}, {"revenue": "price"}]
)
def test_revenue_is_summed_like_the_quantity(options):
    assert read(LINES, **options).frame["revenue"].tolist() == [22, 0, -8]
    assert "revenue" not in read(LINES).frame


def test_a_period_with_a_sale_of_unknown_revenue_has_no_revenue():
    history = read(LINES.replace("4,12", "4,"), revenue="revenue")
    assert str(history.frame["revenue"].tolist()) == "[nan, 0.0, -8.0]"
    assert "no revenue (row 3)" in said(history)


@pytest.mark.parametrize(
    ("line", "role", "cause"),
    [
        (",5,$10,USD", "revenue", "no quantity"),
        ("2,-5,$10,USD", "price", "is negative"),
        ("2,5,-$10,USD", "revenue", "negative price"),
        ("2,5,€10,USD", "revenue", "another currency"),
        ("2,5,$10,EUR", "revenue", "another currency"),
    ],
)
def test_bad_money_is_refused_by_row_and_cause(line, role, cause):
    good = "product,month,qty,price,revenue,currency|A,2024-01,1,5,$5,USD|A,2024-02,1,5,$5,USD"
    assert read(good, **{role: role}).currency == "USD"
    with pytest.raises(BadRows, match=f"Row 4, .*{cause}"):
        read(f"{good}|A,2024-03,{line}", **{role: role})


def test_rows_after_the_last_sale_give_a_drivers_future():
    history = read(
        "product,month,qty,discount|A,2024-01,1,10%|A,2024-01,2,20%|B,2024-02,4,0|"
        "A,2024-03,,45%|C,2024-03,,5",
        drivers="discount",
    )
    matrix = history.matrix(ahead=2)
    assert matrix.values.shape == (2, 2)
    assert str(matrix.drivers["discount"].tolist()) == (
        "[[15.0, nan, 45.0, nan], [nan, 0.0, nan, nan]]"
    )
    assert "no data" not in said(history)
