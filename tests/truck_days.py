"""A hand-timed day with real trucks, for all that reports on them."""

from tests.builders import customer, day, plan_of, tour, trucks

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
        trucks(count=2, tours_per_truck=3, reload_min=20, day_cost=100, cost_per_hour=30, rest=(30, 20, 200)),
        **settings,
    )
    tours = (
        tour(case, "P", "a", "b", 30 * (rest == "after_stop"), vehicle_type="van", truck="P-T1"),
        tour(case, "P", "c", depart_min=50, vehicle_type="van", truck="P-T2"),
        tour(case, "P", "d", depart_min=200, vehicle_type="van", truck="P-T1"),
    )
    return case, plan_of(case, *tours, breaks={"P-T1": BREAK_STARTS[rest]})
