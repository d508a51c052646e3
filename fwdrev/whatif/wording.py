"""A comparison's words and figures: the case's own on the page, and plain English in the terminal."""

from collections.abc import Sequence
from decimal import Decimal

from ..dispatch.wording import Words
from ..model import Settings
from .variants import ALL_OPEN, Variant, closure_name


class ComparisonWords(Words):
    def __init__(self, settings: Settings, minus: str = "−") -> None:
        super().__init__(settings)
        self._minus = minus

    def number(self, value: float | Decimal, decimals: int = 0) -> str:
        return super().number(value, decimals).replace("−", self._minus)

    def change(self, value: float) -> str:
        return ("+" if round(value) >= 0 else "") + self.amount(value)

    def change_of_cost(self, value: float) -> str:
        return ("+" if round(value, 2) >= 0 else self._minus) + self.money(abs(value))

    def percent(self, share: float, decimals: int) -> str:
        return f"{self.number(100 * share, decimals)}%"

    def column(self, heading: str) -> str:
        return self("compare_column_" + heading.rstrip(".").replace(" ", "_"))

    def all_of(self, texts: Sequence[str]) -> str:
        first, *rest = texts
        return self("both", first=first, second=self.all_of(rest)) if rest else first

    def some(self, names: Sequence[str], most: int = 8) -> str:
        listed, more = ", ".join(names[:most]), len(names) - most
        return self("both", first=listed, second=self("n_more", n=more)) if more > 0 else listed

    def heading(self, variant: Variant) -> str:
        return " / ".join(self.column(key) if key in ("sites", "case") else key for key in variant.heading)

    def name(self, variant: Variant, text: str) -> str:
        """The variant's name, label or group. Of these, only what tells of closed sites is not the user's."""
        ours, theirs = ALL_OPEN, self("compare_all_open")
        if closed := variant.closed:
            ours, theirs = closure_name(closed), self("compare_closed", n=len(closed), sites=self.all_of(closed))
        return ", ".join(theirs if part == ours else part for part in text.split(", "))


def plain(settings: Settings) -> ComparisonWords:
    return ComparisonWords(Settings(input=settings.input), minus="-")


PLAIN = plain(Settings())
