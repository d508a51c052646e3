"""From a plan and an actuals table to the record of the day."""

from dataclasses import replace

import pytest

from fwdrev.closing import closing_of
from fwdrev.ingest import InputError
from fwdrev.ingest.reading.actuals import read_actuals
from fwdrev.model import Cancellation
from tests.builders import DATE, customer, day, depot, plan_of, plant, stock, tour, trip, unserved
from tests.flows.cases import write_tables
from tests.ledger.scarce_day import scarce_day
from tests.product_days import product_day


def two_sites():
    """P serves a and the first part of b; D serves the rest of b, and sends its empties to P. c is unserved."""
    case = day(
        plant("P", 0, 0),
        depot("D", 8, 0),
        customer("a", 1, 0, deliver=10, collect=4),
        customer("b", 4, 0, deliver=400, collect=50),
        customer("c", 9, 0, deliver=7, collect=3),
        customer("idle", 9, 1, deliver=0),
        stock("D", 200, 10),
        trunk={"capacity": 60},
    )
    tours = tour(case, "P", "a"), tour(case, "P", ("b", 300, 0)), tour(case, "D", ("b", 100, 50), depart_min=99)
    return case, plan_of(case, *tours, unserved=[unserved(case, "c")], recoveries=[trip(case, "D", "P")])


@pytest.fixture
def closed(tmp_path):
    def close(case, plan, rows, header="customer,delivered,collected"):
        actuals = read_actuals(write_tables(tmp_path, actuals=f"{header}\n{rows}\n"), case, plan)
        close.warnings = " ".join(actuals.warnings)
        return closing_of(case, plan, actuals.reports)

    return close


def left(closing):
    lines = ((each.customer, line) for each in closing.customers for line in each.lines)
    owed = {(name, line.product): (line.full.left, line.empties.left) for name, line in lines}
    return {name + product: items for (name, product), items in owed.items() if any(items)}


def changes(closing):
    return {site.site: (site.full_change, site.empties_change) for site in closing.sites}


@pytest.mark.parametrize(
    ("rows", "owed", "stocks", "warning"),
    [
        ("a,,", {"c": (7, 3)}, {"P": (-310, 64), "D": (-100, -10)}, ""),
        ("a,6,", {"a": (4, 0), "c": (7, 3)}, {"P": (-306, 64), "D": (-100, -10)}, ""),
        ("a,,1", {"c": (7, 3)}, {"P": (-310, 61), "D": (-100, -10)}, ""),
        ("a,,9", {"c": (7, 3)}, {"P": (-310, 69), "D": (-100, -10)}, ""),
        ("a,0,0", {"a": (10, 4), "c": (7, 3)}, {"P": (-300, 60), "D": (-100, -10)}, ""),
        ("a,5,\na,7,", {"c": (7, 3)}, {"P": (-312, 64), "D": (-100, -10)}, "makes 12 in all, where 10 were planned"),
        ("b,250,", {"b": (150, 0), "c": (7, 3)}, {"P": (-260, 64), "D": (0, -10)}, ""),
        ("b,,20", {"c": (7, 3)}, {"P": (-310, 34), "D": (-100, -10)}, ""),
        ("c,7,3", {}, {"P": (-310, 64), "D": (-107, -7)}, "is on no tour"),
        ("idle,2,", {"c": (7, 3)}, {"P": (-310, 64), "D": (-102, -10)}, "is on no tour"),
    ],
    ids=[
        *("blank", "short", "fewer empties", "more empties", "shut", "rows add up", "the last visit fails first"),
        *("a recovery takes what there is", "served after all", "no order"),
    ],
)
def test_what_is_owed_and_what_is_in_stock(closed, rows, owed, stocks, warning):
    closing = closed(*two_sites(), rows)
    assert (left(closing), changes(closing)) == (owed, stocks)
    assert warning in closed.warnings if warning else not closed.warnings


def test_a_cancelled_order_is_not_owed_and_its_load_is_counted_back_once(closed):
    case = day(customer("a", deliver=4), customer("b", deliver=0))
    cancelled = [
        Cancellation(tour="P-1", customer=name, deliver=units, collect=0) for name, units in (("a", 6), ("b", 9))
    ]
    plan = plan_of(case, tour(case, "P", ("a", 10, 0), ("b", 9, 0)), cancellations=cancelled)
    closing = closed(case, plan, "a,3,\nb,0,0")
    assert (left(closing), changes(closing)) == ({"a": (1, 0)}, {"P": (-3, 0)})


def test_only_the_rows_of_the_day_count_and_a_backlog_can_be_dropped(closed):
    rows = f"a,2026-12-21,0,,\nnobody,2026-12-23,x,,\nb,{DATE},399,,\nc,{DATE},,no,closed down"
    closing = closed(*two_sites(), rows, "customer,date,delivered,carry,note")
    assert (left(closing), closing.customers[2].note) == ({"b": (1, 0)}, "closed down")


