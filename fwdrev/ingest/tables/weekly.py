"""Customers' hours that take a row, or a column, for each day of the week."""

import re
from collections.abc import Sequence

import numpy as np

from ...model import Settings
from ...model.clock_times import MINUTES_PER_DAY, clock_minutes, runs_overnight
from ..formats.table import Mask, Table
from ..lexicon.marks import YES
from ..lexicon.spelling import folded
from ..lexicon.weekdays import DAY_NAMES, WEEK, Days, Span, through, week_text
from ..values.spans import ALL_DAY, daily_spans, days_by_text
from ..values.windows import BACKWARDS, MAY_MEAN_CLOSED, warn_of_zero_spans

_TIMES = ("window_start", "window_end", "window", "hours")
_NOT_TODAY = "is not listed for this day of the week, but has an order or a return, and is served"

Week = dict[int, list[Span]]


def by_week(table: Table, settings: Settings, today: int | None) -> tuple[Table, dict[str, str]]:
    """The table without those rows and cells, and the hours that they give. Faults of other days draw only warnings."""
    weeks = _from_columns(table, today)
    days = _weekdays(table)
    times = [name for name in _TIMES if name in table]
    ids = table.text("id").tolist()
    listed: dict[str, set[Days]] = {}
    for name, own in zip(ids, days, strict=True):
        if own:
            listed.setdefault(name, set()).add(own)
    if times and any(len(each) > 1 for each in listed.values()):
        taken = np.array([name in listed for name in ids], bool)
    else:
        # With one row each, the day is more likely that of the usual round than the only one on which it opens.
        absent = [name in listed and today not in frozenset().union(*listed[name]) for name in ids]
        table.warn(np.array(absent, bool) & table.is_used & (today is not None), "id", _NOT_TODAY)
        taken, days = _has_several_windows(table), [None] * len(table)
    if taken.any():
        other_day = np.array([own is not None and today not in own for own in days], bool)
        spans = _row_spans(table.sparing(other_day).where(taken), settings)
        rows = np.flatnonzero(taken).tolist()
        weeks |= _from_rows([ids[k] for k in rows], [days[k] for k in rows], spans)
        table = _collapsed(table, taken, [*times, *(["weekday"] if "weekday" in table else [])])
    return table, {name: week_text(week) for name, week in weeks.items()}


def _weekdays(table: Table) -> list[Days | None]:
    if "weekday" not in table:
        return [None] * len(table)
    named = days_by_text(table.distinct("weekday")[1])
    with table.forgiving() as lenient:
        remedy = "Write its name, or 1 for Monday to 7 for Sunday."
        days = lenient.parsed(
            "weekday",
            lambda text: _numbered_days(text) or named.get(text),
            "is not a day of the week",
            remedy,
        )
    is_zero = (table.text("weekday") == "0").to_numpy(bool)
    cause = "is taken for Sunday, and 1 for Monday"
    table.warn(is_zero & (np.cumsum(is_zero) == 1), "weekday", cause, "If 0 is Monday, write the days' names.")
    return days


def _numbered_days(text: str) -> Days | None:
    text = re.sub(r"^0?([0-7])(?:[.,]0)?$", r"\1", text)
    if not re.fullmatch(r"(?:[0-7](?: ?- ?[0-7])?[,;| ]{0,2}){1,7}", text):
        return None
    ranges = re.findall(r"([0-7])(?: ?- ?([0-7]))?", text)
    return frozenset().union(*(through(int(first) - 1, int(last or first) - 1) for first, last in ranges))


def _has_several_windows(table: Table) -> Mask:
    """Under a header that the first release read, rows that differ are an error. Under others it accepted them."""
    columns = [name for name in _TIMES[:3] if name in table]
    if not columns or any(name != "window" and name not in table.guessed for name in columns):
        return np.zeros(len(table), bool)
    ids = table.text("id")
    distinct = ~table.cells[[table.positions[name] for name in ("id", *columns)]].duplicated().to_numpy(bool)
    further = np.zeros(len(table), bool)
    further[distinct] = ids[distinct].duplicated().to_numpy(bool)
    remedy = "If the rows are for different days, say so in a column weekday."
    table.warn(
        further & table.is_used, "id", "has an earlier row with other times, and may be served in either", remedy
    )
    return ids.isin(ids[further]).to_numpy(bool)


def _row_spans(table: Table, settings: Settings) -> list[list[Span]]:
    spans = _between(table, "window_start", "window_end", start=settings.day.start_min)
    with table.forgiving() as lenient:
        for column in ("window", "hours"):
            spans = [own if own is not None else cell for own, cell in zip(spans, _cells(lenient, column), strict=True)]
    return [[ALL_DAY] if own is None else own for own in spans]


