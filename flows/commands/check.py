import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import FAILED, Refusal
from .options import CaseFolder, Date, Out

if TYPE_CHECKING:
    from fwdrev.model import Case, Plan


def check(
    folder: CaseFolder,
    plan_file: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN.json", help="Also audit and cost this plan.")
    ] = None,
    date: Date = None,
    out: Out = None,
) -> None:
    """List every problem in the inputs; with --plan, every rule that a plan breaks."""
    from fwdrev.ingest import read_plan

    from ..pipeline.loading import load_case

    if plan_file is None:
        print(_description(_with_cron_checked(load_case(folder, date, out))))
        return
    plan = read_plan(plan_file)
    if date not in (None, plan.date):
        raise Refusal(f"{plan_file.name} is a plan for {plan.date}, not for {date}. Leave out --date.")
    _report_audit(load_case(folder, plan.date, out), plan)


def _with_cron_checked(case: "Case") -> "Case":
    schedule = case.settings.schedule
    if re.fullmatch(r"[0-9]+ [0-9]+ \* \* (\*|[0-6](,[0-6])*|1-[2-6])", schedule.cron):
        return case  # the usual forms are not worth loading Prefect for
    from ..schedule.cron import cron_problem

    problem = cron_problem(schedule.cron)
    if problem is None:
        return case
    print(f"warning: settings.toml: {problem}", file=sys.stderr)
    return replace(case, warnings=(*case.warnings, problem))


def _description(case: "Case") -> str:
    from fwdrev.ingest.problems import counted

    plants = sum(site.kind == "plant" for site in case.sites)
    due = [customer for customer in case.customers if customer.deliver or customer.collect]
    warned = f", with {counted(len(case.warnings), 'warning')}" if case.warnings else ""
    return (
        f"The input for {case.date} is valid{warned}.\n"
        f"{counted(plants, 'plant')}, {counted(len(case.sites) - plants, 'depot')}, "
        f"{counted(len(due), 'customer')} to visit: {counted(sum(row.deliver for row in due), 'unit')} to deliver, "
        f"{sum(row.collect for row in due):,} to collect."
    )


def _report_audit(case: "Case", plan: "Plan") -> None:
    from fwdrev.auditor import audit
    from fwdrev.ingest.problems import counted

    report = audit(case, plan)
    verdict = (
        "is valid" if report.passed else f"has {counted(len(report.violations), 'breach', 'breaches')} of the rules"
    )
    print(f"The plan for {plan.date} costs {report.cost:.2f} and {verdict}{'.' if report.passed else ':'}")
    for violation in report.violations:
        print(f"  {violation}")
    if plan.unserved or plan.shortfalls:
        unserved = counted(len({entry.customer for entry in plan.unserved}), "customer")
        print(f"It declares {unserved} not fully served and {counted(len(plan.shortfalls), 'shortfall')} of empties.")
    listed = {truck.id for truck in plan.trucks}
    if unlisted := sorted({tour.truck for tour in plan.tours if tour.truck is not None} - listed):
        print(f"Named by tours but not listed, so taken to have no break: {', '.join(unlisted)}.")
    if case.has_truck_rules and (alone := sum(tour.truck is None for tour in plan.tours)):
        print(f"Taken to have a truck each, because none is named: {counted(alone, 'tour')}.")
    if frozen := sum(tour.frozen for tour in plan.tours):
        print(f"Taken as stated, because marked frozen by a rerun: {counted(frozen, 'tour')}.")
    if not report.passed:
        raise typer.Exit(FAILED)
