import copy
import math

import pytest
from pydantic import ValidationError

from fwdrev.auditor import audit
from fwdrev.model import Cancellation, Overflow, Plan, Rerun, Shortfall, ShortLine, Stock, StopLine
from tests.auditor import stocked_days
from tests.auditor.test_rules import with_first_stop
from tests.auditor.test_shops import as_lines, brewery, part, shop
from tests.builders import customer, day, depot, next_tour, plan_of, plant, stock, tour, trip, trucks, unserved

CASE = day(
    plant(),
    depot(),
    customer("a", 1.1, 0.7, 40, 10),
    customer("D", 21.3, 1 / 3, 20, 30),
    customer("nowhere", None, None),
    stock("P", 5000, required=1300),
    stock("D", empties=1170),
    travel={"metric": "euclidean", "speed_kmh": 17},
)
PLAN = plan_of(
    CASE,
    tour(CASE, "P", ("a", 50, 10), frozen=True),
    tour(CASE, "D", "D", depart_min=90),
    replenishments=[trip(CASE, "P", "D", frozen=True)],
    recoveries=[trip(CASE, "D", "P")],
    unserved=[unserved(CASE, "nowhere", "no_location")],
    shortfalls=[Shortfall(site="P", quantity=90)],
    cancellations=[Cancellation(tour="P-1", customer="a", deliver=10, collect=0)],
    now_min=10,
)
RULES = {"tours_per_truck": 3, "day_cost": 90, "cost_per_hour": 100, "shift_end_min": 300, "max_shift_min": 250}
TRUCK_CASE = day(*(customer(name, 1 / 3) for name in "abc"), trucks(count=1, rest=(30, 40, 70), **RULES))
GONE = tour(TRUCK_CASE, "P", "a", vehicle_type="van", truck="T", frozen=True)
TRUCK_PLAN = plan_of(TRUCK_CASE, GONE, next_tour(TRUCK_CASE, GONE, "b", 30, "c"), breaks={"T": 63}, now_min=10)
SHOP_CASE = brewery(shop(keg=4, cans=(9, 2)), trucks(max_kg=100))
SHOP_PLAN = plan_of(
    SHOP_CASE,
    part(SHOP_CASE, 5, keg=2, crate=1, frozen=True),
    with_first_stop(part(SHOP_CASE, 5, 1, keg=1, cans=(9, 2)), deliver_kg=60),
    unserved=[unserved(SHOP_CASE, "a", deliver=2, collect=0, lines=as_lines(StopLine, {"keg": 1}))],
    cancellations=[
        Cancellation(tour="P-1", customer="a", deliver=1, collect=0, lines=as_lines(StopLine, {"crate": 1}))
    ],
)
SHORT_CASE = stocked_days.stocked(
    plant(max_empties=3),
    depot(max_full=50),
    stocked_days.shop("a", 21, pils=25, keg=(0, 2)),
    Stock(site="P", product="pils", full=20, empties=4, empties_required=5),
    trunk={"partial_loads": False, "backhaul": True, "count": 1, "max_kg": 900},
)
SHORT_PLAN = stocked_days.plan_with(
    SHORT_CASE,
    stocked_days.visit(SHORT_CASE, "D", ("a", {"pils": 20, "keg": (0, 2)}), depart_min=90),
    replenishments=[stocked_days.haul(SHORT_CASE, pils=20)],
    recoveries=[stocked_days.haul(SHORT_CASE, "D", "P", keg=2).model_copy(update={"backhaul": True, "cost": 0})],
    short_lines=[ShortLine(customer="a", product="pils", quantity=5, site="D")],
    shortfalls=[Shortfall(site="P", product="pils", quantity=1)],
    overflows=[Overflow(site="P", quantity=5)],
)
DAYS = pytest.mark.parametrize(
    ("case", "plan"),
    [(CASE, PLAN), (TRUCK_CASE, TRUCK_PLAN), (SHOP_CASE, SHOP_PLAN), (SHORT_CASE, SHORT_PLAN)],
    ids=["stocks", "trucks", "products", "short lines"],
)
SLIPS = ["", "?", "P", "D", "a", "nowhere", None, True, False, 0, -1, 10**400, 1e308, -1e308, []]


def paths(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from paths(child, (*path, key))


def slips(plan):
    original = plan.model_dump(mode="json")
    for *parents, key in paths(original):
        for value in SLIPS:
            node = document = copy.deepcopy(original)
            for parent in parents:
                node = node[parent]
            node[key] = value
            try:
                yield Plan.model_validate(document)
            except ValidationError:
                continue


def rounded(node):
    if isinstance(node, dict):
        return {key: rounded(child) for key, child in node.items()}
    if isinstance(node, list):
        return [rounded(child) for child in node]
    return round(node, 6) if isinstance(node, float) else node


@DAYS
def test_rounding_to_six_decimals_breaks_nothing(case, plan):
    report = audit(case, Plan.model_validate(rounded(plan.model_dump(mode="json"))))
    assert report.violations == ()
    assert report.cost == pytest.approx(plan.cost)


@DAYS
@pytest.mark.parametrize("is_rerun", [False, True])
def test_any_single_slip_gets_a_cost_and_a_verdict(case, plan, is_rerun):
    reports = [audit(case, slipped, Rerun(plan, now_min=10) if is_rerun else None) for slipped in slips(plan)]
    assert all(math.isfinite(report.cost) for report in reports)
    assert sum(not report.passed for report in reports) > 200


def test_a_violation_names_the_tour_the_customer_and_the_figures():
    case = day(customer("a", 14.2))
    (violation,) = audit(case, plan_of(case, tour(case, "P", "a"))).violations
    assert str(violation) == "reach: Tour P-1 visits a, 14.2 km from P; the limit is 12 km."
