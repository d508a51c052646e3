"""Neither the currency nor the size of a unit changes the plan's worth or its proof."""

import random
from dataclasses import replace

import pytest

from tests.brute_force import outcome_of
from tests.builders import customer, day
from tests.days.solving import planned
from tests.random_days import random_day
from tests.solver.problems import fractional_day

DAYS = [(random_day, seed) for seed in range(30)] + [(fractional_day, seed) for seed in range(10)]
every_day = pytest.mark.parametrize(("make", "seed"), DAYS)


def with_settings(case, **sections):
    changed = {name: getattr(case.settings, name).model_copy(update=values) for name, values in sections.items()}
    return replace(case, settings=case.settings.model_copy(update=changed))


def in_other_money(case, factor):
    def prices(record, *more):
        return {name: getattr(record, name) * factor for name in ("fixed_cost", "cost_per_km", *more)}

    fleet = case.fleet and tuple(replace(truck, **prices(truck)) for truck in case.fleet)
    vehicle, trunk = prices(case.settings.vehicle), prices(case.settings.trunk, "handling_cost")
    return with_settings(replace(case, fleet=fleet), vehicle=vehicle, trunk=trunk)


def in_smaller_units(case, factor, nudge):
    """Each quantity times the factor, plus `nudge()`."""

    def scaled(record, *names, by=nudge):
        return {name: units and units * factor + by() for name in names for units in [getattr(record, name)]}

    def capacity(record):
        return scaled(record, "capacity", by=int)

    case = replace(
        case,
        customers=tuple(replace(each, **scaled(each, "deliver", "collect")) for each in case.customers),
        stocks=tuple(
            replace(each, **scaled(replace(each, full=min(each.full, 400)), "full", "empties", "empties_required"))
            for each in (replace(each, full=each.available, produced=0) for each in case.stocks)
        ),
        fleet=case.fleet and tuple(replace(truck, **capacity(truck)) for truck in case.fleet),
    )
    settings = case.settings
    return with_settings(
        case, vehicle=capacity(settings.vehicle), trunk=capacity(settings.trunk), service={"per_unit_min": 0}
    )


@every_day
def test_scaling_money_scales_the_cost_and_keeps_the_proof(make, seed):
    case = make(seed)
    usual = planned(case)
    for factor in (1e-3, 1e6, 10 ** random.Random(seed).uniform(2, 6)):
        plan = planned(in_other_money(case, factor))
        assert (plan.status, outcome_of(plan)[:2]) == (usual.status, outcome_of(usual)[:2])
        assert plan.cost == pytest.approx(usual.cost * factor, rel=1e-7, abs=1e-5)


@every_day
@pytest.mark.parametrize("most_nudge", [0, 1], ids=["exactly", "and a unit more or less"])
def test_scaling_quantities_changes_neither_the_cost_nor_the_proof(make, seed, most_nudge):
    """From a factor of 100 on, the nudges of a small day cannot add up to a unit of the original."""

    def verdict(factor):
        rng = random.Random(seed)
        plan = planned(in_smaller_units(make(seed), factor, lambda: rng.randint(-most_nudge, most_nudge)))
        unserved, shortfall, cost = outcome_of(plan)
        return plan.status, *divmod(unserved + 50, factor), *divmod(shortfall + 50, factor), round(cost, 3)

    assert verdict(10**6) == verdict(10**5) == verdict(100)


@pytest.mark.parametrize(("tours", "fixed_cost"), [(11, 1e6), (290, 0.01)])
def test_a_day_of_many_single_tours_is_proven(tours, fixed_cost):
    shops = [customer(f"c{k}", 1 + k % 7, 1 + k % 5, 200) for k in range(tours)]
    case = day(*shops, travel={"metric": "euclidean"}, vehicle={"fixed_cost": fixed_cost, "cost_per_km": fixed_cost})
    plan = planned(case)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(sum(fixed_cost * (1 + 2 * (shop.x**2 + shop.y**2) ** 0.5) for shop in shops))
