"""The order of the steps, the same with and without Prefect."""

import datetime as dt
import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from fwdrev.ingest import case_digest
from fwdrev.ledger import (
    Grounds,
    Revision,
    is_inside_a_revision,
    latest_revision,
    newest_revisions,
    next_revisions,
    open_archive,
    orders_of,
    revision_folder,
    revisions_before,
    with_empties_held,
)
from fwdrev.model import Case, Plan, Rerun
from fwdrev.model.case import with_drivers_off, with_solver_options
from fwdrev.model.rerun import broken_trucks
from fwdrev.model.settled import as_planned

from ..process.errors import Failure, Refusal
from ..process.second_process import SecondProcess
from ..process.startup import lasting_objects
from . import solving, steps
from .aftermath import saying_the_revision_is_out
from .consequences import warn_if_closed, warn_of_stale_days
from .fresh_cost import with_fresh_cost
from .interrupts import interrupt_on_ctrl_c
from .overtaking import Overtaken, check_grounds, check_nothing_is_undone
from .request import Outcome, Request
from .rerun_rules import build_rerun, has_news, minute_of_clock, with_removed_customers
from .summary import driver_lines, trucks_to_show
from .truck_ids import with_lasting_truck_ids

_log = logging.getLogger(__name__)
_ATTEMPTS = 10
P = ParamSpec("P")
T = TypeVar("T")


