"""Revenue, budgets and credit notes are never added to sales unasked."""

import pytest

from planning.reading import Question, ReadingOptions, RowsQuestion
from planning.text import Refusal
from tests.support.files import quantities, read, said

TABLE = "Product,Jan-24,Feb-24|Tea,{0},{0}|Cocoa,{0},{0}"


def first_answer(content):
    with pytest.raises(RowsQuestion) as asked:
        read(content)
    question = asked.value
    options = ReadingOptions().answered(question.option, question.choices[0].value)
    return read(content, **options.to_json())


@pytest.mark.parametrize(
    "content",
    [
        "Product,Values,Jan-24,Feb-24|Tea,Revenue,90,90|Tea,Qty,2,2|Cocoa,Qty,2,2",
        "Product,Data,Jan-24,Feb-24|Tea,Qty,2,2|,Margin %,9%,9%|Cocoa,Qty,2,2|,Margin %,9%,9%",
        "Product,Month,Scenario,Value|Tea,2024-01,Actual,8|Tea,2024-02,Budget,90",
        "Produto,Mês,Versão,Qtd|Chá,2024-01,Orçado,90|Chá,2024-01,Real,8",
        "Product,Month,X,Qty|Tea,2024-01,IST,8|Tea,2024-01,SOLL,90",
        "Product,Month,Version,Qty|Tea,2024-01,0,8|Tea,2024-01,1,90",
        "Product,Month,Unit,Qty|Tea,2024-01,cases,8|Tea,2024-02,kg,90",
        "Product,Date,Type,Qty|Tea,2024-01-01,Invoice,11|Tea,2024-01-09,Credit Note,3",
        "Produto,Data,Operação,Qtd|Chá,2024-01-01,Venda,11|Chá,2024-01-09,Devolução,3",
        "Product,Date,Billing type,Qty|Tea,2024-01-01,F2,8|Tea,2024-01-09,G2,3",
        "Product,Date,D/C,Qty|Tea,2024-01-01,D,8|Tea,2024-01-09,C,3",
        "Product,Date,Sale/Return,Qty|Tea,2024-01-01,S,8|Tea,2024-01-09,R,3",
        "Produto,Data,CFOP,Qtd|Chá,2024-01-01,5102,8|Chá,2024-01-09,1202,3",
        "Produto,Data,Natureza,Qtd|Chá,2024-01-01,Venda,8|Chá,2024-01-09,Bonificação,3",
        "Product,Date,Document,Qty|Tea,2024-01-01,Invoice,11|Tea,2024-01-09,Credit Memo,3",
        "Product,Date,Channel,Qty|Tea,2024-01-01,Web,11|Tea,2024-01-09,Returns,3",
        "Product,Category,Jan-24,Feb-24|Tea,Actual,4,4|Tea,Budget,9,9",
        "Product,Series,Jan-24,Feb-24|Tea,This year,4,4|Tea,Last year,9,9",
        "Product,Month,Qty|Tea,2024-01,8||Product,Month,Revenue|Tea,2024-01,90",
        "Measure,Jan-24,Feb-24|Units,4,4|Revenue,90,90",
        "Product,Date,Is return,Qty|Tea,2024-01-01,0,11|Tea,2024-01-09,1,3",
        "Order,Status,Date,Product,Qty|1,paid,2024-01-01,Tea,8|2,voided,2024-01-02,Tea,5"
        "|2,,2024-01-02,Tea,5",
        "Product,Jan-24,Feb-24|Units|Tea,2,2|Cocoa,2,2|Euros|Tea,9,9|Cocoa,9,9",
        f"{TABLE.format(2)}|Next|Tea,9,9|Cocoa,9,9",
        f"{TABLE.format(2)}||{TABLE.format(9)}",
        f"Example Ltd|Sold|{TABLE.format(2)}|Total,4,4||Hoped for|{TABLE.format(9)}",
        f"{TABLE.format(2).replace('Product', 'Ist')}|{TABLE.format(9).replace('Product', 'Soll')}",
        "Actual|Product,Month,Qty|Tea,2024-01,8|Budget|Product,Month,Qty|Tea,2024-01,90",
    ],
)
def test_it_asks_and_the_first_choice_keeps_the_sales(content):
    assert first_answer(content).total == 8


