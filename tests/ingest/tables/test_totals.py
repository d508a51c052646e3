from itertools import permutations

import pytest

from tests.ingest.cases import DAY, deliveries, only_problem, read

ORDER = {"order_id": "A1", "date": str(DAY), "customer": "7", "quantity": "1386"}


@pytest.mark.parametrize("header", list(permutations(ORDER)), ids=",".join)
def test_under_any_order_of_columns(tmp_path, header):
    labelled = next(name for name in header if name != "quantity")
    rows = [header, map(ORDER.get, header), ({labelled: "Total", "quantity": "1386"}.get(name, "") for name in header)]
    case = read(tmp_path, None, orders="".join(",".join(row) + "\n" for row in rows))
    assert (case.date, deliveries(case)) == (DAY, {"7": 1386})
    (warning,) = case.warnings
    assert warning.startswith("orders.csv, row 3")
    assert '"Total" is taken for the table\'s total' in warning


@pytest.mark.parametrize(
    "table",
    [
        {"returns": "route,customer,quantity\nnorth,7,5\nGrand total:,-,5\n"},
        {"stocks": "date,site,full\n2026-12-22,P,900\n2026-12-22,D,5\nTOTAL,,905\n"},
        {"fleet": "type,site,count\nvan,P,2\nTotal,,2\n"},
    ],
    ids=lambda table: next(iter(table)),
)
def test_in_other_tables_and_unused_columns(tmp_path, table):
    warning, *others = read(tmp_path, **table).warnings
    assert [other.partition(".csv: ")[2][:19] for other in others] == ['"route" is not used'] * ("returns" in table)
    assert "is taken for the table's total" in warning


@pytest.mark.parametrize(
    "table",
    [
        {"customers": "id,x,y\n007,1,2\n7,3,1\nNA,9,-1\nTotal,13,2\n"},
        {"customers": "id,name,x,y\n007,,1,2\n7,,3,1\nNA,,9,-1\nTOTAL,,,\n"},
        {"products": "id,kg\nkeg,60\ncrate,18\nGrand total,78\n"},
    ],
    ids=lambda table: next(iter(table)),
)
def test_in_a_list_of_customers_or_products(tmp_path, table):
    (warning,) = read(tmp_path, **table).warnings
    assert warning.startswith(f"{next(iter(table))}.csv, row ")
    assert "is taken for the table's total" in warning


def test_a_shop_or_a_product_may_be_called_total(tmp_path):
    customers, orders = "id,address,x,y\n7,,3,1\nTotal,Route 11,1,1\n", "customer,product,quantity\n7,Sum,5\n"
    assert read(tmp_path, customers=customers, orders=orders, products="id,units\nSum,1\n").warnings == ()


def test_a_total_does_not_hide_that_the_orders_are_of_another_day(tmp_path):
    case = read(tmp_path, orders="date,customer,quantity\n2026-12-21,7,5\nTotal,,5\n")
    assert any("has no orders for 2026-12-22" in warning for warning in case.warnings)


def test_a_row_that_names_a_customer_counts(tmp_path):
    customers = "id,x,y\nTotal,1,1\n"
    assert deliveries(read(tmp_path, customers=customers, orders="customer,quantity\nTotal,5\n")) == {"Total": 5}
    assert deliveries(read(tmp_path, customers=None, orders="order_id,customer,quantity\nSum,Total,5\n")) == {
        "Total": 5
    }


@pytest.mark.parametrize("rows", ["A1,7,5\nA2,,5\n", "Total,,5\nA1,7,5\n", "A1,7,5\nTotal,nobody,5\n"])
def test_any_other_row_without_a_known_customer_is_refused(tmp_path, rows):
    assert only_problem(tmp_path, orders="order_id,customer,quantity\n" + rows).column == "customer"


@pytest.mark.parametrize("label", ["Summe", "Gesamtergebnis", "Totale", "Total geral", "Totales", "Totaux"])
def test_in_the_languages_of_the_headers(tmp_path, label):
    (warning,) = read(tmp_path, orders=f"customer,quantity\n7,5\n{label},5\n").warnings
    assert "is taken for the table's total" in warning
