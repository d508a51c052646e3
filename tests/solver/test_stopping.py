import threading
from dataclasses import replace

import highspy
import pytest

from fwdrev import audit, solve
from fwdrev.model import Progress, Rerun
from fwdrev.solver import planning
from fwdrev.solver.master.master import Master
from fwdrev.solver.master.proximal import ProximalMaster
from tests.solver.problems import town, tuned_plan

FOR_EVER_S = 600


def test_an_interrupt_returns_the_best_plan_so_far():
    case, interrupt, seen = town(0, 200), threading.Event(), []

    def interrupt_once_complete(progress):
        seen.append(progress)
        if progress.complete:
            interrupt.set()

    plan = solve(case, time_limit_s=FOR_EVER_S, on_progress=interrupt_once_complete, interrupt=interrupt)
    assert (plan.status, plan.stopped_by) == ("feasible", "interrupt")
    rounding = 5e-7 * (len(plan.tours + plan.replenishments + plan.recoveries) + 1)  # each cost, to six decimals
    assert plan.cost <= min(progress.cost for progress in seen if progress.complete) + rounding
    assert audit(case, plan).passed


@pytest.mark.parametrize(("limit_s", "searched_s"), [(600, 570), (100, 90)])
def test_the_search_leaves_time_to_assemble_the_plan(monkeypatch, limit_s, searched_s):
    given, deadline = [], planning.Deadline
    monkeypatch.setattr(planning, "Deadline", lambda seconds: (given.append(seconds), deadline(seconds))[1])
    tuned_plan(town(0, 3, sites=1), limit_s, ASSEMBLY_S_PER_CUSTOMER=10)
    assert given[0] == searched_s


def test_ctrl_c_does_the_same():
    pressed = []

    def press_once(progress):
        if progress.complete and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    plan = solve(town(0, 200), time_limit_s=FOR_EVER_S, on_progress=press_once)
    assert (plan.status, plan.stopped_by) == ("feasible", "interrupt")


def test_a_small_enough_gap_ends_the_search():
    plan = solve(town(0, 120, solver={"gap": 0.2}), time_limit_s=FOR_EVER_S)
    assert (plan.status, plan.stopped_by) == ("feasible", "gap")
    assert 0 < plan.gap <= 0.2


def test_a_wider_gap_does_not(monkeypatch):
    bounds = iter([50, 79, 81, 99])
    monkeypatch.setattr(planning, "_progress", lambda *_: Progress(0, FOR_EVER_S, 100, next(bounds), True))
    assert solve(town(0, 120, solver={"gap": 0.2}), time_limit_s=FOR_EVER_S).stopped_by == "gap"
    assert list(bounds) == [99]


def test_a_library_call_that_hangs_does_not_keep_the_plan_waiting(work_clock, monkeypatch):
    release = threading.Event()
    for master in (Master, ProximalMaster):
        monkeypatch.setattr(master, "solve", lambda *_: (work_clock.advance(FOR_EVER_S), release.wait()))
    try:
        plan = solve(town(0, 30), time_limit_s=FOR_EVER_S)
    finally:
        release.set()
    assert (plan.status, plan.stopped_by, plan.lower_bound) == ("feasible", "time_limit", None)


def test_a_node_limit_is_named_as_the_cause():
    plan = tuned_plan(town(2, 40), most_nodes=1, subset_cuts=False, capacity_cuts=False, NARROWING_GAP=0)
    assert (plan.status, plan.stopped_by) == ("feasible", "node_limit")
    assert plan.lower_bound < plan.cost


def test_a_large_day_that_has_nothing_left_to_try_is_not_proven():
    without = dict.fromkeys(("tree", "coarse_bound", "restarts", "part_annealing"), False)
    assert tuned_plan(town(0, 12), LARGE_VISITS=0, **without).stopped_by == "node_limit"


def test_a_revision_that_pays_for_changes_has_no_bound_though_its_tree_ends():
    case = town(0, 8)
    plan = tuned_plan(replace(case, customers=case.customers[1:]), rerun=Rerun(tuned_plan(case)))
    assert (plan.stopped_by, plan.lower_bound) == ("proof", None)


@pytest.mark.parametrize("tuning", [{"RERUN_PATIENCE_S": 0.05}, {"LARGE_VISITS": 0}], ids=["whole", "in parts"])
def test_a_revision_ends_once_it_stops_improving(work_clock, tuning):
    case = town(0, 120)
    previous = solve(case, time_limit_s=1)
    changed = replace(case, customers=case.customers[1:])
    plan = tuned_plan(changed, FOR_EVER_S, Rerun(previous), **tuning)
    assert (plan.status, plan.stopped_by, plan.lower_bound) == ("feasible", "node_limit", None)
    assert len(set(plan.tours) & set(previous.tours)) > len(previous.tours) / 2
    assert audit(changed, plan, Rerun(previous)).passed


def test_another_user_of_highs_in_the_process_does_not_disturb_the_solver():
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 3)
    other.addVar(0, 1)
    other.run()
    assert solve(town(0, 12), time_limit_s=FOR_EVER_S).stopped_by == "proof"


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="'auto' or 'paper'"):
        solve(town(0, 4), method="best")
