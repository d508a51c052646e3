"""Closing days, and what the following days make of it."""

import json
import shutil

import pytest

from fwdrev import dispatch
from tests.dispatch.days import page_text
from tests.flows.cases import DAY, contents, published, query, write_tables

MON, TUE, WED = DAYS = "2091-03-05", "2091-03-06", "2091-03-07"
CARRY = "[backlog]\ncarry = true\n"


@pytest.fixture
def week(tmp_path):
    """Each day a orders 10 and returns 4, and b orders 20. The plant is counted on Monday alone."""
    return write_tables(
        tmp_path / "week",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,name\na,2,0,Anchor\nb,3,1,Bell\n",
        orders="date,customer,quantity\n" + "".join(f"{day},a,10\n{day},b,20\n" for day in DAYS),
        returns="customer,quantity\na,4\n",
        stocks=f"date,site,full,empties\n{MON},P,1000,0\n",
    )


@pytest.fixture
def no_sheets(monkeypatch):
    monkeypatch.setattr(dispatch, "render", lambda *args, **kwargs: None)


@pytest.fixture
def plan(fwdrev, week):
    return lambda day: fwdrev("plan", week, "--date", day, "--direct")


@pytest.fixture
def close(fwdrev, week):
    def run(day, *rows):
        write_tables(
            week, actuals="\n".join(["date,customer,delivered,collected,carry", *(f"{day},{row}" for row in rows)])
        )
        return fwdrev("close", week, "--date", day)

    return run


def deliveries(week, day, revision=1):
    tours = published(week, revision, day)["tours"]
    return {stop["customer"]: stop["deliver"] for tour in tours for stop in tour["stops"]}


def opening(week, day):
    return query(week / "plans", f"SELECT opening_full, opening_empties FROM current_stocks WHERE date = '{day}'")[0]


def history(fwdrev, week, *columns):
    return [tuple(row[name] for name in columns) for row in json.loads(fwdrev("history", week, "--json", "-").out)]


@pytest.mark.usefixtures("no_sheets")
def test_stock_backlog_and_history_follow_the_actual_figures(fwdrev, week, plan, close):
    write_tables(week, CARRY)
    plan(MON)
    result = close(MON, "a,,7", "b,5,")
    assert (result.code, result.err) == (0, "")
    assert result.out.splitlines()[:4] == [
        f"{MON}: delivered 15 of 30 ordered, fill rate 50.0%; 7 empties back of 4 planned",
        "a: collected 7 of 4",
        "b: delivered 5 of 20",
        "Backlog: 15 to deliver and 0 to collect, at 1 customer. It is added to the next planned day.",
    ]
    assert '"deliver": 35' in fwdrev("solve", week, "--date", TUE, "--json", "-").out
    plan(TUE)
    assert (deliveries(week, TUE), opening(week, TUE)) == ({"a": 10, "b": 35}, (985, 7))
    assert "Nothing new" in plan(TUE).out
    folder = week / "plans" / TUE / "r1"
    assert fwdrev("check", folder / "inputs", "--plan", folder / "plan.json").code == 0
    columns = "delivered", "actual_delivered", "fill_rate", "actual_collected", "backlog"
    assert history(fwdrev, week, *columns) == [(30, 15, 0.5, 7, 15), (45, None, None, None, 0)]
    assert fwdrev("history", week).out.splitlines()[-2].split() == f"{MON} 30 30 15 100.0% 50.0% 4 7 15".split()
    assert fwdrev("history", week, "--by", "site").out.splitlines()[-2].split() == f"{MON} P 30 15 4 7 985 7".split()


@pytest.mark.usefixtures("no_sheets")
def test_closing_again_replaces_the_record_and_keeps_both(fwdrev, week, plan, close):
    plan(MON)
    close(MON, "b,5,")
    first = contents(week / "plans" / MON)
    assert "Nothing new" in close(MON, "b,5,").out
    assert contents(week / "plans" / MON) == first
    assert "Recorded closing 2" in close(MON, "b,18,").out
    records = {path: text for path, text in first.items() if str(path) not in ("close.html", "settlement.html")}
    assert records.items() < contents(week / "plans" / MON).items()
    assert history(fwdrev, week, "closing", "backlog") == [(2, 2)]
    write_tables(week, orders="customer,quantity\na,500\n")
    assert f"{MON} is closed" in plan(MON).err
    assert history(fwdrev, week, "revision", "ordered", "actual_delivered", "backlog") == [(2, 30, 28, 2)]


