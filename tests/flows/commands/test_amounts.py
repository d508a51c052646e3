"""Order numbers and amounts, from the orders through reruns and the backlog."""

import pytest

from fwdrev import dispatch, read_case
from fwdrev.dispatch import revision
from fwdrev.ledger import read_history
from fwdrev.model.bill import Bill
from tests.dispatch.days import page_text
from tests.flows.cases import published, write_tables
from tests.flows.commands.test_bad_morning import Morning

MONDAY, TUESDAY, WEDNESDAY = "2091-03-05", "2091-03-06", "2091-03-07"
HEADER = "customer,quantity,order_id,amount_due\n"
OTHERS = "b,120,B1,20\nc,150,C1,\nd,60,D1,\n"


@pytest.fixture(autouse=True)
def without_sheets(monkeypatch):
    monkeypatch.setattr(dispatch, "render", lambda *arguments, **options: None)
    monkeypatch.setattr(revision, "write_pdf", lambda path, title, books: list(books))


def bills(plan, customer):
    """Those of frozen tours come first."""
    stops = [stop for tour in sorted(plan["tours"], key=lambda tour: not tour["frozen"]) for stop in tour["stops"]]
    return [(own["order_ids"], own["amount_due"]) for own in stops + plan["unserved"] if own["customer"] == customer]


def test_a_driver_who_has_left_keeps_the_amount_or_is_phoned(fwdrev, tmp_path):
    morning = Morning(fwdrev, tmp_path / "case", orders=HEADER + "a,100,A1,50.10\n" + OTHERS)
    assert bills(morning.plan, "a") == [(["A1"], 50.1)]

    morning.replan("--now", "06:01", orders=HEADER + "a,100,A1,45\n" + OTHERS)
    assert bills(morning.plan, "a") == [(["A1"], 45)]
    assert f"driver of {morning.east}. a: the amount due is 45.00, not 50.10." in morning.page("changes.html")

    morning.replan("--now", "06:02", orders=HEADER + "a,100,A1,45\na,10,A2,7\n" + OTHERS)
    assert bills(morning.plan, "a") == [(["A1", "A2"], 45), (["A1", "A2"], 7)]

    morning.replan("--now", "06:03", orders=HEADER + OTHERS)
    assert [amount for _, amount in bills(morning.plan, "a") if amount is not None] == []


def test_the_amount_of_a_stranded_stop_goes_with_the_new_visit(fwdrev, tmp_path):
    morning = Morning(fwdrev, tmp_path / "case", orders=HEADER + "a,100,A1,50\n" + OTHERS)
    morning.replan("--now", "06:01", "--broken", f"{morning.east}:0")
    assert bills(morning.plan, "a") == [(["A1"], 50)]
    assert [stop["amount_due"] for stop in morning.tour(morning.east)["stranded"]] == [None, None]


def test_a_tour_that_is_being_loaded_stays_with_another_amount(fwdrev, tmp_path):
    morning = Morning(
        fwdrev, tmp_path / "case", "[replan]\nloading_min = 30\n", orders=HEADER + "a,100,A1,50\n" + OTHERS
    )
    morning.replan("--now", "05:50", orders=HEADER + "a,100,A1,60\n" + OTHERS)
    assert (morning.tour_of("a")["depart_min"], bills(morning.plan, "a")) == (0, [(["A1"], 60)])
    morning.replan("--now", "05:51", orders="customer,quantity\na,100\nb,120\nc,150\nd,60\n")
    assert (morning.tour_of("a")["depart_min"], bills(morning.plan, "a")) == (0, [([], None)])


def week(folder, settings, orders, **tables):
    places = {"sites": "id,kind,x,y\nP,plant,0,0\n", "customers": "id,x,y\na,1,0\nb,2,0\nc,3,0\nd,4,0\n"}
    return write_tables(folder, settings, orders=orders, **places | {"stocks": "site,full\nP,900\n"} | tables)