def _cells(table: Table, column: str) -> list[list[Span] | None]:
    warn_of_zero_spans(table, column)
    return table.parsed(column, daily_spans, "cannot be read as a day's hours", "Write them as 08:00-12:00, or closed.")


def _between(table: Table, first: str, last: str, *, start: float = MINUTES_PER_DAY) -> list[list[Span] | None]:
    """None for a row that gives neither end."""

    def minutes(text: str) -> float | None:
        return -1 if daily_spans(text) == [] else clock_minutes(text)

    opens, closes = (table.parsed(end, minutes, "is not a clock time", "Write it as 08:30.") for end in (first, last))
    spans: list[list[Span] | None] = []
    backwards, zero = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for k, (since, until) in enumerate(zip(opens, closes, strict=True)):
        zero[k] = since == until == 0
        if -1 in (since, until):
            spans.append([])
        elif since is None and until is None:
            spans.append(None)
        elif until and since and until < since and not runs_overnight(since, until, start=max(start, 6 * 60)):
            backwards[k] = True
            spans.append(None)
        else:
            until = until or MINUTES_PER_DAY
            spans.append([(since or 0, until + 1 if until == since else until)])  # equal ends would mean all day
    table.reject(backwards, last, *BACKWARDS)
    table.warn(zero & table.is_used, last, *MAY_MEAN_CLOSED)
    return spans


def _from_rows(ids: Sequence[str], days: Sequence[Days | None], spans: Sequence[list[Span]]) -> dict[str, Week]:
    """A row without a day serves for the days that have none of their own."""
    weeks: dict[str, Week] = {}
    others: dict[str, list[Span]] = {}
    for name, own, each in zip(ids, days, spans, strict=True):
        week = weeks.setdefault(name, {})
        for day in own or ():
            week[day] = week.get(day, []) + each
        if own is None:
            others[name] = others.get(name, []) + each
    return {name: dict.fromkeys(WEEK, others.get(name, [])) | week for name, week in weeks.items()}


def _from_columns(table: Table, today: int | None) -> dict[str, Week]:
    """A blank is a closed day, unless the whole week is blank. A day without a column is not restricted."""
    columns = {
        day: [name for name in (own, f"{own}_start", f"{own}_end") if name in table]
        for day, own in enumerate(DAY_NAMES)
    }
    columns = {day: names for day, names in columns.items() if names}
    if not columns:
        return {}
    texts = {text for names in columns.values() for name in names for text in table.distinct(name)[1]}
    if not any(daily_spans(text) or (len(text) > 1 and clock_minutes(text)) for text in texts):
        _warn_of_unmarked(table, columns, today)
        return {}
    weeks: list[Week] = [{day: [ALL_DAY] for day in WEEK - columns.keys()} for _ in range(len(table))]
    is_stated = np.zeros(len(table), bool)
    for day, names in columns.items():
        own = DAY_NAMES[day]
        with table.sparing(np.full(len(table), day != today)).forgiving() as lenient:
            cells, ends = _cells(lenient, own), _between(lenient, f"{own}_start", f"{own}_end")
        filled = np.logical_or.reduce([~table.is_null(name) for name in names])
        is_stated |= np.array([bool(cell or span) for cell, span in zip(cells, ends, strict=True)], bool)
        for week, cell, span, has_text in zip(weeks, cells, ends, filled.tolist(), strict=True):
            if cell is not None or span is not None or has_text:
                week[day] = cell if cell is not None else span if span is not None else [ALL_DAY]
    rows = zip(table.text("id").tolist(), weeks, is_stated.tolist(), strict=True)
    return {
        name: week if stated else {day: [ALL_DAY] for day in WEEK} | week
        for name, week, stated in rows
        if stated or [] in week.values()
    }


def _warn_of_unmarked(table: Table, columns: dict[int, list[str]], today: int | None) -> None:
    """Columns that only tick the days of the usual round."""

    def marked(names: list[str]) -> Mask:
        codes, texts = table.distinct(names[0])
        return np.array([re.fullmatch(YES, folded(text[:10])) is not None for text in texts], bool)[codes]

    if today is None or today not in columns:
        return
    on_any_day = np.logical_or.reduce([marked(names) for names in columns.values()])
    table.warn(on_any_day & ~marked(columns[today]) & table.is_used, "id", _NOT_TODAY)
    if not on_any_day.any():
        with table.where(table.is_used).forgiving() as lenient:
            _cells(lenient, columns[today][0])


def _collapsed(table: Table, taken: Mask, columns: list[str]) -> Table:
    for name in columns:
        table = table.with_text(name, table.text(name).mask(taken, ""))
    repeated = taken & table.cells[sorted(set(table.positions.values()))].duplicated().to_numpy(bool)
    table.note_left_out(repeated, "joined into a customer's hours")
    return table.where(~repeated)
