"""Orders with a range of days, as reading sorts them into due, open, waiting and done."""

import datetime as dt
from dataclasses import dataclass, field

import pandas as pd
import pytest

from fwdrev.ingest import case_digest, read_case
from fwdrev.ingest.reading.case_folder import read_folder
from fwdrev.ingest.tables.published import NothingPublished, Sent
from fwdrev.model import Line
from fwdrev.model.plan import Deferred
from fwdrev.model.week import Order
from tests.ingest.cases import deliveries, only_problem, write

AHEAD = '[lookahead]\ndays = 3\n[schedule]\nworking_days = ["mon", "tue", "wed", "thu", "fri"]\n'
HEADER = "order_id,customer,quantity,earliest_date,date,latest_date"


def on(day):
    """The 21st is a Monday."""
    return dt.date(2026, 12, day)


def table(*rows, header=HEADER):
    """A cell @22 is that day."""
    return "\n".join([header, *rows, ""]).replace("@", "2026-12-")


def sent(day, first, last, quantity=40, ids=()):
    lines = (Line("", quantity, 0),)
    return Sent(on(day), Order(customer="7", earliest=on(first), latest=on(last), date=on(day), lines=lines, ids=ids))


@dataclass
class Others(NothingPublished):
    sent: list = field(default_factory=list)
    more: dict = field(default_factory=dict)

    def days(self):
        return {each.day: True for each in self.sent} | {on(day): listed for day, listed in self.more.items()}

    def orders(self, since):
        return [each for each in self.sent if each.order.latest >= since]

    def has_range_over(self, day):
        return any(went != day >= order.earliest for went, order in self.orders(day))


def read(folder, *rows, day=22, others=None, settings=AHEAD, **files):
    write(folder, **{"orders": table(*rows), "settings": settings} | files)
    return read_case(folder, on(day), published=others)


def units(orders):
    return [sum(line.deliver for line in order.lines) for order in orders]


def test_orders_are_due_open_or_waiting(tmp_path):
    rows = ",7,1,,@22,", ",7,2,@21,@22,", ",7,4,@21,@23,", ",7,8,@21,@23,", ",7,16,,@23,@28", ",7,32,,@23,"
    case = read(tmp_path, *rows, returns=table(",7,5,@21,@23,"))
    assert (deliveries(case), units(case.week.due), units(case.week.waiting)) == ({"7": 3}, [2, 1], [16])
    assert [(order.lines, order.later_days) for order in case.week.open] == [((Line("", 12, 5),), (on(23),))]
    assert case.week.waiting[0].later_days == (on(23), on(24), on(25), on(28))
    assert case.week.days[0].orders == {"7": (Line("", 32, 0),)}
    assert not [warning for warning in case.warnings if "orders.csv" in warning]


def test_an_order_is_due_once_no_later_day_is_left(tmp_path):
    assert deliveries(read(tmp_path, ",7,40,@22,@23,", others=Others(more={23: True}))) == {"7": 40}
    assert deliveries(read(tmp_path, ",7,40,,@24,@27", day=25)) == {"7": 40}


def test_one_bound_and_no_date(tmp_path):
    case = read(tmp_path, orders=table("7,1,,@23", "7,2,@22,", "7,4,@23,", header=HEADER[9:].replace(",date", "")))
    assert (deliveries(case), units(case.week.open)) == ({"7": 2}, [1])
    assert (case.week.days[0].orders, case.warnings) == ({"7": (Line("", 4, 0),)}, ())


@pytest.mark.parametrize(
    ("day", "published", "goes"), [(22, {}, False), (23, {}, True), (24, {}, False), (24, {23: True}, True)]
)
def test_without_look_ahead_an_order_goes_on_its_date(tmp_path, day, published, goes):
    case = read(tmp_path, ",7,40,@22,@23,@24", day=day, settings=None, others=Others(more=published))
    assert (bool(deliveries(case)), case.week.open) == (goes, ())
    assert sum("[lookahead] days" in warning for warning in case.warnings) == 1
    assert any("in no day's plan" in warning for warning in case.warnings) == (day == 24 and not goes)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("soon,@22,", "is not a date"),
        ("@24,@22,@23", "ends before it begins"),
        ("@26,@22,@27", "without a working day"),
    ],
)
def test_a_faulty_range_is_a_warning_with_its_row(tmp_path, cells, cause):
    case = read(tmp_path, ",NA,1,,@22,", f",7,40,{cells}")
    (warning,) = case.warnings
    assert deliveries(case) == {"NA": 1, "7": 40}
    assert warning.startswith("orders.csv, row 3") and cause in warning and "goes on its date" in warning


