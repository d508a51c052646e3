"""Each case's deployments: a scheduled one that plans, and two to replan and to close by hand."""

import datetime as dt
import hashlib
import logging
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, cast
from uuid import UUID, uuid4

from .daily import BY_CRON, close_day, plan_day, replan_day

# isort: split
from prefect import Flow, get_client, serve
from prefect.client.schemas.filters import FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from fwdrev import __version__
from fwdrev.ingest import read_settings

from .errors import Refusal
from .pipeline.request import Request
from .schedule.nightly import missed_run
from .schedule.working_folder import outside_working_folder
from .server.retries import with_retries

_log = logging.getLogger(__name__)


def register(cases: Sequence[Request], work_pool: str | None = None) -> list[RunnerDeployment]:
    """Creates or updates the deployments, and makes up for a night that was missed."""
    if work_pool:
        _check_pool(work_pool)
    deployments = []
    for name, case in zip(_names(cases), cases, strict=True):
        settings = read_settings(case.folder)
        folders = {"case": str(case.folder), "out": str(case.out)}
        parameters: dict[str, Any] = folders | {"time_limit_s": case.time_limit_s}
        nightly = Cron(settings.schedule.cron, timezone=settings.day.timezone, active=True, slug="nightly")
        planning = _deployment(plan_day, name, parameters | {"wait_for_inputs": True}, work_pool, schedule=nightly)
        by_hand = _deployment(replan_day, name, parameters, work_pool), _deployment(close_day, name, folders, work_pool)
        for deployment in by_hand:
            deployment.apply()
        _catch_up(cast(UUID, planning.apply()), case)
        deployments += [planning, *by_hand]
        when = f'"{settings.schedule.cron}" (cron, {settings.day.timezone})'
        print(f"{name}: will be planned at {when}, into {case.out}", flush=True)
    return deployments


def serve_until_stopped(deployments: Sequence[RunnerDeployment]) -> None:
    # No limit, because a run that waits for its inputs must not hold up another case's.
    with outside_working_folder():
        # The runner outlasts a busy server once it polls, but not while it starts.
        with_retries(lambda: serve(*deployments, pause_on_shutdown=False, print_starting_message=False, limit=None))


def _deployment(
    flow: Flow[..., Any], name: str, parameters: dict[str, Any], work_pool: str | None, **options: Any
) -> RunnerDeployment:
    deployment = RunnerDeployment.from_flow(
        flow,
        name=name,
        parameters=parameters,
        version=__version__,
        paused=False,
        work_pool_name=work_pool,
        entrypoint_type=EntrypointType.MODULE_PATH,
        **options,
    )
    form = deployment._parameter_openapi_schema  # Prefect has no public way to change it
    # A new deployment's own parameters may be null only where the form says so.
    form.properties |= {key: _as_plain_field(field) for key, field in form.properties.items() if key not in parameters}
    return deployment


def _as_plain_field(field: dict[str, Any]) -> dict[str, Any]:
    """The UI hides an optional parameter behind a switch of types. A run may give null for one without a default."""
    kinds = field.get("anyOf", [])
    if kinds[1:] != [{"type": "null"}]:
        return field
    return {**{key: value for key, value in field.items() if key not in ("anyOf", "default")}, **kinds[0]}


def _names(cases: Sequence[Request]) -> list[str]:
    """The folders' names, without the signs that Prefect forbids, and told apart where they are alike."""
    names = [re.sub(r"[^\w -]", "-", case.folder.name) for case in cases]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name}-{hashlib.sha256(bytes(case.folder)).hexdigest()[:6]}"
        for name, case in zip(names, cases, strict=True)
    ]


def _check_pool(name: str) -> None:
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(name)
        except ObjectNotFound:
            raise Refusal(
                f"the server has no work pool {name}. Create it with `prefect work-pool create {name} --type process`."
            ) from None


def _catch_up(deployment: UUID, case: Request) -> None:
    """Prefect starts a late run by itself, but not one that was cut off, or was due before the first start."""
    scheduled = missed_run(case, dt.datetime.now(dt.UTC))
    if scheduled is None:
        return
    still_waiting = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment]},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "expected_start_time": {"after_": scheduled, "before_": scheduled},
        }
    )
    with get_client(sync_client=True) as client:
        if not client.read_flow_runs(flow_run_filter=still_waiting):
            _log.info(
                "%s: the run due at %s left no plan, so it starts now.",
                case.folder.name,
                f"{scheduled:%Y-%m-%d %H:%M} UTC",
            )
            client.create_flow_run_from_deployment(
                deployment,
                state=Scheduled(scheduled_time=scheduled),
                tags=[BY_CRON],
                idempotency_key=str(uuid4()),  # the client asks again if the answer is lost
            )
