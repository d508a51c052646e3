import pytest

from fwdrev.ingest import case_digest, read_case
from fwdrev.ingest.saving.case_files import write_case
from fwdrev.model.bill import Bill
from tests.flows.cases import write_tables

HEADER = "customer,quantity,order_id,amount_due\n"


@pytest.fixture
def read(tmp_path):
    def case(orders, settings="", **tables):
        places = {"sites": "id,kind,x,y\nP,plant,0,0\n", "customers": "id,x,y\na,1,0\nb,2,0\n"}
        settings = '[input]\ndate = "2091-03-05"\n' + settings
        stocks = "site,full\nP,900\n"
        return read_case(write_tables(tmp_path / "case", settings, orders=orders, stocks=stocks, **places | tables))

    return case


def bills(case):
    return [customer.bill for customer in case.customers]


def test_rows_add_up_and_a_repeat_counts_once(read):
    case = read(HEADER + "a,1,9,0.1\na,2,10,0.2\na,2,10,0.2\na,0,,-5\nb,3,11,\n")
    assert bills(case) == [Bill(("10", "9"), -4.7), Bill(("11",), None)]


@pytest.mark.parametrize(
    ("cell", "amount"),
    [("£1,234.50", 1234.5), ("1.234,50 €", 1234.5), ("EUR 12", 12), ("-$3", -3), ("($3.50)", -3.5), ("0", 0)],
)
def test_spellings(read, cell, amount):
    case = read(f'{HEADER}a,1,,"{cell}"\n')
    assert (case.customers[0].bill.amount_due, case.warnings) == (amount, ())


@pytest.mark.parametrize("cell", ["TBD", "12 or 13", "1e99", "inf", "#REF!"])
def test_a_bad_amount_is_a_warning_with_its_row(read, cell):
    case = read(f"{HEADER}a,1,1,5\nb,1,2,{cell}\n")
    (warning,) = case.warnings
    assert all(part in warning for part in ("orders.csv", "row 3", "amount_due", cell, "ignored"))
    assert bills(case) == [Bill(("1",), 5), Bill(("2",), is_unknown=True)]


def test_one_bad_amount_leaves_the_sum_unknown_also_in_the_inputs(read, tmp_path):
    blank = case_digest(read(HEADER + "a,1,1,\na,1,2,\nb,1,3,n/a\n"))
    case = read(HEADER + "a,1,1,5\na,1,2,10%\nb,1,3,n/a\n")
    write_case(case, tmp_path / "inputs")
    assert bills(case) == bills(read_case(tmp_path / "inputs")) == [Bill(("1", "2"), is_unknown=True), Bill(("3",))]
    assert case_digest(case) != blank


def test_an_amount_without_a_visit_is_warned_of(read):
    (warning,) = read(HEADER + "a,1,1,5\nb,0,2,7\n").warnings
    assert "row 3" in warning and "is not collected" in warning


def test_a_total_on_every_line_is_warned_of(read):
    case = read("product," + HEADER + "x,a,1,1,50\ny,a,2,1,50\nx,b,1,2,9\ny,b,1,2,9\n", products="id\nx\ny\n")
    (warning,) = case.warnings
    assert "row 3" in warning and "these add up" in warning


def test_a_row_with_a_column_for_each_product_counts_its_amount_once(read):
    case = read("customer,x,y,amount_due\na,1,2,50\n", '[tables.orders]\nby_product = ["x", "y"]\n')
    assert case.customers[0].bill.amount_due == 50


def test_the_amount_of_an_orders_head_counts_once(read):
    settings = '[[tables.orders.join]]\nfile = "heads.csv"\non = "order_id"\n'
    heads = "order_id,customer,amount_due\n1,a,50\n2,a,7\n"
    case = read("order_id,product,quantity\n1,x,1\n1,y,2\n2,x,3\n", settings, heads=heads)
    assert case.customers[0].bill == Bill(("1", "2"), 57)


def test_inputs_read_back_the_same(read, tmp_path):
    case = read("product," + HEADER + 'x,a,1,"=1,2",1.5\ny,b,2,"=1,2",1234\nx,b,1,007,\n', products="id\nx\ny\n")
    write_case(case, tmp_path / "inputs")
    again = read_case(tmp_path / "inputs")
    assert bills(again) == [Bill(("=1,2",), 1.5), Bill(("007", "=1,2"), 1234)]
    assert (again.customers, again.warnings, case_digest(again)) == (case.customers, (), case_digest(case))


def test_order_numbers_alone_leave_the_fingerprint_as_it_was(read):
    assert case_digest(read(HEADER + "a,1,7,\n")) == case_digest(read("customer,quantity\na,1\n"))
    assert case_digest(read(HEADER + "a,1,7,5\n")) != case_digest(read(HEADER + "a,1,7,6\n"))
    notes = "[report]\ndelivery_notes = true\n"
    assert case_digest(read(HEADER + "a,1,7,\n", notes)) != case_digest(read(HEADER + "a,1,8,\n", notes))