def test_a_past_range_draws_a_warning_only_if_it_was_never_planned(tmp_path):
    rows = ",NA,1,,@24,", ",7,40,@21,@22,"
    (warning,) = read(tmp_path, *rows, day=24).warnings
    assert "row 3" in warning and "never planned" in warning
    assert read(tmp_path, *rows, day=24, others=Others([sent(21, 21, 22)])).warnings == ()
    assert read(tmp_path, *rows, day=24, others=Others(more={22: False})).warnings == ()


def test_a_fault_makes_the_whole_order_wait_until_it_is_due(tmp_path):
    products = "id,units\nale,1\n"
    rows = "7,5,@22,@23,ale", "7,x,@22,@23,ale", "NA,5,@22,@23,al", "007,5,@22,@23,al", "007,9,@22,@24,ale"
    orders = table(*rows, "ghost,1,,@23,ale", header="customer,quantity,earliest_date,date,product")
    case = read(tmp_path, orders=orders, products=products)
    assert (units(case.week.open), case.week.days[0].orders) == ([9], {})
    assert [warning.split(", ")[1] for warning in case.warnings if "waits" in warning] == ["row 3", "row 4", "row 7"]
    assert only_problem(tmp_path, orders=table(",7,x,@21,@22,")).row == 2


@pytest.mark.parametrize(
    ("went", "rows", "left", "change"),
    [
        (sent(21, 21, 23), [",7,40,@21,@23,"], [], ""),
        (sent(23, 21, 23), [",7,40,@21,@23,"], [], ""),
        (sent(22, 21, 23), [",7,40,@21,@23,"], [40], ""),
        (sent(21, 21, 23), [",7,50,@21,@23,"], [], "other quantities"),
        (sent(21, 21, 23), [",7,40,@22,@24,"], [], "another range"),
        (sent(21, 21, 23), [",7,40,,@22,"], [], "another range"),
        (sent(21, 21, 23), [",7,41,@22,@24,"], [41], ""),
        (sent(21, 21, 23), [",7,40,@21,@23,", ",7,40,@22,@24,"], [40], ""),
        (sent(21, 21, 23, ids=("A",)), ["A,7,40,@21,@23,", "B,7,9,@21,@23,"], [9], ""),
        (sent(21, 21, 23, ids=("A",)), ["B,7,40,@22,@24,"], [40], ""),
        (sent(21, 21, 23, ids=("A",)), ["A,7,50,@24,@25,"], [], "other quantities and another range"),
        (sent(21, 21, 23, ids=("A",)), ["A,7,40,@21,@23,", "A,7,9,@22,@24,"], [9], ""),
        (sent(21, 21, 21, ids=("A",)), ["A,7,40,@21,@23,"], [], "another range"),
        (sent(21, 21, 21, ids=("A",)), ["A,7,40,@22,@23,"], [40], ""),
        (sent(23, 23, 23, ids=("A",)), ["A,7,40,,@22,"], [40], ""),
    ],
)
def test_an_order_that_another_day_has_does_not_go_again(tmp_path, went, rows, left, change):
    case = read(tmp_path, *rows, others=Others([went]))
    assert units([*case.week.due, *case.week.open, *case.week.waiting]) == left
    assert sum(deliveries(case).values()) == sum(units(case.week.due))
    warned = [warning for warning in case.warnings if "does not go again" in warning]
    assert [f"plan of {went.day} with {change}" in warning and "row 2" in warning for warning in warned] == (
        [True] if change else []
    )


def test_an_export_that_has_lost_its_range_columns_sends_nothing_twice(tmp_path):
    orders = table("A,7,40,@22", header="order_id,customer,quantity,date")
    case = read(tmp_path, orders=orders, settings=None, others=Others([sent(21, 21, 22, ids=("A",))]))
    assert deliveries(case) == {}
    assert case.has_orders  # the export is there, so the night must not wait for it


def test_an_open_order_brings_its_own_terms(tmp_path):
    header = "customer,quantity,earliest_date,date,window_end,priority"
    case = read(tmp_path, orders=table("7,1,,@22,10:00,", "7,2,@22,@23,09:00,3", header=header))
    assert (case.customer_by_id["7"].latest_min, case.customer_by_id["7"].priority) == (240, 0)
    assert case.week.open[0].terms == {"latest_min": 180, "priority": 3}


def test_an_open_order_without_roads_waits(tmp_path):
    files = {"customers": "id\n7\nNA\n", "distances": "from,to,km\nP,D,9\nP,7,1\nD,7,8\nP,NA,2\nD,NA,7\n"}
    case = read(tmp_path, ",7,1,,@22,", ",NA,2,@22,@23,", **files)
    assert (case.week.open, units(case.week.waiting)) == ((), [2])
    assert '"NA" lacks rows' in case.warnings[0]
    files["distances"] += "7,NA,3\n"
    assert units(read(tmp_path, ",7,1,,@22,", ",NA,2,@22,@23,", **files).week.open) == [2]


