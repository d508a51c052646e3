"""A day or its rerun, with the options that `solve` does not offer."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..model import Case, Plan, Progress, Rerun
from ..model.billing import with_bills
from ..network import Network
from .ahead import Onlooker, plan_with_week
from .compiling import compile_for
from .options import Options
from .planning import in_order_of_id, plan_day
from .problem.sketch import Sketches
from .revising import revise


def solve_with(
    case: Case,
    options: Options,
    time_limit_s: float | None = None,
    rerun: Rerun | None = None,
    network: Network | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    compile_for(case, options.threads)
    limit_s = case.settings.solver.time_limit_s if time_limit_s is None else time_limit_s
    if not case.looks_ahead:
        return with_bills(case, _solve_day(case, options, limit_s, rerun, network, on_progress, interrupt))

    onlooker = Onlooker(on_progress, interrupt or threading.Event())

    def settled_day(day: Case, seconds: float, start: Sketches) -> Plan:
        return _solve_day(day, replace(options, start=start), seconds, rerun, None, *onlooker)

    return with_bills(case, plan_with_week(in_order_of_id(case), options, limit_s, rerun, settled_day, onlooker))


def _solve_day(
    case: Case,
    options: Options,
    limit_s: float,
    rerun: Rerun | None,
    network: Network | None,
    on_progress: Callable[[Progress], None] | None,
    interrupt: threading.Event | None,
) -> Plan:
    if rerun is not None:
        network = network or Network(case)
    search = partial(plan_day, case, options=options, network=network, on_progress=on_progress, interrupt=interrupt)
    return revise(case, network, rerun, search, limit_s) if rerun and network else search(time_limit_s=limit_s)
