"""The bound from lists of days, at every width, against the best plan."""

from fwdrev.solver.annealing import first_solution
from fwdrev.solver.engine import day_listing, tree
from fwdrev.solver.engine.search import Search
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES, truck_day
from tests.shop_days import shop_day
from tests.solver.problems import NEVER, problem_of, strategy_of, tuned_plan


def bounds_of(problem):
    """Of the relaxation over tours, and then of each list. The search starts from a poor plan, and learns no other."""
    start = first_solution(Incumbent(problem), [], 0, NEVER, 0)
    goal = Goal("objective", start.unserved_by_tier, start.shortfall)
    search = Search(Incumbent(problem), start, goal, strategy_of(problem, "strong_branching"), NEVER)
    search.cutoff, search.learn_from = 1.2 * start.cost + 1, lambda _: None
    root, bounds = tree._root(search, search.formulation, search.labeller), []
    for node in day_listing.ever_more_days(search, root):
        days = tree._Tree(search, node)
        for _ in range(3):
            days.grow(work_s=1e-9)
        bounds.append(days.least_bound)
    return root.bound, bounds


def test_no_list_bounds_above_the_best_plan_and_many_bound_above_the_tours(monkeypatch):
    monkeypatch.setattr(day_listing, "LIST_GROWTH", 4)
    days = [truck_day(seed, TRUCK_RULES, customers=7) for seed in range(16)]
    days += [shop_day(seed, ["weight", "hours", "late_stock"], TRUCK_RULES, customers=7) for seed in range(10)]
    days += [driver_day(seed, ["pay", DRIVER_RULES[seed % 5]], customers=7) for seed in range(10)]
    raised = 0
    for case in days:
        problem, best = problem_of(case), tuned_plan(case, first_plan=False, annealing=False, restarts=False)
        assert best.stopped_by == "proof"
        if problem.has_truck_days and problem.size:
            of_tours, of_lists = bounds_of(problem)
            assert max(of_lists) * problem.money_unit <= best.cost + 1e-3, case.name
            raised += of_lists[0] > of_tours + 0.01
    assert raised >= 8
