"""A comparison as one self-contained page: a chart of stacked bars, the table and the notes."""

import math
from dataclasses import dataclass
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from ..dispatch.sheets.remarks import input_warnings
from .comparison import Comparison
from .tables import cells, day_cells, driver_cells, gap_text, headings
from .wording import ComparisonWords

_MOST_STEPS = 6


@dataclass(frozen=True)
class _Scale:
    """The chart's money axis, from zero to a round figure."""

    step: float
    steps: int

    @classmethod
    def up_to(cls, largest: float) -> "_Scale":
        largest = max(largest, 1)
        magnitude = 10 ** math.floor(math.log10(largest / _MOST_STEPS))
        step = next(magnitude * factor for factor in (1, 2, 5, 10) if magnitude * factor * _MOST_STEPS >= largest)
        return cls(step, math.ceil(largest / step))

    @property
    def ticks(self) -> list[float]:
        return [k * self.step for k in range(self.steps + 1)]

    def share(self, money: float) -> float:
        return money / (self.step * self.steps)


def _words(comparison: Comparison) -> ComparisonWords:
    """The first case's, but without a currency or a unit that another case does not share."""
    first, *others = (outcome.variant.case.settings for outcome in comparison.outcomes)
    unshared = {
        name: ""
        for name in ("currency", "unit", "unit_plural")
        if any(getattr(other.report, name) != getattr(first.report, name) for other in others)
    }
    return ComparisonWords(first.model_copy(update={"report": first.report.model_copy(update=unshared)}))


def as_html(comparison: Comparison) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(files("fwdrev.reports").joinpath("compare.html").read_text("utf-8"))
    outcomes = comparison.outcomes
    words = _words(comparison)
    return template.render(
        t=words,
        comparison=comparison,
        cases=list(dict.fromkeys(outcome.variant.case.name for outcome in outcomes)),
        warnings=input_warnings(comparison.warnings, words),
        scale=_Scale.up_to(max(outcome.total.cost for outcome in outcomes)),
        day_scale=_Scale.up_to(max(day.cost for outcome in outcomes for day in outcome.days)),
        headings=headings(comparison),
        cells=cells,
        day_cells=day_cells,
        driver_cells=driver_cells,
        gap_text=gap_text,
    )
