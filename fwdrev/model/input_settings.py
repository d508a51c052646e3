"""How the case's files are to be read, and where addresses are looked up."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from .section import Section


class InputSettings(Section):
    """Each key settles a doubt. None of them changes what a file says beyond doubt."""

    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    date: dt.date | None = None  # the day to plan when neither the command nor the orders name one
    distance_unit: Literal["km", "m", "mi"] = "km"  # of the distances table
    duration_unit: Literal["min", "s", "h"] = "min"
    quantity_per_unit: float | None = Field(default=None, ge=1e-6)  # for quantities in kg or litres, with decimals
    room_step: float | None = Field(default=None, ge=1e-5)  # see `Measure`

    @property
    def per_unit(self) -> float | None:
        """How much of a stated quantity makes one unit. None: they are whole."""
        return self.room_step or self.quantity_per_unit


def _as_texts(value: object) -> object:
    """One value stands for a list of one, and a number, a date or a truth value for its spelling."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int | float | dt.date) else item for item in values]


Name = Annotated[str, Field(coerce_numbers_to_str=True)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class JoinSettings(Section):
    """Another sheet or file with more columns for the same ids, or with the heads of order lines."""

    file: str | None = None  # None: the table's own workbook
    sheet: Name | None = None
    on: str | None = None  # the header of its ids


class TableSettings(Section):
    """Where a table's rows are, and which of them count. Headers are the file's own."""

    file: str | None = None
    sheet: Texts = ()
    keep: dict[str, Texts] = Field(default_factory=dict)
    drop: dict[str, Texts] = Field(default_factory=dict)
    ignore: Texts = ()
    fill_down: Texts = ()
    replace: dict[str, dict[str, Name]] = Field(default_factory=dict)
    add: dict[str, Name] = Field(default_factory=dict)
    join: tuple[JoinSettings, ...] = ()
    hidden_rows: Literal["read", "skip"] | None = None
    negative: bool = False
    by_product: Texts = ()
    by_day: bool = False


class GeocodingSettings(Section):
    provider: str | None = None  # a geopy service name
    url: str | None = Field(default=None, pattern=r"^https?://[^\s/]+\S*$")
    api_key_env: str | None = None  # the name of an environment variable, so that no key is kept in the case
    user_agent: str = "fwdrev"
    address_suffix: str = ""
    min_delay_s: float = Field(default=1, ge=0)
    timeout_s: float = Field(default=10, gt=0)
