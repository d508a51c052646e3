"""Against a real Dask scheduler and two worker processes on loopback."""

import json
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest
from distributed import Client, Event, Lock

import fwdrev
from fwdrev.flows.pipeline import cluster as cluster_module
from fwdrev.flows.pipeline.cluster import solve_days_on_cluster, solve_on_cluster, workers_can_report
from fwdrev.flows.pipeline.lent_workers import LentWorkers
from fwdrev.flows.process.errors import Failure
from fwdrev.flows.server.local_server import embedded_server
from fwdrev.ingest import read_plan, write_case
from fwdrev.model.cluster_settings import ClusterSettings
from fwdrev.solver import compile_kernels
from tests.builders import customer, day, depot, plant, stock, trucks
from tests.ledger.scarce_day import scarce_day
from tests.solver.problems import thresholds

LOOPBACK_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    """Each process has an empty folder of its own to work in, so that nothing can pass through the disk."""

    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        self._start("scheduler", "dask_scheduler", "--port", "0", "--scheduler-file", folder / "scheduler.json")
        self.client = Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False, timeout=60)
        self.address = self.client.scheduler.address

    def _start(self, name, module, *arguments):
        (home := self.folder / name).mkdir()
        with (home / "log").open("w") as log:
            command = [sys.executable, "-m", f"distributed.cli.{module}", *LOOPBACK_ONLY, *arguments]
            env = os.environ | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO"}  # flows in this process turn it off
            self.processes[name] = subprocess.Popen(command, cwd=home, env=env, stdout=log, stderr=log)

    def keep_two_workers(self):
        while sum(process.poll() is None for process in self.processes.values()) < 3:
            self._start(f"worker{len(self.processes)}", "dask_worker", self.address, "--nthreads", "1", "--no-nanny")
        self.client.wait_for_workers(2, timeout=60)
        workers = self.client.nthreads()
        self.client.gather([self.client.submit(compile_kernels, workers=each, pure=False) for each in workers])

    def wait_until_solving(self, workers):
        """The process ids of the workers, once that many are inside the solver."""
        for _ in range(600):
            busy = [worker for worker, jobs in self.client.call_stack().items() if "solver.solve(" in str(jobs)]
            if len(busy) == workers:
                return list(self.client.run(os.getpid, workers=busy).values())
            time.sleep(0.1)
        pytest.fail("the workers never started to solve")

    @contextmanager
    def solves_held(self):
        """No solve ends within the block, however quick the worker or slow the test."""

        def hold(dask_worker):
            from fwdrev import solver

            gate, solve = threading.Event(), solver.solve
            dask_worker.release_solves = lambda: (setattr(solver, "solve", solve), gate.set())
            solver.solve = lambda *arguments, **options: (solve(*arguments, **options), gate.wait())[0]

        self.client.run(hold)
        try:
            yield
        finally:
            self.client.run(lambda dask_worker: dask_worker.release_solves(), on_error="ignore")

    def kill(self, pid):
        [process] = (process for process in self.processes.values() if process.pid == pid)
        process.kill()
        process.wait()

    def close(self):
        self.client.close()
        for process in self.processes.values():
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(running_cluster):
    running_cluster.keep_two_workers()
    return running_cluster


@pytest.fixture(scope="module")
def prefect_url():
    with embedded_server() as url:
        yield url


@pytest.fixture
def prefect_server(prefect_url, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)


@pytest.fixture
def unanswered_address():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def towns(count, customers, scheduler=None, wait_s=30):
    """One plant, and depots too far away to share its customers, each of which needs a replenishment."""
    rng = random.Random(1)
    rows = [plant("S0"), *(depot(f"S{k}", 50 * k) for k in range(1, count))]
    rows += [stock(f"S{k}", 50) for k in range(1, count)]
    for town, k in ((town, k) for town in range(count) for k in range(customers)):
        rows.append(
            customer(f"c{town}-{k}", 50 * town + rng.uniform(-4, 4), rng.uniform(-4, 4), rng.randint(10, 30), 9)
        )
    return day(*rows, service={"fixed_min": 2}, cluster={"scheduler": scheduler, "wait_s": wait_s})


