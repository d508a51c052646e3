import random

import pytest

from fwdrev.ingest import case_digest
from fwdrev.model import Line, Product
from fwdrev.model.products import bulk_of
from tests.ingest.cases import deliveries, only_problem, read

PRODUCTS = "id,name,units,kg,empty_kg\nkeg,Keg,2,63,13\ncans,Tray,0.1,9.3,\ncrate,,,19,8\n"


def test_room_is_rounded_up_once_and_weight_not_at_all(tmp_path):
    orders = "customer,product,quantity\n007,cans,4\n007,keg,3\n007,cans,7\n007,,2\n7,,5\nNA,cans,30\n"
    case = read(tmp_path, products=PRODUCTS, orders=orders, returns="customer,product,quantity\n007,keg,1\n")
    first, plain, exact = case.customers
    assert first.lines == (Line("", 2, 0), Line("cans", 11, 0), Line("keg", 3, 1))
    assert (first.deliver, first.collect, first.collect_kg) == (10, 2, 13)
    assert first.deliver_kg == pytest.approx(291.3)
    assert (plain.lines, plain.deliver, exact.deliver, case.warnings) == ((), 5, 3, ())
    assert case.product_by_id["crate"] == Product(id="crate", kg=19, empty_kg=8)


@pytest.mark.parametrize("count", [4, 200])
def test_totals_are_those_of_the_lines(tmp_path, count):
    draw = random.Random(count)
    products = "".join(f"p{k},{draw.uniform(0.1, 3):.2f},{draw.uniform(1, 60):.2f},{k % 3}\n" for k in range(count))
    tables, expected = {}, {}
    for side, table in enumerate(("orders", "returns")):
        rows = [(draw.choice(["007", "7", "NA"]), f"p{draw.randrange(count)}", draw.randint(1, 9)) for _ in range(30)]
        tables[table] = "customer,product,quantity\n" + "".join("{},{},{}\n".format(*row) for row in rows)
        for customer, product, items in rows:
            expected.setdefault(customer, {}).setdefault(product, [0, 0])[side] += items
    case = read(tmp_path, products="id,units,kg,empty_kg\n" + products, **tables)
    for row in case.customers:
        assert row.lines == tuple(Line(name, *items) for name, items in sorted(expected[row.id].items()))
        assert (row.deliver, row.collect, row.deliver_kg, row.collect_kg) == bulk_of(row.lines, case.product_by_id)


def test_without_the_table_an_item_is_one_unit(tmp_path):
    case = read(tmp_path, orders="order_id,customer,product,quantity\nA,007,keg,3\nA,007,cans,3\n")
    assert (deliveries(case), len(case.customers[0].lines), case.warnings) == ({"007": 6}, 2, ())


def test_an_unknown_product_is_an_error_with_the_nearest(tmp_path):
    problem = only_problem(tmp_path, products=PRODUCTS, orders="customer,product,quantity\n007,keg,1\n7,kegs,3\n")
    assert (problem.row, problem.remedy) == (3, 'Did you mean "keg"?')


@pytest.mark.parametrize(
    ("products", "header", "warning"),
    [
        ("id,name\nkeg,Keg\n", "product", "is not a known product"),
        (PRODUCTS, "sku", "is not a known product"),
        ("beer,price\nlager,3\n", "product", "so it is not used as the table products"),
        (b"PK\x03\x04", "product", "so it is not used as the table products"),
        ("id,units,kg\nkegs,-1,heavy\n", "product", "and is ignored"),
    ],
)
def test_what_the_first_release_passed_over_stops_nothing(tmp_path, products, header, warning):
    case = read(tmp_path, products=products, orders=f"customer,{header},quantity\n7,kegs,3\n")
    assert deliveries(case) == {"7": 3}
    assert warning in case.warnings[0]


def test_products_that_no_order_names_leave_the_digest_alone(tmp_path):
    assert case_digest(read(tmp_path / "a", products=PRODUCTS)) == case_digest(read(tmp_path / "b"))


def test_a_sites_rows_for_different_products_add_up(tmp_path):
    stocks = "site,product,full,ready_at\nP,lager,50,8:00\nP,stout,50,9:30\nD,lager,7,soon\n"
    case = read(tmp_path, stocks=stocks)
    assert [(stock.full, stock.ready_min) for stock in case.stocks] == [(7, None), (100, 210)]
    pooled, unread = case.warnings
    assert "[stock] by_product = true" in pooled
    assert '"soon" is not a clock time, and is ignored' in unread


def test_a_days_count_replaces_only_its_own_product(tmp_path):
    stocks = "site,product,full,date\nP,lager,50,\nP,stout,30,\nP,lager,1,2026-12-22\nD,,5,\nD,ale,2,2026-12-22\n"
    assert [stock.full for stock in read(tmp_path, stocks=stocks).stocks] == [2, 31]


def test_max_kg_comes_from_the_row_or_the_settings(tmp_path):
    fleet = "site,type,max_kg\nP,a,1200 kg\nP,b,\nP,c,inf\nP,d,lots\n"
    case = read(tmp_path, fleet=fleet, settings="[vehicle]\nmax_kg = 900")
    assert [truck.max_kg for truck in case.fleet] == [1200, 900, None, 900]
