"""Load or compile every kernel before a time limit starts, by running each on a toy day."""

import datetime as dt
import math
import threading
from collections.abc import Callable
from contextlib import suppress

from numba.core import event

from ..model import Case, Customer, Site, Stock, TruckRules, VehicleType
from ..network import Network
from .annealing import Annealer, Schedule, first_solution
from .exact import cuts
from .exact.chaining import chain_into_days
from .exact.coarse.lagrangian import Lagrangian
from .exact.master.columns import joined
from .exact.master.formulation import Formulation
from .exact.master.master import Master, Snapshot
from .exact.master.proximal import Footing
from .exact.master.support import Support
from .exact.master.trials import ProximalTrials, SimplexTrials
from .exact.pricing import EXACT, Labeller
from .exact.site_sets import list_site_sets
from .problem.day import build_day
from .problem.goal import Goal
from .problem.solution import Incumbent
from .runtime.deadline import Deadline

_lock = threading.Lock()
_warm: set[bool] = set()


class _NotCompiled(BaseException):
    """No `Exception`, which Numba might take for a failed compilation."""


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self._announce = announce

    def on_start(self, _: object) -> None:
        announce, self._announce = self._announce, None
        if announce is not None:
            announce()

    def on_end(self, _: object) -> None:
        pass


def compile_kernels(on_cold_start: Callable[[], None] | None = None, *, with_trucks: bool = False) -> None:
    """`on_cold_start` is called first if the kernels are not in Numba's cache and must be compiled.

    Days with truck rules have kernels of their own, for which other days do not wait.
    """
    with _lock:
        if with_trucks not in _warm:
            with event.install_listener("numba:compile", _FirstCompile(on_cold_start)):
                _run_every_kernel(TruckRules(tours_per_truck=2) if with_trucks else TruckRules())
            _warm.add(with_trucks)


def load_compiled_kernels() -> None:
    """As `compile_kernels`, but gives up at the first kernel that is not in the cache."""

    def give_up() -> None:
        raise _NotCompiled

    with suppress(_NotCompiled):
        compile_kernels(give_up)


def _run_every_kernel(rules: TruckRules) -> None:
    customers = tuple(Customer(id=str(k), x=k, y=1, deliver=120) for k in range(3))
    site, stock = Site(id="P", kind="plant", x=0, y=0), Stock(site="P", full=1000)
    van = VehicleType(site="P", type="van", count=None, capacity=300, fixed_cost=1, cost_per_km=1, rules=rules)
    case = Case(date=dt.date.min, sites=(site,), customers=customers, stocks=(stock,), fleet=(van,))
    problem, deadline = build_day(case, Network(case), None).problem, Deadline(math.inf)
    plan = first_solution(Incumbent(problem), [], 0, deadline, 1)
    Annealer(problem).run([], Schedule(0, 1, 1, keep_last=True), 0, deadline)
    formulation = Formulation(problem, Goal())
    master = Master.restored(formulation, Snapshot(tuple(formulation.rows), joined([]), None, 1000.0))
    labeller, prices = Labeller.of(problem, 2, deadline, two_threads=False), master.solve(deadline).prices
    master.add_columns(labeller.price(prices, EXACT, 0.0, deadline)[0])
    labeller.enumerate(labeller.narrow(prices, 0.0, deadline), 0.0, 100)
    prices.reduced_costs(master.columns)
    Lagrangian(problem, deadline).at(prices.duals, on_all_arcs=False)
    if problem.shifts:
        chain_into_days(master, master.columns, prices, 0.0, 100, deadline)
        Labeller.of(problem, 2, deadline, two_threads=False, of_days=True).price(prices, EXACT, 0.0, deadline)
    else:
        list_site_sets(formulation, formulation.columns_of(plan.routes), deadline)
    support = Support(master, master.solve(deadline))
    SimplexTrials(master, formulation.rows[:1], deadline).rise(formulation.rows[0], 1.0)
    ProximalTrials(master, plan, Footing.of_plan(formulation, plan))
    master.new_among(support.columns)
    support.columns.have_cycles(problem.size)
    cuts.capacity_cuts(support, 1, enumerated=True)
    cuts.subset_cuts(support, 1, enumerated=True)
    cuts.rank_one_cuts(support, 1)
