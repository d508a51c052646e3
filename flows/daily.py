"""The daily Prefect flows: ingest, matrices, solve, audit, render and publish, each as a task; and closing."""

import datetime as dt
import logging
import math
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, cast

from .server import prefect_setup  # noqa: F401  (must run before Prefect is imported)

# isort: split
from prefect import State, flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Completed, Failed
from prefect.utilities.annotations import quote
from pydantic import Field

from fwdrev.ingest import read_settings
from fwdrev.ledger import commands_from
from fwdrev.model import Case
from fwdrev.model.settings import MAX_THREADS

from .pipeline import closing, steps
from .pipeline.aftermath import saying_the_revision_is_out
from .pipeline.closing_summary import closed_lines, closing_headline
from .pipeline.late_inputs import InputsLate
from .pipeline.loading import plans_folder
from .pipeline.old_orders import old_orders_warning
from .pipeline.request import Outcome, Request
from .pipeline.runner import P, Pipeline, T
from .pipeline.summary import headline, outcome_lines, plan_lines
from .process.errors import REFUSED, Failure, explain
from .schedule.catching_up import BY_CRON
from .schedule.new_export import other_orders_come, seconds_to_wait
from .schedule.nightly import NothingToDo, served_day, served_request
from .schedule.notifications import notify, notify_by_webhook, notify_of_run
from .schedule.run_page import leave_summary, logging_to_the_run, name_after, run_name
from .schedule.working_folder import users_path
from .server.connection import server_answers, wait_for_server

_log = logging.getLogger(__name__)
_SAME_ORDERS = "SameOrders"
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Threads = Annotated[int, Field(ge=1, le=MAX_THREADS)]
# If the answer to a run's last state is lost, Prefect returns the server's copy of that state, which has no result.
_results: ContextVar[list[Outcome | Exception]] = ContextVar("results")
_OF_EVERY_FLOW: dict[str, Any] = {
    "flow_run_name": run_name,
    "persist_result": False,
    **{hook: [notify] for hook in ("on_failure", "on_crashed", "on_cancellation")},
}


