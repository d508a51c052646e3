"""Plans that are each good in one district make one that is good in all."""

from dataclasses import replace

import numpy as np
import pytest

from fwdrev.model.case import Product
from fwdrev.solver.heuristics.recombination import Recombination
from fwdrev.solver.problem.routes import Draft, drive
from fwdrev.solver.problem.solution import Incumbent
from tests.brute_force import best_outcome
from tests.builders import customer, day, plant, stock, trucks
from tests.solver.problems import NEVER, problem_of
from tests.supply_days import ordering, stocked_day

WEST, EAST = ("w1", "w2", "w3"), ("e1", "e2", "e3")


@pytest.mark.parametrize("rules", [{}, {"cost_per_hour": 30, "max_shift_min": 500}], ids=["tours", "days"])
def test_the_best_of_each_district_is_taken(rules):
    shops = [customer(name, -4, 2 * k) for k, name in enumerate(WEST)]
    shops += [customer(name, 4, 2 * k) for k, name in enumerate(EAST)]
    problem = problem_of(case := day(*shops, trucks("P", "van", 2, 30, 0, 1, **rules)))
    visit_of = {case.customers[place - 1].id: visit for visit, place in enumerate(problem.visits.place)}

    def plan(*tours):
        return drive(problem, [Draft(0, [visit_of[name] for name in tour]) for tour in tours])

    incumbent, optimum = Incumbent(problem), best_outcome(case).cost
    recombination = Recombination(incumbent)
    incumbent.offer(first := plan(WEST, ("e2", "e1", "e3")))
    recombination.add(first, NEVER)
    incumbent.offer(second := plan(("w2", "w1", "w3"), EAST))
    assert incumbent.best.cost * problem.money_unit > optimum + 0.1
    recombination.add(second, NEVER)
    assert incumbent.best.cost * problem.money_unit == pytest.approx(optimum)


def recombined(problem, *plans):
    """The best of the plans, and what recombining them gives. Each is its trucks' days of (visits, is late)."""
    incumbent = Incumbent(problem)
    parents = [
        drive(problem, [Draft(0, visits, rank, late) for own in plan for rank, (visits, late) in enumerate(own)])
        for plan in plans
    ]
    assert all(incumbent.offer(routes) for routes in parents)
    before, recombination = incumbent.best, Recombination(incumbent)
    for routes in parents:
        recombination.add(routes, NEVER)
    return before, incumbent.best


def two_districts(make):
    return [make(f"c{side}_{k}", side, 3 * k) for side in (-5, 5) for k in range(3)]


def visits_by_district(case, problem):
    order = np.argsort([case.customers[place - 1].id for place in problem.visits.place]).tolist()
    return order[:3], order[3:]


def test_only_the_early_tours_of_a_day_take_a_product_s_opening_stock():
    crates = [Product(id="crate")]
    shops = two_districts(lambda name, x, y: ordering(name, x, y, crates, crate=10))
    store = stock("P", 20, product="crate", produced=100, ready_min=60)
    fleet = trucks("P", "van", 2, 30, 0, 1, cost_per_hour=30, tours_per_truck=2)
    problem = problem_of(case := stocked_day(plant(), store, fleet, *shops, products=crates))
    (a, b, c), (d, e, f) = visits_by_district(case, problem)
    west, east = [([a], False), ([b, c], True)], [([d], False), ([e, f], True)]
    poor_west, poor_east = [([b], False), ([a, c], True)], [([e], False), ([d, f], True)]
    before, after = recombined(problem, [west, poor_east], [poor_west, east])
    assert after.cost == pytest.approx(recombined(problem, [west, east])[0].cost) and after.cost < before.cost


def test_an_optional_visit_that_is_left_out_costs_its_prize():
    problem = problem_of(case := day(*two_districts(customer), trucks("P", "van", 2, 30, 0, 1)))
    problem = replace(problem, visits=problem.visits._replace(worth=0 * problem.visits.worth, prize=np.full(6, 1e4)))
    west, east = ([(visits, True)] for visits in visits_by_district(case, problem))
    _, after = recombined(problem, [west], [east])
    assert len(after.routes) == 2