def run_command(folder, cluster, *arguments):
    write_case(towns(3, 5), folder / "case")
    for table in (folder / "case/orders.csv", folder / "case/returns.csv"):
        rows = table.read_text()
        table.write_text(rows + rows.partition("\n")[2].replace("2026-12-22", "2026-12-23") * ("--to" in arguments))
    with (folder / "case/settings.toml").open("a") as settings:
        settings.write(f'[cluster]\nscheduler = "{cluster.address}"\n')
    command = [sys.executable, "-c", "from fwdrev.flows.cli import main; main()", *arguments]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run


def test_proven_costs_equal_the_local_ones(cluster):
    case = towns(5, 6, cluster.address)
    plan = solve_on_cluster(case)
    assert fwdrev.audit(case, plan).passed
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(fwdrev.solve(case).cost))


def test_trucks_come_back_from_every_region(cluster):
    case = towns(3, 4, cluster.address)
    rules = {"tours_per_truck": 4, "reload_min": 10, "day_cost": 90, "cost_per_hour": 20, "rest": (15, 100, 110)}
    fleet = tuple(trucks(site.id, count=1, capacity=40, **rules) for site in case.sites)
    windows = {"0": {"latest_min": 60}, "1": {"earliest_min": 150}}  # so that every truck is out over its break
    customers = tuple(replace(each, **windows.get(each.id[-1], {})) for each in case.customers)
    case = replace(case, fleet=fleet, customers=customers)
    plan = solve_on_cluster(case)
    assert fwdrev.audit(case, plan).passed
    assert [(truck.id, len(truck.tours) > 1) for truck in plan.trucks] == [(f"S{k}-T1", True) for k in range(3)]
    assert all(truck.break_start_min for truck in plan.trucks)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(fwdrev.solve(case).cost))


def test_a_day_by_product_comes_back_with_its_lines_and_exceptions(cluster):
    case, _ = scarce_day()
    (plan,) = solve_days_on_cluster([case], ClusterSettings(scheduler=cluster.address))
    assert fwdrev.audit(case, plan).passed
    assert {(line.customer, line.product): line.quantity for line in plan.short_lines} == {
        ("a", "stout"): 4,
        ("c", "keg"): 2,
    }
    assert plan.shortfalls[0].product == "keg"


@pytest.mark.usefixtures("prefect_server")
@pytest.mark.thorough
def test_the_daily_flow_solves_there_and_publishes_here(cluster, tmp_path):
    run = run_command(tmp_path, cluster, "plan", "case")
    assert "jobs 3, workers 2" in run.stderr
    assert any("Task run 'case, region 3'" in log.read_text() for log in cluster.folder.glob("worker*/log"))
    plan = read_plan(tmp_path / "case/plans/2026-12-22/r1/plan.json")
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(fwdrev.solve(towns(3, 5)).cost))


@pytest.mark.usefixtures("prefect_server")
def test_variants_are_spread_and_come_back_in_order(cluster, tmp_path):
    run = run_command(tmp_path, cluster, "compare", "case", "--vary", "trunk.fixed_cost=75,0,175", "--json", "-")
    assert "jobs 3, workers 2" in run.stderr
    local = fwdrev.solve(towns(3, 5)).cost
    assert [record["cost"] for record in json.loads(run.stdout)] == pytest.approx([local, local - 150, local + 200])


@pytest.mark.usefixtures("prefect_server")
@pytest.mark.thorough
def test_variants_are_played_side_by_side_each_with_its_own_stock(cluster, tmp_path):
    days = "--from", "2026-12-22", "--to", "2026-12-23"
    run = run_command(tmp_path, cluster, "compare", "case", *days, "--vary", "stocks.S1.full=0,900", "--json", "-")
    assert run.stderr.count("jobs 2, workers 2") == 2
    assert [[day["replenishments"] for day in row["days"]] for row in json.loads(run.stdout)] == [[2, 0], [1, 0]]


def test_an_interrupt_brings_back_the_best_so_far(cluster):
    case, interrupt = towns(2, 150, cluster.address), threading.Event()
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(solve_on_cluster, case, time_limit_s=120, interrupt=interrupt)
        cluster.wait_until_solving(workers=2)
        interrupt.set()
    assert solving.result().stopped_by == "interrupt"
    assert fwdrev.audit(case, solving.result()).passed


