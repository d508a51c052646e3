"""`[input] room_step`: files and pages give room in a measure such as m³, and a case and its plan count it in steps."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

# Settings that hold room, or a rate for it, and the power of the measure in each.
ROOM_SETTINGS = {("vehicle", "capacity"): 1, ("trunk", "capacity"): 1, ("service", "per_unit_min"): -1}
_ROUNDING = 1e-6  # of a step


@dataclass(frozen=True, slots=True)
class Measure:
    step: float | None = None  # None: room is given in whole units

    @property
    def size(self) -> float:
        return self.step or 1

    @property
    def decimals(self) -> int:
        return max(0, -int(Decimal(repr(self.size)).normalize().as_tuple().exponent))

    def stated(self, steps: float, product: str = "") -> float:
        """As a file would give it. The items of a product are no room, and stay as they are."""
        return steps if self.step is None or product else exact(steps * self.step)

    def figure(self, steps: float, product: str = "") -> int | Decimal:
        """For printing, with as many decimals as the step has."""
        if self.step is None or product:
            return round(steps)
        return Decimal(f"{steps * self.step:z.{self.decimals}f}")

    def text(self, steps: float, product: str = "") -> str:
        return f"{self.figure(steps, product):,}"

    def stated_in(self, record: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
        """The record with those of its fields stated, and the same for the records within it."""

        def field(name: str, value: Any) -> Any:
            if isinstance(value, Mapping):
                return self.stated_in(value, names)
            if isinstance(value, list | tuple):
                return type(value)(field(name, each) for each in value)
            is_room = name in names and isinstance(value, int | float)
            return self.stated(value, record.get("product") or "") if is_room else value

        return {name: field(name, value) for name, value in record.items()} if self.step else dict(record)

    def counted(self, room: float) -> float:
        return exact(room / self.step) if self.step else room

    def within(self, room: float) -> int:
        """The whole steps that a capacity holds."""
        return math.floor(room / self.size + _ROUNDING)

    def counted_setting(self, section: str, key: str, value: float) -> float:
        power = ROOM_SETTINGS.get((section, key)) if self.step else None
        return value if power is None else self.within(value) if power > 0 else exact(value * self.size)

    def stated_setting(self, section: str, key: str, value: float) -> float:
        power = ROOM_SETTINGS.get((section, key)) if self.step else None
        return value if power is None else exact(value * self.size**power)


def exact(figure: float) -> float:
    """Without the last digits, which binary arithmetic has made up."""
    return float(f"{figure:.14g}")