def test_the_digest_follows_the_export_and_not_the_other_days(tmp_path):
    def digest(*rows, others=None):
        orders = table(*rows, header="customer,quantity,earliest_date,date,priority")
        return case_digest(read(tmp_path, orders=orders, others=others))

    rows = "NA,1,,@22,", "7,40,@22,@23,2"
    alike = {digest(*rows, others=each) for each in (None, Others(more={23: True}), Others([sent(23, 22, 23)]))}
    assert alike == {digest("7,40.0,@22,@23,2", rows[0], "7,1,,@31,")}
    changed = ["7,41,@22,@23,2", "7,40,@22,@24,2", "7,40,@22,@23,1"]
    assert len({*alike, *(digest(rows[0], row) for row in changed), digest("NA,2,,@22,", rows[1])}) == 5


def test_a_range_is_found_in_another_days_parquet_file(tmp_path):
    write(tmp_path, orders=None, settings=AHEAD)
    (part := tmp_path / "orders.parquet" / "date=2026-12-31").mkdir(parents=True)
    pd.DataFrame({"customer": ["7"], "quantity": [40], "earliest_date": [on(21)]}).to_parquet(part / "a.parquet")
    assert units(read_case(tmp_path, on(22)).week.open) == [40]


def test_the_account_counts_the_rows_in_view(tmp_path):
    write(tmp_path, orders=table(",7,1,,@22,", ",7,2,@22,@23,", ",7,4,,@31,", ",Total,7,,,"), settings=AHEAD)
    (orders,) = (each for each in read_folder(tmp_path, on(22), carried=None).tables if each.table == "orders")
    assert (orders.kept, orders.dropped) == (2, {"the total": 1, "of other days": 1})


def test_a_faulty_range_without_a_date_waits(tmp_path):
    for cells in ("@24,,@23", "@26,,@27", "soon,,@23"):
        case = read(tmp_path, ",NA,1,,@22,", f",7,40,{cells}")
        assert (deliveries(case), case.week.open, case.week.waiting) == ({"NA": 1}, (), ())
        assert [warning for warning in case.warnings if "row 3" in warning and "so the row waits" in warning]


@pytest.mark.parametrize(("cells", "day", "left"), [(",@24,", 24, []), ("@28,@29,", 28, [40])])
def test_a_postponed_order_keeps_its_id_for_a_week(tmp_path, cells, day, left):
    case = read(tmp_path, f"A,7,40,{cells}", ",NA,1,@30,@31,", day=day, others=Others([sent(21, 21, 22, ids=("A",))]))
    assert units([*case.week.due, *case.week.open]) == left


def test_an_order_that_may_be_a_changed_one_draws_a_warning(tmp_path):
    (warning,) = read(tmp_path, ",7,41,@22,@24,", others=Others([sent(21, 21, 23)])).warnings
    assert "row 2" in warning and "taken to be new" in warning and "2026-12-21" in warning


def test_an_order_that_was_left_for_later_and_is_gone_draws_a_warning(tmp_path):
    others = Others()
    others.deferred_before = lambda _: [
        Deferred(customer="7", earliest_date=on(21), latest_date=on(23), deliver=4, collect=0)
    ]
    (warning,) = read(tmp_path, ",NA,1,,@22,", others=others).warnings
    assert "no longer lists an order" in warning
    assert read(tmp_path, ",7,4,@21,@23,", others=others).warnings == ()


@pytest.mark.parametrize(("window", "terms"), [("07:00-08:00", []), ("10:30-12:00", [{"earliest_min": 270}])])
def test_an_open_order_waits_if_no_time_suits_it_and_the_due_one(tmp_path, window, terms):
    header = "customer,quantity,earliest_date,date,window"
    case = read(tmp_path, orders=table("7,30,,@22,10:00-11:00", f"7,20,@22,@23,{window}", header=header))
    assert ([order.terms for order in case.week.open], len(case.week.waiting)) == (terms, 1 - len(terms))


def test_an_order_is_not_expected_on_a_day_when_its_shop_is_closed(tmp_path):
    customers = "id,x,y,hours\n7,1,1,Tu-We 08:00-16:00\n"
    assert read(tmp_path, ",7,40,@22,@25,", customers=customers).week.open[0].later_days == (on(23),)


def test_a_later_order_that_no_site_reaches_draws_a_warning(tmp_path):
    (warning,) = read(tmp_path, ",7,1,,@22,", ",far,9,,@24,", customers="id,x,y\n7,1,1\nfar,13,13\n").warnings
    assert "row 3" in warning and "no site reaches it" in warning
