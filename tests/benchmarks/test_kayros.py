import json
import math
from dataclasses import replace
from importlib.util import find_spec

import pytest

from benchmarks.cases.__main__ import main
from benchmarks.peers.completion import complete
from benchmarks.peers.instance import Route, visits_of
from benchmarks.peers.refusals import refusal
from benchmarks.run import measure
from benchmarks.worker import PEERS
from fwdrev.auditor import audit
from fwdrev.ingest import read_case
from fwdrev.model import Period
from tests.builders import customer, day, depot, plant, roads, trucks

needs_kayros = pytest.mark.skipif(not find_spec("kayros"), reason="kayros is optional and not installed")


def hourly(**fields):
    return trucks(**{"fixed_cost": 0, "cost_per_km": 0, "cost_per_hour": 60} | fields)


def rush_day(*rows, **settings):
    """A km takes a minute from 30 to 90, and otherwise two."""
    usual = {"day": {"horizon_min": 300}, "travel": {"speed_kmh": 60}, "service": {"fixed_min": 0, "per_unit_min": 0}}
    return replace(day(*rows, **usual | settings), traffic=(Period(0, 30, 0.5), Period(90, 300, 0.5)))


def outcome(case):
    result, _, _ = measure(case, "tiny", "kayros", 600, peer_steps=50)
    return result.status, result.remark, result.cost


@needs_kayros
@pytest.mark.parametrize(("fixed_cost", "cost"), [(0, 20 + 40), (500, 500 + 180)])
def test_kayros_leaves_between_the_rush_hours_and_waits_only_to_save_a_dear_truck(fixed_cost, cost):
    shops = customer("a", 10, window=(0, 50)), customer("b", 10, window=(200, 210))
    assert outcome(rush_day(*shops, hourly(fixed_cost=fixed_cost))) == ("feasible", None, pytest.approx(cost))


@needs_kayros
def test_kayros_keeps_off_a_leg_without_a_road():
    case = rush_day(customer("a", 10), customer("b", 10), hourly(), roads=roads({("a", "b"): math.inf}))
    assert outcome(case) == ("feasible", None, pytest.approx(40))


@needs_kayros
def test_a_day_that_kayros_cannot_serve_has_no_plan():
    case = rush_day(customer("a", 10, deliver=200), customer("b", 10, deliver=200), hourly(count=1))
    assert outcome(case) == ("no_plan", None, None)


def test_only_kayros_takes_traffic():
    assert [peer for peer in PEERS if not refusal(rush_day(customer("a"), hourly()), peer)] == ["kayros"]
    assert all(refusal(rush_day(customer("a")), peer) for peer in PEERS)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([plant(), depot(), hourly()], "one plant"),
        ([hourly(), hourly(type="lorry")], "one type"),
        ([hourly(cost_per_km=1)], "cost_per_km"),
        ([hourly(cost_per_hour=0)], "cost_per_hour"),
        ([hourly(), customer("b", collect=1)], "returns"),
        ([hourly(tours_per_truck=2)], "reloads"),
        ([hourly(rest=(30, 0, math.inf, 200))], "breaks"),
        ([hourly(overtime_after_min=60)], "overtime"),
        ([hourly(max_shift_min=60)], "longest shift"),
        ([hourly(max_km=60)], "limit on km"),
        ([hourly(max_kg=60)], "weights"),
    ],
)
def test_kayros_refuses_what_it_is_not_modelled_with(rows, cause):
    assert cause in refusal(rush_day(customer("a"), *rows), "kayros")


def test_the_dabia_format_keeps_its_traffic_and_pays_for_time(tmp_path):
    fields = {
        "capacity": 9,
        "end_depot": 2,
        "demands": [0, 5, 0],
        "service_times": [0, 30, 0],
        "time_windows": [[0, 1000], [600, 700], [0, 1000]],
        "distances": [[0, 100, 0], [100, 0, 100], [0, 100, 0]],
        "clusters": [[0, 0, 0], [0, 0, 1], [0, 0, 0]],
        "speed_zones": [[0, 200], [200, 1000]],
        "cluster_speeds": [[1, 0.5], [1, 2]],
    }
    (tmp_path / "tiny.txt").write_text(json.dumps(fields))
    assert main(["public", str(tmp_path), "dabia", str(tmp_path / "tiny.txt")]) == 0
    case = read_case(tmp_path / "dabia-tiny")
    route = Route(case.vehicle_types[0], tuple(visits_of(case)))
    plan = complete(case, [route])
    assert (audit(case, plan).passed, plan.cost) == (True, pytest.approx(20 + 3 + 5))
