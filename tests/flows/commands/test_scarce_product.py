"""Three days of a brewery that is short of stout, from the command line."""

from collections import Counter

from fwdrev import read_case
from tests.flows.cases import published, write_tables

MONDAY, TUESDAY, WEDNESDAY = "2091-03-05", "2091-03-06", "2091-03-07"
SETTINGS = """
[stock]
by_product = true
[trunk]
capacity = 60
backhaul = true
[backlog]
carry = true
[solver]
time_limit_s = 3
"""
STOCKS = f"""date,site,product,full,empties,produced,empties_used
{MONDAY},P,pils,200,10,0,25
{MONDAY},P,stout,12,0,0,0
{MONDAY},D,pils,0,0,0,0
{WEDNESDAY},P,stout,,,50,0
"""
ORDERS = f"""date,customer,product,quantity
{MONDAY},a,pils,20
{MONDAY},a,stout,8
{MONDAY},b,stout,16
{MONDAY},far,pils,30
{TUESDAY},b,pils,5
{WEDNESDAY},far,pils,10
"""


def write_brewery(folder):
    return write_tables(
        folder,
        SETTINGS,
        sites="id,kind,x,y,zones\nP,plant,0,0,town\nD,depot,9,0,hills\n",
        customers="id,x,y,zone\na,1,0,town\nb,2,0,town\nfar,10,0,hills\n",
        products="id,units,pallet\npils,1,20\nstout,1,4\n",
        orders=ORDERS,
        returns=f"date,customer,product,quantity\n{MONDAY},a,pils,6\n{MONDAY},far,pils,12\n",
        stocks=STOCKS,
    )


def short(plan):
    return {(line["customer"], line["product"]): line["quantity"] for line in plan["short_lines"]}


def opening(folder, day):
    stocks = read_case(folder / "plans" / day / "r1" / "inputs").stocks
    return +Counter({(row.site, row.product): row.full for row in stocks}), sum(row.empties for row in stocks)


def test_what_is_short_is_owed_until_it_is_brewed(fwdrev, tmp_path):
    folder = write_brewery(tmp_path / "brewery")
    result = fwdrev("plan", folder, "--date", MONDAY, "--direct")
    assert (result.code, "Short: 12 × stout at P, for 2 customers (b 8, a 4)." in result.out) == (3, True), result
    (truck,) = published(folder, 1, MONDAY)["replenishments"]

    write_tables(folder, orders=ORDERS + f"{MONDAY},far,stout,4\n")
    assert fwdrev("replan", folder, "--date", MONDAY, "--now", "06:30", "--direct").code == 3
    revised = published(folder, 2, MONDAY)
    assert revised["replenishments"] == [truck | {"frozen": True}]
    assert short(revised) == {("a", "stout"): 4, ("b", "stout"): 8, ("far", "stout"): 4}

    write_tables(folder, actuals=f"date,customer,product,delivered\n{MONDAY},b,stout,5\n")
    result = fwdrev("close", folder, "--date", MONDAY)
    assert "delivered 59 of 78 ordered, fill rate 75.6%" in result.out
    assert "Backlog: 19 to deliver and 0 to collect, at 3 customers" in result.out

    assert fwdrev("plan", folder, "--date", TUESDAY, "--direct").code == 3
    assert opening(folder, TUESDAY) == ({("P", "pils"): 120, ("P", "stout"): 3, ("D", "pils"): 30}, 3)
    assert sum(short(published(folder, 1, TUESDAY)).values()) == 16

    result = fwdrev("plan", folder, "--date", WEDNESDAY, "--direct")
    assert result.code == 0, result
    stops = [stop for tour in published(folder, 1, WEDNESDAY)["tours"] for stop in tour["stops"]]
    assert sum(line["deliver"] for stop in stops for line in stop["lines"] if line["product"] == "stout") == 16
    assert "stale" not in fwdrev("history", folder).out
