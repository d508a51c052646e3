"""Runs on a toy day that between them call every kernel. Each needs hardly any of another's."""

import datetime as dt
import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ..model import Case, Customer, Period, Site, Stock, TruckRules, VehicleType
from ..network import Network
from . import separators
from .annealing import Annealer, Schedule
from .bounds import Walker
from .branching.tableau import Tableau
from .columns import chain_into_days
from .master.dual_function import DualFunction
from .master.formulation import Formulation
from .master.master import Master, Prices, Snapshot
from .master.proximal import Footing, ProximalMaster
from .master.support import Support
from .pricing import EXACT, Labeller
from .problem.day import build_day
from .problem.goal import Goal
from .problem.problem import Problem
from .problem.routes import Draft, drive
from .problem.solution import Solution, complete
from .runtime.deadline import Deadline
from .runtime.workers import ALONE

_NEVER = Deadline(math.inf)


@cache
def _toy(with_trucks: bool, traffic: tuple[Period, ...] = ()) -> tuple[Problem, Formulation, Solution]:
    customers = tuple(Customer(id=str(k), x=k, y=1, deliver=120) for k in range(3))
    site, stock = Site(id="P", kind="plant", x=0, y=0), Stock(site="P", full=1000)
    rules = TruckRules(tours_per_truck=1 + with_trucks)
    van = VehicleType(site="P", type="van", count=None, capacity=300, fixed_cost=1, cost_per_km=1, rules=rules)
    case = Case(date=dt.date.min, sites=(site,), customers=customers, stocks=(stock,), fleet=(van,), traffic=traffic)
    problem = build_day(case, Network(case), None).problem
    plan = complete(problem, drive(problem, [Draft(0, [visit]) for visit in range(problem.size)]))
    assert plan is not None
    return problem, Formulation(problem, Goal()), plan


def _master(with_trucks: bool) -> Master:
    _, formulation, plan = _toy(with_trucks)
    return Master.restored(
        formulation, Snapshot(tuple(formulation.rows), formulation.columns_of(plan.routes), None, 1e3)
    )


def _anneal(with_trucks: bool, traffic: tuple[Period, ...] = ()) -> None:
    Annealer(_toy(with_trucks, traffic)[0]).run([], Schedule(0, 1, 1, keep_last=True), 0, _NEVER)


def _high_prices(with_trucks: bool) -> Prices:
    problem, formulation, _ = _toy(with_trucks)
    duals = np.where(np.arange(len(formulation.rows)) < problem.size, 1e3, 0.0)
    return Prices(DualFunction(formulation, formulation.rows), duals)


def _price(of_days: bool) -> None:
    prices, labeller = _high_prices(of_days), Labeller.of(_toy(of_days)[0], _NEVER, of_days=of_days)
    labeller.price(prices, EXACT, 0.0, _NEVER)
    if not of_days:
        labeller.enumerate(labeller.narrow(prices, 0.0, _NEVER), 0.0, 100)


def _solve_master() -> None:
    (problem, formulation, plan), master = _toy(False), _master(False)
    relaxation, row = master.solve(_NEVER), formulation.rows[0]
    relaxation.prices.reduced_costs(master.new_among(master.columns))
    master.columns.have_cycles(problem.size)
    Tableau(master.solved_model(_NEVER)).rise_with(*master.entries([row])[1:], (0.0, 0.0), 1, 1.0)
    ProximalMaster(formulation, plan, master.rows, master.columns, Footing.of_plan(formulation, plan)).solve(1)
    separators.capacity_cuts(Support(master, relaxation), enumerated=True)
    separators.subset_cuts(Support(master, relaxation), 1, enumerated=True)


def _bound() -> None:
    problem = _toy(False)[0]
    Walker.on(problem, Labeller.of(problem, _NEVER).graphs, 1, ALONE, _NEVER).cheapest(_high_prices(False), 0.0)


def _chain() -> None:
    master = _master(True)
    chain_into_days(master, master.columns, master.solve(_NEVER).prices, 0.0, 100, _NEVER)


def _in_turn(*runs: Callable[[], None]) -> None:
    for run in runs:
        run()


# The slowest to compile come first. The last shares kernels with two of them.
RUNS: dict[str, Callable[[], None]] = {
    "annealing in traffic": partial(_anneal, True, (Period(0, 1, 0.5),)),
    "annealing of truck days": partial(_anneal, True),
    "annealing of tours": partial(_anneal, False),
    "master": _solve_master,
    "pricing": partial(_price, False),
    "coarse bound": _bound,
    "truck days": partial(_in_turn, _chain, partial(_price, True)),
}
FOR_TOURS = "annealing of tours", "master", "pricing", "coarse bound"
FOR_TRUCKS = "annealing of truck days", *FOR_TOURS[1:], "truck days"
FOR_TRAFFIC = "annealing in traffic", *FOR_TRUCKS[1:]