def test_an_error_on_a_worker_names_the_case(cluster):
    broken = replace(towns(1, 2), name="broken", sites=None)
    with pytest.raises(Failure, match="could not solve broken"):
        solve_days_on_cluster([towns(1, 2), broken], ClusterSettings(scheduler=cluster.address))


def test_killing_a_worker_in_mid_solve_loses_nothing(cluster):
    case = towns(2, 6, cluster.address)
    with ThreadPoolExecutor() as pool, cluster.solves_held():
        solving = pool.submit(solve_on_cluster, case)
        cluster.kill(cluster.wait_until_solving(workers=2)[0])
    plan = solving.result()
    assert fwdrev.audit(case, plan).passed
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(fwdrev.solve(case).cost))


@contextmanager
def large_day_under_way(cluster, monkeypatch, customers=450):
    """Yields the lent workers once they have answered. Leaving the block interrupts, and the plan must be whole."""
    case, interrupt, lent = towns(1, customers, cluster.address, wait_s=300), threading.Event(), []
    monkeypatch.setattr(cluster_module, "LentWorkers", lambda *given: lent.append(LentWorkers(*given)) or lent[0])
    with ThreadPoolExecutor() as pool, thresholds(SLICE_TURNS=(2000, 2000)):
        solving = pool.submit(solve_on_cluster, case, time_limit_s=600, interrupt=interrupt)
        try:
            eventually(lambda: solving.done() or (lent and lent[0].answered))
            yield lent[0]
        finally:
            interrupt.set()
    plan = solving.result()
    assert (fwdrev.audit(case, plan).passed, plan.stopped_by, plan.unserved) == (True, "interrupt", ())


def eventually(is_so):
    for _ in range(3000):
        if is_so():
            return
        time.sleep(0.1)
    pytest.fail("it never came about")


def keeps_answering(lent, workers):
    eventually(lambda: lent.ready == workers)
    before = lent.answered
    eventually(lambda: lent.answered > before + 2)


def test_one_large_day_is_spread_and_outlives_a_worker(cluster, monkeypatch, caplog):
    with large_day_under_way(cluster, monkeypatch) as lent:
        keeps_answering(lent, workers=2)
        address, pid = cluster.client.run(os.getpid).popitem()
        cluster.kill(pid)
        keeps_answering(lent, workers=1)
    assert f"The search goes on without the worker at {address}" in caplog.text


def test_only_one_day_at_a_time_borrows_the_workers(cluster, caplog):
    caplog.set_level("INFO", cluster_module.__name__)
    with cluster_module._sole_borrower(cluster.client) as is_sole:
        solve_on_cluster(towns(1, 350, cluster.address), time_limit_s=0.5)
    assert is_sole and "jobs 1, workers 2" in caplog.text
    eventually(lambda: not Lock("fwdrev-lent-workers", cluster.client.scheduler, cluster.client.loop).locked())


@pytest.mark.thorough
def test_a_worker_that_hangs_is_left_out_until_it_answers_and_a_new_one_joins(cluster, monkeypatch):
    with large_day_under_way(cluster, monkeypatch, customers=350) as lent:
        _, pid = cluster.client.run(os.getpid).popitem()
        os.kill(pid, signal.SIGSTOP)
        try:
            keeps_answering(lent, workers=1)
        finally:
            os.kill(pid, signal.SIGCONT)
        keeps_answering(lent, workers=2)
        cluster.kill(pid)
        keeps_answering(lent, workers=1)
        cluster.keep_two_workers()
        keeps_answering(lent, workers=2)


@pytest.mark.thorough
def test_one_large_day_outlives_the_scheduler(tmp_path, monkeypatch, caplog):
    doomed = Cluster(tmp_path)
    try:
        doomed.keep_two_workers()
        doomed.client.close()
        with large_day_under_way(doomed, monkeypatch) as lent:
            doomed.kill(doomed.processes["scheduler"].pid)
            eventually(lambda: not lent.ready)
    finally:
        doomed.close()
    assert "The search goes on without the worker" in caplog.text


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


