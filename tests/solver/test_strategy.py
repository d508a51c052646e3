"""The table of techniques, their trace, and the number of workers."""

import threading
from enum import Flag

import pytest

from fwdrev import audit
from fwdrev.solver.annealing import Annealer
from fwdrev.solver.options import Options
from fwdrev.solver.problem.solution import Incumbent
from fwdrev.solver.runtime.technique import Rule
from fwdrev.solver.runtime.trace import Trace
from fwdrev.solver.runtime.workers import Workers
from fwdrev.solver.solving import solve_with
from fwdrev.solver.strategy import NAMES, TABLE, Traits, techniques_for
from tests.brute_force import best_outcome, outcome_of
from tests.builders import edited
from tests.random_days import TRUCK_RULES, truck_day
from tests.solver.problems import fractional_day, problem_of, short_day, thresholds, town, tuned_plan


def traced(case, time_limit_s=600, **options):
    plan = solve_with(case, Options(trace=(trace := Trace()), **options), time_limit_s)
    return plan, {row["name"]: row for row in trace.rows()}


def test_a_rule_that_a_technique_has_not_declared_turns_it_off(monkeypatch):
    problem = problem_of(town(0, 8))
    day = Traits(problem, Incumbent(problem).best)
    assert {"balancing", "tree"} <= {own.name for own in techniques_for(day)}
    vars(problem)["rules"] = Rule.SHIFTS
    assert {"balancing", "tree"} & {own.name for own in techniques_for(day)} == {"tree"}

    wider = Flag("Rule", {rule.name: rule.value for rule in Rule} | {"NEW": 1 << len(Rule)})
    assert not any(own._replace(rules=wider(own.rules.value)).supports(wider.NEW) for own in TABLE)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "tree"])
def test_without_any_one_technique_but_the_tree_a_day_is_still_proven(name):
    for case in (short_day(fractional_day(1, 6)), truck_day(3, TRUCK_RULES))[: 1 if name == "chaining" else 2]:
        plan, rows = traced(case, without=frozenset([name]))
        assert (plan.stopped_by, name in rows) == ("proof", False)
        assert outcome_of(plan) == pytest.approx(best_outcome(case), abs=1e-3)


def test_without_either_tree_nothing_is_proven(work_clock):
    plan, rows = traced(case := town(1, 24, sites=2), 0.3, without=frozenset(["tree", "coarse_bound"]))
    assert (plan.status, plan.lower_bound, audit(case, plan).passed) == ("feasible", None, True)
    assert rows["annealing"]["moves"] > 0


def test_the_trace_accounts_for_the_units_served_and_the_bound():
    case = town(1, 24, sites=2)
    plan, rows = traced(case)
    assert rows["first_plan"]["units"] >= sum(who.deliver + who.collect for who in case.customers)
    assert rows["tree"]["gain"] >= plan.lower_bound > rows["capacity_cuts"]["gain"] + rows["stock_cuts"]["gain"] > 0
    assert all(row["calls"] > 0 and row["seconds"] >= 0 for row in rows.values())


@pytest.mark.parametrize(
    "case",
    [town(1, 30, sites=2), short_day(town(2, 20, sites=2)), truck_day(1, TRUCK_RULES, customers=8)],
    ids=["tours", "short of stock", "trucks"],
)
def test_a_proof_gives_the_same_plan_after_the_same_work_with_any_number_of_workers(case):
    with thresholds(SHARED_FROM_S=0, PLAIN_RUNS=1):
        runs = [traced(case, threads=threads) for threads in (1, 2, 3, 8)]
    assert runs[0][0].stopped_by == "proof"
    assert len({edited(plan, solve_seconds=0).model_dump_json() for plan, _ in runs}) == 1
    assert len({rows["stock_cuts"]["calls"] if "stock_cuts" in rows else 0 for _, rows in runs}) == 1


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("tuning", [{}, {"LARGE_VISITS": 0, "PART_VISITS": 20}], ids=["small", "large"])
def test_as_many_threads_anneal_as_the_settings_ask_for(work_clock, monkeypatch, threads, tuning):
    run, seen, all_are_in = Annealer.run, set(), threading.Barrier(threads)

    def watched(self, start, schedule, *rest):
        if schedule.turns and threading.current_thread() not in seen:
            seen.add(threading.current_thread())
            all_are_in.wait(60)
        return run(self, start, schedule, *rest)

    monkeypatch.setattr(Annealer, "run", watched)
    case = town(0, 80, solver={"threads": threads})
    tuned_plan(case, 0.5, threads=None, tree=False, coarse_bound=False, first_plan=False, **tuning)
    assert len(seen) == threads


@pytest.mark.parametrize("count", [1, 3])
def test_every_task_ends_before_the_first_ones_error_is_raised(count):
    ended = []

    def task(number):
        ended.append(number)
        if number in (1, 4):
            raise ValueError(number)

    with pytest.raises(ValueError, match="1"):
        Workers(count).map(task, range(6))
    assert sorted(ended) == list(range(6))
