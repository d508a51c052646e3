import math
from collections import Counter

import pytest

from benchmarks.cases import DAY
from benchmarks.cases.__main__ import main
from benchmarks.cases.city import city
from benchmarks.cases.distributor import distributor
from benchmarks.cases.paper import SCENARIOS, paper_case
from benchmarks.cases.tight import small_day
from fwdrev import read_case, solve
from fwdrev.ingest import case_digest
from fwdrev.model import TruckRules
from fwdrev.network import Network
from fwdrev.samples import write_demo
from tests.brute_force import best_outcome

SOLOMON = """TINY

VEHICLE
NUMBER CAPACITY
  9  30

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME

 0 0 0  0 0 90  0
 1 2 3 10 0  5 20
 2 4 4 10 0 15 20
"""
DETHLOFF = """NAME : TINY
TYPE : VRPSPD
DIMENSION : 3
CAPACITY : 10
DISTANCE : 0
EDGE_WEIGHT_SECTION
0 10000 25000
30000 0 10000
10000 20000 0
PICKUP_AND_DELIVERY_SECTION
1 0 0 1000 0 0 0
2 0 0 1000 0 9 1
3 0 0 1000 0 1 9
DEPOT_SECTION
1
-1
EOF
"""
UCHOA = """NAME : \tTINY\t
TYPE : \tCVRP\t
DIMENSION : \t3\t
EDGE_WEIGHT_TYPE : \tEUC_2D\t
CAPACITY : \t10\t
NODE_COORD_SECTION\t
1\t0\t0
2\t2\t3
3\t-1\t-1
DEMAND_SECTION\t
1\t0
2\t6
3\t5
DEPOT_SECTION\t
\t1\t
\t-1\t
EOF
"""
MULTITRIP = """NAME: TINY
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 10
SERVICE_TIME: 5
NODE_COORD_SECTION
1 0 0
2 2 3
3 4 4
DEMAND_SECTION
1 0
2 8
3 8
TIME_WINDOW_SECTION
1 0 90
2 0 4
3 0 18
RELEASE_TIME_SECTION
1 0
2 0
3 50
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""
VIDAL = """NAME: TINY
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 2
CAPACITY: 10
VEHICLES_MAX_DURATION: 50
NODE_COORD_SECTION
1 0 0
2 3 24
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 0
3 1
4 1
SERVICE_TIME_SECTION
1 0
2 0
3 2
4 2
TIME_WINDOW_SECTION
1 0 200
2 0 200
3 100 110
4 0 10
VEHICLES_DEPOT_SECTION
1 1
2 2
DEPOT_SECTION
1
2
EOF
"""
SITEDEPENDENT = """NAME: TINY
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 3
VEHICLES_MAX_DURATION: 50
SERVICE_TIME: 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 4
DEMAND_SECTION
1 0
2 1
3 1
TIME_WINDOW_SECTION
1 0 200
2 0 200
3 0 200
CAPACITY_SECTION
1 10
2 10
3 20
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2
2 2
3 3
EOF
"""
TAILLARD = "2\n0 0 0 0\n1 3 4 8\n2 -3 -4 8\n2\n10 5 1.0 0 1\n12 7 1.5 0 2\n"
CORDEAU = "2 1 2 2\n0 10\n0 10\n1 3 4 0 8 1 2 1 2\n2 0 4 0 8 1 2 1 2\n3 0 0 0 0 0 0\n4 3 24 0 0 0 0\n"


def test_the_scenarios_by_size():
    assert Counter(len(paper_case(name).customers) for name in SCENARIOS) == {21: 20, 28: 8, 45: 6, 82: 13}
    assert len({case_digest(paper_case(name)) for name in SCENARIOS}) == 47


def test_the_last_scenario_is_the_demo_day(tmp_path):
    write_demo(tmp_path)
    assert case_digest(paper_case("t6")) == case_digest(read_case(tmp_path, DAY))


@pytest.mark.parametrize(("name", "cost"), [("t4a-01", 1050), ("t4a-03", 1571.875), ("t3-2-fixed100", 1442.5)])
def test_a_written_scenario_has_its_known_optimum(tmp_path, name, cost):
    """These costs were proven by an integer program over every feasible tour."""
    assert main(["paper", str(tmp_path), name]) == 0
    assert solve(read_case(tmp_path / name)).cost == pytest.approx(cost)


@pytest.mark.parametrize(("size", "sites"), [(1, 3), (500, 8)])
def test_a_written_city_reads_back_with_everyone_in_reach(tmp_path, size, sites):
    assert main(["city", str(tmp_path), str(size), "--seeds", "4"]) == 0
    case = read_case(tmp_path / f"city-{size}-4")
    assert (len(case.customers), len(case.sites), case.warnings) == (size, sites, ())
    assert {int(k) for reach in Network(case).reach for k in reach} == set(range(size))
    assert case_digest(case) == case_digest(city(size, 4)) != case_digest(city(size, 5))


def test_a_citys_depots_are_short_unless_it_is_ample():
    short, ample = city(240, 1), city(240, 1, ample=True)
    share = sum(customer.deliver for customer in short.customers) / 4
    assert short.customers == ample.customers
    assert [stock.full < share for stock in short.stocks] == [False, True, True, True]
    assert all(stock.full > share and not stock.empties_required for stock in ample.stocks)


@pytest.mark.parametrize(
    ("format_name", "text", "cost"),
    [
        ("solomon", SOLOMON, 2 * 3.6 + 2 * 5.6),  # the windows keep the two apart
        ("homberger", SOLOMON.replace("0 15 20", "0 30 20"), 3.6 + 2.2 + 5.6),
        ("dethloff", DETHLOFF, 2.5 + 2 + 3),  # the short way round would overload the truck
        ("uchoa", UCHOA, 2 * 4 + 2 * 1),
        ("taillard", TAILLARD, 5 + 10 + 7 + 15),  # there is only one of the cheaper truck
        ("cordeau", CORDEAU, 2 * 4 + 2 * 20),  # the near depot has only one truck
    ],
    ids=lambda value: value if str(value).isalpha() else "",
)
def test_a_public_format_keeps_its_rules_and_its_rounding(tmp_path, format_name, text, cost):
    (tmp_path / "tiny.txt").write_text(text)
    assert main(["public", str(tmp_path), format_name, str(tmp_path / "tiny.txt")]) == 0
    plan = solve(read_case(tmp_path / f"{format_name}-tiny"))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize(
    ("format_name", "text", "rules", "cost"),
    [
        ("multitrip", MULTITRIP, TruckRules(tours_per_truck=math.inf, reload_min=0), 2 * 3.6 + 2 * 5.6),
        ("vidal", VIDAL, TruckRules(max_shift_min=50), 2 * 4 + 2 * 20),  # one truck would be out too long
    ],
    ids=["multitrip", "vidal"],
)
def test_a_public_format_keeps_its_trucks(tmp_path, format_name, text, rules, cost):
    (tmp_path / "tiny.txt").write_text(text)
    assert main(["public", str(tmp_path), format_name, str(tmp_path / "tiny.txt")]) == 0
    case = read_case(tmp_path / f"{format_name}-tiny")
    assert {(truck.count, truck.rules) for truck in case.fleet} == {(1, rules)}
    assert best_outcome(case) == pytest.approx((0, 0, cost))


def test_a_public_format_keeps_its_access(tmp_path):
    (tmp_path / "tiny.txt").write_text(SITEDEPENDENT)
    assert main(["public", str(tmp_path), "sitedependent", str(tmp_path / "tiny.txt")]) == 0
    case = read_case(tmp_path / "sitedependent-tiny")
    assert [(row.count, row.capacity, row.rules.max_shift_min) for row in case.fleet] == [(2, 10, 50), (1, 20, 50)]
    assert best_outcome(case) == pytest.approx((0, 0, 2 * 5 + 2 * 4))


@pytest.mark.parametrize("rules", [["weight"], ["hours"], ["access"], ["priority"], ["arrival"]], ids="+".join)
def test_a_written_distributors_day_reads_back_with_just_the_shop_rules_named(tmp_path, rules):
    assert main(["distributor", str(tmp_path), "30", "--rules", *rules]) == 0
    case = read_case(tmp_path / "-".join(["distributor-30-1", *rules]))
    assert (case.warnings, case_digest(case)) == ((), case_digest(distributor(30, 1, rules)))
    has = {
        "weight": all(truck.max_kg for truck in case.fleet) and all(who.deliver_kg for who in case.customers),
        "hours": any(len(who.open_spans or ()) > 1 for who in case.customers),
        "access": any(who.vehicle_types for who in case.customers),
        "priority": any(who.priority for who in case.customers),
        "arrival": any(stock.opening < stock.available for stock in case.stocks),
    }
    assert [rule for rule in has if has[rule]] == rules
    assert all(who.deliver == case.customer_by_id[who.id].deliver for who in city(30, 1).customers)


@pytest.mark.parametrize("rules", [["reload"], ["shift"], ["reload", "shift", "break"]])
def test_a_written_distributors_day_reads_back_with_just_the_rules_named(tmp_path, rules):
    assert main(["distributor", str(tmp_path), "80", "--seeds", "4", "--rules", *rules]) == 0
    case = read_case(tmp_path / "-".join(["distributor-80-4", *rules]))
    assert (case.warnings, case_digest(case)) == ((), case_digest(distributor(80, 4, rules)))
    for truck in case.fleet:
        has = {"reload": truck.rules.tours_per_truck > 1, "shift": truck.rules.max_shift_min, "break": truck.rules.rest}
        assert [rule for rule in has if has[rule]] == rules
    room = sum(truck.count * truck.capacity for truck in case.fleet)
    assert (room < sum(customer.deliver for customer in case.customers)) == ("reload" in rules)


@pytest.mark.parametrize(
    ("format_name", "text", "cause"),
    [
        ("uchoa", UCHOA.replace("3\t5\n", ""), "2 rows where it announces 3"),
        ("uchoa", SOLOMON, "it lacks 'DEPOT_SECTION'"),
        ("dethloff", DETHLOFF.replace("DISTANCE : 0", "DISTANCE : 9"), "DISTANCE is not supported"),
        ("cordeau", "6" + CORDEAU[1:], "type 2"),
        ("solomon", "", "solomon format"),
        ("multitrip", VIDAL, "the only depot"),
        ("vidal", VIDAL.replace("2 0 200", "2 0 150"), "close together"),
    ],
    ids=["cut short", "another format", "distance limit", "another problem", "empty", "two depots", "depots' hours"],
)
def test_a_file_that_does_not_fit_its_format_is_refused(tmp_path, capsys, format_name, text, cause):
    (tmp_path / "bad.txt").write_text(text)
    assert main(["public", str(tmp_path / "out"), format_name, str(tmp_path / "bad.txt")]) == 2
    message = capsys.readouterr().err
    assert "bad.txt" in message
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_stocks_can_be_scaled_to_a_share_of_the_orders(tmp_path):
    assert main(["city", str(tmp_path), "30", "--stock", "0.85"]) == 0
    case = read_case(tmp_path / "city-30-1-stock85", DAY)
    assert sum(row.full for row in case.stocks) == pytest.approx(
        0.85 * sum(who.deliver for who in case.customers), abs=3
    )


def test_a_third_of_the_small_days_lack_stock():
    days = [small_day(seed) for seed in range(30)]
    assert max(len(case.customers) for case in days) == 15
    assert sum(sum(row.full for row in case.stocks) < sum(who.deliver for who in case.customers) for case in days) == 10