def test_only_an_amount_that_nobody_was_to_collect_waits_with_the_backlog(fwdrev, tmp_path):
    """a is shut, b is a little short, c's beer is out of stock, and d is shut but pays part."""
    orders = f"""date,customer,product,quantity,order_id,amount_due
{MONDAY},a,pils,10,A1,100
{MONDAY},b,pils,10,B1,200
{MONDAY},c,stout,10,C1,300
{MONDAY},d,pils,10,D1,400
{TUESDAY},a,pils,1,A2,11
"""
    stocks = f"date,site,product,full\n{MONDAY},P,pils,100\n{MONDAY},P,stout,0\n{WEDNESDAY},P,stout,50\n"
    settings = "[stock]\nby_product = true\n[backlog]\ncarry = true\n"
    folder = week(tmp_path / "case", settings, orders, stocks=stocks, products="id\npils\nstout\n")
    assert fwdrev("plan", folder, "--date", MONDAY, "--direct").code == 3
    actuals = f"date,customer,delivered,paid\n{MONDAY},a,0,\n{MONDAY},b,8,\n{MONDAY},d,0,150\n"
    fwdrev("close", write_tables(folder, actuals=actuals), "--date", MONDAY)
    assert fwdrev("plan", folder, "--date", TUESDAY, "--direct").code == 3
    plan = published(folder, 1, TUESDAY)
    assert [bills(plan, name) for name in "abd"] == [[(["A1", "A2"], 111)], [(["B1"], None)], [(["D1"], 250)]]
    inputs = read_case(folder / "plans" / TUESDAY / "r1" / "inputs")
    assert inputs.customer_by_id["a"].bill == Bill(("A1", "A2"), 111)

    (folder / "plans" / "ledger.sqlite").unlink()  # the next run rebuilds it
    assert fwdrev("plan", folder, "--date", WEDNESDAY, "--direct").code == 0
    plan = published(folder, 1, WEDNESDAY)
    assert [bills(plan, name) for name in "abcd"] == [[], [], [(["C1"], 300)], []]


def test_a_day_that_is_closed_late_passes_its_amount_on(fwdrev, tmp_path):
    orders = f"date,{HEADER}{MONDAY},a,10,A1,100\n{TUESDAY},b,10,B1,5\n"
    folder = week(tmp_path / "case", "[backlog]\ncarry = true\n", orders)
    for day in (MONDAY, TUESDAY):
        assert fwdrev("plan", folder, "--date", day, "--direct").code == 0
    fwdrev("close", write_tables(folder, actuals=f"date,customer,delivered\n{MONDAY},a,0\n"), "--date", MONDAY)
    assert fwdrev("plan", folder, "--date", WEDNESDAY, "--direct").code == 0
    assert bills(published(folder, 1, WEDNESDAY), "a") == [(["A1"], 100)]


def test_an_order_with_a_range_is_paid_for_on_the_day_that_it_goes(fwdrev, tmp_path):
    orders = f"""earliest_date,date,{HEADER},{MONDAY},a,10,A1,100
{MONDAY},{TUESDAY},a,5,A2,30
{TUESDAY},{WEDNESDAY},a,5,A3,4
"""
    folder = week(tmp_path / "case", "[lookahead]\ndays = 2\n[solver]\ntime_limit_s = 2\n", orders)
    paid = []
    for day in (MONDAY, TUESDAY, WEDNESDAY):
        assert fwdrev("plan", folder, "--date", day, "--direct").code == 0
        paid += bills(published(folder, 1, day), "a")
        if day == MONDAY:
            write_tables(folder, orders=orders.replace("A2,30", "A2,32"))
            assert "Published revision 2" in fwdrev("plan", folder, "--date", day, "--direct").out
            paid = bills(published(folder, 2, day), "a")
    assert paid == [(["A1", "A2"], 132), (["A3"], 4)]


def cash(folder, by):
    return {row[by]: (row["due"], row["paid"]) for row in read_history(folder / "plans", by).rows}


