"""The choice of trunk trips: exact where it says so, within the day's time, and made once."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from fwdrev.solver.problem import trunks
from fwdrev.solver.problem.trunks import Trunk
from fwdrev.solver.runtime import highs
from fwdrev.solver.runtime.deadline import Deadline
from tests.builders import customer, day, depot, plant, stock
from tests.days.solving import planned
from tests.solver.problems import NEVER


def crowded(partial_loads, deadline=NEVER):
    """Five plants lack what twelve depots hold."""
    rng, cost = np.random.default_rng(0), np.full((17, 17), np.inf)
    cost[5:, :5] = rng.integers(100, 900, (12, 5))
    held, wanted = np.append([0] * 5, rng.integers(20, 130, 12)), np.append(rng.integers(140, 200, 5), [0] * 12)
    return Trunk(100, partial_loads, cost.T, cost, deadline), cost, held, wanted


def count_calls(monkeypatch, name):
    original, calls = getattr(highs, name), []
    monkeypatch.setattr(highs, name, lambda *given, **named: calls.append(given) or original(*given, **named))
    return calls


def test_on_thousands_of_lanes_the_best_may_be_a_plants_farthest():
    """Thirteen depots lie at the door of P0, but the plants beyond them have no others as near."""
    plants = [plant("P0", 0, 0), *(plant(f"P{k}", 30, k / 100) for k in range(1, 14))]
    depots = [*(depot(f"D{k}", 10, k / 100) for k in range(13)), depot("far", -20, 0)]
    rng = random.Random(0)
    pairs = [(1000 + 50 * k, rng.randint(0, 9)) for k in range(40)]
    plants += [plant(f"Q{k}", x, y) for k, (x, y) in enumerate(pairs)]
    depots += [depot(f"E{k}", x + 1, y) for k, (x, y) in enumerate(pairs)]
    depots += [depot(f"spare{k}", 100, k) for k in range(3)]
    stocks = [*(stock(site.id, 10, 0, 1200) for site in plants), *(stock(site.id, 0, 1200) for site in depots)]
    plan = planned(day(*plants, *depots, *stocks, customer("a", 0, 0), travel={"service_radius_km": 0.1}))
    assert len(plants) * len(depots) > 3000
    assert [trip.origin for trip in plan.recoveries if trip.destination == "P0"] == ["far"]
    assert plan.status == "optimal"


@pytest.mark.parametrize("partial_loads", [False, True])
def test_the_same_totals_are_solved_once(monkeypatch, partial_loads):
    trunk, cost, held, wanted = crowded(partial_loads)
    first = trunks.cheapest_hauls(trunk, cost, held, wanted)
    programs = count_calls(monkeypatch, "run")
    assert trunks.cheapest_hauls(replace(trunk), cost.copy(), held.copy(), wanted) == first
    assert not programs
    assert trunks.cheapest_hauls(trunk, cost, held, wanted + 1)
    assert programs


def test_the_integer_program_has_a_share_of_the_days_time_and_claims_nothing_without(monkeypatch):
    trunk, cost, held, wanted = crowded(True, Deadline(1000))
    limits, run_mip = [], highs.run_mip
    monkeypatch.setattr(highs, "run_mip", lambda model, share: limits.append(share.left_s) or run_mip(model, share))
    in_time = trunks.cheapest_hauls(trunk, cost, held, wanted)
    monkeypatch.setattr(trunks, "HAUL_SHARE", 0)
    late = trunks.cheapest_hauls(crowded(True, Deadline(1000))[0], cost, held, wanted)
    assert limits[0] <= 100
    assert (limits[1], late.is_cheapest) == (0, False)
    assert math.fsum(haul.cost for haul in in_time.hauls) < math.fsum(haul.cost for haul in late.hauls)
    assert len({np.maximum(wanted - held - trunks.net_inflow(own.hauls, 17), 0).sum() for own in (in_time, late)}) == 1


@pytest.mark.parametrize("partial_loads", [False, True])
def test_after_the_deadline_no_program_runs_and_every_depot_is_supplied_that_can_be(monkeypatch, partial_loads):
    programs, supplied = count_calls(monkeypatch, "new_model"), 0
    for seed in range(60):
        rng, cost = np.random.default_rng(seed), np.full((9, 9), np.inf)
        cost[:4, 4:] = np.where(rng.random((4, 5)) < 0.5, rng.integers(1, 99, (4, 5)), np.inf)
        held, wanted = np.append(rng.integers(100, 300, 4), -rng.integers(0, 150, 5)), np.zeros(9, int)
        best = trunks.cheapest_hauls(Trunk(50, partial_loads, cost, cost.T, NEVER), cost, held, wanted)
        shared_out, programs[:] = bool(programs), []
        late = trunks.cheapest_hauls(Trunk(50, partial_loads, cost, cost.T, Deadline(0)), cost, held, wanted)
        closing, at_best = (held + trunks.net_inflow(own.hauls, 9) for own in (late, best))
        assert (programs, late.is_cheapest) == ([], not shared_out), seed
        assert closing[:4].min() >= 0, seed
        assert (closing.min() >= 0) == (at_best.min() >= 0), seed
        supplied += shared_out and closing.min() >= 0
    assert supplied > 10
