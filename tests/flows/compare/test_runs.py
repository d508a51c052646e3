"""`compare --from --to`. A call at the shop costs 70 from the depot and 230 from the plant, and a trunk truck 225."""

import json
import tempfile
from pathlib import Path

import pytest

from fwdrev import solver

MON, TUE, WED = "2036-12-01", "2036-12-02", "2036-12-03"
RUN = ("--from", MON, "--to", WED)
FILES = {
    "sites.csv": "id,kind,x,y\nP,plant,0,0\nD,depot,10,0\n",
    "customers.csv": "id,x,y\na,9,0\nb,9,0\n",
    "orders.csv": f"customer,quantity,date\na,10,{MON}\na,10,{TUE}\na,10,{WED}\n",
    "stocks.csv": f"site,full,date\nP,100,{MON}\nD,20,{MON}\n",
    "settings.toml": "",
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(folder="town", settings="", **tables):
        Path(folder).mkdir(exist_ok=True)
        for name, text in (FILES | {"settings.toml": settings} | {f"{k}.csv": v for k, v in tables.items()}).items():
            Path(folder, name).write_text(text)

    return write


@pytest.fixture
def rows(fwdrev):
    def compare(*arguments):
        code, out, err = fwdrev("compare", "town", *arguments, "--json", "-")
        assert code in (0, 3), err
        return json.loads(out)

    return compare


def daily(row, figure="cost"):
    return [day[figure] for day in row["days"]]


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_each_variant_lives_on_its_own_stock_and_leaves_nothing_behind(town, rows, tmp_path, monkeypatch):
    town()
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = contents("town")
    little, much = rows(*RUN, "--vary", "stocks.D.full=10,30")
    assert (daily(little), daily(much)) == ([70, 230, 230], [70, 70, 70])
    assert [little[name] for name in ("cost", "depot_stock_change", "plant_stock_change")] == [530, -10, -20]
    assert [much[name] for name in ("difference", "fill_rate", "date", "last_date")] == [-320, 1, MON, WED]
    assert (much["status"], much["lower_bound"], set(daily(much, "status"))) == ("feasible", None, {"optimal"})
    assert (contents("town"), Path("town/plans").exists(), list(scratch.iterdir())) == (before, False, [])


@pytest.mark.parametrize("stocks", ["site,full\nP,100\nD,20\n", FILES["stocks.csv"] + f"D,500,{WED}\n"])
def test_a_later_count_does_not_undo_what_the_variant_did(town, fwdrev, stocks):
    town(stocks=stocks)
    _, out, err = fwdrev("compare", "town", *RUN, "--json", "-")
    assert daily(json.loads(out)[0]) == [70, 70, 230]
    assert err.count("Counts in stocks are not used after the first day") == 1


def test_products_carry_over_each_on_its_own(town, rows):
    town(
        settings="[stock]\nby_product = true\n",
        products="id,units\nkeg,2\ncan,0.5\n",
        orders=f"customer,product,quantity,date\na,keg,5,{MON}\na,can,5,{TUE}\na,keg,5,{WED}\n",
        stocks="site,product,full\nP,keg,2\nD,keg,5\nD,can,50\n",
    )
    [row] = rows(*RUN)
    assert (daily(row, "delivered"), row["depot_stock_change"], row["short_items"]) == ([10, 2.5, 4], -12.5, 3)
    assert row["fill_rate"] == pytest.approx(16.5 / 22.5, abs=1e-6)


def test_a_run_opens_with_the_real_ledger_and_plays_published_days_anew(town, fwdrev, rows):
    town()
    assert fwdrev("plan", "town", *RUN, "--direct")[0] == 0
    before = contents("town")
    as_it_was, stocked = rows("--from", TUE, "--to", WED, "--vary", "stocks.D.produced=0,5")
    assert (daily(as_it_was), daily(stocked)) == ([70, 230], [70, 70])
    assert contents("town") == before


@pytest.mark.parametrize(("carry", "delivered"), [("false", [0, 10, 10]), ("true", [0, 20, 10])])
def test_a_backlog_is_carried_if_the_case_says_so_and_ordered_once(town, rows, carry, delivered):
    town(settings=f"[backlog]\ncarry = {carry}\n", stocks=f"site,full,produced,date\nP,0,0,{MON}\nP,,50,{TUE}\n")
    [row] = rows(*RUN)
    assert (daily(row, "delivered"), row["ordered"], row["status"]) == (delivered, 30, "partial")
    assert row["fill_rate"] == pytest.approx(sum(delivered) / 30, abs=1e-6)


def test_the_real_backlog_still_finds_a_customer_who_has_left_the_table(town, fwdrev, rows):
    tables = {"settings": "[backlog]\ncarry = true\n", "stocks": f"site,produced,full,date\nP,0,0,{MON}\nP,50,,{WED}\n"}
    town(**tables)
    fwdrev("plan", "town", "--date", MON, "--direct")
    town(**tables, customers="id,x,y\nb,9,0\n", orders=f"customer,quantity,date\nb,1,{WED}\n")
    [row] = rows("--from", TUE, "--to", WED)
    assert (daily(row, "delivered"), row["fill_rate"]) == ([0, 11], 1)


def test_day_costs_count_for_open_sites_on_working_days(town, fwdrev, rows):
    town(settings=f"[schedule]\nholidays = [{TUE}]\n")
    every, without = rows(*RUN, "--vary", "sites.D.day_cost=200", "--close", "D")
    assert (daily(every), every["day_cost"], daily(without), without["difference"]) == ([270] * 2, 400, [230] * 2, -80)
    assert "warning" not in fwdrev("compare", "town", *RUN, "--close", "D")[2]


def test_each_case_has_its_own_working_days(town, rows):
    town()
    town("short", settings='[schedule]\nworking_days = ["tue", "wed"]\n')
    assert [daily(row, "date") for row in rows("short", *RUN)] == [[MON, TUE, WED], [TUE, WED]]


def test_looking_ahead_pays_over_the_days_and_a_day_alone_says_that_it_cannot_tell(town, fwdrev, rows):
    town(settings="[trunk]\ncapacity = 30\n", stocks=f"site,full,date\nP,100,{MON}\nD,0,{MON}\n")
    alone, ahead = rows(*RUN, "--vary", "lookahead.days=0,2")
    assert (alone["cost"], ahead["cost"]) == (690, 435)
    assert (
        "Row 2 may do work for later days"
        in fwdrev("compare", "town", "--date", MON, "--vary", "lookahead.days=0,2")[1]
    )


def test_a_flexible_order_goes_once_in_each_variant(town, rows):
    orders = f"customer,quantity,date,earliest_date\na,10,{MON},\nb,7,{WED},{MON}\n"
    town(settings=f"[schedule]\nholidays = [{TUE}]\n", orders=orders)
    alone, ahead = rows(*RUN, "--vary", "lookahead.days=0,1")
    assert (daily(alone, "delivered"), daily(ahead, "delivered")) == ([10, 7], [17, 0])
    [monday] = rows("--date", MON, "--vary", "lookahead.days=1")
    assert (monday["ordered"], monday["fill_rate"]) == (17, 1)


def test_an_order_that_the_real_ledger_has_before_the_run_stays_gone_and_one_within_it_is_open(town, fwdrev, rows):
    town(
        settings="[lookahead]\ndays = 2\n",
        orders=f"customer,quantity,date,earliest_date\na,10,{MON},\nb,7,{WED},{MON}\n",
    )
    assert fwdrev("plan", "town", "--date", MON, "--direct")[0] == 0
    assert [rows("--from", first, "--to", WED)[0]["delivered"] for first in (MON, TUE)] == [17, 0]


def test_orders_without_dates_are_warned_of(town, fwdrev):
    town(orders="customer,quantity\na,10\n")
    assert "every day has the same ones" in fwdrev("compare", "town", *RUN)[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", MON], "both --from and --to"),
        ([*RUN, "--date", MON], "either --date"),
        (["--from", TUE, "--to", MON], "is before"),
        (RUN, "orders.csv, row 4"),
    ],
)
def test_a_bad_run_is_refused_before_anything_is_solved(town, fwdrev, monkeypatch, arguments, message):
    town(orders=FILES["orders.csv"].replace(f"10,{WED}", f"many,{WED}"))
    monkeypatch.delattr(solver, "solve")
    code, out, err = fwdrev("compare", "town", *arguments)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("solves", "more", "days", "message"), [(2, [], 2, "2 of 3 days"), (5, ["--close", "D"], 3, "1 of 2 variants")]
)
def test_an_interrupt_keeps_no_runs_of_unequal_length(town, fwdrev, monkeypatch, solves, more, days, message):
    town()
    solve, plans = solver.solve, []

    def interrupted(case, **options):
        plans.append(solve(case, **options))
        if len(plans) == solves:
            options["interrupt"].set()
        return plans[-1]

    monkeypatch.setattr(solver, "solve", interrupted)
    code, out, err = fwdrev("compare", "town", *RUN, *more, "--json", "-")
    assert (code, [len(row["days"]) for row in json.loads(out)]) == (1, [days])
    assert message in err
