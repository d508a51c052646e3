"""Days and problems for testing the solver's parts."""

import itertools
import math
import random
import sys
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import pytest

from fwdrev.network import Network
from fwdrev.solver import compile_for
from fwdrev.solver.engine import tree
from fwdrev.solver.engine.node_solver import NodeSolver
from fwdrev.solver.engine.search import Stalled
from fwdrev.solver.options import Options
from fwdrev.solver.planning import plan_day
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.routes import Draft, drive
from fwdrev.solver.problem.solution import Incumbent
from fwdrev.solver.runtime.deadline import Deadline
from fwdrev.solver.runtime.technique import Strategy
from fwdrev.solver.strategy import NAMES, Traits, techniques_for
from tests.builders import customer, day, depot, plant, roads, stock, trucks

NEVER = Deadline(math.inf)


def problem_of(case):
    return build_day(case, Network(case), None).problem


@contextmanager
def thresholds(**values):
    """Changes them wherever the solver has imported them."""
    modules = [module for name, module in sys.modules.items() if name.startswith("fwdrev.solver.")]
    with pytest.MonkeyPatch.context() as patch:
        for name, value in values.items():
            owners = [module for module in modules if hasattr(module, name)]
            assert owners, f"the solver has no {name}"
            for module in owners:
                patch.setattr(module, name, value)
        yield


def tuned_plan(case, time_limit_s=600, rerun=None, threads=2, most_nodes=math.inf, **tuning):
    """A keyword in capitals sets a threshold, and any other switches a technique on or off."""
    compile_for(case)
    switches = {name: is_on for name, is_on in tuning.items() if name.islower()}
    assert set(switches) <= set(NAMES)
    options = Options(threads=threads, without=frozenset(name for name in switches if not switches[name]))
    with thresholds(**{name: tuning[name] for name in tuning.keys() - switches}), node_limit(most_nodes):
        return plan_day(case, time_limit_s=time_limit_s, rerun=rerun, options=options)


@contextmanager
def node_limit(most):
    """A search stalls after so many."""
    children, solved = NodeSolver.children, Counter()

    def limited(self):
        solved[self.search] += 1
        if solved[self.search] > most:
            raise Stalled
        return children(self)

    with mock.patch.object(NodeSolver, "children", limited):
        yield


def strategy_of(problem, *without):
    """For a small day."""
    return Strategy(techniques_for(Traits(problem, Incumbent(problem).best), frozenset(without)))


def bound_of_walks(search, work_s):
    """Their tree alone, for so much work."""
    walks = tree._Tree(tree.COARSE_BOUND, 0.0, tree._root_of_walks)
    while walks.is_open and search.work_s < work_s:
        walks.solve_next(search)
    return walks.bound


def fractional_day(seed, size=8):
    """Tours of two to four stops and tight stocks, so that the relaxation is seldom whole."""
    rng = random.Random(seed)
    sites = [plant("P", 0, 0), depot("D", 5, 3), *[plant("Q", 8, 9), depot("E", 1, 7)][: rng.choice([0, 0, 2])]]
    people = []
    for k in range(size):
        opens = rng.randrange(0, 120, 20)
        window = (opens, opens + 50) if rng.random() < 0.3 else (None, None)
        spot = rng.randint(0, 9), rng.randint(0, 9)
        people.append(customer(f"c{k}", *spot, rng.randint(6, 15), rng.randint(0, 15), window=window))
    stocks = [
        stock(site.id, rng.choice([45, 90, 300]), 0, rng.choice([0, 20, 60]))
        if site.kind == "plant"
        else stock(site.id, rng.randint(0, 30), rng.randint(0, 40))
        for site in sites
    ]
    fleet = [trucks(site.id, kind, 2, room, room) for site in sites for kind, room in (("van", 20), ("lorry", 34))]
    ids = [place.id for place in (*sites, *people)]
    return day(
        *sites,
        *people,
        *stocks,
        *(fleet if rng.random() < 0.25 else ()),
        roads=roads({pair: rng.uniform(1, 9) for pair in itertools.permutations(ids, 2)}) if seed % 3 == 0 else None,
        day={"horizon_min": 200},
        travel={"metric": rng.choice(["manhattan", "euclidean"]), "speed_kmh": 30, "service_radius_km": 14},
        service={"fixed_min": rng.choice([0, 10, 25]), "per_unit_min": 0},
        vehicle={"capacity": 32, "fixed_cost": rng.choice([0, 40])},
        trunk={"capacity": 25, "fixed_cost": 10, "cost_per_km": 2, "arrival_min": 60, "partial_loads": seed % 5 == 0},
    )


def short_day(case, share=0.85):
    """With the full stocks scaled to a share of the orders."""
    scale = share * sum(who.deliver for who in case.customers) / max(sum(row.full for row in case.stocks), 1)
    return replace(case, stocks=tuple(replace(row, full=int(row.full * scale)) for row in case.stocks))


def every_route(problem, longest):
    """Every feasible elementary tour, found by trying each order."""
    drafts = [
        Draft(number, visits)
        for number, fleet in enumerate(problem.fleets)
        for length in range(1, longest + 1)
        for chosen in itertools.combinations(fleet.visits.tolist(), length)
        if problem.visits.deliver[list(chosen)].sum() <= fleet.capacity
        for visits in itertools.permutations(chosen)
    ]
    return drive(problem, drafts)


def town(seed, size, sites=4, **settings):
    """Overlapping service areas along a road, with depots short of stock and plants short of empties."""
    rng, share = random.Random(seed), size // sites
    places = [(depot if k % 2 else plant)(f"S{k}", 8 * k, 0) for k in range(sites)]
    stocks = [
        stock(site.id, 20 * share, 900) if site.kind == "depot" else stock(site.id, 300 * share, 0, 50 * share)
        for site in places
    ]
    people = [
        customer(
            f"c{k}", 8 * (k % sites) + rng.uniform(-5, 5), rng.uniform(-5, 5), rng.randint(15, 90), rng.randint(0, 85)
        )
        for k in range(size)
    ]
    return day(*places, *people, *stocks, **settings)