@pytest.mark.thorough
def test_a_silent_scheduler_is_warned_of_and_its_workers_come_back(cluster, monkeypatch, caplog):
    with large_day_under_way(cluster, monkeypatch, customers=350) as lent:
        with frozen(cluster.processes["scheduler"]):
            eventually(lambda: "the scheduler does not answer" in caplog.text)
        keeps_answering(lent, workers=2)


@pytest.mark.thorough
def test_jobs_are_not_awaited_for_ever_from_a_silent_scheduler(cluster):
    with ThreadPoolExecutor() as pool, cluster.solves_held():
        solving = pool.submit(solve_on_cluster, towns(2, 6, cluster.address, wait_s=5))
        cluster.wait_until_solving(workers=2)
        with frozen(cluster.processes["scheduler"]), pytest.raises(Failure, match="lost the Dask scheduler"):
            solving.result(timeout=40)


@pytest.mark.thorough
def test_workers_of_another_version_are_left_out_of_a_large_day(cluster, monkeypatch, caplog):
    monkeypatch.setattr(fwdrev, "__version__", "0.0")
    case = towns(1, 350, cluster.address, wait_s=300)
    assert fwdrev.audit(case, solve_on_cluster(case, time_limit_s=1)).passed
    assert caplog.text.count("and this machine 0.0. Install the same.") == 2


@pytest.mark.thorough
def test_workers_that_are_not_ready_in_time_are_warned_of(cluster, caplog):
    case, gate = towns(1, 350, cluster.address, wait_s=3), Event("gate", cluster.client)
    busy = [cluster.client.submit(gate.wait, workers=each, pure=False) for each in cluster.client.nthreads()]
    try:
        assert fwdrev.audit(case, solve_on_cluster(case, time_limit_s=1)).passed
    finally:
        gate.set()
        cluster.client.gather(busy)
    assert "Starting with 0 of 2 workers" in caplog.text


def test_a_scheduler_without_workers_and_then_its_loss_are_reported(tmp_path, monkeypatch):
    empty, waits = Cluster(tmp_path), []
    try:
        with monkeypatch.context() as patch, pytest.raises(Failure, match="has had no worker for 30 s"):
            patch.setattr(cluster_module, "time", SimpleNamespace(monotonic=lambda: sum(waits), sleep=waits.append))
            solve_on_cluster(towns(1, 2, empty.address))
        assert sum(waits[:-1]) <= 30 < sum(waits)
        empty.client.close()
        with (
            pytest.raises(Failure, match="lost the Dask scheduler"),
            cluster_module._connection(settings := ClusterSettings(scheduler=empty.address)) as client,
        ):
            client.rpc.timeout = 0.1  # only now: connecting may take long, but a dead scheduler never answers
            empty.kill(empty.processes["scheduler"].pid)
            cluster_module._wait_for_workers(client, settings)
    finally:
        empty.close()


def test_an_unreachable_scheduler_is_named(unanswered_address):
    with pytest.raises(Failure, match=f"cannot reach the Dask scheduler at {unanswered_address}"):
        solve_on_cluster(towns(1, 2, unanswered_address, wait_s=0.3))


@pytest.mark.parametrize("address", ["localhost", "http://127.0.0.1:8787", "tcp://127.0.0.1:port"])
def test_what_is_no_scheduler_address_is_refused_with_the_settings(address):
    with pytest.raises(ValueError, match="the address that `dask scheduler` prints"):
        ClusterSettings(scheduler=address)


def test_a_missing_extra_says_what_to_install(monkeypatch, unanswered_address):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    with pytest.raises(Failure, match=r"\[dask\]"):
        solve_on_cluster(towns(1, 2, unanswered_address))


@pytest.mark.parametrize(
    ("api_url", "worker", "can"),
    [
        (None, "tcp://127.0.0.1:1", False),
        ("http://127.0.0.1:4200/api", "tcp://127.0.0.1:1", True),
        ("http://localhost:4200/api", "tcp://192.0.2.1:1", False),
        ("https://prefect.example/api", "tcp://192.0.2.1:1", True),
    ],
)
def test_jobs_are_task_runs_only_where_workers_can_reach_the_server(api_url, worker, can):
    assert workers_can_report(api_url, [worker]) is can
