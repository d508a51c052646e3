"""Clock times in the usual spellings."""

import re

from ...model.clock_times import MINUTES_PER_DAY

TIME_OF_DAY = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)? *(?:[ap]\.? ?m\.?)?"

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?::| ?h ?)(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hs|hr|hrs|horas|uhr)?(?: ?\+(?P<days>[0-9]))?"
)
# Spreadsheets and databases attach one to a time.
_LEADING_DATE = re.compile(r"^(?:[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}),?[t ]")
_LATEST_HOUR = 47


def clock_minutes(text: str) -> float | None:
    """Minutes after midnight; 25:30 and 01:30+1 are on the next day. None if the text is no sure clock time."""
    text = _LEADING_DATE.sub("", " ".join(text.lower().split()))
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    text = re.sub(r"^([0-9]+)[.,]0$", r"\1", text)  # a column of numbers with a blank in it is saved as floats
    if re.fullmatch(r"0?[.,][0-9]+", text) and not re.fullmatch(r"0[.,](15|30|45)", text):
        return float(round(float(text.replace(",", ".")) * MINUTES_PER_DAY))  # a spreadsheet's fraction of a day
    text = re.sub(r"^([0-9]{2})([0-9]{2})$", r"\1:\2", text)
    text = re.sub(r"^([0-9]{1,2})\.(00|15|30|45|[0-9]{2}(?= ?[ap]))(?![0-9])", r"\1:\2", text)
    match = _CLOCK.fullmatch(text)
    if match is None or text == "1":  # to a spreadsheet, 1 is 24:00
        return None
    hour, minute, second = int(match["hour"]), int(match["minute"] or 0), float(match["second"] or 0)
    if minute > 59 or second >= 60 or hour > (12 if match["half"] else _LATEST_HOUR if match["minute"] else 24):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return int(match["days"] or 0) * MINUTES_PER_DAY + hour * 60 + minute + round(second) / 60
