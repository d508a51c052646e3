"""Labelling, arc elimination and enumeration against a list of every tour, under random duals."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from fwdrev.solver.master import rows
from fwdrev.solver.master.columns import columns_of, joined
from fwdrev.solver.master.dual_function import DualFunction
from fwdrev.solver.master.formulation import Formulation
from fwdrev.solver.master.master import Prices
from fwdrev.solver.master.rows import Row
from fwdrev.solver.pricing import EXACT, Labeller
from fwdrev.solver.pricing.runs import Run
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.runtime.arrays import floats, ints
from fwdrev.solver.runtime.workers import ALONE, Workers
from tests.random_days import random_day
from tests.solver.problems import NEVER, every_route, fractional_day, problem_of, thresholds


def day_of_twins(seed, size):
    case = fractional_day(3 * seed + 1, size)
    twins = [replace(each, x=k % 2, y=3, earliest_min=None, latest_min=None) for k, each in enumerate(case.customers)]
    return replace(case, customers=tuple(twins))


DAYS = [(fractional_day, seed, 7) for seed in range(12)] + [(random_day, seed, 5) for seed in range(30)]
DAYS += [(day_of_twins, seed, 6) for seed in range(6)]


def every_column(problem):
    """Each route in every wave that it can take."""
    routes = every_route(problem, problem.size)
    latest = columns_of(problem, routes)
    earliest = columns_of(problem, [route._replace(early=True) for route in routes])
    return joined([latest, earliest.take(np.flatnonzero(earliest.group != latest.group))])


def random_prices(problem, columns, rng):
    size, groups, scale = problem.size, len(problem.groups), columns.cost.mean() / 3
    priced = [(Row(visits=ints([visit]), weights=np.ones(1)), rng.uniform(0, 3)) for visit in range(size)]
    for _ in range(40 if size > 4 else 0):  # with the others, more cuts than one word of bits holds
        order = rng.permutation(size)[: rng.integers(3, size + 1)]
        priced += [(Row(rows.PAIRS, order, floats(np.arange(len(order)) < 3)), -rng.uniform(0, 0.05))] * 2
    for _ in range(3 if size > 2 else 0):
        some = rng.permutation(size)
        priced += [
            (Row(rows.ENTRIES, some[:3], np.ones(3)), rng.uniform(0, 0.5)),
            (Row(rows.ARC, some[:2], floats([rng.integers(2), 1])), rng.uniform(-1, 1)),
            (Row(rows.SUM, some, rng.random(size), 1.0, groups=rng.random(groups) < 0.5), rng.uniform(-0.3, 0.3)),
        ]
    dual_function = DualFunction(Formulation(problem, Goal()), [row for row, _ in priced])
    return Prices(dual_function, scale * floats([dual for _, dual in priced]))


def keys(columns, chosen):
    return [(columns.group[k], frozenset(columns.visits_of(k))) for k in chosen]


@pytest.fixture(params=DAYS, ids=lambda spec: f"{spec[0].__name__}-{spec[1]}")
def setting(request):
    make, seed, size = request.param
    while not (problem := problem_of(make(seed, size))).size or not (columns := every_column(problem)).size:
        seed += 1000
    return problem, columns, random_prices(problem, columns, np.random.default_rng(seed))


def labeller_of(problem, neighbours):
    with thresholds(NEIGHBOURS=neighbours):
        return Labeller.of(problem, NEVER)


def exact_labeller(problem, neighbours, *, by_time):
    labeller = labeller_of(problem, neighbours)
    for graph in labeller.graphs:
        graph.is_relaxed = False
        graph.by_time = by_time and bool(problem.visits.service.min() > 0)
    return labeller


@pytest.mark.parametrize("by_time", [False, True])
def test_labelling_finds_the_least_reduced_cost(setting, by_time):
    problem, columns, prices = setting
    labeller, reduced = exact_labeller(problem, 63, by_time=by_time), prices.reduced_costs(columns)
    found, lowest = labeller.price(prices, EXACT, 1e9, NEVER)
    assert lowest == pytest.approx(prices.reduced_costs(found).min())
    assert lowest == pytest.approx(reduced[take_twins_in_order(problem, columns)].min())


def test_two_threads_find_the_same_tours_as_one(setting):
    problem, _, prices = setting
    for graph in exact_labeller(problem, 3, by_time=False).graphs:
        found = []
        for spread in (ALONE, Workers(2)):
            graph.run_sizes.halfway, graph.run_sizes.labels = 0.3, 16
            columns, lowest = Run(graph, graph.limits, prices, NEVER, spread).cheapest_tours(EXACT, 1e9)
            found.append([lowest, *prices.reduced_costs(columns)])
        assert found[1] == pytest.approx(found[0])


def test_taking_twins_in_one_order_loses_no_set_of_visits_and_no_money(setting):
    problem, columns, _ = setting
    least, least_in_order = {}, {}
    in_order = take_twins_in_order(problem, columns)
    for key, cost, is_in_order in zip(keys(columns, range(columns.size)), columns.cost, in_order, strict=True):
        for costs in (least, least_in_order)[: 1 + is_in_order]:
            costs[key] = min(cost, costs.get(key, np.inf))
    assert least_in_order == pytest.approx(least)


def test_relaxations_only_lower_the_bound_and_give_feasible_columns(setting):
    problem, columns, prices = setting
    found, lowest = labeller_of(problem, 2).price(prices, EXACT, 1e9, NEVER)
    assert lowest <= exact_labeller(problem, 63, by_time=False).price(prices, EXACT, 1e9, NEVER)[1] + 1e-6
    tours = {(columns.group[k], *columns.visits_of(k)): columns.cost[k] for k in range(columns.size)}
    for k in np.flatnonzero(~found.have_cycles(problem.size)):
        assert found.cost[k] == pytest.approx(tours[found.group[k], *found.visits_of(k)])


@pytest.mark.parametrize("by_time", [False, True])
def test_enumeration_after_elimination_lists_every_good_set_at_its_least_cost(setting, by_time):
    problem, columns, prices = setting
    reduced = prices.reduced_costs(columns)
    ceiling = np.quantile(reduced, 0.3) + 1e-4
    labeller = exact_labeller(problem, 3, by_time=by_time)
    pool = labeller.enumerate(labeller.narrow(prices, ceiling, NEVER), ceiling, 10**5).columns
    listed = dict(zip(keys(pool, range(pool.size)), pool.cost, strict=True))
    assert len(listed) == pool.size
    assert (prices.reduced_costs(pool) < ceiling + 1e-6).all()
    alike = {}
    for k, key in enumerate(keys(columns, range(columns.size))):
        alike.setdefault(key, []).append(k)
    for key, orders in alike.items():
        least = columns.cost[orders].min()
        if all(reduced[k] < ceiling for k in orders if columns.cost[k] < least + 1e-6):
            assert listed[key] == pytest.approx(least)


def take_twins_in_order(problem, columns):
    """Of two visits in a row that differ in load alone, the one that frees more room goes first."""
    visits = problem.visits

    @cache
    def is_out_of_order(group, a, b):
        fleet = problem.fleets[problem.groups[group].fleet]
        places = np.append(fleet.site, visits.place[fleet.visits])

        def traits(visit):
            legs = (
                *problem.travel.legs(visits.place[visit], places),
                *problem.travel.legs(places, visits.place[visit]),
            )
            return [visits.earliest[visit], visits.latest[visit], visits.service[visit], *np.concatenate(legs)]

        growth = visits.collect - visits.deliver
        return (growth[a], a) > (growth[b], b) and traits(a) == traits(b)

    return np.array(
        [
            not any(is_out_of_order(columns.group[k], a, b) for a, b in pairwise(columns.visits_of(k)))
            for k in range(columns.size)
        ]
    )
