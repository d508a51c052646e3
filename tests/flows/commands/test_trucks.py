"""Trucks from the command line, as the solver plans them."""

import json
import re

import pytest

from tests.flows.cases import DAY, published, write_tables

ON_THE_DAY = ("--date", DAY, "--direct")


@pytest.fixture
def one_van(tmp_path):
    """Each order fills the van. It serves a at once and b from 09:00, and must rest between 07:00 and 07:30."""
    return write_tables(
        tmp_path / "one-van",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,earliest_min,latest_min,service_min\na,2,0,0,6,10\nb,0,3,180,180,10\nc,1,0,,,10\n",
        orders="customer,quantity\na,100\nb,100\n",
        stocks="site,full\nP,5000\n",
        fleet="site,type,count,capacity,tours_per_truck,day_cost,cost_per_hour,break_min,break_start,break_end\n"
        "P,van,1,100,3,80,30,30,07:00,07:30\n",
    )


@pytest.fixture
def far_apart(tmp_path):
    """Two neighbours, one open at dawn and one at dusk."""
    return write_tables(
        tmp_path / "far-apart",
        "[day]\nhorizon_min = 780\n",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,window_start,window_end\ndawn,4,0,06:10,06:20\ndusk,5,0,18:00,18:20\n",
        orders="customer,quantity\ndawn,10\ndusk,10\n",
        stocks="site,full\nP,100\n",
    )


def test_solve_shows_each_trucks_day(fwdrev, one_van):
    lines = fwdrev("solve", one_van).out.splitlines()
    assert re.fullmatch(r"Truck P-T1 \(van\): 06:00-09:19, break 07:\d\d-0[78]:\d\d, waiting 99 min", lines[0])
    assert [line[:18] for line in lines[1:3]] == ["  P-1  06:00-06:22", "  P-2  08:51-09:19"]
    assert "1 truck, paid for 3.3 h, of which 1.6 h waiting; day costs and wages 179.50" in lines


def test_solve_shows_no_trucks_where_there_are_no_truck_rules(fwdrev, case):
    assert "truck" not in fwdrev("solve", case).out.lower()


def test_a_truck_that_is_out_takes_a_late_order_after_its_return(fwdrev, one_van):
    assert "1 truck, paid for 3.3 h" in fwdrev("plan", one_van, *ON_THE_DAY).out
    write_tables(one_van, orders="customer,quantity\na,100\nb,100\nc,100\n")
    result = fwdrev("replan", one_van, *ON_THE_DAY, "--now", "06:10")
    assert result.code == 0, result
    plan = published(one_van, 2)
    [truck] = plan["trucks"]
    assert (truck["id"], truck["start_min"], sorted(truck["tours"])) == ("P-T1", 0, ["P-1", "P-2", "P-3"])
    assert [tour["id"] for tour in plan["tours"] if tour["frozen"]] == ["P-1"]
    assert 60 <= truck["break_start_min"] <= 90
    assert "Changes elsewhere in its truck's day: P-3" in result.out
    [row] = json.loads(fwdrev("history", one_van, "--by", "site", "--json", "-").out)
    assert (row["trucks"], row["tours"], row["cost"]) == (1, 3, pytest.approx(plan["cost"]))


def test_locking_a_trucks_second_tour_keeps_its_first_and_its_break(fwdrev, one_van):
    fwdrev("plan", one_van, *ON_THE_DAY)
    write_tables(one_van, orders="customer,quantity\na,100\nb,100\nc,100\n")
    assert fwdrev("replan", one_van, *ON_THE_DAY, "--lock", "P-2").code == 0
    before, after = published(one_van), published(one_van, 2)
    assert [tour | {"frozen": True} for tour in before["tours"]] == after["tours"][:2]
    assert after["trucks"][0]["tours"] == ["P-1", "P-2", "P-3"]
    assert after["trucks"][0]["break_start_min"] == before["trucks"][0]["break_start_min"]


@pytest.mark.parametrize("remedy", [r"max_shift_min = \d+", "cost_per_hour"])
def test_a_long_wait_is_flagged_and_goes_when_the_advice_is_followed(fwdrev, far_apart, remedy):
    planned = fwdrev("plan", far_apart, *ON_THE_DAY)
    [note] = published(far_apart)["notes"]
    assert note.startswith("Long wait: P-1 stands 677 min at dusk, until 18:00.")
    assert (planned.code, note in planned.out, note in fwdrev("solve", far_apart).out) == (0, True, True)

    setting = re.search(remedy, note)[0]
    write_tables(far_apart, f"[day]\nhorizon_min = 780\n[vehicle]\n{setting}{'' if '=' in setting else ' = 20'}\n")
    plan = json.loads(fwdrev("solve", far_apart, "--json", "-").out)
    assert (plan["status"], len(plan["trucks"]), plan["notes"]) == ("optimal", 2, [])


def test_a_break_that_the_plan_avoids_is_flagged(fwdrev, tmp_path):
    """Leaving at 08:00 sharp saves the wages of the break."""
    vehicle = 'cost_per_hour = 20\nbreak_min = 30\nbreak_start = "08:00"\nbreak_end = "10:00"\n'
    case = write_tables(
        tmp_path / "long-day",
        f"[day]\nhorizon_min = 660\n[vehicle]\n{vehicle}",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,service_min\nfair,3,0,200\nhall,4,0,200\n",
        orders="customer,quantity\nfair,10\nhall,10\n",
        stocks="site,full\nP,100\n",
    )
    planned = fwdrev("plan", case, *ON_THE_DAY)
    [note] = published(case)["notes"]
    assert note.startswith("No break: P-T1 is out for 424 min without one, from 08:00 to 15:04.")
    assert (planned.code, note in planned.out, note in fwdrev("solve", case).out) == (0, True, True)


def test_a_tour_cannot_be_locked_while_its_trucks_earlier_one_is_held(fwdrev, one_van):
    fwdrev("plan", one_van, *ON_THE_DAY)
    result = fwdrev("replan", one_van, *ON_THE_DAY, "--now", "06:10", "--held", "P-1", "--lock", "P-2")
    assert (result.code, "P-2 cannot be kept" in result.err) == (2, True)