@pytest.mark.usefixtures("no_sheets")
def test_a_carried_backlog_is_served_first_when_stock_is_short(week, plan):
    write_tables(week, CARRY, stocks=f"date,site,full,empties\n{MON},P,20,0\n{TUE},P,50,0\n")
    with (week / "orders.csv").open("a") as orders:
        orders.write(f"{TUE},b,30\n")  # so that b alone would take the most units
    assert (plan(MON).code, plan(TUE).code) == (3, 3)
    assert (deliveries(week, MON), deliveries(week, TUE)) == ({"b": 20}, {"a": 20})
    assert query(week / "plans", "SELECT date, customer, full, empties FROM backlog") == [
        (MON, "a", 10, 4),
        (TUE, "b", 50, 0),
    ]


@pytest.mark.usefixtures("no_sheets")
@pytest.mark.parametrize("is_planned_again", [True, False])
def test_a_late_closing_loses_nothing_and_doubles_nothing(fwdrev, week, plan, close, is_planned_again):
    write_tables(week, CARRY)
    plan(MON)
    plan(TUE)
    assert f"Stale: {TUE}" in close(MON, "b,5,").err
    if is_planned_again:
        plan(TUE)
    close(TUE)
    plan(WED)
    expected = (20, (940, 8)) if is_planned_again else (35, (955, 8))
    assert (deliveries(week, WED)["b"], opening(week, WED)) == expected
    assert history(fwdrev, week, "stale") == [(False,)] * 3

    tables = [name for (name,) in query(week / "plans", "SELECT name FROM sqlite_master WHERE type = 'table'")]
    before = [set(query(week / "plans", f"SELECT * FROM {table}")) for table in tables]
    (week / "plans" / "ledger.sqlite").unlink()
    fwdrev("history", week)
    assert [set(query(week / "plans", f"SELECT * FROM {table}")) for table in tables] == before


@pytest.mark.usefixtures("no_sheets")
def test_a_backlog_outlives_its_customers_row_until_it_is_dropped(fwdrev, week, plan, close):
    write_tables(week, CARRY)
    plan(MON)
    close(MON, "b,0,")
    write_tables(week, customers="id,x,y\na,2,0\n", orders="customer,quantity\na,10\n")
    assert "earlier day's address" in plan(TUE).err
    assert deliveries(week, TUE) == {"a": 10, "b": 20}
    assert f"Stale: {TUE}" in close(MON, "b,0,,no").err
    plan(TUE)
    assert deliveries(week, TUE, 2) == {"a": 10}


def test_without_carry_the_next_days_sheets_list_the_backlog_once(week, plan, close):
    plan(MON)
    plan(TUE)
    write_tables(week, stocks="site,full,empties\nP,970,4\n")  # as it was carried, so that only the list differs
    assert "sheets list it" in close(MON, "b,5,").out
    assert "Reprint: site-P.pdf" in plan(TUE).out
    assert "Nothing new" in plan(TUE).out
    assert deliveries(week, TUE, 2) == {"a": 10, "b": 20}
    for page in ("index.html", "site-P.html"):
        text = page_text(week / "plans" / TUE / "r2" / page)
        assert "1 customer has a backlog" in text
        assert "Bell b 15 units" in text
    assert query(week / "plans", "SELECT date FROM backlog") == [(MON,)]


@pytest.mark.usefixtures("no_sheets")
@pytest.mark.parametrize(("day", "is_ahead"), [("2091-03-05", True), ("2021-03-05", False)])
def test_closing_a_day_that_is_still_ahead_without_actuals_draws_a_warning(fwdrev, week, plan, day, is_ahead):
    write_tables(week, orders="customer,quantity\na,10\n", stocks="site,full\nP,1000\n")
    plan(day)
    result = fwdrev("close", week, "--date", day)
    assert (result.code, f"{day} is still ahead" in result.err) == (0, is_ahead)


@pytest.mark.usefixtures("no_sheets")
def test_what_cannot_be_closed_is_refused_and_nothing_is_written(fwdrev, week, plan, close):
    result = close(MON)
    assert (result.code, "has no plan" in result.err, (week / "plans").exists()) == (2, True, False)
    plan(MON)
    before = contents(week / "plans")
    result = close(MON, "z,1,")
    assert (result.code, "actuals.csv, row 2" in result.err, contents(week / "plans")) == (2, True, before)
    assert "Nothing new" in plan(MON).out  # planning does not read the table
    shutil.rmtree(week / "plans" / MON)
    result = close(MON)
    assert (result.code, "Put it back" in result.err) == (2, True)


