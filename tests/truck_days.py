"""A hand-timed day with real trucks, for all that reports on them."""

from dataclasses import replace

from fwdrev.model import Break, Truck, TruckRules
from tests.builders import customer, day, edited, plan_of, tour, trucks

RULES = TruckRules(
    tours_per_truck=3, reload_min=20, day_cost=100, cost_per_hour=30, rest=Break(minutes=30, start_min=20, end_min=200)
)
BREAK_STARTS = {"before_stop": 30, "after_stop": 100, "site": 160, None: None}


def truck_day(rest="site", **settings):
    """P-T1 runs P-1 and P-3, and rests where `rest` says. P-T2 runs P-2, which leaves between them.

    Without a break P-1 leaves at 0, reaches b at 26, serves it from 90 to 100, and is back at 112. P-3 runs from 200
    to 240, and P-2 from 50 to 66.
    """
    case = day(
        customer("a", 2, 0, deliver=40, service_min=14),
        customer("b", 4, 0, deliver=20, service_min=10, window=(90, None), name="Bell Inn"),
        customer("c", 0, 1, deliver=15, service_min=10),
        customer("d", 0, 5, deliver=70, service_min=10),
        replace(trucks(count=2), rules=RULES),
        **settings,
    )
    first = tour(case, "P", "a", "b", vehicle_type="van")
    if rest == "after_stop":
        first = edited(first, return_min=first.return_min + 30)
    others = (tour(case, "P", name, depart_min=start, vehicle_type="van") for name, start in (("c", 50), ("d", 200)))
    plan = plan_of(case, first, *others)
    return case, on_trucks(plan, {"P-T1": ["P-1", "P-3"], "P-T2": ["P-2"]}, {"P-T1": BREAK_STARTS[rest]})


def on_trucks(plan, tours_of, breaks=None):
    """The plan with its tours on these trucks, each paid by RULES."""
    by_id, listed = {each.id: each for each in plan.tours}, []
    for name, ids in tours_of.items():
        by_id |= {id: edited(by_id[id], truck=name) for id in ids}
        first, last = by_id[ids[0]], by_id[ids[-1]]
        truck = Truck(
            id=name,
            site=first.site,
            vehicle_type=first.vehicle_type,
            tours=ids,
            start_min=first.depart_min,
            end_min=last.return_min,
            break_start_min=(breaks or {}).get(name),
        )
        listed.append(edited(truck, cost=RULES.day_cost + RULES.cost_per_hour * truck.paid_min / 60))
    cost = plan.cost - sum(truck.cost for truck in plan.trucks) + sum(truck.cost for truck in listed)
    return edited(plan, tours=tuple(by_id.values()), trucks=tuple(listed), cost=cost)
