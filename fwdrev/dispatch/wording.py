"""The sheets' phrases and number formats, in the case's language."""

import datetime as dt
import re
import tomllib
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from ..model import Overflow, Settings, Shortfall, ShortLine, Unserved
from ..model.causes import MESSAGES, in_measure, unpack, word

_DAY_MIN = 24 * 60
NO_BREAK_SPACE = "\u00a0"
# Control characters, and the direction overrides with which one name could reverse the figures after it.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@cache
def catalogue(language: str) -> dict[str, Any]:
    return tomllib.loads((files("fwdrev.reports") / "languages" / f"{language}.toml").read_text("utf-8"))


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


class Words:
    def __init__(self, settings: Settings) -> None:
        report = settings.report
        self.language = report.language
        self._catalogue = catalogue(report.language)
        self._formats = self._catalogue["formats"]
        self._separators = str.maketrans({",": self._formats["thousands"], ".": self._formats["decimal"]})
        self._currency = report.currency + (NO_BREAK_SPACE if report.currency[-1:].isalpha() else "")
        self.clock, self.measure = settings.day.clock, settings.measure
        self.room = self.measure.figure  # of steps, or of a product's items
        self.unit, self.units = self._formats["unit"]
        if report.unit:
            self.unit, self.units = report.unit, report.unit.removesuffix("s") + "s" * report.unit[-1].isalpha()
        self.units = report.unit_plural or self.units

    def __call__(self, key: str, /, **values: object) -> str:
        """The phrase `key`, filled in. Where it has a singular and a plural, `n` chooses."""
        phrase: str | list[str] = self._catalogue["phrases"][key]
        if isinstance(phrase, list):
            phrase = phrase[values["n"] != 1]
        return phrase.format(units=self.units, **{name: self._figure(value) for name, value in values.items()})

    def number(self, value: float | Decimal, decimals: int = 0) -> str:
        """A `Decimal` keeps its own decimals."""
        text = f"{value:,f}" if isinstance(value, Decimal) else f"{value:z,.{decimals}f}"
        return text.translate(self._separators).replace("-", "−")

    def signed(self, value: float | Decimal, decimals: int = 0) -> str:
        shown = value if isinstance(value, Decimal) else round(value, decimals)
        return ("+" if shown > 0 else "") + self.number(value, decimals)

    def amount(self, count: float, product: str = "") -> str:
        """Room in the case's measure, or so many items of a product."""
        return self.number(self.room(count, product))

    def money(self, value: float, *, signed: bool = False) -> str:
        cents = round(value, 2)
        sign = "−" if cents < 0 else "+" if signed and cents > 0 else ""
        return sign + self._currency + self.number(abs(cents), 2)

    def quantity(self, count: int) -> str:
        return f"{self.amount(count)} {self.unit if self.room(count) == 1 else self.units}"

    def goods(self, full: int, empties: int) -> str:
        """Such as "40 crates and 12 empties", leaving out a part that is zero."""
        if full and empties:
            return self("both", first=self.quantity(full), second=self("n_empties", n=self.room(empties)))
        return self("n_empties", n=self.room(empties)) if empties else self.quantity(full)

    def times(self, count: int | Decimal, product: str) -> str:
        return f"{self.number(count)}{NO_BREAK_SPACE}×{NO_BREAK_SPACE}{product}"

    def weight(self, kg: float) -> str:
        return f"{self.number(kg)}{NO_BREAK_SPACE}kg"

    def spans(self, spans: Iterable[tuple[float, float]]) -> str:
        return ", ".join(self("all_day") if end - start >= _DAY_MIN else self.span(start, end) for start, end in spans)

    def between(self, start_min: float | None, end_min: float | None) -> str:
        """A window, of which either end may be open; blank if both are."""
        if start_min is None:
            return "" if end_min is None else self("window_until", time=self.clock(end_min))
        return self("window_from", time=self.clock(start_min)) if end_min is None else self.span(start_min, end_min)

    def duration(self, minutes: float) -> str:
        """Such as "45 min" or "2 h 05 min"."""
        hours, rest = divmod(round(minutes), 60)
        return (f"{self.number(hours)} h {rest:02} min" if hours else f"{rest} min").replace(" ", NO_BREAK_SPACE)

    def span(self, start_min: float, end_min: float) -> str:
        return f"{self.clock(start_min)}–{self.clock(end_min)}"

    def date(self, day: dt.date) -> str:
        weekday, month = self._formats["weekdays"][day.weekday()], self._formats["months"][day.month - 1]
        return str(self._formats["date"].format(weekday=weekday, day=day.day, month=month, year=day.year))

    def weekday(self, day: dt.date) -> str:
        return str(self._formats["weekdays"][day.weekday()][:3])

    def short_date(self, day: dt.date) -> str:
        return f"{day.day}{NO_BREAK_SPACE}{self._formats['months'][day.month - 1][:3]}"

    def day(self, day: dt.date) -> str:
        """Such as "Fri 25 Dec", fit for the middle of a sentence."""
        return f"{self._formats['short_weekdays'][day.weekday()]}{NO_BREAK_SPACE}{self.short_date(day)}"

    def explain(self, exception: Unserved | Shortfall | ShortLine | Overflow) -> str:
        """The exception's cause in our language, or else the plan's own message."""
        figures = self._figures(exception)
        try:
            return word(exception.cause, figures, self._catalogue["causes"])
        except KeyError:
            return exception.message

    def sentences(self, exception: Shortfall | ShortLine) -> dict[str, str]:
        """The same, cause by cause, so that what many exceptions share can be said once."""
        figures = self._figures(exception)
        ours = self._catalogue["causes"]
        try:
            causes = unpack(exception.cause, figures)
            return {cause: word(cause, own, {cause: ours.get(cause) or MESSAGES[cause][1]}) for cause, own in causes}
        except KeyError:
            return {"": exception.message}

    def remark(self, text: str) -> str:
        """A warning or a note in our language, if it is one that the catalogue knows."""
        for english, translation in self._catalogue["remarks"].items():
            if match := re.fullmatch(re.escape(english).replace(r"\{\}", "(.+)"), text):
                return str(translation.format(*match.groups()))
        return text

    def kind_of_warning(self, english: str) -> str:
        kinds = self._catalogue["warnings"].items()
        return str(next((ours for mark, ours in kinds if mark in english), self("other_warning")))

    def _figures(self, exception: Unserved | Shortfall | ShortLine | Overflow) -> dict[str, object]:
        figures = in_measure(exception.figures, self.measure, getattr(exception, "product", ""))
        return {name: self._figure(value) for name, value in figures.items()}

    def _figure(self, value: object) -> object:
        if isinstance(value, int | Decimal):
            return self.number(value)
        if isinstance(value, float):
            return self.number(value, len(f"{value:.3f}".rstrip("0").partition(".")[2]))
        return value
