"""Plans that are each good in one district make one that is good in all."""

import pytest

from fwdrev.solver.heuristics.recombination import Recombination
from fwdrev.solver.problem.routes import Draft, drive
from fwdrev.solver.problem.solution import Incumbent
from tests.brute_force import best_outcome
from tests.builders import customer, day, trucks
from tests.solver.problems import NEVER, problem_of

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
