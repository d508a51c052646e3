"""The annealing alone, on days where only the trucks and their drivers are tight."""

from dataclasses import replace

import pytest

from fwdrev import audit
from fwdrev.network import Network
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.output.assemble import assemble
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.solution import Incumbent
from tests.brute_force import best_outcome, outcome_of
from tests.builders import AMPLE, stock
from tests.driver_days import DRIVER_RULES, driver_day
from tests.solver.problems import NEVER


@pytest.mark.parametrize("rules", [*([rule] for rule in DRIVER_RULES), DRIVER_RULES], ids="+".join)
@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_best_plan(seed, rules):
    case = driver_day(seed, rules)
    case = replace(case, stocks=tuple(stock(site.id, AMPLE) for site in case.sites))
    day = build_day(case, Network(case), None)
    plan = assemble(day, first_solution(Incumbent(day.problem), [], 0, NEVER, 2000), None, "time_limit")
    assert audit(case, plan).passed
    assert tuple(outcome_of(plan)) == pytest.approx(tuple(best_outcome(case)), abs=1e-3)
