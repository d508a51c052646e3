"""A limit on the work before and after the break, on one truck's day, against a walk along the clock."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest

from fwdrev.model import Break, TruckRules
from fwdrev.solver.columns import chain_into_days
from fwdrev.solver.master.columns import columns_of
from fwdrev.solver.master.dual_function import DualFunction
from fwdrev.solver.master.formulation import Formulation
from fwdrev.solver.master.master import Master, Prices, Snapshot
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.rules import shift, time
from fwdrev.solver.rules.shift import Shift
from tests.brute_force_tours import Day
from tests.brute_force_trucks import Driver, Step, Trip
from tests.builders import customer, day, trucks
from tests.solver.problems import NEVER, every_route, problem_of

LEG, END = 7, 400


def a_rest(rng):
    opens = rng.choice([0, 0, 80, 130])
    return rng.choice([10, 30]), opens, opens + rng.choice([20, 60, END]), rng.choice([60, 90, 120])


def a_window(rng, k):
    opens = max(45 * k + rng.randint(-30, 40), 0)
    return rng.choice([(0, END), (opens, END), (opens, opens + rng.choice([10, 60]))])


def test_an_insertion_is_never_priced_below_the_shortest_day_and_mostly_at_it():
    seen = Counter()
    for seed in range(1500):
        rng = random.Random(seed)
        minutes, opens, closes, after = a_rest(rng)
        rules = Shift(end=END, max_duration=2 * after + minutes, break_min=minutes, break_start=opens)
        rules = rules._replace(break_end=min(closes, END), break_after=after)
        stops = [time.of_stop(*a_window(rng, k), rng.randint(5, 30)) for k in range(rng.randint(2, 6))]
        steps = [own for stop in stops for own in (Step(LEG), Step(stop.duration, (stop[1:],), is_restful=True))]
        rest = Break(minutes=minutes, start_min=opens, end_min=closes, after_min=after)
        days = Driver(TruckRules(cost_per_hour=60, rest=rest), 0, END).cheapest_days(
            [Trip(frozenset([0]), 0, 0, [*steps, Step(LEG)])]
        )
        least, priced, placed = min(days.values(), default=math.inf), [], []
        for k, stop in enumerate(stops):
            prefix = reduce(lambda own, each: shift.append(rules, own, LEG, each), stops[:k], shift.first_prefix(rules))
            suffix = reduce(
                lambda own, each: shift.prepend(rules, each, LEG, own), stops[:k:-1], shift.last_suffix(rules)
            )
            priced.append(shift.duration_with(rules, prefix, LEG, stop, LEG, suffix))
            placed.append(shift.with_break_at(rules, prefix.plain, LEG, stop, LEG, suffix.plain))
        needs_break = shift.needs_break(rules, time.join(time.join(prefix.plain, LEG, stop), LEG, suffix.plain))
        assert min(own if own <= rules.max_duration else math.inf for own in priced) == pytest.approx(least), seed
        if needs_break:
            assert min(placed) == pytest.approx(least), seed
            seen.update(
                possible=least < math.inf, impossible=least == math.inf, places=len(priced) * (least < math.inf)
            )
            seen.update(exact=sum(own == least < math.inf for own in priced))
    assert min(seen["possible"], seen["impossible"]) > 200
    assert seen["exact"] > 0.8 * seen["places"]


@pytest.mark.parametrize("seed", range(40))
def test_chaining_finds_every_day_at_its_cost(seed):
    rng = random.Random(seed)
    shops = [
        customer(
            f"c{k}", rng.randint(-3, 3), rng.randint(-3, 3), window=a_window(rng, k), service_min=rng.randint(5, 30)
        )
        for k in range(5)
    ]
    limits = {"max_km": rng.choice([None, 16, 22]), "max_stops": rng.choice([None, None, 4]), "rest": a_rest(rng)}
    van = trucks("P", "van", 1, 30, 0, rng.choice([0, 1]), tours_per_truck=3, reload_min=10, cost_per_hour=60, **limits)
    problem = problem_of(case := day(*shops, van, day={"horizon_min": END}))
    formulation, tours = Formulation(problem, Goal()), every_tour(problem)
    master = Master.restored(formulation, Snapshot(tuple(formulation.rows), tours, None, 1e6))
    prices = Prices(DualFunction(formulation, formulation.rows), np.zeros(len(formulation.rows)))
    days = chain_into_days(master, tours, prices, 1e9, 100_000, NEVER).columns
    names = [case.customers[place - 1].id for place in problem.visits.place]
    found = {
        frozenset(names[k] for k in days.visits_of(n)): days.cost[n] * problem.money_unit for n in range(days.size)
    }
    truth = {frozenset(f"c{k}" for k in own.visits): own.cost for own in Day(case, None).candidates()}
    assert found == pytest.approx(truth, abs=1e-3)


def every_tour(problem):
    return columns_of(problem, every_route(replace(problem, shifts=(Shift(end=END, max_duration=END),)), 3))
