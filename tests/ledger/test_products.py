from fwdrev.ledger import finish_interrupted
from fwdrev.ledger.stamp import orders_hash
from fwdrev.model import Cancellation, Shortfall, StopLine
from tests.builders import edited
from tests.flows.cases import query
from tests.ledger.publishing import publish
from tests.product_days import product_day

QUERIES = {
    "SELECT product, sum(deliver), sum(collect) FROM stop_lines GROUP BY 1": [
        ("CAN", 6, 0),
        ("KEG", 7, 3),
        ("LAG", 14, 26),
    ],
    "SELECT name, units, kg, empty_kg FROM products WHERE product = 'KEG'": [("Keg 50 l", 3, 62.5, 12)],
    "SELECT deliver_kg, collect_kg FROM stops WHERE customer = 'a'": [(305, 84)],
    "SELECT peak_kg, max_kg FROM tours WHERE tour = 'P-1'": [(431, 1200)],
    "SELECT kind, customer, priority, full_kg, product, l.full, l.empties"
    " FROM exceptions JOIN exception_lines AS l USING (date, revision, position) ORDER BY position, product": [
        ("unserved", "e", 0, 62.5, "KEG", 1, 0),
        ("unserved", "f", 2, 322, "CAN", 8, 0),
        ("unserved", "f", 2, 322, "KEG", 4, 1),
        ("cancellation", "b", None, None, "CAN", 1, 0),
    ],
}


def test_the_ledger_holds_the_lines_and_a_rebuilt_one_does_too(tmp_path):
    case, plan = product_day()
    cancelled = Cancellation(tour="P-1", customer="b", deliver=0, collect=0, lines=[StopLine(product="CAN", deliver=1)])
    publish(tmp_path, case, edited(plan, cancellations=(cancelled,), shortfalls=(Shortfall(site="D", quantity=1),)))
    assert {sql: query(tmp_path, sql) for sql in QUERIES} == QUERIES
    (tmp_path / "ledger.sqlite").unlink()
    finish_interrupted(tmp_path)
    assert {sql: query(tmp_path, sql) for sql in QUERIES} == QUERIES


def test_other_products_of_the_same_units_are_not_yesterdays_orders():
    assert orders_hash(product_day()[0]) != orders_hash(product_day(first_order={"LAG": (16, 6)})[0])
