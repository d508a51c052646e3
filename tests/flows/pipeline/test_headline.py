from fwdrev.flows.pipeline.summary import headline
from tests.builders import customer, day, plan_of, tour


def test_the_gap_of_an_unproven_partial_plan_says_which_plans_it_covers():
    plan = plan_of(case := day(customer("a")), tour(case, "P", "a")).model_copy(update={"lower_bound": 1.0, "gap": 0.0})

    def said(status, stopped_by):
        return "that do as much" in headline(plan.model_copy(update={"status": status, "stopped_by": stopped_by}))

    assert said("partial", "time_limit")
    assert not said("partial", "proof")
    assert not said("feasible", "time_limit")
