"""A day with named drivers."""

from fwdrev.model.costs import cost_parts
from tests.builders import day, driver, edited, next_tour, plan_of, plant, tour, trucks
from tests.dispatch.days import shop

NAMES = {"ana": "Zoe", "bo": "Ábel", "cy": "Cy", "di": "Di"}
PAY = {"day_cost": 10, "cost_per_hour": 60, "min_paid_min": 90, "overtime_after_min": 120, "overtime_cost_per_hour": 30}


def roster_day(first="ana", second="bo", *, off=("di",), names=None, fields=None, second_leaves=30, **settings):
    """`first` drives P-1 (a, b) and P-2 (d), from 06:00 to 08:40. `second` drives P-3 (c), for 40 minutes.

    The usual driver of a and c is ana, that of b is bo, and that of d is di.
    """
    people = [
        driver(
            id,
            name=name,
            off=id in off,
            **{"phone": f"+44 7700 90000{k}", "plate": f"00{k} KX"} | (fields or {}).get(id, {}),
        )
        for k, (id, name) in enumerate((NAMES | (names or {})).items())
    ]
    shops = [
        shop(id, 0, 0, name=f"Shop {id}", driver=usual, service_min=40)
        for id, usual in zip("abcd", ("ana", "bo", "ana", "di"), strict=True)
    ]
    fleet = trucks(tours_per_truck=2, rest=(20, 0, 1000, 150), **PAY)
    case = day(plant(lat=-31.6, lon=-60.7), *shops, *people, fleet, **{"drivers": {"stranger_cost": 7}} | settings)
    morning = tour(case, "P", "a", "b", vehicle_type="van", truck=first)
    other = tour(case, "P", "c", vehicle_type="van", truck=second, depart_min=second_leaves)
    plan = plan_of(case, morning, next_tour(case, morning, "d", idle_min=20), other, breaks={first: 80})
    return case, edited(plan, cost_parts=cost_parts(case, plan))