def test_history_counts_an_amount_on_the_day_that_its_goods_arrive(fwdrev, tmp_path):
    orders = f"date,{HEADER}{MONDAY},a,10,A1,100\n{MONDAY},b,10,B1,200\n{MONDAY},c,9,C1,4\n{TUESDAY},d,1,D1,\n"
    rows = f"{MONDAY},a,0,\n{MONDAY},b,0,50\n{MONDAY},c,8,4\n{TUESDAY},a,,100\n{TUESDAY},b,,150\n"
    folder = week(
        tmp_path / "case", "[backlog]\ncarry = true\n", orders, actuals="date,customer,delivered,paid\n" + rows
    )
    for day in (MONDAY, TUESDAY):
        assert fwdrev("plan", folder, "--date", day, "--direct").code == 0
        assert fwdrev("close", folder, "--date", day).code == 0
    assert list(cash(folder, "week").values()) == [(304, 304)]
    assert cash(folder, "customer") == {"a": (100, 100), "b": (200, 200), "c": (4, 4), "d": (None, None)}


def test_whoever_is_served_after_all_owes_the_amount_on_that_day(fwdrev, tmp_path):
    """a and b are out of stock, c closes too early, and d really gets nothing."""
    lines = "a,stout,5,A1,10", "b,stout,5,B1,20", "c,pils,5,C1,30", "d,stout,5,D1,40"
    orders = "date,customer,product,quantity,order_id,amount_due\n" + "".join(f"{MONDAY},{own}\n" for own in lines)
    folder = week(
        tmp_path / "case",
        "[stock]\nby_product = true\n[backlog]\ncarry = true\n",
        orders + f"{TUESDAY},d,pils,1,D2,\n",
        customers="id,x,y,latest_min\na,1,0,\nb,2,0,\nc,30,0,1\nd,4,0,\n",
        stocks=f"date,site,product,full\n{MONDAY},P,pils,100\n{MONDAY},P,stout,0\n{TUESDAY},P,stout,50\n",
        products="id\npils\nstout\n",
        actuals="customer,product,delivered,paid\na,stout,5,10\nb,stout,3,20\nc,pils,5,\n",
    )
    assert fwdrev("plan", folder, "--date", MONDAY, "--direct").code == 3
    assert "30.00 paid, 60.00 due" in fwdrev("close", folder, "--date", MONDAY).out
    assert cash(folder, "customer") == {"a": (10, 10), "b": (20, 20), "c": (30, None), "d": (None, None)}
    assert "c 30.00 not entered" in page_text(folder / "plans" / MONDAY / "settlement.html")
    fwdrev("plan", folder, "--date", TUESDAY, "--direct")
    assert [bills(published(folder, 1, TUESDAY), name) for name in "bd"] == [[(["B1"], None)], [(["D1", "D2"], 40)]]


def test_an_amount_that_is_not_known_stays_so_with_the_backlog(fwdrev, tmp_path):
    orders = f"date,{HEADER}{MONDAY},a,10,A1,COD\n{MONDAY},b,10,B1,COD\n{TUESDAY},a,1,A2,5\n"
    actuals = "customer,delivered,paid\na,0,\nb,9,70\n"
    folder = week(tmp_path / "case", "[backlog]\ncarry = true\n", orders, actuals=actuals)
    fwdrev("plan", folder, "--date", MONDAY, "--direct")
    fwdrev("close", folder, "--date", MONDAY)
    assert "b not known 70.00 –" in page_text(folder / "plans" / MONDAY / "settlement.html")
    assert fwdrev("plan", folder, "--date", TUESDAY, "--direct").code == 0
    known = read_case(folder / "plans" / TUESDAY / "r1" / "inputs").customer_by_id
    assert (known["a"].bill, known["b"].bill) == (Bill(("A1", "A2"), is_unknown=True), Bill(("B1",)))


def test_a_driver_who_has_left_hears_of_an_amount_that_is_put_right(fwdrev, tmp_path):
    morning = Morning(fwdrev, tmp_path / "case", orders=HEADER + "a,100,A1,COD\n" + OTHERS)
    morning.replan("--now", "06:01", orders=HEADER + "a,100,A1,45\n" + OTHERS)
    assert f"driver of {morning.east}. a: the amount due is 45.00." in morning.page("changes.html")
    morning.replan("--now", "06:02", orders=HEADER + "a,100,A1,4S\n" + OTHERS)
    assert f"driver of {morning.east}. a: the amount due is not known." in morning.page("changes.html")