class Pipeline:
    def __init__(self, request: Request, solver_process: SecondProcess | None = None) -> None:
        self.request, self._solver_process = request, solver_process
        self._unseen_from: int | None = None  # the number of the first revision that this run searched for
        self._found: tuple[Case, Plan] | None = None

    def step(self, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """The daily flow overrides this, to run each step as a task."""
        return work(*args, **kwargs)

    def run(self) -> Outcome:
        """The folder is locked only to read and to publish. If another run changes what was read, this starts again."""
        request = self.request
        for _ in range(_ATTEMPTS):
            revisions = next_revisions(request.out)  # before the inputs, so that a later revision never has older ones
            seen = newest_revisions(request.out)
            case = self.step(steps.ingest, request)
            self.check(case)
            try:
                return self._attempt(case, revisions.get(case.date, 1), seen)
            except Overtaken as change:
                _log.info("Meanwhile %s. Reading the inputs again.", change)
                request = replace(request, date=case.date)
        raise Failure(
            f"other runs changed what {request.date} rests on {_ATTEMPTS} times in a row, and this one published"
            " nothing. Run it again once they have ended."
        )

    def check(self, case: Case) -> None:
        """Refuses what cannot be done, while nothing is written yet."""
        if is_inside_a_revision(self.request.out):
            raise Refusal(f"{self.request.out} is inside a published revision, which never changes. Choose an --out.")
        if self.request.replan:
            self._rerun(case, latest_revision(self.request.out, case.date))

    def _attempt(self, case: Case, revision: int, seen: Mapping[dt.date, int]) -> Outcome:
        out = self.request.out
        if self.request.dry_run:
            return self._next_revision(case, latest_revision(out, case.date), self._rehearse)
        with ExitStack() as kept:
            with open_archive(out) as archive:
                grounds = Grounds.of(archive, case, revision, seen)
                check_grounds(grounds, archive)
                last, draft = latest_revision(out, case.date), kept.enter_context(archive.draft())
            return self._next_revision(case, last, partial(self._revise, grounds, draft))

    def _next_revision(
        self, case: Case, last: Revision | None, make: Callable[[Case, Revision | None, Rerun | None], Outcome]
    ) -> Outcome:
        for warning in case.warnings:
            _log.warning("%s", warning)
        rerun = self._rerun(case, last)
        if last is None:
            return make(case, None, None)
        if not self.request.force and _has_same_inputs(case, last) and not (rerun and has_news(rerun, last.plan)):
            case = as_planned(last.with_its_learnt_drivers(case), last.plan)
            return _outcome(case, last.plan, last.folder, is_new=False, warnings=case.warnings)
        if self._unseen_from:
            check_nothing_is_undone(self.request, case.date, self._unseen_from)
        if rerun:
            case = with_drivers_off(with_removed_customers(case, rerun.frozen_tours, last), rerun.wishes.off)
        _warn_of_trucks_on_the_road(case, last, rerun)
        return make(case, last, rerun)

    def _rerun(self, case: Case, last: Revision | None) -> Rerun | None:
        return build_rerun(self.request, case, last, dt.datetime.now(dt.UTC)) if self.request.replan else None

    def _revise(self, grounds: Grounds, draft: Path, case: Case, last: Revision | None, rerun: Rerun | None) -> Outcome:
        out, revision = self.request.out, grounds.revision
        self._unseen_from = self._unseen_from or revision
        with interrupt_on_ctrl_c() as interrupt:
            plan, finished = self._audited_plan(case, last, rerun, revision, interrupt)
            case = with_empties_held(as_planned(case, plan), out)
            changes = self.step(
                steps.render, case, plan, last=last, draft=draft, assets=self.request.folder, finished=finished
            )
            plan = finished()
            outcome = _outcome(case, plan, revision_folder(out, case.date, revision), changes=changes)
            with open_archive(out) as archive:
                if interrupt.is_set() and (change := grounds.change(archive)):
                    raise Failure(f"interrupted, and meanwhile {change}. This run published nothing.")
                check_grounds(grounds, archive)
                with saying_the_revision_is_out(outcome):
                    self.step(steps.publish, archive, draft, case, plan, command="replan" if rerun else "plan")
                    warnings = (*case.warnings, *warn_if_closed(out, case.date), *warn_of_stale_days(out, case.date))
        return replace(outcome, warnings=warnings, interrupted=interrupt.is_set())

    def _rehearse(self, case: Case, last: Revision | None, rerun: Rerun | None) -> Outcome:
        assert last
        with interrupt_on_ctrl_c() as interrupt:
            _, finished = self._audited_plan(case, last, rerun, last.plan.revision + 1, interrupt)
            plan = finished()
        case = as_planned(case, plan)
        changes = self.step(steps.compare, case, plan, last)
        return _outcome(case, plan, last.folder, is_dry_run=True, changes=changes, warnings=case.warnings)

    def _audited_plan(
        self, case: Case, last: Revision | None, rerun: Rerun | None, revision: int, interrupt: threading.Event
    ) -> tuple[Plan, Callable[[], Plan]]:
        """And a function that waits for it to have its `fresh_cost`, which the solver's process finds meanwhile."""
        limit_s, second = self.request.time_limit_s, self._solver_process
        case = with_solver_options(case, threads=self.request.threads)
        earlier = [own.plan for own in (*revisions_before(last), last)] if last else []
        if second and last and rerun:
            solved = second.start(partial(solving.solve_here, case, None, rerun=rerun, time_limit_s=limit_s), interrupt)
            with lasting_objects():
                import_module("fwdrev.dispatch")
            last.read_inputs()  # for the page of changes, while this process would only wait
            plan = with_lasting_truck_ids(case, solved(), earlier).model_copy(update={"revision": revision})
            finished = second.start(partial(with_fresh_cost, case, plan, rerun, limit_s), interrupt)
        else:
            plan = with_lasting_truck_ids(case, self._solve(case, rerun, interrupt), earlier)
            plan = plan.model_copy(update={"revision": revision})
            finished = plan.model_copy
        self.step(solving.audit, case, plan, rerun)
        return plan, finished

    def _solve(self, case: Case, rerun: Rerun | None, interrupt: threading.Event) -> Plan:
        if rerun is None and self._found and _is_same_day(self._found[0], case):
            return self._found[1]  # what changed is only on the sheets
        network, limit_s = self.step(solving.matrices, case), self.request.time_limit_s
        plan = self.step(steps.solve, case, network, rerun=rerun, time_limit_s=limit_s, interrupt=interrupt)
        self._found = case, plan
        return plan


def _outcome(case: Case, plan: Plan, folder: Path, **more: Any) -> Outcome:
    trucks, drivers = trucks_to_show(case, plan), driver_lines(case, plan)
    return Outcome(plan=plan, folder=folder, has_orders=case.has_orders, trucks=trucks, drivers=drivers, **more)


def _is_same_day(one: Case, other: Case) -> bool:
    """The digest leaves out which orders other days have."""
    return case_digest(one) == case_digest(other) and one.week == other.week


def _has_same_inputs(case: Case, last: Revision) -> bool:
    if case.backlog.is_closed and case.backlog.lines != last.read_backlog().lines:
        return False  # the sheets list it, even where it is not carried
    if case.week.due and _lacks_a_due_order(case, last):
        return False
    kept = (tour for tour in last.plan.tours if tour.frozen)
    case = with_drivers_off(last.with_its_learnt_drivers(case), last.plan.wishes.off)
    return last.is_on_disk and last.input_hash == case_digest(with_removed_customers(case, kept, last))


def _lacks_a_due_order(case: Case, last: Revision) -> bool:
    """As when another day has given one up, which the digest does not show."""
    had = {order.key: set(order.ids) for order in orders_of(last.folder.parents[1], case.date, last.plan.revision)}
    return any(order.key not in had or not had[order.key] >= set(order.ids) for order in case.week.due or ())


def _warn_of_trucks_on_the_road(case: Case, last: Revision, rerun: Rerun | None) -> None:
    earlier = last.plan.now_min
    if rerun is None:
        minute = minute_of_clock(case, dt.datetime.now(dt.UTC)) or earlier
        if minute is not None and any(tour.depart_min < minute for tour in last.plan.tours):
            _log.warning("Trucks may have left, and this plans the day afresh. `fwdrev replan` would keep them.")
        if last.plan.wishes.named_tours or broken_trucks(last.plan.setbacks):
            _log.warning("Planning afresh forgets every --move, --tour and --broken. `fwdrev replan` would not.")
        if off := ", ".join(last.plan.wishes.off):
            _log.warning("Planning afresh forgets --off %s. `fwdrev replan` would not, nor would a dated row.", off)
    elif earlier is not None and (rerun.now_min or 0) < earlier:
        _log.warning("--now is earlier than the last revision's, %s.", case.settings.day.clock(earlier))
