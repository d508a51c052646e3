"""Capacity cuts for trucks of several sizes, and what a node's decisions bar."""

import random

import numpy as np
import pytest

from fwdrev.solver.branching.barred import barred_by
from fwdrev.solver.master.columns import columns_of
from fwdrev.solver.master.formulation import Formulation
from fwdrev.solver.master.master import Master, Snapshot
from fwdrev.solver.master.rows import Row, coefficients, tabulate
from fwdrev.solver.master.support import Support
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.runtime.arrays import ints
from fwdrev.solver.separators import capacity_cuts
from tests.builders import customer, day, trucks
from tests.solver.problems import NEVER, every_route, problem_of


def mixed_day(seed, **rules):
    rng = random.Random(seed)
    people = [customer(f"c{k}", 4 + rng.random(), rng.random(), rng.randint(3, 9), rng.randint(0, 9)) for k in range(5)]
    sizes = rng.sample([10, 14, 20, 27, 40], 3)
    return day(*people, *(trucks("P", f"for {size}", None, size, 5, size**0.9, **rules) for size in sizes))


def fullest_relaxation(problem, goal):
    formulation, columns = Formulation(problem, goal), columns_of(problem, every_route(problem, problem.size))
    return Master.restored(formulation, Snapshot(tuple(formulation.rows), columns, None, 1e6))


@pytest.mark.parametrize("enumerated", [False, True])
@pytest.mark.parametrize(("may_leave_out", "days_raised"), [(0, 5), (12, 1)])
def test_no_plan_breaks_a_cut_and_they_raise_the_bound(enumerated, may_leave_out, days_raised):
    raised = 0
    for seed in range(10):
        problem = problem_of(mixed_day(seed))
        master = fullest_relaxation(problem, Goal("objective", (may_leave_out,)))
        before = master.solve(NEVER)
        cuts = capacity_cuts(Support(master, before), enumerated=enumerated)
        for cut in cuts:
            assert least_of_any_plan(master, cut) >= cut.lower - 1e-9, seed
        master.add_rows(cuts)
        raised += master.solve(NEVER).objective > 1.01 * before.objective
    assert raised >= days_raised


def least_of_any_plan(master, row):
    """Over all ways to share the visits out among tours, or to leave some out."""
    problem, columns = master.problem, master.columns
    start, _, values = coefficients(tabulate([row], problem.size, len(problem.groups)), columns)
    parts = [
        (sum(1 << v for v in columns.visits_of(k)), values[start[k] : start[k + 1]].sum()) for k in range(columns.size)
    ]
    parts += [(1 << visit, row.variables.get(own, 0)) for visit, own in master.formulation.unserved.items()]
    least = [0.0]
    for visits in range(1, 1 << problem.size):
        least.append(min(least[visits ^ part] + value for part, value in parts if part & visits == part))
    return least[-1]


def test_decisions_bar_the_visits_that_they_rule_out():
    problem = problem_of(mixed_day(0, tours_per_truck=2))
    formulation, first = Formulation(problem, Goal()), np.array([True, False, False])
    visit = {"visits": ints([2]), "weights": np.ones(1), "groups": first}

    def barred(*decisions):
        return [np.flatnonzero(row).tolist() for row in barred_by(formulation, [*formulation.rows, *decisions])]

    everyone, its_trucks = list(range(5)), dict.fromkeys(formulation.truck_counts[formulation.group_vehicle[1]], 1.0)
    assert barred(Row(**visit, upper=0)) == [[2], [], []]
    assert barred(Row(**visit, lower=1)) == [[], [2], [2]]
    assert barred(Row(per_tour=1, groups=first, upper=0)) == [everyone, [], []]
    assert barred(Row(variables=its_trucks, upper=0)) == [[], everyone, []]
    harmless = Row(variables=its_trucks, upper=1), Row(per_tour=1, groups=first, lower=1)
    assert barred(*harmless, Row(**visit, variables=dict.fromkeys(its_trucks, -1), upper=0, is_cut=True)) == [
        [],
        [],
        [],
    ]
