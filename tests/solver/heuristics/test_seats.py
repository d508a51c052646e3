"""Large days with a stand-in for a cluster. Tasks and answers are pickled, as they would be on their way."""

import itertools
import math
import pickle
import threading
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.model import Period
from fwdrev.solver import compile_for
from fwdrev.solver.annealing import Schedule, first_solution
from fwdrev.solver.bounds.walks import cheapest_walks
from fwdrev.solver.engine.search import Search
from fwdrev.solver.engine.tree import search_tree
from fwdrev.solver.engine.walk_nodes import COARSE_BOUND
from fwdrev.solver.heuristics import part_annealing
from fwdrev.solver.options import Options
from fwdrev.solver.planning import plan_day
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from fwdrev.solver.runtime import deadline, seats
from fwdrev.solver.runtime.deadline import Deadline
from fwdrev.solver.runtime.seats import Seat
from fwdrev.solver.runtime.technique import Strategy
from fwdrev.solver.runtime.trace import Trace, credit
from fwdrev.solver.runtime.workers import Workers
from tests.builders import roads
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.problems import NEVER, problem_of, thresholds, town
from tests.supply_days import SUPPLY_RULES, supply_day
from tests.traffic_days import in_traffic

SEARCHES = {"part_annealing": 20, "restarts": 400}  # and the size of a part that leads to each
ALL_SENT = {"SHARED_FROM_S": 0, "SENT_FROM_S": 0, "SPLIT_VISITS": 0}  # of the walks of a root
DAYS = {
    "shops": lambda seed: shop_day(seed, SHOP_RULES, TRUCK_RULES),
    "drivers": lambda seed: driver_day(seed, DRIVER_RULES),
    "supply": lambda seed: supply_day(seed, SUPPLY_RULES),
    "traffic": lambda seed: in_traffic(seed, shop_day(seed, SHOP_RULES, TRUCK_RULES)),
}


class StandIn:
    """Its tasks meet these fates in turn, and then it asks for the search to stop."""

    count = ready = 2

    def __init__(self, *fates):
        self.fates, self.is_over, self.answers = iter(fates), threading.Event(), []

    def submit(self, task):
        self.answers.append(answer := Future())
        match next(self.fates, None):
            case "answered":
                try:
                    answer.set_result(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))())))
                except Exception:
                    self.is_over.set()  # so that the search ends, and raises it
                    raise
            case "failed":
                answer.set_exception(OSError())
            case "cancelled":
                answer.cancel()
            case "gone":
                self.ready = 0
                self.is_over.set()
            case None:
                self.is_over.set()
        return answer


def planned(case, search, cluster, monkeypatch=None):
    """With `monkeypatch`, this machine anneals nothing after the first plan."""
    if monkeypatch:
        monkeypatch.setattr(seats.HERE, "wait", lambda _: cluster.is_over.wait() and False)
    compile_for(case)
    options = Options(threads=1, without=frozenset(["tree", "coarse_bound"]), trace=(trace := Trace()), cluster=cluster)
    with thresholds(LARGE_VISITS=0, PART_VISITS=SEARCHES[search], SLICE_TURNS=(500, 500), SHORT_TOUR_STOPS=0):
        plan = plan_day(case, time_limit_s=600, options=options, interrupt=cluster.is_over)
    assert audit(case, plan).passed
    assert (plan.stopped_by, plan.unserved) == ("interrupt", ())
    return {row["name"]: row for row in trace.rows()}


@pytest.mark.parametrize("search", SEARCHES)
def test_the_cluster_anneals_and_carries_on_after_its_failures(search, monkeypatch):
    cluster = StandIn("failed", "cancelled", *["answered"] * 6)
    assert planned(town(0, 60), search, cluster, monkeypatch)[search]["moves"] > 0


