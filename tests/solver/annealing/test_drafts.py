"""The annealing starts from drafts, which need not be tours that a truck could drive."""

import itertools
import math

import pytest

from fwdrev.solver.annealing import Annealer, Schedule
from fwdrev.solver.annealing.annealer import Overdraft
from fwdrev.solver.problem.routes import Draft
from tests.builders import customer, day, roads, trucks
from tests.solver.problems import NEVER, problem_of


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rules", [{}, {"tours_per_truck": 2}, {"cost_per_hour": 20}])
def test_a_leg_without_a_road_does_not_set_the_temperature(rules):
    legs = {pair: math.inf if set(pair) == {"a", "b"} else 3 for pair in itertools.permutations("Pabc", 2)}
    case = day(*(customer(id, 1, 0, 10, 0) for id in "abc"), trucks(count=2, **rules), roads=roads(legs))
    annealer, sound, broken = Annealer(problem_of(case)), Draft(0, [2]), Draft(0, [0, 1])
    assert annealer._cost_per_visit([sound, broken]) == annealer._cost_per_visit([sound])
    routes = annealer.run([sound, broken], Schedule(200, 1, 0.1), 0, NEVER, overdraft=Overdraft())
    assert sorted(visit for route in routes for visit in route.visits) == [0, 1, 2]
