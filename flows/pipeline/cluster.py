"""Solving on a Dask cluster. Workers share no disk: they get a case or a part of one, and only the caller writes."""

import asyncio
import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar, copy_context
from importlib.util import find_spec
from typing import TYPE_CHECKING, cast
from urllib.parse import urlsplit

from fwdrev.model import Case, Plan
from fwdrev.model.cluster_settings import ClusterSettings
from fwdrev.network.regions import merge_plans
from fwdrev.solver.compiling import compile_for, kernels_for
from fwdrev.solver.options import Options

from ..cluster_jobs import Job, is_one_large_region, jobs_of_day, solve_job
from ..process.errors import Failure
from .lent_workers import SILENCE_S, LentWorkers
from .progress import report_compiling
from .solving import solve_here

if TYPE_CHECKING:
    from distributed import Client, Future

_POLL_S = 0.2
_CLOSING_S = 0.5  # a scheduler that no longer answers must not hold up the plan
_log = logging.getLogger(__name__)


def solve_on_cluster(
    case: Case, *, time_limit_s: float | None = None, interrupt: threading.Event | None = None
) -> Plan:
    """Like `fwdrev.solve`. The workers take the day's independent regions, or else help to anneal its one large one."""
    cluster, interrupt = case.settings.cluster, interrupt or threading.Event()
    with _connection(cluster) as client:
        workers = _wait_for_workers(client, cluster)
        jobs = jobs_of_day(case, time_limit_s or case.settings.solver.time_limit_s, workers)
        if workers > 1 and is_one_large_region(jobs):
            with _sole_borrower(client) as is_sole:
                if is_sole:
                    return _solve_with_lent_workers(client, case, workers, time_limit_s, interrupt)
            _log.info("Another large day is spread over the cluster, so this one goes to a single worker.")
        return _merged(case, _run(client, cluster, jobs, workers, interrupt))