@pytest.mark.usefixtures("no_sheets")
def test_actuals_that_are_missing_or_may_be_old_draw_a_warning(fwdrev, week, plan):
    plan(MON)
    plan(TUE)
    result = fwdrev("close", week, "--date", MON)
    assert (result.code, "no actuals table" in result.err, "fill rate 100.0%" in result.out) == (0, True, True)
    write_tables(week, actuals="customer,delivered\na,1\n")
    assert "no dates" not in fwdrev("close", week, "--date", MON).err
    assert "no dates" in fwdrev("close", week, "--date", TUE).err


@pytest.mark.usefixtures("no_sheets")
@pytest.mark.parametrize(
    ("rows", "filled"),
    [
        ("a,pils,0\na,stout,10", 14),
        ("a,pils,7\na,keg,3", 21),  # a keg too many, in the room of the crates that are missing
        ("a,pils,15\na,keg,1", 21),
        ("b,can,19", 23.6),  # which still takes eight whole units
    ],
)
def test_one_product_does_not_make_up_for_another_in_the_fill_rate(fwdrev, week, plan, rows, filled):
    write_tables(
        week,
        products="id,units\npils,1\nstout,1\nkeg,3\ncan,0.4\n",
        orders="customer,product,quantity\na,pils,10\na,keg,2\nb,can,20\n",
        actuals=f"customer,product,delivered\n{rows}\n",
    )
    plan(MON)
    rate = filled / 24
    assert f"of 24 ordered, fill rate {rate:.1%};" in fwdrev("close", week, "--date", MON).out
    assert f"{rate:.1%}" in page_text(week / "plans" / "index.html")
    assert history(fwdrev, week, "fill_rate") == [(pytest.approx(rate),)]


@pytest.mark.usefixtures("no_sheets")
def test_the_headline_says_why_the_fill_rate_is_below_what_was_delivered(fwdrev, week, plan):
    write_tables(
        week,
        products="id,units\npils,1\nstout,1\n",
        orders="customer,product,quantity\na,pils,10\nb,stout,10\n",
        actuals="customer,product,delivered\na,pils,0\na,stout,10\n",
    )
    plan(MON)
    assert "; 10 of those delivered filled no order\n" in fwdrev("close", week, "--date", MON).out


@pytest.mark.usefixtures("no_sheets")
def test_room_that_is_rounded_up_is_no_delivery_without_an_order(fwdrev, week, plan):
    write_tables(
        week,
        products="id,units\ncans,0.1\n",
        orders="customer,product,quantity\na,cans,20\nb,cans,20\n",
        actuals="customer,product,delivered\na,cans,1\nb,cans,1\n",
    )
    plan(MON)
    result = fwdrev("close", week, "--date", MON)
    assert ("fill rate 5.0%" in result.out, "filled no order" in result.out) == (True, False)


def test_a_close_fills_in_the_settlement_outside_the_revision(fwdrev, case):
    fwdrev("plan", case, "--date", DAY, "--direct")
    folder = case / "plans" / DAY
    revision = contents(folder / "r1")
    write_tables(case, actuals="customer,name,paid,km\na,Anchor,12.5,77\n")
    result = fwdrev("close", case, "--date", DAY)
    assert (result.code, "Cash: 12.50 paid, 0.00 due." in result.out) == (0, True)
    filled = (folder / "settlement.html").read_text("utf-8")
    assert "<b>77.0</b>" in filled
    assert 'href="settlement.html"' in (folder / "close.html").read_text("utf-8")
    assert contents(folder / "r1") == revision
    (folder / "settlement.html").unlink()
    assert "Nothing new" in fwdrev("close", case, "--date", DAY).out
    assert (folder / "settlement.html").read_text("utf-8") == filled
    assert "2091-W09,1,1," in fwdrev("history", case, "--by", "week", "--csv", "-").out


def test_a_close_says_which_cash_waits_for_its_goods(fwdrev, case):
    orders = "customer,quantity,amount_due\na,10,40\nb,10,25\n"
    write_tables(case, orders=orders, actuals="customer,delivered,paid\na,0,10\nb,10,25\n")
    fwdrev("plan", case, "--date", DAY, "--direct")
    result = fwdrev("close", case, "--date", DAY)
    assert "Cash: 35.00 paid, 65.00 due." in result.out
    assert "Of what is due, 30.00 is for goods that did not come" in result.out
