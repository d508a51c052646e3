import json
import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..process.errors import FAILED, Refusal
from .options import CaseFolder, Date, JsonPath, Out

if TYPE_CHECKING:
    from fwdrev.auditor.report import AuditReport
    from fwdrev.model import Case, Plan


def check(
    folder: CaseFolder,
    plan_file: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN.json", help="Also audit and cost this plan.")
    ] = None,
    date: Date = None,
    out: Out = None,
    json_path: JsonPath = None,
) -> None:
    """Show what was read, and every problem in it; with --plan, every rule that a plan breaks."""
    from fwdrev.ingest import InputError, read_plan

    from ..pipeline.loading import read_day_fully, with_warnings_shown
    from .check_report import as_json, description, table_lines

    plan = None if plan_file is None else read_plan(plan_file)
    if plan_file and plan and date not in (None, plan.date):
        raise Refusal(f"{plan_file.name} is a plan for {plan.date}, not for {date}. Leave out --date.")
    reading = read_day_fully(folder, plan.date if plan else date, out)
    if isinstance(reading.outcome, InputError):
        _write_json(as_json(reading.outcome, reading.tables), json_path)
        if plan is None and reading.tables:
            print("\n".join([*table_lines(reading.tables), ""]), file=sys.stderr)
        raise reading.outcome
    case = with_warnings_shown(reading.outcome)
    if plan is not None:
        _report_audit(case, plan, as_json(case, reading.tables) if json_path else {}, json_path)
        return
    case = _with_cron_checked(case)
    if json_path:
        _write_json(as_json(case, reading.tables), json_path)
    if json_path != "-":
        print(description(case, reading.tables))


def _write_json(content: dict[str, Any], path: str | None) -> None:
    if path == "-":
        print(json.dumps(content, indent=2))
    elif path:
        Path(path).write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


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


def _report_audit(case: "Case", plan: "Plan", inputs: dict[str, Any], json_path: str | None) -> None:
    from fwdrev.auditor import audit
    from fwdrev.model.settled import as_planned

    report = audit(case, plan)
    cost = report.cost if math.isfinite(report.cost) else None
    verdict = {"valid": report.passed, "cost": cost, "breaches": list(map(str, report.violations))}
    _write_json(inputs | {"plan": verdict}, json_path)
    if json_path != "-":
        _print_audit(as_planned(case, plan), plan, report)
    if not report.passed:
        raise typer.Exit(FAILED)


def _print_audit(case: "Case", plan: "Plan", report: "AuditReport") -> None:
    from fwdrev.ingest.faults.problems import counted

    verdict = (
        "is valid" if report.passed else f"has {counted(len(report.violations), 'breach', 'breaches')} of the rules"
    )
    print(f"The plan for {plan.date} costs {report.cost:.2f} and {verdict}{'.' if report.passed else ':'}")
    for violation in report.violations:
        print(f"  {violation}")
    if report.violations and (step := case.settings.input.room_step):
        print(f"Units are counted here as in the plan: in steps of {step:g}.")
    if plan.unserved or plan.shortfalls:
        unserved = counted(len({entry.customer for entry in plan.unserved}), "customer")
        print(f"It declares {unserved} not fully served and {counted(len(plan.shortfalls), 'shortfall')} of empties.")
    if plan.short_lines or plan.overflows:
        short, overflows = counted(len(plan.short_lines), "short line"), counted(len(plan.overflows), "overflow")
        print(f"It declares {short} and {overflows}.")
    listed = {truck.id for truck in plan.trucks}
    if unlisted := sorted({tour.truck for tour in plan.tours if tour.truck is not None} - listed):
        print(f"Named by tours but not listed, so taken to have no break: {', '.join(unlisted)}.")
    if case.has_truck_rules and (alone := sum(tour.truck is None for tour in plan.tours)):
        print(f"Taken to have a truck each, because none is named: {counted(alone, 'tour')}.")
    if frozen := sum(tour.frozen for tour in plan.tours):
        print(f"Taken as stated, because marked frozen by a rerun: {counted(frozen, 'tour')}.")