def solve_days_on_cluster(
    cases: Sequence[Case],
    cluster: ClusterSettings,
    *,
    time_limit_s: float | None = None,
    interrupt: threading.Event | None = None,
) -> list[Plan]:
    """One plan for each case. Each day has the time limit to itself, counted from when a worker first takes it up."""
    with _connection(cluster) as client:
        workers = _wait_for_workers(client, cluster)
        workers_per_day = max(1, workers // len(cases))
        days = [jobs_of_day(case, time_limit_s or case.settings.solver.time_limit_s, workers_per_day) for case in cases]
        jobs = [job for day in days for job in day]
        plans = iter(_run(client, cluster, jobs, workers, interrupt or threading.Event()))
    return [_merged(case, [next(plans) for _ in day]) for case, day in zip(cases, days, strict=True)]


@contextmanager
def _sole_borrower(client: "Client") -> Iterator[bool]:
    """One day at a time, or a night of a hundred large cases would hold all its searches on this machine."""
    from distributed import Lock

    lock = Lock("fwdrev-lent-workers", client.scheduler, client.loop)

    def release() -> None:
        with suppress(Exception):  # the scheduler lets it lapse
            lock.release()

    is_sole = lock.acquire(blocking=False)
    try:
        yield is_sole
    finally:
        if is_sole:
            (releasing := threading.Thread(target=release, daemon=True)).start()
            releasing.join(_CLOSING_S)


def _solve_with_lent_workers(
    client: "Client", case: Case, workers: int, time_limit_s: float | None, interrupt: threading.Event
) -> Plan:
    cluster = case.settings.cluster
    _log.info(
        f"Solving here, with {workers} workers of the cluster at {cluster.scheduler}."
        f" They have up to {cluster.wait_s:g} s to load the solver before the time limit starts."
    )
    with closing(LentWorkers(client, workers, kernels_for(case))) as lent:
        compile_for(case, report=report_compiling)
        lent.wait_until_ready(cluster.wait_s, interrupt)
        plan = solve_here(case, None, time_limit_s=time_limit_s, interrupt=interrupt, options=Options(cluster=lent))
    _log.info(f"The cluster's workers did {lent.answered:,} slices of the search.")
    return plan


def workers_can_report(api_url: str | None, worker_addresses: Iterable[str]) -> bool:
    """Whether jobs can be Prefect task runs. The servers that fwdrev starts itself answer on this machine alone."""
    return api_url is not None and (not _is_loopback(api_url) or all(map(_is_loopback, worker_addresses)))


def _is_loopback(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    return host in ("localhost", "::1", "0.0.0.0") or host.startswith("127.")


def _merged(case: Case, plans: list[Plan]) -> Plan:
    return merge_plans(case, plans).model_copy(update={"solve_seconds": max(plan.solve_seconds for plan in plans)})


@contextmanager
def _connection(cluster: ClusterSettings) -> Iterator["Client"]:
    if find_spec("prefect_dask") is None:
        raise Failure(
            "[cluster] names a scheduler, but the dask extra is not installed. Run `pip install 'fwdrev[dask]'`,"
            " or take the scheduler out of settings.toml to solve on this machine."
        )
    from prefect_dask.client import PrefectDaskClient

    if not os.environ.get("FWDREV_DEBUG"):
        for handler in logging.getLogger("distributed").handlers:
            handler.setLevel(logging.CRITICAL)  # it would print a traceback for each fault that is explained below
    try:
        asyncio.run(_check_reachable(cluster))
        client = PrefectDaskClient(cluster.scheduler, timeout=cluster.wait_s, set_as_default=False)
    except Exception as error:
        raise Failure(
            f"cannot reach the Dask scheduler at {cluster.scheduler}: {error}. Start it, correct the address under"
            " [cluster] in settings.toml, or take it out to solve on this machine."
        ) from error
    try:
        yield client
    except OSError as error:
        raise Failure(f"lost the Dask scheduler at {cluster.scheduler}. Start it again, and rerun.") from error
    finally:
        with suppress(OSError):
            client.close(timeout=_CLOSING_S)


async def _check_reachable(cluster: ClusterSettings) -> None:
    """A client that fails to start for any reason but a timeout cannot be closed, and hangs the exit. This can."""
    from distributed import Security
    from distributed.comm.core import connect

    comm = await connect(cluster.scheduler, cluster.wait_s, **Security().get_connection_args("client"))
    await comm.close()


def _wait_for_workers(client: "Client", cluster: ClusterSettings) -> int:
    """How many jobs the cluster runs at once."""
    give_up = time.monotonic() + cluster.wait_s
    while True:
        if client.status != "running":
            raise ConnectionError
        if threads := sum(client.nthreads(callback_timeout=max(cluster.wait_s, SILENCE_S)).values()):
            return int(threads)
        if time.monotonic() > give_up:
            raise Failure(
                f"the Dask scheduler at {cluster.scheduler} has had no worker for {cluster.wait_s:g} s."
                f" Start one with `dask worker {cluster.scheduler} --nthreads 1`."
            )
        time.sleep(_POLL_S)


def _run(
    client: "Client", cluster: ClusterSettings, jobs: list[Job], workers: int, interrupt: threading.Event
) -> list[Plan]:
    """Dask itself gives a lost worker's job to another, so all that is left to do here is to wait and watch."""
    from distributed import Variable

    _log.info(f"Solving on the cluster at {cluster.scheduler}: jobs {len(jobs)}, workers {workers}.")
    days = {job.day_key: Variable(job.day_key, client) for job in jobs}
    for day in days.values():
        day.set(None)
    try:
        futures = copy_context().run(_submit, client, jobs)
        while not all(future.status == "finished" for future in futures):
            _wait_for_workers(client, cluster)
            for job, future in zip(jobs, futures, strict=True):
                if future.status in ("error", "cancelled"):
                    raise Failure(_why_failed(job, future))
            if interrupt.is_set():
                _ask_to_stop(client, days)
            time.sleep(_POLL_S)
        return [future.result() for future in futures]
    except BaseException as error:
        if client.status == "running" and not isinstance(error, TimeoutError):
            _ask_to_stop(client, days)
        raise
    finally:
        if client.status == "running":
            for day in days.values():
                day.delete()


def _ask_to_stop(client: "Client", day_keys: Iterable[str]) -> None:
    from distributed import Event

    for key in day_keys:
        Event(key, client).set()


def _why_failed(job: Job, future: "Future[Plan]") -> str:
    from distributed import KilledWorker

    error = future.exception() if future.status == "error" else "the scheduler cancelled it"
    if isinstance(error, KilledWorker):
        return f"every worker that took up {job.case.name} died. Look at their logs, and at their memory limit."
    return f"the cluster could not solve {job.case.name}: {str(error) or type(error).__name__}"


def _submit(client: "Client", jobs: list[Job]) -> list["Future[Plan]"]:
    """Within a flow, each job is one of its task runs. Call in a copy of the context, which this changes."""
    from prefect import task
    from prefect.cache_policies import NO_CACHE
    from prefect.context import FlowRunContext, TaskRunContext
    from prefect.settings import get_current_settings

    solve: Callable[[Job], Plan] = solve_job
    flow_run = FlowRunContext.get()
    if flow_run is not None and workers_can_report(get_current_settings().api.url, client.nthreads()):
        solve = task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{job.case.name}")(solve_job)
        # Prefect would send the arguments of the calling flow and task, the whole day among them, with every job.
        FlowRunContext.__var__.set(flow_run.model_copy(update={"parameters": {}}))
        cast(ContextVar[object], TaskRunContext.__var__).set(None)
    return [client.submit(solve, job, pure=False, fifo_timeout="0 ms") for job in jobs]
