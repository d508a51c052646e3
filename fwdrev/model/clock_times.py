"""Clock readings, and where they fall on a day that may run past midnight."""

import datetime as dt
import re
from typing import Annotated

from pydantic import BeforeValidator

MINUTES_PER_DAY = 24 * 60

# In lower case: 8, 8:30, 08:30:15, 0830, 8.30, 8h30, 8:30 a.m., 8 uhr
CLOCK = (
    r"(?P<hour>[0-9]{1,2}?)(?:(?:[:.]| ?h ?)?(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:\.[0-9]+)?))?)?(?![0-9])"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?| ?(?P<unit>h(?:rs?|s|oras)?|uhr)\b)?"
)
_TYPED = re.compile(rf"{CLOCK}(?: ?\+(?P<days>[0-9]{{1,3}}))?")
_MAY_BE_A_NUMBER = re.compile(r"[0-9]{3,4}:|[0-9]{3}(?![0-9])(?! ?[ap])|[0-9]+\.(?!00|15|30|45|.. ?[ap])")  # 480, 8.50
# Spreadsheets and databases attach one to a time.
_LEADING_DATE = re.compile(r"^(?:[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}),?[t ]")
_LATEST_HOUR = 47
_LONGEST_NIGHT_MIN = 12 * 60
_DAWN_MIN = 5 * 60


def reading_of(minutes: float) -> str:
    """Minutes after midnight as "07:30", "07:30:15" or "01:30+1"."""
    whole, second = divmod(round(minutes * 60), 60)
    days, rest = divmod(whole, MINUTES_PER_DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f":{second:02}" if second else "") + (f"+{days}" if days else "")


def matched_minutes(match: re.Match[str]) -> float | None:
    """Of a match of `CLOCK`. None if no clock shows that hour."""
    hour = int(match["hour"])
    if hour > (12 if match["half"] else _LATEST_HOUR if match["minute"] else 24):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return hour * 60 + int(match["minute"] or 0) + round(float(match["second"] or 0)) / 60


def typed_minutes(text: str) -> float | None:
    """Minutes after midnight; 25:30 and 01:30+1 are on the next day. None if the text is no sure clock time."""
    text = " ".join(text.lower().split())
    match = _TYPED.fullmatch({"noon": "12:00", "midnight": "0:00"}.get(text, text))
    if match is None or _MAY_BE_A_NUMBER.match(text) or (minutes := matched_minutes(match)) is None:
        return None
    return int(match["days"] or 0) * MINUTES_PER_DAY + minutes


def clock_minutes(text: str) -> float | None:
    """As `typed_minutes`, after a spreadsheet or a database has stored the time."""
    text = _LEADING_DATE.sub("", " ".join(text.lower().split()))
    text = re.sub(r"^([0-9]+)[.,]0$", r"\1", text)  # a column of numbers with a blank in it is saved as floats
    if re.fullmatch(r"0?[.,][0-9]+", text) and not re.fullmatch(r"0[.,](15|30|45)", text):
        return float(round(float(text.replace(",", ".")) * MINUTES_PER_DAY))  # a fraction of a day
    is_unsure = re.search(r"^1$|\+[0-9]{2}", text)  # to a spreadsheet, 1 is 24:00; to a database, +01 is a time zone
    return None if is_unsure else typed_minutes(text)


def minutes_of(value: object) -> float:
    """Of a setting."""
    text = value.isoformat("seconds") if isinstance(value, dt.time) else value
    if not isinstance(text, str) or (minutes := (typed_minutes if "+" in text else clock_minutes)(text)) is None:
        raise ValueError("Input should be a clock time such as 06:30")
    return minutes


def _time_of_day(value: object) -> dt.time:
    if (minutes := minutes_of(value)) >= MINUTES_PER_DAY:
        raise ValueError("Input should be a clock time such as 06:30, before midnight")
    return (dt.datetime.min + dt.timedelta(minutes=minutes)).time()


TimeOfDay = Annotated[dt.time, BeforeValidator(lambda value: value if type(value) is dt.time else _time_of_day(value))]
Reading = Annotated[str, BeforeValidator(lambda value: reading_of(minutes_of(value)))]  # may be on the next day


def runs_overnight(opens: float, closes: float, *, start: float) -> bool:
    """Whether hours that close before they open are a pub's, rather than a slip. The day begins at `start`."""
    is_short = closes + MINUTES_PER_DAY - opens <= _LONGEST_NIGHT_MIN
    return closes <= start and (is_short or closes < _DAWN_MIN <= opens)


def span_on_day(
    opens: float | None, closes: float | None, *, start: float, end: float
) -> tuple[float | None, float | None]:
    """From minutes after midnight to minutes from `start`. Past midnight, small hours are the next morning's."""
    overnight = end > MINUTES_PER_DAY
    if closes == 0:
        closes = MINUTES_PER_DAY
    if opens is None or closes is None:
        if opens is not None and opens < start and opens + MINUTES_PER_DAY <= end:
            opens += MINUTES_PER_DAY
        if closes is not None and closes <= start and overnight:
            closes += MINUTES_PER_DAY
    elif closes < opens:
        opens_before_midnight = opens >= start or opens + MINUTES_PER_DAY > end
        if (closes <= start and opens_before_midnight) if overnight else runs_overnight(opens, closes, start=start):
            closes += MINUTES_PER_DAY
    elif overnight and opens == 0 and closes >= MINUTES_PER_DAY - 1:
        return None, None  # open round the clock
    elif overnight and opens < start:
        today, tomorrow = (min(closes + shift, end) - max(opens + shift, start) for shift in (0, MINUTES_PER_DAY))
        if tomorrow > today:
            opens, closes = opens + MINUTES_PER_DAY, closes + MINUTES_PER_DAY
    return None if opens is None else opens - start, None if closes is None else closes - start
