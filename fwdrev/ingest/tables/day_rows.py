"""Which day is planned, and which rows of a dated table belong to it."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from zoneinfo import ZoneInfo

import pandas as pd

from ...model import Settings
from ..formats.sources import Source
from ..formats.table import IGNORED, NULL_WORDS, Mask, Table
from ..lexicon.weekdays import Days
from ..values.dates import possible_dates
from ..values.spans import days_by_text
from .totals import without_total_row

SET_DAY_FIRST = "Set [input] day_first = true or false in settings.toml, or write dates as 2026-12-22."


def default_day(orders: Source | None, settings: Settings) -> dt.date:
    """The only date in the orders, else that of the settings, else tomorrow where the case is."""
    meanings = {frozenset(dates) for dates in meanings_of(orders, settings).values() if dates} if orders else set()
    if len(meanings) == 1:
        today = dt.date.today()  # if the date is in doubt, `rows_of_day` refuses it or warns
        return min(meanings.pop(), key=lambda date: (abs(date - today), date))
    return settings.input.date or dt.datetime.now(ZoneInfo(settings.day.timezone)).date() + dt.timedelta(1)


def rows_of_day(
    source: Source,
    day: dt.date,
    settings: Settings,
    earlier: Mapping[str, Table],
    *,
    weekly: bool = False,
    has_more: bool = False,
) -> Table:
    """The rows dated `day`, and those without a date. Faults in other days' rows do not matter, so are not sought.

    `earlier` has the tables of sites and customers, whose ids tell a closing total from a row that counts. With
    `weekly`, a date may be a day of the week. `has_more` says that the day has rows besides those of `source`.
    """
    meanings = meanings_of(source, settings)
    for text, weekdays in days_by_text(text for text, dates in meanings.items() if weekly and not dates).items():
        meanings[text] = {day if day.weekday() in weekdays else day + dt.timedelta(min(weekdays) - day.weekday())}
    blank = source.date_texts() - meanings.keys()
    unreadable = {text for text, dates in meanings.items() if not dates}
    doubtful = {text for text, dates in meanings.items() if day in dates and len(dates) > 1}
    sure = {text for text, dates in meanings.items() if dates == {day}}
    table = source.table(sure | blank | unreadable | doubtful)
    table = without_total_row(table, earlier)
    for label in unreadable and unreadable - set(table.distinct("date")[1]):  # it stood in the total's row
        unreadable.remove(label)
        del meanings[label]
    if not meanings:
        if not (len(table) or has_more) and table.schema.name == "orders":
            table.warn_of_file("has no rows, so there are no orders")
        return table

    def rows(texts: set[str]) -> Mask:
        return table.holds("date", texts)

    def choices(position: int) -> str:
        return "could be " + " or ".join(map(_in_words, sorted(meanings[table.text("date").iloc[position]])))

    order = {None: "", True: " with the day first", False: " with the month first"}[settings.input.day_first]
    if table.schema.name in ("fleet", "drivers"):  # their rows stand for every day as a rule
        is_fleet = table.schema.name == "fleet"  # of which the first release read every row, and no date
        outcome = f", {IGNORED}" if is_fleet else ", so the row is left out"
        table.warn(rows(unreadable), "date", f"is not a date{order}{outcome}", "Write it as 2026-12-22.")
        guess = outcome if is_fleet else f", and counts on {day}"
        table.warn(rows(doubtful), "date", lambda k: choices(k) + guess, SET_DAY_FIRST)
        if not is_fleet:
            table, sure = table.where(~rows(unreadable)), sure | doubtful
        if not len(table):
            table.warn_of_file(f"has no row for {day}", "Leave the usual rows undated.")
        return table.with_text("date", table.text("date").where(rows(sure), ""))
    table.reject(rows(unreadable), "date", f"is not a date{order}", "Write it as 2026-12-22.")
    if is_lenient := "date" in table.lenient:
        table.warn(rows(doubtful), "date", lambda k: f"{choices(k)}, and counts on {day}", SET_DAY_FIRST)
    else:
        table.reject(rows(doubtful), "date", choices, SET_DAY_FIRST)
    proviso = " without a row of its own for that site" if table.schema.name == "stocks" else ""
    table.warn(
        rows(blank), None, f"has no date, so it counts on every day{proviso}", "Give it a date if it is for one day."
    )
    if not (sure or doubtful or unreadable or has_more) and table.schema.name != "stocks":
        dates = set().union(*meanings.values())
        span = f"{min(dates)}" if len(dates) == 1 else f"{min(dates)} to {max(dates)}"
        table.warn_of_file(f"has no {table.schema.name} for {day}, only for {span}")
    return table if is_lenient else table.where(~rows(unreadable | doubtful))


def days_of_rows(table: Table, settings: Settings) -> list[dt.date | Days | None]:
    """By the columns `date` and `weekday`. None for a row that holds on every day."""
    texts = {text for column in ("date", "weekday") for text in table.distinct(column)[1]}
    texts = {text for text in texts if text.lower() not in NULL_WORDS}
    meanings = possible_dates(texts, settings.input.day_first, ZoneInfo(settings.day.timezone))
    named = days_by_text(text for text in texts if not meanings[text])
    # Under a header such as "day", either may stand.
    either: dict[str, dt.date | Days] = {**named, **{text: min(own) for text, own in meanings.items() if len(own) == 1}}
    dates = table.parsed("date", either.get, "is not a date, or could be several", "Write it as 2026-12-22.")
    weekdays = table.parsed("weekday", named.get, "is not a day of the week", "Write it as mon, or as mon-fri.")
    return [date or days for date, days in zip(dates, weekdays, strict=True)]


def is_replaced(table: Table, key: Sequence[str]) -> Mask:
    undated, keys = table.is_null("date"), _keys(table, key)
    return undated & keys.isin(keys[~undated])


def without_replaced(table: Table, key: Sequence[str], *, but: Collection[str] = ()) -> Table:
    """A row for the day replaces the undated row with its key, as a whole. A blank is no slip in the columns `but`."""
    undated, keys, replaced = table.is_null("date"), _keys(table, key), is_replaced(table, key)
    for column in [name for name in table.positions if name not in ("date", *but)]:
        blank = table.is_blank(column)
        forgotten = ~undated & blank & keys.isin(keys[replaced & ~blank])
        remedy = "Repeat the figure if it holds on this day too."
        table.warn(forgotten, column, "is blank, and does not take the figure of the undated row", remedy)
    return table.where(~replaced)


def _keys(table: Table, key: Sequence[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([table.text(name) for name in key])


def meanings_of(source: Source, settings: Settings) -> dict[str, set[dt.date]]:
    texts = (text for text in source.date_texts() if text.lower() not in NULL_WORDS)
    return possible_dates(texts, settings.input.day_first, ZoneInfo(settings.day.timezone))


def _in_words(date: dt.date) -> str:
    return f"{date.day} {date:%B %Y}"
