"""From a company's files to the settings and stubs of a case."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from ...model.clock_times import clock_minutes
from ..faults.problems import Findings, quoted, refusal
from ..formats.files import SETTINGS_FILE, files_named
from ..lexicon import vocabulary as words
from ..lexicon.spelling import folded
from ..reading.case_folder import Reading
from ..tables.ranges import BOUNDS
from ..values.dates import possible_dates
from ..values.spans import week_of
from .assembling import assembled
from .clues import known
from .exports import Column, Export, exports_in
from .orders import Demand, draft_demand
from .outline import Blank, Outline, examples
from .roles import day_columns, guess_roles
from .supply import draft_supply
from .trial import list_unused, try_out

_START_HOUR, _END_HOUR = 6, 18
_EARLIEST_CLOSE, _LATEST_OPENING = 3 * 60, 23 * 60  # beyond these, a window is likelier a placeholder
_DAYS_AHEAD = 4


def draft_case(paths: Sequence[Path], names_taken: Sequence[str]) -> tuple[Outline, Reading]:
    """The draft, and how it reads. It names each file as if that lay in the case, which holds `names_taken` too."""
    findings = Findings()
    exports: list[Export] = []
    forecasts = files_named("forecast", list(paths))  # read by its name, and too like stocks or orders to guess at
    for path in (path for path in paths if path not in forecasts + files_named("traffic", [path])):
        with findings.collecting():
            exports.extend(export for export in exports_in(path, findings) if export.columns)
    if not exports or any(problem.row is None for problem in findings.errors):  # a faulty row can be mended later
        findings.raise_errors()
    traffic = next(filter(_is_traffic_sheet, exports), None)
    roles = guess_roles(exports := assembled([export for export in exports if export is not traffic]))
    if "orders" not in roles.tables:
        titles = ", ".join(quoted(column.title) for export in exports[:1] for column in export.columns[:12])
        cause = "has no table that looks like orders" + f"; its headers are {titles}" * bool(titles)
        remedy = "Give the export of the orders too, with a customer and a quantity on each row."
        raise refusal(" and ".join(path.name for path in paths), cause, remedy)
    outline = Outline(names_taken=[*names_taken, *(path.name for path in paths)])
    demand = draft_demand(outline, roles)
    draft_supply(outline, roles, demand)
    if traffic:
        outline.take("traffic", traffic)
    _draft_day(outline, demand)
    _draft_input(outline, demand, findings)
    if forecasts or any(known("orders", name, demand.lines) for name in BOUNDS):
        outline.set("lookahead", "days", _DAYS_AHEAD, guess="working days in view, for a forecast or ranges of days")
    for export in roles.spare:
        if export.grid.header == demand.lines.grid.header:
            remedy = "A table comes from one file, so put its rows below those, or on another sheet of one workbook."
            outline.remarks.append(f"{export.label} is not used, but has the columns of {demand.lines.label}. {remedy}")
        else:
            remedy = f"If it should be, name it under [tables] in {SETTINGS_FILE}."
            outline.remarks.append(f"{export.label} is not used. {remedy}")
    reading = try_out(outline, paths)
    list_unused(outline, reading, exports)
    return outline, reading


def _is_traffic_sheet(export: Export) -> bool:
    """A file of that name is read unasked, but not a sheet of a workbook whose other sheets the settings name."""
    return folded(export.sheet or "") == "traffic" and known("traffic", "speed", export) is not None


def _draft_day(outline: Outline, demand: Demand) -> None:
    """The defaults are those of a paper's small town, and would leave most of a real day unserved."""
    date = demand.columns.get("date")
    if date and date.mostly(lambda text: re.search(r"\d:\d\d.*(Z|[+-]\d\d:?\d\d)$", text)):
        outline.ask("day", "timezone", Blank("UTC"), 'such as "Europe/Madrid"; it decides on which day an order falls')
    else:
        outline.offer("day", "timezone", "Europe/Madrid", "it decides which day is tomorrow; default UTC")
    opens, closes = _window_edges(demand)
    start = min(_START_HOUR, max(int(min(closes, default=24 * 60) // 60) - 1, 0))
    end = max(_END_HOUR, min(int(max(opens, default=0) // 60) + 3, start + 24))
    outline.set("day", "start", f"{start:02}:00", guess="the first trucks may leave")
    outline.set("day", "horizon_min", (end - start) * 60, guess=f"all are back by {end % 24:02}:00")
    outline.set("travel", "service_radius_km", float("inf"), guess="a site serves any customer, however far")
    outline.offer("travel", "speed_kmh", 20, "on average, in traffic")
    outline.offer("service", "fixed_min", 15, "at each stop")
    if demand.room and demand.room.says(words.BULK):  # at the default, a stop for 800 kg would take seven hours
        outline.set("service", "per_unit_min", 0, guess=f"minutes more for each 1 of {quoted(demand.room.title)}")
    else:
        outline.offer("service", "per_unit_min", 0.5, "more for each unit delivered or collected")
    outline.offer("vehicle", "fixed_cost", 50, "for each tour")
    outline.offer("vehicle", "cost_per_km", 10, "in the same currency")
    outline.offer("vehicle", "tours_per_truck", 1, "more lets a truck reload")


def _window_edges(demand: Demand) -> tuple[list[float], list[float]]:
    edges: dict[str, list[float]] = {"window_start": [], "window_end": []}
    for name, column in (*demand.columns.items(), *demand.place.items()):
        if name in edges:
            edges[name] += filter(None, map(clock_minutes, column.values[:500]))
        elif name == "window":
            days = [spans for text in column.values[:500] for spans in (week_of(text) or {}).values() if spans]
            edges["window_start"] += [spans[0][0] for spans in days]
            edges["window_end"] += [spans[-1][1] for spans in days]
    opens = [minutes for minutes in edges["window_start"] if minutes < _LATEST_OPENING]
    return opens, [minutes for minutes in edges["window_end"] if minutes > max(min(opens, default=0), _EARLIEST_CLOSE)]


def _draft_input(outline: Outline, demand: Demand, findings: Findings) -> None:
    if len(guessed := dict(findings.encodings.values())) == 1:
        ((encoding, word),) = guessed.items()
        outline.set("input", "encoding", encoding, guess=f"it gives {quoted(word)}")
    _draft_decimal(outline, demand)
    date = demand.columns.get("date") or Column("", pd.Series([each.title for each in day_columns(demand.lines)]))
    if date.values:
        meanings = possible_dates(date.values[:2000], None, ZoneInfo("UTC"))
        if len(days := {min(dates) for dates in meanings.values() if len(dates) == 1}) > 1:
            outline.day = min((day for day in days if day > dt.date.today()), default=max(days))
        first, last = (possible_dates(date.values[:2000], order, ZoneInfo("UTC")) for order in (True, False))
        if first == last:
            return
        # Stated even where today's dates leave no doubt, because those of the 1st to the 12th will.
        if meanings in (first, last):
            outline.set("input", "day_first", meanings == first, f"as in {examples(date)}")
        elif demand.lines.grid.delimiter == ";" or date.says("fecha|data|datum|livraison"):
            outline.set("input", "day_first", True, guess=f"the day comes before the month in {examples(date)}")
        else:
            outline.ask("input", "day_first", Blank(True), f"true or false: whether the day leads in {examples(date)}")


def _draft_decimal(outline: Outline, demand: Demand) -> None:
    """The reader settles 30,000 by the day's rows of one table. Here the whole file can."""
    if (quantity := demand.columns.get("quantity")) is None or not quantity.sample.str.contains(r"[.,]\d{3}-?$").any():
        return
    figures = [column.sample for column in demand.lines.columns if column.is_numeric]
    for mark in ",.":
        beyond_doubt = rf"-?\d+[{mark}](\d\d?|\d{{4,}})-?|-?\d+[^\d{mark}]\d{{3}}[{mark}]\d+-?"
        if shown := [cells.iloc[0] for each in figures if len(cells := each[each.str.fullmatch(beyond_doubt)])]:
            outline.set("input", "decimal", mark, guess=f"as in {quoted(shown[0])}")
            return
