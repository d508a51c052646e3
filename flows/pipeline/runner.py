"""The order of the steps, the same with and without Prefect."""

import datetime as dt
import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from fwdrev.ingest import case_digest
from fwdrev.ledger import Archive, Revision, is_inside_a_revision, latest_revision, open_archive
from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.rerun import broken_trucks

from ..errors import Refusal
from ..second_process import SecondProcess
from ..startup import lasting_objects
from . import solving, steps
from .consequences import warn_if_closed, warn_of_stale_days
from .fresh_cost import with_fresh_cost
from .interrupts import interrupt_on_ctrl_c
from .request import Outcome, Request
from .rerun_rules import build_rerun, has_news, minute_of_clock, with_removed_customers
from .summary import trucks_to_show

_log = logging.getLogger(__name__)
P = ParamSpec("P")
T = TypeVar("T")


class Pipeline:
    def __init__(self, request: Request, solver_process: SecondProcess | None = None) -> None:
        self.request, self._solver_process = request, solver_process

    def step(self, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """The daily flow overrides this, to run each step as a task."""
        return work(*args, **kwargs)

    def run(self) -> Outcome:
        case = self.step(steps.ingest, self.request)
        self.check(case)
        if self.request.dry_run:
            return self._next_revision(case, None)
        with open_archive(self.request.out) as archive:
            if archive.waited:
                case = self.step(steps.ingest, replace(self.request, date=case.date))
            return self._next_revision(case, archive)

    def check(self, case: Case) -> None:
        """Refuses what cannot be done, while nothing is written yet."""
        if is_inside_a_revision(self.request.out):
            raise Refusal(f"{self.request.out} is inside a published revision, which never changes. Choose an --out.")
        if self.request.replan:
            self._rerun(case, latest_revision(self.request.out, case.date))

    def _next_revision(self, case: Case, archive: Archive | None) -> Outcome:
        """Without an archive, it is only shown."""
        for warning in case.warnings:
            _log.warning("%s", warning)
        last = latest_revision(self.request.out, case.date)
        rerun = self._rerun(case, last)
        if last is None:
            assert archive
            return self._revise(archive, case, None, None)
        if not self.request.force and _has_same_inputs(case, last) and not (rerun and has_news(rerun, last.plan)):
            return _outcome(case, last.plan, last.folder, is_new=False, warnings=case.warnings)
        if rerun:
            case = with_removed_customers(case, rerun.frozen_tours, last)
        _warn_of_trucks_on_the_road(case, last, rerun)
        return self._revise(archive, case, last, rerun) if archive else self._rehearse(case, last, rerun)

    def _rerun(self, case: Case, last: Revision | None) -> Rerun | None:
        return build_rerun(self.request, case, last, dt.datetime.now(dt.UTC)) if self.request.replan else None

    def _revise(self, archive: Archive, case: Case, last: Revision | None, rerun: Rerun | None) -> Outcome:
        with interrupt_on_ctrl_c() as interrupt:
            plan, finished = self._audited_plan(case, last, rerun, archive.next_revision(case.date), interrupt)
            changes = self.step(
                steps.render, case, plan, last=last, draft=archive.draft, assets=self.request.folder, finished=finished
            )
            plan = finished()
            folder = self.step(steps.publish, archive, case, plan, command="replan" if rerun else "plan")
        warnings = (
            *case.warnings,
            *warn_if_closed(archive.out, case.date),
            *warn_of_stale_days(archive.out, case.date),
        )
        return _outcome(case, plan, folder, changes=changes, warnings=warnings, interrupted=interrupt.is_set())

    def _rehearse(self, case: Case, last: Revision, rerun: Rerun | None) -> Outcome:
        with interrupt_on_ctrl_c() as interrupt:
            _, finished = self._audited_plan(case, last, rerun, last.plan.revision + 1, interrupt)
            plan = finished()
        changes = self.step(steps.compare, case, plan, last)
        return _outcome(case, plan, last.folder, is_dry_run=True, changes=changes, warnings=case.warnings)

    def _audited_plan(
        self, case: Case, last: Revision | None, rerun: Rerun | None, revision: int, interrupt: threading.Event
    ) -> tuple[Plan, Callable[[], Plan]]:
        """And a function that waits for it to have its `fresh_cost`, which the solver's process finds meanwhile."""
        limit_s, second = self.request.time_limit_s, self._solver_process
        if second and last and rerun:
            solved = second.start(partial(solving.solve_here, case, None, rerun=rerun, time_limit_s=limit_s), interrupt)
            with lasting_objects():
                import_module("fwdrev.dispatch")
            last.read_inputs()  # for the page of changes, while this process would only wait
            plan = solved().model_copy(update={"revision": revision})
            finished = second.start(partial(with_fresh_cost, case, plan, rerun, limit_s), interrupt)
        else:
            network = self.step(solving.matrices, case)
            plan = self.step(steps.solve, case, network, rerun=rerun, time_limit_s=limit_s, interrupt=interrupt)
            plan = plan.model_copy(update={"revision": revision})
            finished = plan.model_copy
        self.step(solving.audit, case, plan, rerun)
        return plan, finished


def _outcome(case: Case, plan: Plan, folder: Path, **more: Any) -> Outcome:
    return Outcome(plan=plan, folder=folder, has_orders=case.has_orders, trucks=trucks_to_show(case, plan), **more)


def _has_same_inputs(case: Case, last: Revision) -> bool:
    if case.backlog.is_closed and case.backlog.lines != last.read_backlog().lines:
        return False  # the sheets list it, even where it is not carried
    kept = (tour for tour in last.plan.tours if tour.frozen)
    return last.is_on_disk and last.input_hash == case_digest(with_removed_customers(case, kept, last))


def _warn_of_trucks_on_the_road(case: Case, last: Revision, rerun: Rerun | None) -> None:
    earlier = last.plan.now_min
    if rerun is None:
        minute = minute_of_clock(case, dt.datetime.now(dt.UTC)) or earlier
        if minute is not None and any(tour.depart_min < minute for tour in last.plan.tours):
            _log.warning("Trucks may have left, and this plans the day afresh. `fwdrev replan` would keep them.")
        if last.plan.wishes.named_tours or broken_trucks(last.plan.setbacks):
            _log.warning("Planning afresh forgets every --move, --tour and --broken. `fwdrev replan` would not.")
    elif earlier is not None and (rerun.now_min or 0) < earlier:
        _log.warning("--now is earlier than the last revision's, %s.", case.settings.day.clock(earlier))
