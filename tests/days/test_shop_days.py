"""Days with weights, hours, access, priority and late stock against brute force, each rule alone and all together."""

import pytest

from fwdrev.solver import solve
from tests.brute_force import assert_matches_brute_force, outcome_of
from tests.days.solving import planned
from tests.days.test_oracle import SHOP_DAYS
from tests.days.test_truck_days import assert_is_the_best_rerun
from tests.random_days import TRUCK_RULES
from tests.shop_days import SHOP_RULES, shop_day, shop_rerun

with_and_without_trucks = pytest.mark.parametrize("truck_rules", [(), TRUCK_RULES], ids=["tours", "trucks"])


@with_and_without_trucks
@pytest.mark.parametrize("rules", [*([rule] for rule in SHOP_RULES), SHOP_RULES], ids="+".join)
@pytest.mark.parametrize("seed", range(5))
def test_the_plan_is_the_best_there_is(seed, rules, truck_rules):
    case = shop_day(seed, rules, truck_rules)
    assert_matches_brute_force(case, planned(case))


@pytest.mark.parametrize(("case", "outcome"), SHOP_DAYS.values(), ids=SHOP_DAYS)
def test_a_day_that_turns_on_one_figure(case, outcome):
    assert outcome_of(planned(case), case) == pytest.approx(outcome, abs=1e-4)


@with_and_without_trucks
@pytest.mark.parametrize("seed", range(8))
def test_a_rerun_is_the_best_there_is(seed, truck_rules):
    case = shop_day(seed, SHOP_RULES, truck_rules)
    assert_is_the_best_rerun(*shop_rerun(seed, case, planned(case)))


@pytest.mark.parametrize(
    ("rule", "named"),
    list(zip(SHOP_RULES, ["weight", "hours", "types", "priorities", "site", "ready_at"], strict=True)),
)
def test_the_papers_method_refuses_a_rule_that_it_lacks(rule, named):
    with pytest.raises(ValueError, match=named):
        solve(shop_day(0, [rule]), method="paper")
