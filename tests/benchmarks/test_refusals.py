import math

import pytest

from benchmarks.peers.refusals import refusal
from fwdrev.model import Line
from tests.builders import customer, day, driver, plant, stock, trucks

KEGS = customer("a", lines=(Line("keg", 10, 0),), deliver_kg=600)


@pytest.mark.parametrize(
    ("rows", "refused_by"),
    [
        ([KEGS, customer("b", priority=1), stock("P", 20, ready_min=60)], []),
        ([KEGS, trucks(max_kg=600)], ["vroom", "ortools"]),
        ([customer("a", open_spans=((0, 9), (50, 60)))], ["vroom", "ortools"]),
        ([customer("a", vehicle_types=("van",)), trucks()], ["vroom", "ortools"]),
        ([plant(latest_min=100), customer("a")], ["vroom", "ortools"]),
        ([KEGS, trucks(overtime_after_min=60, overtime_cost_per_hour=9, max_km=50)], ["vroom", "ortools"]),
        ([KEGS, trucks(max_km=50, tours_per_truck=2, fixed_cost=0)], ["vroom", "ortools"]),
        ([KEGS, trucks(max_km=50, tours_per_truck=2, fixed_cost=5)], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(max_km=50, cost_per_km=0)], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(max_stops=5)], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(min_paid_min=60, cost_per_hour=9)], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(rest=(30, 0, math.inf, 200))], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(), driver("ann")], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(max_kg=599)], ["pyvrp", "vroom", "ortools"]),
        ([KEGS, trucks(capacity=9)], ["pyvrp", "vroom", "ortools"]),
        ([customer("a"), stock("P", produced=10, ready_min=60)], ["pyvrp", "vroom", "ortools"]),
    ],
)
def test_a_peer_refuses_just_what_it_is_not_modelled_with(rows, refused_by):
    assert [peer for peer in ("pyvrp", "vroom", "ortools") if refusal(day(*rows), peer)] == refused_by
