"""What a second worker is worth on one connected day: a real Dask cluster on loopback, one core to a worker.

    python -m benchmarks.cluster --customers 5000 --time-limit 100

One worker gets the time limit, and then all of them get a share of it. They have reached its cost if their plan is no
dearer. The scheduler and the coordinator have no core of their own: they run on the workers'. Linux only.
"""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from fwdrev import audit
from fwdrev.model import Plan
from fwdrev.model.case import with_solver_options
from fwdrev.model.cluster_settings import ClusterSettings

from .cases.brewery import brewery

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def _cluster(cores: Sequence[int]) -> Iterator[str]:
    """Its scheduler's address."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        file = str(Path(folder) / "scheduler.json")

        def start(own: Sequence[int], module: str, *arguments: str) -> None:
            pinned = ["taskset", "-c", ",".join(map(str, own)), sys.executable, "-m", f"distributed.cli.{module}"]
            command = [*pinned, *_LOOPBACK, "--scheduler-file", file, *arguments]
            running.callback(running.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)).kill)

        start(cores, "dask_scheduler", "--port", "0")
        for core in cores:
            start([core], "dask_worker", "--nthreads", "1", "--no-nanny", "--memory-limit", "0")
        with Client(scheduler_file=file, set_as_default=False, timeout=60) as client:
            client.wait_for_workers(len(cores), timeout=60)
            address = client.scheduler.address
        yield address


def _solved(customers: int, seed: int, cores: Sequence[int], limit_s: float) -> Plan:
    from fwdrev.flows.pipeline.cluster import solve_on_cluster  # type: ignore[import-not-found]

    logging.basicConfig(format="%(message)s")
    logging.getLogger("fwdrev.flows.pipeline.cluster").setLevel(logging.INFO)
    case = with_solver_options(brewery(customers, seed), threads=1)
    with _cluster(cores) as address:
        settings = case.settings.model_copy(update={"cluster": ClusterSettings(scheduler=address, wait_s=300)})
        plan: Plan = solve_on_cluster(replace(case, settings=settings), time_limit_s=limit_s)
    if not audit(case, plan).passed:
        raise SystemExit(f"the plan of {case.name} fails the audit")
    return plan


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--customers", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=100, help="of the one worker")
    parser.add_argument("--shares", type=float, nargs="+", default=[0.62], help="of that limit, for all the workers")
    parser.add_argument("--cores", type=int, nargs="+", default=[0, 1], help="one for each worker")
    options, plans = parser.parse_args(arguments), []
    os.environ["DO_NOT_TRACK"] = "1"
    print("| Workers | Time | Of one worker's | Cost | Against one worker | Unserved | Bound |\n|" + "--:|" * 7)
    for cores, share in [(options.cores[:1], 1.0), *((options.cores, share) for share in options.shares)]:
        os.sched_setaffinity(0, cores)  # the new process, and every thread of it, inherits this
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            plan = process.submit(_solved, options.customers, options.seed, cores, share * options.time_limit).result()
        plans.append(plan)
        times = f"{plan.solve_seconds:.1f} s | {plan.solve_seconds / plans[0].solve_seconds:.2f}"
        costs = f"{plan.cost:,.0f} | {plan.cost / plans[0].cost - 1:+.2%}"
        bound = "none" if plan.lower_bound is None else f"{plan.lower_bound:,.0f}"
        print(f"| {len(cores)} | {times} | {costs} | {len(plan.unserved)} | {bound} |", flush=True)


if __name__ == "__main__":
    main()