@pytest.mark.parametrize(
    "content",
    [
        "Product,Month,Customer,Qty|Tea,2024-01,Budget Inn,5|Tea,2024-01,Stock & Co,3",
        "Product,Month,Channel,Qty|Tea,2024-01,Web,5|Tea,2024-01,Shops,3",
        "Product,Month,Customer,Qty|Tea,2024-01,Target,5|Tea,2024-01,Corner Inn,3",
        "Product,Date,Type,Qty|Tea,2024-01-01,Invoice,5|Tea,2024-01-09,Cash sale,3",
        "Product,Date,Qty,Amount|Tea,2024-01-01,4,9|Tea,2024-01-02,3,7|Coupon,2024-01-02,1,-2",
        "Product,Month,Range,Qty|Tea,2024-01,Budget,5|Cocoa,2024-01,Premium,3",
        "Product,Date,Payment,Qty|Tea,2024-01-01,Cash,5|Tea,2024-01-01,Credit card,3",
        "Invoice,Product,Date,Weather,Qty|1,Tea,2024-01-01,Dry,5|2,Tea,2024-01-01,Wet,3",
        "Product,Date,Type,Qty|Tea,2024-01-01,Invoice,11|Tea,2024-01-09,Credit Note,-3",
    ],
)
def test_parts_of_sales_and_returns_with_a_minus_are_added_unasked(content):
    assert read(content).total == 8


@pytest.mark.parametrize(("number", "amount"), [("CN-4", "6.00"), ("INV-4", "(6.00)")])
def test_a_credit_note_may_show_only_in_its_number_or_its_amount(number, amount):
    sales = "|".join(f"INV-{day},2024-01-0{day},Tea,4,8.00" for day in (1, 2, 3))
    content = f"Invoice,Date,Product,Qty,Amount|{sales}|{number},2024-01-04,Tea,3,{amount}"
    with pytest.raises(Question, match="look like credit notes") as asked:
        read(content)
    assert [read(content, treat=choice.value).total for choice in asked.value.choices] == [
        9,
        12,
        15,
    ]
    assert read(content, leave_out=["(credit notes)"]).total == 12


def test_two_tables_side_by_side_are_not_added():
    with pytest.raises(Refusal, match="More than one column is headed “Tea”"):
        read("Month,Tea,Cocoa,,Month,Tea,Cocoa|2024-01,1,2,,2024-01,9,9|2024-02,1,2,,2024-02,9,9")


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Status", "OK", "EST"),
        ("Day type", "WD", "WE"),
        ("Note", "", "stock out"),
        ("Out of stock", "0", "1"),
        ("Campaign", "", "10% discount"),
    ],
)
def test_a_remark_beside_a_tables_figures_is_no_question(header, usual, odd):
    rows = (f"2024-01-{d:02},{p},1,{usual if d % 4 else odd}" for d in range(1, 21) for p in "AB")
    assert read("|".join([f"Date,Product,Sales,{header}", *rows])).total == 40


def test_an_answer_holds_next_month_until_a_new_value_appears():
    content = "Product,Month,Type,Qty,Revenue|Tea,2024-01,Sale,5,50|Tea,2024-01,Return,1,10"
    options = first_answer(content).options.to_json()
    history = read(content.replace("-01", "-02"), **options, revenue="Revenue")
    assert history.frame[["quantity", "revenue"]].to_numpy().tolist() == [[4, 40]]
    assert "Rows subtracted as “Type: Return”: 1." in said(history)
    assert "differ in" not in said(history)
    with pytest.raises(RowsQuestion, match="Quote"):
        read(f"{content}|Tea,2024-01,Quote,7,70", **options)


def test_blocks_can_be_kept_apart_as_sites():
    history = read(f"North|{TABLE.format(2)}|South|{TABLE.format(9)}", site="(table)")
    assert history.matrix().keys[:2] == [("Cocoa", "North"), ("Cocoa", "South")]


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_ledgers_negatives_are_pointed_out_and_can_be_turned(sign):
    content = f"Month,Qty,Revenue|2024-01,-5,{sign}50|2024-02,-6,{sign}60"
    assert "Most quantities are negative" in said(read(content))
    turned = read(content, negate=True, revenue="Revenue")
    assert (quantities(turned), turned.frame["revenue"].tolist()) == ([5, 6], [50, 60])
    assert not turned.doubts and not read(content, negate=False).doubts