@pytest.mark.parametrize("search", SEARCHES)
def test_a_cluster_that_is_lost_with_its_tasks_leaves_a_whole_plan(search):
    planned(town(0, 60), search, StandIn("silent", "gone"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", DAYS)
def test_a_day_with_any_rules_survives_the_journey(kind, seed):
    problem = problem_of(DAYS[kind](seed))
    start = first_solution(Incumbent(problem), [], 0, NEVER, 5)
    task = partial(part_annealing._annealed, problem.packed(), start, Schedule(200, 0.3, 0.1, 1.0, True), 0)
    here = part_annealing._annealed(problem, *task.args[1:], NEVER)
    away = Seat(StandIn("answered")).run(task, math.inf, NEVER)
    assert (away and (away.routes, away.trips, away.undone)) == (here and (here.routes, here.trips, here.undone))


def test_the_walks_of_a_bound_go_to_the_cluster_and_those_that_are_lost_are_done_here():
    problem, bounds = problem_of(town(0, 60)), []
    plan = first_solution(Incumbent(problem), [], 0, NEVER, 20)
    for cluster in (None, StandIn(*["answered", "failed", "cancelled"] * 10_000)):
        with closing(Workers(1, cluster).some(1, 2 * bool(cluster))) as some, thresholds(**ALL_SENT):
            search = Search(Incumbent(problem), plan, Goal(), Strategy(frozenset([COARSE_BOUND]), some), NEVER)
            search_tree(search)
        bounds.append(search.bound)
    assert 0.7 * plan.cost < bounds[0] == bounds[1] < plan.cost
    assert len(cluster.answers) > 10


def test_a_large_cluster_lends_seats_to_the_bound_and_gets_them_back(monkeypatch):
    cluster, sent = StandIn(*["answered"] * 10_000), []
    cluster.count = cluster.ready = 7
    run = Seat.run

    def watched(seat, task, *rest):
        if seat.is_away and not seat.number:
            sent.append(task.func)
            if task.func is not cheapest_walks and cheapest_walks in sent:
                cluster.is_over.set()
        return run(seat, task, *rest)

    monkeypatch.setattr(Seat, "run", watched)
    compile_for(case := town(0, 60))
    options = Options(threads=1, without=frozenset(["tree"]), cluster=cluster)
    with thresholds(LARGE_VISITS=0, PART_VISITS=20, SLICE_TURNS=(500, 500), **ALL_SENT):
        plan = plan_day(case, time_limit_s=600, options=options, interrupt=cluster.is_over)
    assert cheapest_walks in sent[:-1]
    assert sent[-1] is not cheapest_walks
    assert 0 < plan.lower_bound < plan.cost


def test_a_deadline_keeps_its_seconds_on_a_machine_with_another_clock(monkeypatch):
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: 1000))
    sent = pickle.dumps(Deadline(30))
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: 5000))
    assert pickle.loads(sent).left_s == 30


def test_an_answer_comes_back_with_its_moves():
    with Trace().of("any", 1.0) as entry:
        assert Seat(StandIn("answered")).run(seven_moves, 0, NEVER) == "done"
    assert entry.moves == 7


def seven_moves(_):
    credit(moves=7)
    return "done"


def test_a_task_that_is_overdue_is_given_up_long_before_the_time_limit():
    with thresholds(LEAST_S=0):
        assert Seat(cluster := StandIn("silent")).run(seven_moves, 0, NEVER) is None
    assert cluster.answers[0].cancelled()


def test_a_seat_has_a_core_only_while_enough_are_ready():
    (cluster := StandIn()).ready = 1
    assert [Seat(cluster, number).wait(Deadline(0)) for number in range(2)] == [True, False]


@pytest.mark.parametrize("traffic", [(), (Period(0, 360, 0.5), Period(0, 360, 0.25, "ring"))])
def test_a_part_is_sent_with_its_own_roads_alone(traffic):
    case, rng = town(0, 80), np.random.default_rng(0)
    ids = [place.id for place in (*case.sites, *case.customers[5:])]
    legs = roads(
        {pair: rng.choice([1, 2, 3, math.inf]) for pair in itertools.permutations(ids, 2) if rng.random() < 0.7}
    )
    legs = replace(legs, classes=("", "ring"), road_class=rng.integers(2, size=len(legs.km), dtype=np.int32))
    whole = problem_of(replace(case, roads=legs, traffic=traffic))
    part = replace(whole, visits=whole.visits.take(np.arange(whole.size)[::-7]))
    places, packed = np.append(part.visits.place, range(4)), part.packed().travel
    assert np.array_equal(packed.matrices(places), whole.travel.matrices(places))
    assert np.array_equal(*(each.road_classes(places[:, None], places) for each in (packed, whole.travel)))
    assert len(pickle.dumps(packed)) < len(pickle.dumps(whole.travel)) / 5
