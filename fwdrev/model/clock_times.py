"""Clock readings, and where they fall on a day that may run past midnight."""

import datetime as dt
import re
from typing import Annotated

from pydantic import BeforeValidator

MINUTES_PER_DAY = 24 * 60

_READING = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?(?:\+([0-9]{1,2}))?")
_LONGEST_NIGHT_MIN = 12 * 60
_DAWN_MIN = 5 * 60


def reading_of(minutes: float) -> str:
    """Minutes after midnight as "07:30", "07:30:15" or "01:30+1"."""
    whole, second = divmod(round(minutes * 60), 60)
    days, rest = divmod(whole, MINUTES_PER_DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f":{second:02}" if second else "") + (f"+{days}" if days else "")


def minutes_of(reading: str) -> float:
    if (match := _READING.fullmatch(reading)) is None:
        raise ValueError("Input should be a clock time such as 06:30")
    hour, minute, second, days = (int(part or 0) for part in match.groups())
    return days * MINUTES_PER_DAY + hour * 60 + minute + second / 60


def _tidied(value: object) -> str:
    return reading_of(minutes_of(value.isoformat("seconds") if isinstance(value, dt.time) else str(value)))


Reading = Annotated[str, BeforeValidator(_tidied)]  # not a `dt.time`, which could not say "on the next day"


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
