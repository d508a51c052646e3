"""A day as jobs for a cluster: how they share its time limit, and what a worker does with one.

Dask sends a job under this module's name, so a worker of another version finds it only if it stays here.
"""

import heapq
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import fwdrev
from fwdrev import solver
from fwdrev.model import Case, Plan
from fwdrev.model.case import with_solver_options
from fwdrev.network import Network
from fwdrev.network.regions import split_regions
from fwdrev.solver.compiling import compile_named
from fwdrev.solver.runtime.workers import usable_cores
from fwdrev.solver.strategy import LARGE_TRUCK_VISITS, LARGE_VISITS

from .process.errors import Failure

_LEAST_OF_PLANNED_TIME = 0.25
_MOST_OF_A_DAY = 2 / 3  # of its customers
_STOP_POLL_S = 0.5
_SCHEDULER_TIMEOUT_S = 30


class Slot(NamedTuple):
    """A job's place in the day, in fractions of the time limit."""

    start: float
    end: float

    def seconds(self, time_limit_s: float, elapsed_s: float) -> float:
        """The job's part of the time that is left. One delayed by a lost worker overruns rather than goes without."""
        length = self.end - self.start
        part_of_rest = (time_limit_s - elapsed_s) * length / (1 - self.start)
        return max(part_of_rest, time_limit_s * length * _LEAST_OF_PLANNED_TIME)


class Job:
    """Not a dataclass, because Prefect and Dask would then walk through every customer in search of futures."""

    def __init__(self, case: Case, day_key: str, time_limit_s: float, slot: Slot) -> None:
        self.case = case
        self.day_key = day_key  # names the day's start time and its stop signal on the scheduler
        self.time_limit_s = time_limit_s
        self.slot = slot
        self.version = fwdrev.__version__


def jobs_of_day(case: Case, time_limit_s: float, workers: int) -> list[Job]:
    """In the order in which they should start. A lone worker gets the whole day, and its solver does the splitting."""
    regions = split_regions(case, Network(case)) if workers > 1 else [case]
    slots = assign_slots([max(1, len(region.customers)) for region in regions], workers)
    day_key = f"fwdrev-{uuid.uuid4()}"
    jobs = [Job(region, day_key, time_limit_s, slot) for region, slot in zip(regions, slots, strict=True)]
    return sorted(jobs, key=lambda job: job.slot)


def is_one_large_region(jobs: list[Job]) -> bool:
    """Or nearly so. As jobs, such a day would keep one worker busy and leave the others idle."""
    sizes = [len(job.case.customers) for job in jobs]
    large = LARGE_TRUCK_VISITS if any(job.case.has_truck_rules for job in jobs) else LARGE_VISITS
    return max(sizes) > max(large, _MOST_OF_A_DAY * sum(sizes))


def assign_slots(sizes: list[int], workers: int) -> list[Slot]:
    """Deals the jobs out evenly, with time in proportion to size.

    Each worker's small jobs come first, so that the time saved by their early proofs goes to the large ones.
    """
    queues: list[tuple[int, list[int]]] = [(0, []) for _ in range(workers)]
    for job in sorted(range(len(sizes)), key=lambda job: -sizes[job]):
        load, queue = queues[0]
        heapq.heapreplace(queues, (load + sizes[job], [job, *queue]))
    slots = {}
    for load, queue in queues:
        done = 0
        for job in queue:
            slots[job] = Slot(done / load, (done + sizes[job]) / load)
            done += sizes[job]
    return [slots[job] for job in range(len(sizes))]


def solve_job(job: Job) -> Plan:
    """Runs on a worker. The plan's `solve_seconds` count from the start of the day's first job."""
    from distributed import Event, Variable, get_client

    _check_version(job.version)
    client = get_client()
    case = with_solver_options(job.case, threads=job.case.settings.solver.threads or _share_of_cores())
    solver.compile_for(case)
    day_start = Variable(job.day_key, client)
    started = day_start.get(timeout=_SCHEDULER_TIMEOUT_S)
    if started is None:
        day_start.set(started := _scheduler_time())
    with _relayed(Event(job.day_key, client).is_set) as interrupt:
        seconds = job.slot.seconds(job.time_limit_s, _scheduler_time() - started)
        plan = solver.solve(case, time_limit_s=seconds, interrupt=interrupt)
    return plan.model_copy(update={"solve_seconds": _scheduler_time() - started})


def load_kernels(version: str, names: tuple[str, ...]) -> None:
    """Runs on a worker, before it is lent to a search."""
    _check_version(version)
    compile_named(names, None, _share_of_cores())


def run_pickled(task: bytes) -> bytes:
    """Runs on a worker. Bytes are what Dask passes on without looking inside."""
    return pickle.dumps(pickle.loads(task)(), pickle.HIGHEST_PROTOCOL)


def _check_version(version: str) -> None:
    if version != fwdrev.__version__:
        raise Failure(f"a worker has fwdrev {fwdrev.__version__} and this machine {version}. Install the same.")


def _share_of_cores() -> int:
    """This machine's, divided among the jobs that its workers may run at once."""
    from distributed import get_client, get_worker

    workers = get_client().scheduler_info(n_workers=-1)["workers"]
    host = workers[get_worker().address]["host"]
    return max(usable_cores() // sum(int(own["nthreads"]) for own in workers.values() if own["host"] == host), 1)


def _scheduler_time() -> float:
    """The machines' own clocks need not agree."""
    from distributed import get_worker

    return time.time() + get_worker().scheduler_delay


@contextmanager
def _relayed(is_stopped: Callable[[], bool]) -> Iterator[threading.Event]:
    """A local event that is set when the scheduler's is, or when the scheduler is gone."""
    interrupt = threading.Event()

    def relay() -> None:
        with suppress(OSError):
            while not is_stopped() and not interrupt.wait(_STOP_POLL_S):
                pass
        interrupt.set()

    threading.Thread(target=relay, daemon=True).start()
    try:
        yield interrupt
    finally:
        interrupt.set()
