"""Dates in the usual spellings."""

import datetime as dt
import re
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from ..lexicon.spelling import unaccented
from ..lexicon.weekdays import is_day, month_of

Readings = dict[str, dt.date]  # by the order of the fields, such as "dmy"; under "" where the spelling leaves no choice

_FIRST_WORD = re.compile(r"([a-z]+)(?:-feira)?\.?,? *(?:den +|le +)?")
_TIME = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)? *(?:[ap]\.? ?m\.?)?"  # only where it ends matters
_TRAILING_TIME = re.compile(rf"(?:t|,? +){_TIME}(?: ?[-–] ?{_TIME})?$")
_LONGEST_DATE = 1000
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30)
_SPREADSHEET_DAYS = range(36_526, 73_051)  # the years 2000 to 2099


def possible_dates(texts: Iterable[str], day_first: bool | None, zone: ZoneInfo) -> dict[str, set[dt.date]]:
    """What each cell of a column may mean. One like 25/12/2026 settles the order of day and month for all."""
    readings = {text: _readings(text, zone) for text in texts}
    if day_first is None:
        orders = {"dmy", "mdy", "ymd"}.intersection(
            *(found for found in readings.values() if found and "" not in found)
        )
        if "dmy" in orders and all("." in text[:3] for text, found in readings.items() if "dmy" in found):
            orders = {"dmy"}  # no country writes month.day.year
    else:
        orders = {"dmy" if day_first else "mdy"}
    return {
        text: {date for order, date in found.items() if not order or not orders or order in orders}
        for text, found in readings.items()
    }


def _readings(text: str, zone: ZoneInfo) -> Readings:
    if len(text) > _LONGEST_DATE:  # the patterns below would take long to find that out
        return {}
    text = re.sub(r"^([0-9-]{10})[T ][0-9]{2}:[0-9]{2}-[0-9]{2}:[0-9]{2}$|/[0-9-]{10}T.*", r"\1", text)  # a slot
    if stamped := _iso_date(text, zone):
        return {"": stamped}
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) and int(text[:5]) in _SPREADSHEET_DAYS:
        return {"": _SPREADSHEET_EPOCH + dt.timedelta(int(text[:5]))}
    plain = _TRAILING_TIME.sub("", unaccented(text))
    word = _FIRST_WORD.match(plain)
    if word and is_day(word[1]) and (without_weekday := _spelt_readings(plain[word.end() :])):
        return without_weekday
    return _spelt_readings(plain)  # "mar" may also be March


def _spelt_readings(plain: str) -> Readings:
    fields = re.findall(r"[0-9]+|[^\W\d]+|:", re.sub(r"(?<=[0-9])(st|nd|rd|th|er)\b|\b(de|del|of)\b", " ", plain))
    if len(fields) != 3:
        return {}
    if named := [k for k, field in enumerate(fields) if not field.isdecimal()]:
        order = "mdy" if named == [0] else "ymd" if len(fields[0]) == 4 else "dmy"
        fields[order.index("m")] = str(month_of(fields[order.index("m")]))
        return {"": date} if (date := _date(fields, order)) else {}
    if len(fields[0]) == 4:
        return {"": date} if (date := _date(fields, "ymd")) else {}
    orders = ("dmy", "mdy", "ymd") if len(fields[2]) == 2 and "-" in plain else ("dmy", "mdy")
    return {order: date for order in orders if (date := _date(fields, order))}


def _iso_date(text: str, zone: ZoneInfo) -> dt.date | None:
    try:
        moment = dt.datetime.fromisoformat(text.removesuffix(".0") if len(text) == 10 else text.replace(" UTC", "Z"))
        # Midnight in any zone is how databases store a plain date; another moment is read on the case's clock.
        if moment.tzinfo is not None and moment.time() != dt.time():
            moment = moment.astimezone(zone)
    except (ValueError, OverflowError):
        return None
    return moment.date() if moment.year >= 1900 else None


def _date(fields: list[str], order: str) -> dt.date | None:
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    try:
        return dt.date(int(year) + {2: 2000, 4: 0}[len(year)], int(month), int(day))
    except (ValueError, KeyError, OverflowError):
        return None
