"""A morning with named drivers. Ana has the east, Bo the west, and Cy stands by."""

import pytest

from tests.flows.cases import DAY, query, write_tables
from tests.flows.commands.test_bad_morning import start, stops  # noqa: F401

DRIVERS = "id,site,name,off,date\nana,P,Ana Example,,\nbo,P,Bo Example,,\ncy,P,Cy Example,,\n"
TABLES = {
    "customers": "id,x,y,driver\na,2,0,ana\nb,3,0,ana\nc,-4,0,bo\nd,-5,0,bo\n",
    "drivers": DRIVERS,
    "settings": "[drivers]\nstranger_cost = 5\n",
}
ANA_IS_OFF = DRIVERS + f"ana,P,Ana Example,yes,{DAY}\n"


@pytest.fixture
def morning(start):  # noqa: F811
    return start(**TABLES)


def drivers(morning):
    trucks = {truck["id"]: truck["driver"] for truck in morning.plan["trucks"]}
    return [trucks[morning.tour_of(name)["truck"]] for name in "ac"]


def setbacks(morning):
    return [(own["planned"]["id"], own["cause"], own["figures"]) for own in morning.plan["setbacks"]]


def test_a_driver_stays_off_until_that_is_taken_back(morning, fwdrev):
    assert drivers(morning) == ["ana", "bo"]
    out = morning.replan("--off", "ana  example")
    assert (drivers(morning), morning.plan["wishes"]["off"]) == (["cy", "bo"], ["ana"])
    assert "Drivers: Bo Example 2.8 h, Cy Example 2.6 h\nOff: Ana Example\n" in out
    assert "Visits by the usual driver: 2 of 2 (100%)" in out
    assert "Nothing new" in morning.replan()
    assert "Nothing new" in morning.replan("--off", "ana")
    assert "Nothing new" in fwdrev("plan", morning.folder, "--date", DAY, "--direct").out
    assert fwdrev("check", morning.folder, "--plan", morning.folder / "plans" / DAY / "r2" / "plan.json").code == 0
    morning.replan("--move", f"b={morning.east}", orders="customer,quantity\na,90\nb,120\nc,150\nd,60\n")
    assert (drivers(morning), morning.plan["wishes"]["off"]) == (["cy", "bo"], ["ana"])
    out = morning.replan("--forget", "Ana Example")
    assert morning.plan["wishes"]["off"] == []
    assert "Off:" not in out


def test_planning_afresh_warns_that_it_forgets_who_is_off(morning, fwdrev):
    morning.replan("--off", "ana")
    result = fwdrev("plan", morning.folder, "--date", DAY, "--direct", "--force")
    assert "forgets --off ana" in result.err
    assert "Drivers: Ana Example" in result.out


@pytest.mark.parametrize(
    ("options", "tables", "name"),
    [
        (["--off", "ana"], {}, "Ana Example"),
        ([], {"drivers": ANA_IS_OFF}, "Ana Example"),
        ([], {"drivers": "id,site\nbo,P\ncy,P\n", "customers": TABLES["customers"].replace("ana", "")}, "ana"),
    ],
)
def test_a_tour_without_its_driver_has_not_left_unless_we_are_told_so(morning, options, tables, name):
    morning.replan("--now", "06:30", *options, **tables)
    assert setbacks(morning) == [(morning.east, "no_driver", {"driver": name})]
    assert drivers(morning) == ["cy", "bo"]
    assert morning.is_as_at_first(morning.west)
    morning.replan("--now", "06:35", "--left", morning.east)
    assert (setbacks(morning), drivers(morning)) == ([], ["ana", "bo"])
    assert morning.is_as_at_first(morning.east)


def test_a_driver_who_falls_ill_at_noon_keeps_the_tours_that_were_out(morning):
    morning.replan("--now", "06:30", "--force")
    morning.replan("--now", "07:00", "--off", "ana", "--lock", morning.east)
    assert (setbacks(morning), drivers(morning)) == ([], ["ana", "bo"])
    assert morning.is_as_at_first(morning.east)


def test_a_tour_that_was_only_locked_was_not_out(morning):
    morning.replan("--lock", morning.east, "--force")
    morning.replan("--now", "06:30", "--off", "ana")
    assert drivers(morning) == ["cy", "bo"]


def test_a_driver_stays_with_a_broken_truck_and_with_one_that_did_not_break_after_all(morning):
    morning.replan("--now", "07:00", "--broken", f"{morning.east}:1")
    on = {truck["driver"]: [stops(morning.tour(name)) for name in truck["tours"]] for truck in morning.plan["trucks"]}
    first, second = stops(morning.tour(morning.east, morning.first))
    assert (on["ana"], on["cy"]) == ([[first]], [[second]])
    visits = query(morning.folder / "plans", "SELECT customer, driver FROM driver_visits WHERE customer < 'c'")
    assert dict(visits) == {first: "ana", second: "cy"}
    morning.replan("--now", "07:05", "--forget", morning.east)
    assert drivers(morning) == ["ana", "bo"]


def test_held_locked_and_listed_tours_keep_their_drivers(morning):
    east, west = morning.east, morning.west
    morning.replan("--now", "06:10", "--held", east, "--tour", f"{east}=b,a", "--lock", west)
    assert (drivers(morning), stops(morning.tour(east))) == (["ana", "bo"], ["b", "a"])
    morning.replan("--now", "06:15", "--off", "ana")
    assert (drivers(morning), stops(morning.tour(east))) == (["cy", "bo"], ["b", "a"])


def test_what_cannot_be_done_is_refused(morning):
    east = morning.east
    assert "no driver of that id or name. The nearest are ana (Ana Example)" in morning.refusal("--off", "Ana Ex")
    assert f"--lock {east}: its driver, Ana Example, is off." in morning.refusal("--off", "ana", "--lock", east)
    assert f"say --left {east}" in morning.refusal("--now", "06:30", "--lock", east, drivers=ANA_IS_OFF)
    assert "off by the drivers table" in morning.refusal("--forget", "ana")
    twins = DRIVERS.replace("Cy Example", "Bo Example")
    assert "could be bo or cy. Give the id." in morning.refusal("--off", "Bo Example", drivers=twins)
    (morning.folder / "drivers.csv").unlink()
    assert "has no named drivers" in morning.refusal("--off", "ana")


def test_the_terminal_keeps_wages_apart_from_the_price_of_strangers(start, fwdrev):  # noqa: F811
    pay = "[vehicle]\ncost_per_hour = 60\novertime_after_min = 158\novertime_cost_per_hour = 60\n"
    folder = start(**TABLES).folder
    write_tables(folder, TABLES["settings"] + pay, customers=TABLES["customers"].replace("3,0,ana", "3,0,bo"))
    out = fwdrev("solve", folder, "--date", DAY).out
    assert "Truck bo, Bo Example: 06:00-08:45, overtime 7 min" in out
    assert "and 0.1 h overtime; day costs and wages 330.00" in out
    assert "Visits by the usual driver: 3 of 4 (75%); the others are priced at 5.00" in out
    assert "Not needed: Cy Example" in out
