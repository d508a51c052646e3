"""Traffic reaches the regions of a day, and the days after it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from fwdrev import audit, solve
from fwdrev.flows.cluster_jobs import jobs_of_day
from fwdrev.model import Period
from fwdrev.network import Network
from fwdrev.network.regions import merge_plans
from fwdrev.solver.ahead.homes import Homes
from fwdrev.solver.ahead.horizon import horizon_of
from fwdrev.solver.ahead.order_days import OrderDays
from tests.builders import customer, day, plant, roads, trucks
from tests.week_days import with_week


def test_each_job_of_a_cluster_drives_its_own_roads():
    legs = replace(roads({("P", "p"): 10, ("Q", "q"): 10}), classes=("", "ring"), road_class=np.array([0, 1], np.int32))
    case = day(plant("P", 0), customer("p", 10), plant("Q", 100), customer("q", 110), roads=legs)
    case = replace(case, traffic=(Period(0, 360, 0.5), Period(0, 360, 0.25, "ring")))
    jobs = pickle.loads(pickle.dumps(jobs_of_day(case, 10, workers=2)))
    plan = merge_plans(case, [solve(job.case) for job in jobs])
    assert len(jobs) == 2 and audit(case, plan).violations == ()
    drives = {tour.site: tour.stops[0].arrive_min - tour.depart_min for tour in plan.tours}
    assert drives == pytest.approx({"P": 60, "Q": 120}, abs=0.01)


def waiting_order(speed):
    """Tomorrow's one van has a shop 30 minutes away. Another order could go with it."""
    shops = customer("a", 10, 0, 0), customer("b", 10, 1, 0)
    case = with_week(day(*shops, trucks(count=1, cost_per_hour=60)), {"a": 100}, flexible=[("b", 100, 1)])
    case = replace(case, traffic=(Period(0, 360, speed),))
    homes, [order] = Homes(case, network := Network(case)), case.week.open
    days = OrderDays(case, homes, horizon_of(case, network, homes, ()), [order])
    return days.is_urgent(order), days.cost_later(order)


def test_slow_roads_make_a_later_day_dearer_and_then_full():
    free, slow, jammed = map(waiting_order, (1, 0.5, 0.1))
    assert [is_urgent for is_urgent, _ in (free, slow, jammed)] == [False, False, True]
    assert slow[1] > free[1]
