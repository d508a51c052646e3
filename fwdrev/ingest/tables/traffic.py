"""The traffic table, and the road classes of the distances."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Period, Roads, Settings
from ...model.clock_times import MINUTES_PER_DAY, clock_minutes
from ...model.settings import DaySettings
from ...model.traffic import within
from ..faults.problems import Findings, Problem
from ..formats.table import NULL_WORDS, Mask, Table
from ..lexicon.spelling import did_you_mean
from ..lexicon.weekdays import WEEK, Days
from ..values.numbers import Floats, Numbers
from .day_rows import days_of_rows
from .repeats import first_rows
from .view import excused, rejected

_LEAST_SPEED, _LIKELY_SPEED = 1e-4, 3
_EVENING_MIN = 15 * 60
_MOST_DAYS = 31  # of a horizon that is no real limit


class _Row(NamedTuple):
    period: Period  # as if it began on the planned date
    position: int
    days: dt.date | Days
    is_by_clock: bool

    @property
    def is_dated(self) -> bool:
        return isinstance(self.days, dt.date)


def with_road_classes(roads: Roads, table: Table, rows: NDArray[np.int64]) -> Roads:
    """`rows` are the positions of the roads in the distances table."""
    if "road_class" not in table:
        return roads
    codes, names = _classes(table)
    with excused(table, "so that row's class is used") as own:
        first_rows(own, ["from", "to"], {"road_class": names[codes]}, "Keep one row for each direction.", quietly=True)
    classes = tuple(sorted({"", *names[np.unique(codes[rows])]}))
    numbers = np.searchsorted(np.array(classes, object), names).astype(np.int32)
    return replace(roads, classes=classes, road_class=numbers[codes[rows]])


def read_traffic(
    tables: Mapping[str, Table], roads: Roads | None, date: dt.date, settings: Settings
) -> tuple[Period, ...]:
    """Earlier releases passed this table over. So a faulty row stops only a case whose settings speak of it."""
    classes = ("",) if roads is None else roads.classes
    if (table := tables.get("traffic")) is None:
        if len(classes) > 1:
            cause, distances = "is not used without a traffic table", tables["distances"]
            remedy = 'Add one, or set [columns.distances] road_class = "".'
            distances.findings.warnings.append(Problem(distances.file, cause, remedy, column="road_class"))
        return ()

    def report(own: Findings, outcome: str) -> None:
        table.findings.warnings.extend(own.warnings)
        if settings.describes("traffic"):
            table.findings.errors.extend(own.errors)
        else:
            table.findings.excuse(own.errors, outcome)

    if lacking := [end for end in ("start", "end") if end not in table and f"{end}_min" not in table]:
        (own := Findings()).errors.append(Problem(table.file, f"has no column {lacking[0]}", "Add it, or rename one."))
        report(own, "so it is not used as the table traffic")
        return ()
    rows = _rows(replace(table, findings=(own := Findings()), guessed=frozenset()), classes, settings)
    report(own, "so the row is left out")
    placed, weekly = _placed(rows, date, settings.day), [row for row in rows if not row.is_dated]
    later = [_placed(weekly, date + dt.timedelta(days), settings.day) for days in range(1, len(WEEK))]
    _reject_overlaps(replace(table, findings=(own := Findings()), guessed=frozenset()), [placed, *later])
    report(own, "so the slower of the two holds there")
    _warn_of_lost_rush(table, placed, settings.day)
    of_the_day = {row.position for row in placed}
    used = {row.position for row in placed if within([row.period], settings.day.horizon_min)}
    table.findings.note_left_out("traffic", "with a fault", len(table) - len(rows))
    table.findings.note_left_out("traffic", "of other days", len(rows) - len(of_the_day))
    table.findings.note_left_out("traffic", "outside the day's hours", len(of_the_day - used))
    periods = tuple(_periods(placed))
    return periods if any(period.speed != 1 for period in within(periods, settings.day.horizon_min)) else ()


def _classes(table: Table) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
    codes, texts = table.distinct("road_class")
    return codes, np.array(["" if text.lower() in NULL_WORDS else text for text in texts], object)


def _rows(table: Table, classes: Collection[str], settings: Settings) -> list[_Row]:
    """Those without a fault."""
    table.reject_overlong_rows()
    speeds, days = _speeds(table, settings), days_of_rows(table, settings)
    starts, ends, is_by_clock = _spans(table, settings)
    codes, names = _classes(table)
    is_unknown = np.array([name not in classes for name in names], bool)[codes]
    otherwise = "Name it in the column road_class of the distances, or leave it blank for all roads."
    cause = "is the class of no leg"
    table.reject(is_unknown, "road_class", cause, lambda k: did_you_mean(names[codes[k]], classes, otherwise))
    periods = list(map(Period, starts.tolist(), ends.tolist(), speeds.tolist(), names[codes]))
    usable = np.flatnonzero(~rejected(table)).tolist()
    return [_Row(periods[k], k, days[k] or WEEK, bool(is_by_clock[k])) for k in usable]


def _speeds(table: Table, settings: Settings) -> Floats:
    cells = table.text("speed")
    figures = table.with_text("speed", cells.str.replace(r"([0-9])\s?%$", r"\1", regex=True))
    speeds = Numbers(figures, settings.input.decimal).real("speed", required=True, signed=True)
    speeds = np.where(cells.str.endswith("%").to_numpy(bool), speeds / 100, speeds)
    remedy = "Give a share of the usual speed, as 0.6; for a road that is shut, 0.01."
    table.reject(speeds <= 0, "speed", "is not above 0", remedy)
    table.reject((speeds > 0) & (speeds < _LEAST_SPEED), "speed", f"is below {_LEAST_SPEED}", remedy)
    cause = "makes trucks that many times as fast as usual"
    table.warn(speeds > _LIKELY_SPEED, "speed", cause, "It is not in km/h: write 0.6 for 60% of the usual speed.")
    return speeds


def _spans(table: Table, settings: Settings) -> tuple[Floats, Floats, Mask]:
    """In minutes from the start of the day, and whether both ends are clock times."""
    numbers, midnight = Numbers(table, settings.input.decimal), -settings.day.start_min
    remedy = "Write it as 08:30; minutes from the start of the day belong in start_min and end_min."
    opens, closes = (
        np.array(table.parsed(end, clock_minutes, "is not a clock time", remedy), np.float64)
        for end in ("start", "end")
    )
    is_overnight = (closes < opens) | (closes == 0)
    cause = "is before the start, so the period runs past midnight"
    is_odd = is_overnight & (closes > 0) & (opens < _EVENING_MIN)
    table.warn(is_odd, "end", cause, "If it does not, swap the two ends, or write 13:00 for 1 pm.")
    spans, is_by_clock = [], np.ones(len(table), bool)
    for end, clock in (("start", opens), ("end", closes + MINUTES_PER_DAY * is_overnight)):
        minutes, column = numbers.real(f"{end}_min", signed=True), end if end in table else f"{end}_min"
        spans.append(np.where(np.isnan(minutes), clock + midnight, minutes))
        is_by_clock &= np.isnan(minutes)
        table.reject(np.abs(clock + midnight - minutes) > 0.5, end, f"is not what {end}_min says", "Give only one.")
        table.reject(np.isnan(spans[-1]) & ~rejected(table), column, "is blank", "Give the period a start and an end.")
        has_date = table.text(end).str.contains(r"20[1-9][0-9][-/][0-9]|[-/.]20[1-9][0-9],? ").to_numpy(bool)
        table.warn(has_date, end, "has a date, which is not read", "Give the day in the column date.")
    starts, ends = spans
    for column, rows in (("end", table.is_blank("end_min")), ("end_min", ~table.is_blank("end_min"))):
        table.reject(rows & (ends <= starts), column, "is not after the start", "Correct one of the two ends.")
    return starts, ends, is_by_clock


def _on_the_day(row: _Row, date: dt.date, day: DaySettings) -> Iterator[_Row]:
    """Clock times come round each day. Those of another day count where they reach into the planned one."""
    start, end, speed, road_class = row.period
    last = min(int((day.start_min + day.horizon_min) // MINUTES_PER_DAY), _MOST_DAYS)
    for offset in range(-int(end // MINUTES_PER_DAY) - 1, last + 1) if row.is_by_clock else [0]:
        period = Period(start + offset * MINUTES_PER_DAY, end + offset * MINUTES_PER_DAY, speed, road_class)
        if isinstance(row.days, dt.date):
            holds = (row.days - date).days == offset
        else:
            holds = (date.weekday() + offset) % 7 in row.days
        if holds and (not offset or (period.end_min > 0 and period.start_min < day.horizon_min)):
            yield row._replace(period=period)


def _placed(rows: Sequence[_Row], date: dt.date, day: DaySettings) -> list[_Row]:
    """In order of time."""
    return sorted((each for row in rows for each in _on_the_day(row, date, day)), key=lambda row: row[:2])


def _reject_overlaps(table: Table, days: Sequence[Sequence[_Row]]) -> None:
    latest: dict[tuple[int, str, bool], _Row] = {}
    rivals: dict[int, int] = {}
    for day, row in ((day, row) for day, rows in enumerate(days) for row in rows):
        earlier = latest.setdefault(kind := (day, row.period.road_class, row.is_dated), row)
        if earlier is not row and row.period.start_min < earlier.period.end_min:
            rivals.setdefault(max(row.position, earlier.position), min(row.position, earlier.position))
        latest[kind] = max(earlier, row, key=lambda own: own.period.end_min)
    remedy = "Let one end where the other starts. Only a row with a date may lie over those without one."
    overlaps = table.at(rivals)
    table.reject(overlaps, None, lambda k: f"overlaps the period of row {table.row_number(rivals[k])}", remedy)


def _warn_of_lost_rush(table: Table, rows: Sequence[_Row], day: DaySettings) -> None:
    """One dated row, for a road that is shut, takes its class out of the traffic of all other roads."""
    usual = within(_periods([row for row in rows if not (row.period.road_class or row.is_dated)]), day.horizon_min)
    by_class, lost = defaultdict[str, list[_Row]](list), dict[int, str]()
    for row in rows:
        by_class[row.period.road_class].append(row)
    for name, own in by_class.items():
        if name and all(row.is_dated for row in own):
            gaps = (gap for period in usual if period.speed < 1 for gap in _uncovered(period, own))
            if spans := ", ".join(f"{day.clock(start)}-{day.clock(end)}" for start, end in gaps):
                lost[own[0].position] = spans
    cause = "follows only its own rows on this day, and so is spared the slow traffic of {}"
    remedy = "Add rows of that class for those hours, with a speed of 1 if it is clear then."
    table.warn(table.at(lost), "road_class", lambda k: cause.format(lost[k]), remedy)


def _uncovered(period: Period, rows: Sequence[_Row]) -> Iterator[tuple[float, float]]:
    """`rows` are in order of time."""
    start = period.start_min
    for opens, closes in (*(row.period[:2] for row in rows), (period.end_min, period.end_min)):
        if start < (end := min(opens, period.end_min)):
            yield start, end
        start = max(start, closes)


def _periods(rows: Sequence[_Row]) -> Iterator[Period]:
    """Dated rows lie over the others of their class, and slower ones over quicker."""
    by_class = defaultdict[str, list[_Row]](list)
    for row in sorted(rows, key=lambda own: (own.is_dated, -own.period.speed)):
        by_class[row.period.road_class].append(row)
    for name, layers in sorted(by_class.items()):
        edges = np.unique([row.period[:2] for row in layers])
        speeds = np.zeros(len(edges) - 1)
        for row in layers:
            speeds[slice(*np.searchsorted(edges, row.period[:2]))] = row.period.speed
        for speed, alike in groupby(range(len(speeds)), speeds.tolist().__getitem__):
            first, *rest = alike
            if speed:
                yield Period(float(edges[first]), float(edges[first + len(rest) + 1]), speed, name)