class PartialPlan(Exception):
    """The result of a run that published a plan with exceptions. Prefect counts it as failed, so that it is seen."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return headline(self.outcome.plan)


@flow(name="fwdrev-plan", **_OF_EVERY_FLOW)
def plan_day(
    case: str,
    date: dt.date | None = None,
    time_limit_s: Seconds | None = None,
    out: str | None = None,
    force: bool = False,
    wait_for_inputs: bool = False,
    threads: Threads | None = None,
) -> State[Any]:
    """Plans a day and publishes its sheets.

    Args:
        case: The case folder.
        date: The day to plan. Blank: the next working day after the run's scheduled time.
        time_limit_s: Blank: the case's own time limit.
        out: Where plans are published. Blank: the case's plans folder.
        force: Publish a new revision even if the inputs are the same.
        wait_for_inputs: Wait for late or half-written inputs, until the time that the case's settings give.
        threads: Blank: the case's own setting, or else every core.
    """
    request = Request(
        folder=users_path(case),
        out=_plans(case, out),
        date=date,
        time_limit_s=time_limit_s,
        threads=threads,
        force=force,
    )
    return _run(request, wait_for_inputs)


@flow(name="fwdrev-replan", **_OF_EVERY_FLOW)
def replan_day(
    case: str,
    date: dt.date,
    now: str | None = None,
    lock: list[str] | None = None,
    time_limit_s: Seconds | None = None,
    out: str | None = None,
    force: bool = False,
    move: list[str] | None = None,
    tour: list[str] | None = None,
    held: list[str] | None = None,
    broken: list[str] | None = None,
    left: list[str] | None = None,
    forget: list[str] | None = None,
    dry_run: bool = False,
    threads: Threads | None = None,
    off: list[str] | None = None,
) -> State[Any]:
    """Revises a published day after its inputs changed.

    Args:
        case: The case folder.
        date: The day to revise.
        now: HH:MM. Trucks that left before this are kept. Blank, on the day itself: the clock.
        lock: The ids of further tours to keep as they are.
        time_limit_s: Blank: the case's own time limit.
        out: Where plans are published. Blank: the case's plans folder.
        force: Publish a new revision even if the inputs are the same.
        move: CUSTOMER=TOUR. That tour serves the customer, at the best place in it.
        tour: TOUR=C1,C2,C3. That tour serves just these, in this order.
        held: Tours that have not left, although their time has passed.
        broken: TOUR or TOUR:N. Its truck is out for the rest of the day, after N stops.
        left: Tours that did leave as first planned, whatever the inputs or an earlier run said.
        forget: Customers, tours and drivers whose move, list of stops, breakdown or absence is taken back.
        dry_run: Show the changes and their cost in the run's summary, and publish nothing.
        threads: Blank: the case's own setting, or else every core.
        off: Drivers, by id or name, who do not work for the rest of the day.
    """
    request = Request(
        folder=users_path(case),
        out=_plans(case, out),
        date=date,
        time_limit_s=time_limit_s,
        threads=threads,
        force=force,
        replan=True,
        now=now or None,
        dry_run=dry_run,
    ).with_options(lock=lock, move=move, tour=tour, held=held, broken=broken, left=left, forget=forget, off=off)
    return _run(request, wait_for_inputs=False)


@flow(name="fwdrev-close", **_OF_EVERY_FLOW)
def close_day(case: str, date: dt.date, out: str | None = None) -> State[Any]:
    """Records what was really delivered and collected, from the case's actuals table.

    Args:
        case: The case folder.
        date: The day to close.
        out: Where plans are published. Blank: the case's plans folder.
    """
    folder = users_path(case)
    try:
        with logging_to_the_run():
            closed = closing.close(folder, date, _plans(case, out))
    except Exception as error:
        state = _failed(error)
        lines = str(state.message).splitlines()
    else:
        state = Completed(message=closing_headline(closed))
        lines = [*closed_lines(closed), *(f"warning: {warning}" for warning in closed.warnings)]
    return _ended(folder, state, lines)


def run_as_flow(request: Request) -> Outcome:
    """Runs the flow in this process, with the result or the exception that `Pipeline.run` would give."""
    common: dict[str, Any] = {
        "case": str(request.folder.absolute()),
        "date": request.date,
        "time_limit_s": request.time_limit_s,
        "threads": request.threads,
        "out": str(request.out.absolute()),
        "force": request.force,
    }
    results: list[Outcome | Exception] = []
    token = _results.set(results)
    try:
        if request.replan:
            common |= request.options
            state = replan_day(**common, now=request.now, dry_run=request.dry_run, return_state=True)
        else:
            state = plan_day(**common, return_state=True)
    except Exception as error:
        if not results:
            raise
        if isinstance(results[-1], Exception):
            raise results[-1] from error
        with saying_the_revision_is_out(results[-1]):
            raise Failure(f"Prefect could not record how the run ended, and sent no notice: {error}") from error
    finally:
        _results.reset(token)
    result = results[-1] if results else state.result(raise_on_failure=False)
    if isinstance(result, BaseException):
        raise result
    return cast(Outcome, result)


class _TaskPipeline(Pipeline):
    _upstream: State[Any] | None = None

    def step(self, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        retries = _retries(self.request) if cast(object, work) is steps.ingest else {}
        as_task: Any = task(name=work.__name__, cache_policy=NO_CACHE, persist_result=False, **retries)(work)
        # `quote` keeps Prefect from searching every customer of a case for futures.
        named = {name: quote(value) for name, value in kwargs.items()}
        state = as_task(*map(quote, args), **named, wait_for=self._upstream and [self._upstream], return_state=True)
        self._upstream = state
        result = state.result()
        if isinstance(result, Case):
            name_after(result.date)
        return cast(T, result)


def _retries(request: Request) -> dict[str, Any]:
    if request.wait_until is None:
        return {}
    delay_s = read_settings(request.folder).schedule.retry_every_s
    return {
        "retries": math.ceil(seconds_to_wait(request) / delay_s),
        "retry_delay_seconds": delay_s,
        "retry_condition_fn": lambda task, run, state: isinstance(state.data, InputsLate),
    }


def _run(request: Request, wait_for_inputs: bool) -> State[Any]:
    """The run's last state says by its name how it went, and its artifact says the rest."""
    context = FlowRunContext.get()
    assert context is not None and context.flow_run is not None
    run = context.flow_run
    is_served = bool(run.deployment_id) and not request.replan
    state: State[Any]
    try:
        with logging_to_the_run():
            if is_served and run.expected_start_time:
                name_after(served_day(request, run.expected_start_time))
                by_cron = BY_CRON in run.tags
                request = served_request(request, run.expected_start_time, wait=wait_for_inputs, by_cron=by_cron)
            outcome = _TaskPipeline(request).run()
            if seconds_to_wait(request) and old_orders_warning(outcome.warnings):
                outcome = _from_a_new_export(request, outcome, run)
    except NothingToDo as reason:
        lines = [str(reason)]
        state = Completed(name="Skipped", message=str(reason))
    except Exception as error:
        _results.get([]).append(error)
        state = _failed(error)
        lines = str(state.message).splitlines()
    else:
        _results.get([]).append(outcome)
        lines = [*outcome_lines(outcome), *(f"warning: {warning}" for warning in outcome.warnings)]
        if is_served and not outcome.has_orders:
            alarm = (
                f"There are no orders for {outcome.plan.date}, so the published plan delivers no new order."
                f" If the export is late, run `fwdrev plan CASE --date {outcome.plan.date}` once it is there."
            )
            lines.insert(0, alarm)
            state = Failed(name="NoOrders", message="\n".join([alarm, *plan_lines(outcome.plan)]), data=Failure(alarm))
        elif not request.replan and old_orders_warning(outcome.warnings):
            alarm = _old_orders_alarm(
                outcome, f"If the export is late, run `fwdrev plan CASE --date {outcome.plan.date}` once it is there."
            )
            lines.insert(0, alarm)
            state = Failed(
                name=_SAME_ORDERS, message="\n".join([alarm, *plan_lines(outcome.plan)]), data=Failure(alarm)
            )
        elif outcome.is_dry_run:
            state = Completed(name="DryRun", message=headline(outcome.plan), data=outcome)
        elif outcome.plan.status == "partial":
            state = Failed(name="Partial", message="\n".join(plan_lines(outcome.plan)), data=PartialPlan(outcome))
        else:
            state = Completed(message=headline(outcome.plan), data=outcome)
    return _ended(request.folder, state, lines)


