"""Which days are listed within a ceiling, against the list of all days."""

import random

import numpy as np
import pytest

from fwdrev.solver.columns import chain_into_days
from fwdrev.solver.master.dual_function import DualFunction
from fwdrev.solver.master.formulation import Formulation
from fwdrev.solver.master.master import Master, Prices, Snapshot
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.separators.trucks import _cut
from tests.builders import customer, day, trucks
from tests.solver.problems import NEVER, problem_of
from tests.solver.rules.test_spells import every_tour


@pytest.mark.parametrize("seed", range(20))
def test_a_day_is_priced_by_the_cuts_that_its_duals_belong_to(seed):
    """The master has dropped them since. A day gains nothing by them, whichever of their visits it makes."""
    rng = random.Random(seed)
    windows = [rng.choice([(None, None), (0, 90), (0, 120), (100, 300)]) for _ in range(5)]
    shops = [
        customer(f"c{k}", rng.randint(1, 4), rng.randint(-4, 4), window=window, service_min=rng.randint(5, 30))
        for k, window in enumerate(windows)
    ]
    van = trucks("P", "van", 2, 20, 0, 1, tours_per_truck=3, reload_min=10, cost_per_hour=6, day_cost=40)
    problem = problem_of(day(*shops, van, day={"horizon_min": 300}))
    formulation, tours = Formulation(problem, Goal()), every_tour(problem)
    master = Master.restored(formulation, Snapshot(tuple(formulation.rows), tours, None, 1e6))
    cuts = [_cut(formulation, 0, visit) for visit in rng.sample(range(5), 2)]
    dual_function, duals = DualFunction(formulation, formulation.rows + cuts), np.zeros(len(formulation.rows) + 2)
    duals[:5], duals[-2:] = (tours.cost / tours.lengths).min(), -problem.shifts[0].day_cost / 2

    def listed(ceiling):
        days = chain_into_days(master, tours, Prices(dual_function, duals), ceiling, 100_000, NEVER).columns
        return {frozenset(days.visits_of(k)): days.cost[k] - duals[0] * days.lengths[k] for k in range(days.size)}

    every_day = listed(1e9)
    for ceiling in np.quantile(list(every_day.values()), [0.1, 0.5, 0.9]) + 1e-6:
        assert listed(ceiling) == pytest.approx({key: cost for key, cost in every_day.items() if cost <= ceiling})