@pytest.mark.parametrize(
    ("rows", "owed", "units", "warning"),
    [
        ("a,KEG,1,", {"aKEG": (1, 0)}, 13, ""),
        ("a,,0,0", {"aKEG": (2, 3), "aLAG": (10, 6)}, 0, ""),
        ("a,,8,", {"aKEG": (1, 0), "aLAG": (5, 0)}, 8, "shared in proportion"),
        ("a,KEG,0,\na,LAG,16,", {"aKEG": (2, 0)}, 16, "where 10 were planned"),
    ],
)
def test_products_count_in_items_and_stocks_in_units(closed, rows, owed, units, warning):
    closing = closed(*product_day(), rows, "customer,product,delivered,collected")
    assert left(closing) == owed | {"eKEG": (1, 0), "fKEG": (4, 1), "fCAN": (8, 0)}
    assert warning in closed.warnings if warning else not closed.warnings
    assert changes(closing)["P"][0] == changes(closed(*product_day(), "a,,"))["P"][0] + 16 - units


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ("customer,delivered\nAnchor,1", 'row 2, column customer: "Anchor" is not a customer of the plan'),
        ("customer,delivered\n,1", "row 2, column customer"),
        ("customer,delivered\nd,-1", 'row 2, column delivered: "-1"'),
        ("customer,delivered\nd,1.5", 'row 2, column delivered: "1.5"'),
        ("customer,collected\nd,\nd,some", 'row 3, column collected: "some"'),
        ("customer,product,delivered\na,KEGS,1", '"KEGS" is not a product of that day. Did you mean "KEG"'),
        ("customer,product,delivered\na,KEG,1\na,,3", "row 3, column delivered"),
        ("customer,carry\na,later", '"later" is neither yes nor no'),
        ("customer,quantity\na,1", "has neither of the columns delivered and collected"),
    ],
)
def test_bad_actuals_are_refused_with_their_place(tmp_path, table, complaint):
    with pytest.raises(InputError) as refusal:
        read_actuals(write_tables(tmp_path, actuals=table), *product_day())
    assert complaint in str(refusal.value)
    assert "actuals.csv" in str(refusal.value)


def test_the_actuals_may_come_from_an_export(tmp_path):
    settings = '[tables.actuals]\nfile = "pod.csv"\nkeep = { state = ["done"] }\n[columns.actuals]\ndelivered = "qty"\n'
    write_tables(tmp_path, settings, pod="client;qty;state\na;6;done\nb;0;draft\n")
    case, plan = two_sites()
    assert left(closing_of(case, plan, read_actuals(tmp_path, case, plan).reports)) == {"a": (4, 0), "c": (7, 3)}


@pytest.mark.parametrize("mark", ["-", "\N{MINUS SIGN}", "none", "N/A", "NULL"])
def test_a_mark_that_may_mean_none_goes_as_planned_with_a_warning(closed, mark):
    closing = closed(*two_sites(), f"b,,\na,{mark},4\nb,400,{mark}")
    assert all(each.is_as_planned for each in closing.customers)
    for place in ("row 3, column delivered", "row 4, column collected"):
        assert f'actuals.csv, {place}: "{mark}" could mean none, but counts as a blank' in closed.warnings
    assert "row 2" not in closed.warnings


def test_a_mark_is_in_doubt_only_where_its_two_meanings_differ(closed):
    closed(*two_sites(), "c,-,-\nidle,-,-")
    assert closed.warnings == ""
    closed(*two_sites(), "mistyped,-,")
    assert "row 2, column delivered" in closed.warnings


def test_a_mark_under_carry_counts_as_yes_with_a_warning(closed):
    assert left(closed(*two_sites(), "c,-", header="customer,carry")) == {"c": (7, 3)}
    assert 'row 2, column carry: "-" could mean no' in closed.warnings


@pytest.mark.parametrize("mark", ["x", "\N{EN DASH}", "\N{CHECK MARK}"])
def test_any_other_mark_is_refused_with_what_to_write(closed, mark):
    with pytest.raises(InputError, match=r"row 2, column delivered: .* 0 for none, or nothing if it went as planned"):
        closed(*two_sites(), f"a,{mark},")


@pytest.mark.parametrize("row", ["c,,3", "idle,2,"])
def test_by_product_a_figure_that_no_order_explains_must_name_its_product(closed, row):
    case, plan = scarce_day()
    case = replace(case, customers=(*case.customers, customer("idle", deliver=0)))
    with pytest.raises(InputError, match=r"row 2.*names no product, and no order"):
        closed(case, plan, row)
    assert left(closed(case, plan, "c,0,0\nidle,0,0")) == {"astout": (4, 0), "ckeg": (2, 0)}


def test_by_product_a_product_that_only_the_stocks_name_can_be_reported(closed):
    case, plan = scarce_day()
    case = replace(case, stocks=(*case.stocks, stock("P", 9, product="cider")))
    closing = closed(case, plan, "a,cider,4", header="customer,product,delivered")
    assert [(own.site, own.full_change) for own in closing.products if own.product == "cider"] == [("P", -4)]