def _from_a_new_export(request: Request, outcome: Outcome, run: FlowRun) -> Outcome:
    """Or the same outcome, if none comes in time. The notice does not wait for that."""
    alarm = _old_orders_alarm(outcome, "If a new export comes before [schedule] wait_until, the day is planned again.")
    _log.warning("%s", alarm)
    notify_of_run(run, _SAME_ORDERS, "\n".join([alarm, *plan_lines(outcome.plan)]))
    try:
        if not other_orders_come(request):
            return outcome
        is_revised = "replan" in commands_from(request.out, outcome.plan.date, outcome.plan.revision)
        later = _TaskPipeline(replace(request, force=False, replan=is_revised)).run()
    except Exception as error:
        raise Failure(
            f"revision {outcome.plan.revision} of {outcome.plan.date} is published, with what may be the last day's"
            f" orders. Planning the day again from a new export failed.\n{explain(error)[0]}"
        ) from error
    news = f"A new export came. Revision {later.plan.revision} of {later.plan.date} is out: reprint the sheets."
    notify_of_run(run, "NewExport", "\n".join([news, *plan_lines(later.plan)]))
    return later


def _old_orders_alarm(outcome: Outcome, what_next: str) -> str:
    return (
        f"{old_orders_warning(outcome.warnings)} Revision {outcome.plan.revision} of {outcome.plan.date} is published,"
        f" and delivers them again. {what_next} If they are meant to stand, set [schedule] standing_orders = true."
    )


def _ended(folder: Path, state: State[Any], lines: list[str]) -> State[Any]:
    context = FlowRunContext.get()
    if context and (run := context.flow_run) and run.deployment_id and not server_answers():
        if state.is_failed():  # Prefect calls no hook until it has recorded the state
            notify_by_webhook(folder, str(state.name), state.message, str(run.id))
        wait_for_server()
    leave_summary(folder.name, str(state.name), lines)
    return state


def _failed(error: Exception) -> State[Any]:
    message, code = explain(error)
    return Failed(name="BadInput" if code == REFUSED else "Failed", message=message, data=error)


def _plans(case: str, out: str | None) -> Path:
    return plans_folder(users_path(case), users_path(out) if out else None)
