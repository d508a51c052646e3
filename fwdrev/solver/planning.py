"""Plan a day: the search runs on its own thread, while this one keeps the time and reports."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from operator import attrgetter

from ..model import Case, Plan, Progress, Rerun
from ..model.plan import StoppedBy
from ..network import Network
from ..network.regions import merge_plans, split_regions
from .options import Options
from .output.explain import explain_merged
from .problem.day import build_day
from .problem.history import Pinned
from .region import Region
from .runtime.deadline import POLL_S, Deadline
from .runtime.workers import Workers, usable_cores

GRACE_S = 0.5  # for a first plan under the tightest limit, for the search to wind down, and for the remedies' trials
EXPLAINING_SHARE, EXPLAINING_S = 0.03, 4.0  # the less of these is kept from the search if something stays undone
ASSEMBLY_SHARE, ASSEMBLY_S_PER_CUSTOMER = 0.1, 0.0002  # and the less of these, for timing and naming the tours


def plan_day(
    case: Case,
    *,
    time_limit_s: float,
    options: Options,
    rerun: Rerun | None = None,
    network: Network | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
    pinned: Pinned | None = None,
) -> Plan:
    assembly_s = min(ASSEMBLY_SHARE * time_limit_s, ASSEMBLY_S_PER_CUSTOMER * len(case.customers))
    started, clock = time.monotonic(), Deadline(time_limit_s - assembly_s)
    if (ordered := in_order_of_id(case)) != case:
        case, network = ordered, None
    network = network or Network(case)
    cases = split_regions(case, network) if rerun is None and options.method == "auto" else [case]
    days = [build_day(each, network if each is case else Network(each), rerun, pinned, clock) for each in cases]
    workers = Workers(options.threads or case.settings.solver.threads or usable_cores(), options.cluster)
    regions = [Region(day, options, workers) for day in days]
    first_plans = Deadline(clock.left_s + GRACE_S / 2)
    search: Future[None] = Future()
    # A daemon, so that a library call that never returns cannot keep the plan, or the process, waiting.
    threading.Thread(target=_search, args=(regions, first_plans, clock, search), daemon=True).start()
    try:
        stopped_by = _watch(regions, search, clock, started, on_progress, interrupt)
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    finally:
        clock.expire()
        wait([search], GRACE_S)
        first_plans.expire()
        workers.close()
    if search.done():
        search.result()
    if on_progress is not None:
        on_progress(_progress(regions, started, clock))
    explaining = Deadline(max(started + time_limit_s - time.monotonic(), 0) + GRACE_S)
    plans = [region.plan(stopped_by, explaining) for region in regions]
    plan = plans[0] if len(plans) == 1 else explain_merged(case, network, merge_plans(case, plans), explaining)
    return plan.model_copy(update={"solve_seconds": round(time.monotonic() - started, 3)})


def in_order_of_id(case: Case) -> Case:
    """So that ties fall the same way whatever the order of the input rows."""
    fleet = case.fleet and tuple(sorted(case.fleet, key=lambda vehicle: (vehicle.site, vehicle.type or "")))
    sites, customers = sorted(case.sites, key=attrgetter("id")), sorted(case.customers, key=attrgetter("id"))
    return replace(case, sites=tuple(sites), customers=tuple(customers), fleet=fleet)


def _search(regions: list[Region], first_plans: Deadline, clock: Deadline, outcome: Future[None]) -> None:
    """Small regions go first, and what they do not need of their share of the time passes to the larger ones."""
    try:
        for region in regions:
            with first_plans.within(math.inf) as deadline:
                region.start(deadline)
        unfinished = sorted(regions, key=lambda region: region.day.problem.size)
        while unfinished and clock.left_s:
            visits_left = sum(region.day.problem.size + 1 for region in unfinished)
            for region in unfinished:
                share = (region.day.problem.size + 1) / visits_left
                visits_left -= region.day.problem.size + 1
                with clock.within(share * clock.left_s) as deadline:
                    region.search(deadline)
            unfinished = [region for region in unfinished if region.can_use_more_time]
    except BaseException as error:
        outcome.set_exception(error)
    else:
        outcome.set_result(None)


def _watch(
    regions: list[Region],
    search: Future[None],
    clock: Deadline,
    started: float,
    on_progress: Callable[[Progress], None] | None,
    interrupt: threading.Event | None,
) -> StoppedBy:
    """Returns what cut the search short, if anything did."""
    enough_gap, shown = regions[0].day.case.settings.solver.gap, None
    explaining_s = min(EXPLAINING_SHARE * clock.left_s, EXPLAINING_S)
    while clock.left_s and not wait([search], min(POLL_S, clock.left_s)).done:
        progress = _progress(regions, started, clock)
        is_news = shown is None or progress.cost != shown.cost or progress.elapsed_s > shown.elapsed_s + 5 * POLL_S
        if on_progress is not None and is_news:
            on_progress(shown := progress)
        if interrupt is not None and interrupt.is_set():
            return "interrupt"
        if enough_gap and progress.gap is not None and progress.gap <= enough_gap:
            return "gap"
        if clock.left_s < explaining_s and any(region.incumbent.best.unserved for region in regions):
            break
    return "time_limit"


def _progress(regions: list[Region], started: float, clock: Deadline) -> Progress:
    bests, bounds = [region.incumbent.best for region in regions], [region.bound for region in regions]
    cost = sum(region.cost for region in regions)
    has_plan = all(best.routes or not best.unserved for best in bests) or all(region.stopped_by for region in regions)
    return Progress(
        time.monotonic() - started,
        clock.left_s,
        cost if has_plan else None,
        None if None in bounds else min(sum(bound or 0 for bound in bounds), cost),
        all(best.is_complete for best in bests)
        and not any(region.day.impossible or region.day.short for region in regions),
    )
