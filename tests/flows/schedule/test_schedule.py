"""`fwdrev schedule` for real: its own Prefect server, the server's scheduler, and runs in child processes.

One HTTP request in five fails here, whether a test, the runner or a run sends it: see `faults`.
"""

import datetime as dt
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

import httpx
import pytest

from tests.flows import faults
from tests.flows.cases import COMMAND, DAY, published, query, write_hard_case, write_small_case, write_tables
from tests.ledger.publishing import publish, simple_day

PATIENCE_S = 180  # only so that a hang ends
ENDED = ["COMPLETED", "FAILED", "CRASHED"]


def eventually(look):
    give_up, pause_s = time.monotonic() + PATIENCE_S, 0.01
    while not (found := look()):
        assert time.monotonic() < give_up
        time.sleep(pause_s := min(2 * pause_s, 0.5))
    return found


class PatientClient(httpx.Client):
    """Prefect's server answers 503 while its database is locked, and then drops the connection."""

    def send(self, request, **options):
        def answer():
            try:
                response = httpx.Client.send(self, request, **options)
            except (httpx.ReadError, httpx.WriteError, httpx.RemoteProtocolError):
                return None
            return None if response.status_code == 503 else response

        return eventually(answer)


class Schedule:
    def __init__(self, *cases):
        self.process = subprocess.Popen(
            [*COMMAND, "schedule", *cases, "--port", "0"],
            stdout=subprocess.PIPE,
            text=True,
            cwd=cases[0].parent,
            env=os.environ | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"},
        )
        self.ui = self.process.stdout.readline().split()[-1]
        self.api = PatientClient(base_url=f"{self.ui}/api", timeout=60, trust_env=False)
        for _ in cases:
            assert "planned at" in self.process.stdout.readline()

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def server_pid(self):
        for command in Path("/proc").glob("[0-9]*/cmdline"):
            with suppress(OSError):
                if command.read_bytes().endswith(f"local_server\0{self.api.base_url.port}\0".encode()):
                    return int(command.parent.name)
        pytest.skip("the server's process is found through /proc")

    def find(self, what, **filters):
        return self.api.post(f"/{what}/filter", json=filters).raise_for_status().json()

    def deployment(self, flow, name):
        return self.api.get(f"/deployments/name/fwdrev-{flow}/{name}").raise_for_status().json()

    def start(self, flow, name, **parameters):
        """What the UI's Run button does."""
        path = f"/deployments/{self.deployment(flow, name)['id']}/create_flow_run"
        run = {"parameters": parameters, "state": {"type": "SCHEDULED"}, "idempotency_key": str(uuid4())}
        return self.api.post(path, json=run).raise_for_status().json()

    def now(self, run):
        return self.api.get(f"/flow_runs/{run['id']}").raise_for_status().json()

    def outcome(self, run):
        return eventually(lambda: (current := self.now(run))["state_type"] in ENDED and current)

    def wait_for_a_retry(self, run):
        eventually(lambda: any(state == "AwaitingRetry" or attempts > 1 for _, state, attempts in self.tasks(run)))

    def ended(self, case):
        runs = self.find("flow_runs", flow_runs={"state": {"type": {"any_": ENDED}}})
        return sorted((run for run in runs if run["parameters"].get("case") == str(case)), key=lambda r: r["end_time"])

    def tasks(self, run):
        tasks = self.find("task_runs", flow_runs={"id": {"any_": [run["id"]]}}, sort="EXPECTED_START_TIME_ASC")
        return [(task["name"].split("-")[0], task["state_name"], task["run_count"]) for task in tasks]

    def log(self, run):
        lines = self.find("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
        return "\n".join(line["message"] for line in lines)

    def summary(self, run):
        # Sent twice where the first answer was lost.
        (text,) = {artifact["data"] for artifact in self.find("artifacts", flow_runs={"id": {"any_": [run["id"]]}})}
        return text


@pytest.fixture(scope="module", autouse=True)
def unreliable_network(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        faults.inject(patch.setattr)
        patch.setenv("PYTHONPATH", str(faults.for_child_processes(tmp_path_factory.mktemp("faults"))), os.pathsep)
        yield


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    root, clock = tmp_path_factory.mktemp("cases").resolve(), dt.datetime.now(dt.UTC)
    just_now = clock - dt.timedelta(minutes=1)
    crons = {"minutely": "* * * * *", "missed": f"{just_now.minute} {just_now.hour} * * *", "manual": "0 0 29 2 *"}
    # Where the schedule is started, as in a checkout: a package of our name, without the flows.
    (root / "fwdrev").mkdir()
    (root / "fwdrev" / "__init__.py").touch()
    patience = "settle_s = 0\nretry_every_s = 1\n"
    return SimpleNamespace(
        **{
            name: write_small_case(root / name, f'[schedule]\ncron = "{cron}"\n{patience}')
            for name, cron in crons.items()
        }
    )


@pytest.fixture(scope="module")
def schedule(cases):
    # Planned at the start and not afterwards, so that no catching up does the scheduler's work for it.
    for days in (1, 2):
        publish(cases.minutely / "plans", *simple_day(date=dt.datetime.now(dt.UTC).date() + dt.timedelta(days=days)))
    running = Schedule(*vars(cases).values())
    shutil.rmtree(cases.minutely / "plans")
    yield running
    running.stop()


def wait_for_hours(case, webhook):
    until = f"{dt.datetime.now(dt.UTC) + dt.timedelta(hours=12):%H:%M}"
    patience = f'settle_s = 0\nretry_every_s = 1\nwait_until = "{until}"\n'
    write_tables(case, f'[schedule]\ncron = "0 0 29 2 *"\n{patience}webhook_url = "{webhook.url}"\n')


def day_after(run):
    return dt.datetime.fromisoformat(run["expected_start_time"]).date() + dt.timedelta(days=1)


def test_the_faults_reach_child_processes(webhook):
    script = f"""
import httpx
with httpx.Client(trust_env=False) as client:
    for _ in range(10):
        print(client.post("{webhook.url}", json=0).status_code)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.stdout.split(), "reset by peer" in run.stderr) == (["200"] * 4 + ["503"] + ["200"] * 4, True)


def test_the_server_has_its_ui_and_sends_no_analytics(schedule):
    assert "<html" in schedule.api.get(schedule.ui, follow_redirects=True).text
    assert schedule.api.get("/admin/settings").json()["server"]["analytics_enabled"] is False


def test_plan_uses_the_running_server_with_a_task_for_each_step(schedule, fwdrev, case):
    assert fwdrev("plan", case, "--date", DAY).code == 0
    (run,) = schedule.ended(case)
    steps = [(step, "Completed", 1) for step in ("ingest", "matrices", "solve", "audit", "render", "publish")]
    assert eventually(lambda: schedule.tasks(run) == steps)
    assert "optimal, cost 260.00" in schedule.summary(run)
    assert run["name"] == f"brewery {DAY}"
    write_tables(case, orders="customer,quantity\na,100\n")
    assert "cost 90.00" in fwdrev("plan", case, "--date", DAY).out  # no task answered from a cache


def test_a_partial_run_is_marked_and_notifies_by_webhook_and_block(schedule, fwdrev, case, webhook):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    from fwdrev.flows.server.connection import connected_to

    with connected_to(f"{schedule.ui}/api"):
        block = CustomWebhookNotificationBlock(name="ops", url=f"{webhook.url}/block", json_data={"text": "{{body}}"})
        block.save("ops", overwrite=True)
    settings = f'[schedule]\nwebhook_url = "{webhook.url}/hook"\nnotification_block = "custom-webhook/ops"\n'
    write_tables(case, settings)
    assert (fwdrev("plan", case, "--date", DAY).code, webhook.received) == (0, [])
    write_tables(case, customers="id,x,y\na,2,0\nb,3,1\nc,-40,0\n")
    assert fwdrev("plan", case, "--date", DAY).code == 3
    assert [run["state_name"] for run in schedule.ended(case)] == ["Completed", "Partial"]
    assert [(path, "Unserved: c" in notice["text"]) for path, notice in webhook.received] == [
        ("/hook", True),
        ("/block", True),
    ]


def test_a_lost_answer_to_any_change_of_state_leaves_the_verdict_as_it_is(schedule, fwdrev, case, webhook, monkeypatch):
    answered = []

    def lose_the_first_answer(transport, request, send=httpx.HTTPTransport.handle_request):
        response = send(transport, request)
        if request.url.path.endswith("/set_state") and response.is_success and request not in answered:
            answered.append(request)
            response.close()
            return httpx.Response(503, headers={"Retry-After": "0"})
        return response

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", lose_the_first_answer)
    write_tables(case, f'[schedule]\nwebhook_url = "{webhook.url}"\n')
    for change, code in [({}, 0), ({"stocks": "site,full\nP,0\n"}, 3), ({"orders": "customer,quantity\na,many\n"}, 2)]:
        assert fwdrev("plan", write_tables(case, **change), "--date", DAY).code == code
    assert ([notice["state"] for _, notice in webhook.received], len(answered)) == (["Partial", "BadInput"], 6)


def test_a_mistake_in_the_settings_fails_the_run_and_still_notifies(schedule, fwdrev, case, webhook):
    write_tables(case, f'[vehicle]\ncapacty = 5\n[schedule]\nwebhook_url = "{webhook.url}"\n')
    result = fwdrev("plan", case)
    ((_, notice),) = webhook.received
    assert (result.code, notice["state"], schedule.ended(case)[0]["state_type"]) == (2, "BadInput", "FAILED")
    assert "capacty" in notice["message"]


def test_a_night_missed_before_the_start_is_made_up(schedule, cases):
    (run,) = eventually(lambda: schedule.ended(cases.missed))
    assert published(cases.missed, day=day_after(run))["cost"] == 260


@pytest.mark.thorough
def test_late_orders_are_waited_for_but_bad_ones_fail_at_once(schedule, cases, webhook):
    wait_for_hours(cases.manual, webhook)
    (cases.manual / "orders.csv").unlink()
    run = schedule.start("plan", "manual", date=DAY)
    schedule.wait_for_a_retry(run)
    write_tables(cases.manual, orders="customer,quantity\na,100\n")
    assert eventually(lambda: schedule.ended(cases.manual))[0]["state_name"] == "Completed"
    assert published(cases.manual)["cost"] == 90

    write_tables(cases.manual, orders="customer,quantity\na,many\n")
    run = schedule.start("plan", "manual", date=DAY)
    assert eventually(lambda: schedule.ended(cases.manual)[1:])[0]["state_name"] == "BadInput"
    assert eventually(lambda: schedule.tasks(run) == [("ingest", "Failed", 1)])
    assert "many" in schedule.summary(run)
    assert eventually(lambda: re.search(r"^The input has 1 problem", schedule.log(run), re.MULTILINE))
    assert "Traceback" not in schedule.log(run)


def test_a_day_whose_orders_never_come_is_planned_for_its_returns_and_notifies(schedule, case, webhook):
    settings = f'[schedule]\nsettle_s = 0\nwebhook_url = "{webhook.url}"\n'
    write_tables(case, settings, orders="customer,quantity,date\na,5,2020-01-06\n")
    run = schedule.start("plan", "manual", case=str(case), out="", date="2020-01-07")  # too late to wait any longer
    assert (schedule.outcome(run)["state_name"], schedule.now(run)["state_type"]) == ("NoOrders", "FAILED")
    ((_, notice),) = eventually(lambda: webhook.received)
    assert "no orders for 2020-01-07" in notice["text"]
    assert [stop["collect"] for tour in published(case, day="2020-01-07")["tours"] for stop in tour["stops"]] == [30]


def test_an_export_that_was_not_replaced_is_published_notified_and_planned_again(schedule, fwdrev, case, webhook):
    fwdrev("plan", case, "--date", "2091-03-03", "--direct")
    wait_for_hours(case, webhook)
    run = schedule.start("plan", "manual", case=str(case), out="", date=DAY)
    ((_, notice),) = eventually(lambda: webhook.received)
    assert (notice["state"], notice["flow_run_id"], published(case)["cost"]) == ("SameOrders", run["id"], 260)
    assert "identical to those of 2091-03-03" in notice["text"]
    tour = published(case)["tours"][0]
    fwdrev("replan", case, "--date", DAY, "--direct", "--move", f"{tour['stops'][0]['customer']}={tour['id']}")
    write_tables(case, export="customer,quantity\na,100\n")
    (case / "export.csv").replace(case / "orders.csv")
    assert (schedule.outcome(run)["state_name"], published(case, 3)["cost"]) == ("Completed", 90)
    assert published(case, 3)["wishes"] == published(case, 2)["wishes"] != published(case)["wishes"]
    assert [notice["state"] for _, notice in webhook.received] == ["SameOrders", "NewExport"]


def test_the_same_orders_never_end_green_unless_they_stand(schedule, fwdrev, case, webhook):
    fwdrev("plan", case, "--date", "2091-03-03", "--direct")
    for standing in ("false", "true"):
        write_tables(case, f'[schedule]\nwebhook_url = "{webhook.url}"\nstanding_orders = {standing}\n')
        assert fwdrev("plan", case, "--date", DAY).code == 0
    assert [run["state_type"] for run in schedule.ended(case)] == ["FAILED", "COMPLETED"]
    assert [notice["state"] for _, notice in webhook.received] == ["SameOrders"]


def test_a_server_that_is_lost_once_the_plan_is_out_does_not_hide_it(schedule, fwdrev, case, monkeypatch):
    def refuse_the_verdict(transport, request, send=httpx.HTTPTransport.handle_request):
        is_lost = request.url.path.endswith("/set_state") and (case / "plans" / DAY).exists()
        return httpx.Response(500) if is_lost else send(transport, request)

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", refuse_the_verdict)
    result = fwdrev("plan", case, "--date", DAY)
    assert (result.code, f"revision 1 of {DAY} is published" in result.err) == (1, True)
    assert "Prefect could not record" in result.err


def test_sigterm_to_a_plan_notifies(schedule, tmp_path, webhook):
    case = write_hard_case(tmp_path / "hard")
    with (case / "settings.toml").open("a") as settings:
        settings.write(f'[schedule]\nwebhook_url = "{webhook.url}"\n')
    with subprocess.Popen([*COMMAND, "plan", case, "--date", DAY], stderr=subprocess.PIPE, text=True) as run:
        assert any(line.startswith("best") for line in run.stderr)
        run.terminate()
        run.communicate()
    assert [notice["state"] for _, notice in webhook.received] == ["Crashed"]
    assert not list(case.rglob("plan.json"))


def test_a_day_is_replanned_from_the_ui(schedule, fwdrev, cases):
    case = write_small_case(cases.manual.with_name("revised"))
    fwdrev("plan", case, "--date", DAY, "--direct")
    write_tables(case, orders="customer,quantity\na,100\nb,120\nc,150\n")
    later = next(tour["id"] for tour in published(case)["tours"] if tour["depart_min"] > 30)
    said = {"now": "06:30", "tour": [f"{later}=c"]}
    run = schedule.outcome(schedule.start("replan", "manual", case="revised", out="", date=DAY, **said))
    assert run["state_name"] == "Completed"
    assert "Published revision 2" in schedule.summary(run)
    assert (published(case, 2)["now_min"], published(case, 2)["wishes"]["tours"]) == (30, {later: ["c"]})


def test_optional_parameters_are_plain_fields_that_still_take_null(schedule):
    fields = schedule.deployment("replan", "manual")["parameter_openapi_schema"]["properties"]
    assert [fields[name]["type"] for name in ("now", "lock")] == ["string", "array"]
    path = f"/deployments/{schedule.deployment('replan', 'manual')['id']}/create_flow_run"
    never_started = {"state": {"type": "PENDING"}, "enforce_parameter_schema": True}
    for now, is_taken in ((None, True), (630, False)):
        answer = schedule.api.post(path, json=never_started | {"parameters": {"date": DAY, "now": now}})
        assert answer.is_success == is_taken


@pytest.mark.thorough
def test_a_day_is_closed_from_the_ui(schedule, fwdrev, case):
    fwdrev("plan", case, "--date", DAY, "--direct")
    write_tables(case, actuals="customer,delivered\nc,0\n")
    run = schedule.outcome(schedule.start("close", "manual", case=str(case), out="", date=DAY))
    assert (run["name"], run["state_name"]) == (f"brewery {DAY}", "Completed")
    assert "c: delivered 0 of 200" in schedule.summary(run)
    assert query(case / "plans", "SELECT customer, full FROM backlog") == [("c", 200)]


def test_the_scheduler_publishes_the_day_after_the_scheduled_time(schedule, cases):
    run = eventually(lambda: schedule.ended(cases.minutely))[0]
    assert (run["auto_scheduled"], run["state_name"]) == (True, "Completed")
    assert run["name"] == f"minutely {day_after(run)}"
    assert published(cases.minutely, day=day_after(run))["cost"] == 260


def test_a_server_that_dies_is_started_again_and_the_night_that_it_cut_off_is_made_up(schedule, cases):
    (cut_off,) = eventually(lambda: schedule.ended(cases.missed))
    running = {"state": {"type": "RUNNING"}, "force": True}  # all that the server knows of a run that died without it
    schedule.api.post(f"/flow_runs/{cut_off['id']}/set_state", json=running).raise_for_status()
    shutil.rmtree(cases.missed / "plans")
    lost = schedule.deployment("close", "missed")["id"]
    assert schedule.api.delete(f"/deployments/{lost}").status_code in (204, 404)
    os.kill(schedule.server_pid(), signal.SIGKILL)
    eventually(lambda: list(cases.missed.glob("plans/*/r1")))
    _, made_up = eventually(lambda: len(runs := schedule.ended(cases.missed)) == 2 and runs)
    assert (schedule.now(cut_off)["state_name"], made_up["state_name"]) == ("Crashed", "Completed")
    assert made_up["expected_start_time"] == cut_off["expected_start_time"]
    assert schedule.deployment("close", "missed")["id"] != lost


@pytest.mark.thorough
def test_a_work_pool_gets_the_deployments(schedule, case):
    created = schedule.api.post("/work_pools/", json={"name": "pool", "type": "process"})
    assert created.status_code in (201, 409)  # the latter if the first answer was lost
    named = os.environ | {"PREFECT_API_URL": f"{schedule.ui}/api"}
    subprocess.run([*COMMAND, "schedule", case, "--work-pool", "pool"], env=named, check=True)
    deployment = schedule.deployment("plan", case.name)
    assert (deployment["work_pool_name"], deployment["schedules"][0]["schedule"]["cron"]) == ("pool", "0 22 * * *")


@pytest.mark.thorough
def test_stopping_notifies_of_the_run_it_cuts_off_and_leaves_the_schedule_active(schedule, cases, case, webhook):
    wait_for_hours(case, webhook)
    (case / "orders.csv").unlink()
    run = schedule.start("plan", "manual", case=str(case), out="", date=DAY)
    schedule.wait_for_a_retry(run)
    schedule.stop()
    assert schedule.process.returncode == 0
    assert [(notice["state"], notice["flow_run_id"]) for _, notice in webhook.received] == [("Cancelled", run["id"])]
    again = Schedule(cases.missed)
    try:
        assert again.now(run)["state_name"] == "Cancelled"
        for name in ("missed", "manual"):  # one that is served again, and one as the stop left it
            deployment = again.deployment("plan", name)
            assert (deployment["paused"], [each["active"] for each in deployment["schedules"]]) == (False, [True])
        assert len(list(cases.missed.glob("plans/*/r*"))) == 1
    finally:
        again.process.kill()
        again.process.communicate()

    def is_down():
        try:
            return not again.api.get("/health")
        except httpx.ConnectError:
            return True

    assert eventually(is_down)  # not even a kill leaves the server behind
