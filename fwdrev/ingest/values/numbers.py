"""Numbers in any usual spelling. Only one like 1.234 or 1,234 is in doubt, and the rest of the table settles it."""

from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...model.measure import Measure
from ...model.settings import MAX_QUANTITY
from ..faults.limits import MAX_MAGNITUDE
from ..formats.table import NULL_WORDS, Mask, Table
from .points import degrees_of

Floats = NDArray[np.float64]
Kind = Literal["whole", "real", "degrees"]

ROUNDING = 1e-6  # of a unit, in a sum of quantities with decimals

_PLAIN = r"(?:-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?)?"
_DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_SPACED = "[+-]?[0-9]{1,3}(?:[ '’\u2009\u202f][0-9]{3})+(?:[.,][0-9]*)?"
_EXPONENT = r"(?:[eE][+-]?[0-9]{1,3})?"
_WITH_POINT = rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
_WITH_COMMA = rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?|,[0-9]+){_EXPONENT}"
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₹]|EUR|GBP|USD|CHF|ARS|MXN|BRL|CLP|COP"
_NO_ROAD = ("inf", "infinity", "no road", "unreachable")
ROOM_WITH_DECIMALS = " For room with decimals, such as m³ or pallets, set [input] room_step = 0.01."
_DECIMALS = f"{ROOM_WITH_DECIMALS} For kg or litres, say how many make one unit: [input] quantity_per_unit = 10."
_DURATIONS = (
    "service_min",
    "reload_min",
    "max_shift_min",
    "break_min",
    "break_after_min",
    "min_paid_min",
    "overtime_after_min",
)
_NO_LIMIT = ("inf", "infinity", "∞", "unlimited", "no limit", "ilimitado")


class Numbers:
    """Reads the number columns of one table. A blank or rejected cell is NaN."""

    def __init__(self, table: Table, decimal: str | None, *, later_columns: bool = False) -> None:
        """Later columns have no say in the decimal mark of the others, which read as they always did."""
        self._table, self._decimal = table, decimal
        later = {column.name for column in table.schema.columns if column.later} | table.lenient
        self._witnesses = [
            name
            for name in table.schema.names("number")
            if name in table and name != "amount_due" and (later_columns or name not in later)
        ]
        self._columns: dict[str, _Spellings] = {}

    def quantity(
        self, column: str, per_unit: float | Floats | None, *, required: bool = False, signed: bool = False
    ) -> Floats:
        """In units, which are whole unless `[input]` says how much makes one."""
        if per_unit is None:
            return self.whole(column, required=required, least=-MAX_QUANTITY if signed else 0, hint=_DECIMALS)
        return self.real(column, required=required, signed=signed) / per_unit

    def room(self, column: str, measure: Measure, *, least: int = 0, infinite: bool = False) -> Floats:
        """A capacity, in the whole steps that it holds."""
        if measure.step is None:
            return self.whole(column, least=least, infinite=infinite, hint=ROOM_WITH_DECIMALS)
        steps: Floats = np.floor(self.real(column, infinite=infinite) / measure.step + ROUNDING)
        beyond = (steps < least) | (np.isfinite(steps) & (steps > MAX_QUANTITY))
        self._drop(steps, beyond, column, cause=f"is not {least} to {MAX_QUANTITY:,} times room_step", remedy="")
        return steps

    def whole(
        self, column: str, *, required: bool = False, least: int = 0, infinite: bool = False, hint: str = ""
    ) -> Floats:
        values = self._read(column, "whole", required=required, infinite=infinite)
        if column not in self._table or self._spellings(column).are_counts(least):
            return values
        endless = np.isinf(values)
        values[endless] = least
        remedy = f"Give a whole number, {least} or more." if least >= 0 else "Give a whole number."
        if least >= 0:
            self._drop(values, values < 0, column, cause="is negative", remedy=remedy)
        self._drop(values, values < least, column, cause=f"is less than {least}", remedy=remedy)
        self._drop(
            values,
            values > MAX_QUANTITY,
            column,
            cause=f"is above the limit of {MAX_QUANTITY:,}",
            remedy="Use larger units.",
        )
        # A spreadsheet's own arithmetic leaves sums such as 39.99999999999999.
        self._drop(
            values, np.abs(values - np.rint(values)) > 1e-9, column, cause="is not a whole number", remedy=remedy + hint
        )
        return np.where(endless, np.inf, np.rint(values) + 0.0)

    def real(
        self,
        column: str,
        *,
        required: bool = False,
        signed: bool = False,
        positive: bool = False,
        infinite: bool = False,
    ) -> Floats:
        values = self._read(column, "real", required=required, infinite=infinite)
        if positive:
            self._drop(values, values <= 0, column, cause="is not above 0", remedy="Give more, or leave it blank.")
        elif not signed:
            self._drop(values, values < 0, column, cause="is negative", remedy="Give 0 or more.")
        return values

    def degrees(self, column: str) -> Floats:
        return self._read(column, "degrees", required=False)

    def _read(self, column: str, kind: Kind, *, required: bool, infinite: bool = False) -> Floats:
        if column not in self._table:
            return np.full(len(self._table), np.nan)
        cells = self._spellings(column)
        mark = "either" if kind == "degrees" else self._decimal_mark(cells, kind) if cells.doubtful.any() else "."
        values: Floats = cells.values(mark)[cells.codes]
        self._drop(
            values,
            np.abs(values) > MAX_MAGNITUDE,
            column,
            cause="is too large",
            remedy=f"The limit is {MAX_MAGNITUDE:g}.",
        )
        unread = ~(cells.with_point | cells.with_comma)
        if unread.any():
            words = cells.texts.str.lower()
            endless = words.isin(_NO_ROAD if column == "km" else _NO_LIMIT).to_numpy(bool) & infinite
            values[endless[cells.codes]] = np.inf
            unread &= ~endless & ~words.isin([""] if required else list(NULL_WORDS)).to_numpy(bool)
            if kind == "degrees":
                angles = np.array(
                    [degrees_of(text) if odd else None for text, odd in zip(cells.texts, unread, strict=True)],
                    np.float64,
                )
                values = np.where(unread[cells.codes], angles[cells.codes], values)
                unread &= np.isnan(angles)
            self._table.reject(unread[cells.codes], column, "is not a number", _remedy(column, infinite))
        if required:
            self._table.require(column)
        if mark is None:
            cause = "could have either a decimal mark or a thousands separator"
            remedy = 'Say which mark is the decimal one in settings.toml: [input] decimal = "." or ",".'
            self._table.reject(cells.doubtful[cells.codes], column, cause, remedy)
        return values

    def _spellings(self, column: str) -> "_Spellings":
        if column not in self._columns:
            self._columns[column] = _Spellings(self._table, column)
        return self._columns[column]

    def _drop(self, values: Floats, bad: Mask, column: str, *, cause: str, remedy: str) -> None:
        self._table.reject(bad, column, cause, remedy)
        values[bad] = np.nan

    def _decimal_mark(self, cells: "_Spellings", kind: Kind) -> str | None:
        """By the column's other cells, else the setting, else the table's, else by custom where that is safe."""
        if len(cells.marks_shown) == 1:  # before the setting, which is one for files from many sources
            return next(iter(cells.marks_shown))
        if self._decimal:
            return self._decimal
        if shown := {mark for name in self._witnesses for mark in self._spellings(name).marks_shown}:
            return next(iter(shown)) if len(shown) == 1 else None
        used = {mark for mark in ".," if cells.texts[cells.doubtful].str.contains(mark, regex=False).any()}
        customary = "," if self._table.delimiter == ";" else "."
        if kind == "real":
            return customary if used == {customary} else None
        # A whole number has decimals only where the export pads every cell with them.
        padded = bool(cells.texts.str.fullmatch(r"|.*[.,]000").all())
        if used == {customary}:
            return customary if padded else None
        return customary if len(used) == 1 and (not padded or self._table.delimiter == ",") else None


class _Spellings:
    """The different cells of a column, sorted by the decimal mark with which they can be read."""

    def __init__(self, table: Table, column: str) -> None:
        self.codes, distinct = table.text(column).array.factorize()
        self.texts = pd.Series(distinct, copy=False)
        texts = pa.array(distinct)  # each call through pandas takes longer than its work on a short column
        self._is_plain = pc.all(pc.match_substring_regex(texts, f"^(?:{_PLAIN})$"), min_count=0).as_py()
        if self._is_plain:  # as most columns are, and then the patterns below only cost time
            self.with_point = np.asarray(pc.binary_length(texts)) > 0
            self.with_comma = self.with_point & ~np.asarray(pc.match_substring(texts, "."), bool)
            self.doubtful = np.zeros(len(distinct), bool)
        else:
            self.texts = _bare(self.texts, column)
            self.with_point = self.texts.str.fullmatch(_WITH_POINT).to_numpy(bool)
            self.with_comma = self.texts.str.fullmatch(_WITH_COMMA).to_numpy(bool)
            self.doubtful = self.texts.str.fullmatch(_DOUBTFUL).to_numpy(bool)
        only = {".": self.with_point & ~self.with_comma, ",": self.with_comma & ~self.with_point}
        self.marks_shown = {mark for mark, cells in only.items() if cells.any()}
        if table.delimiter is None:
            self.marks_shown.discard(".")  # typed numbers are spelt with a point whatever their author's custom

    def are_counts(self, least: int) -> bool:
        """Whether none needs a closer look, which for the few different cells is soon seen."""
        values = self.values(".") if self._is_plain else np.array([np.nan])
        return bool(((values >= least) & (values <= MAX_QUANTITY) & (values == np.rint(values))).all())

    def values(self, mark: str | None) -> Floats:
        """`mark` is the decimal mark of doubtful cells: "either" if any mark is one, None to leave them out."""
        values: Floats = np.full(len(self.texts), np.nan)
        if self._is_plain:
            values[self.with_point] = pa.array(self.texts.array).filter(self.with_point).cast(pa.float64()).to_numpy()
            return values + 0.0
        for decimal, separator, readable in ((".", ",", self.with_point), (",", ".", self.with_comma)):
            settled = (
                self.texts.str.contains(decimal, regex=False).to_numpy(bool) if mark == "either" else mark == decimal
            )
            chosen = readable & (~self.doubtful | settled) & np.isnan(values)
            if chosen.any():
                plain = self.texts[chosen].str.replace(separator, "").str.replace(decimal, ".")
                values[chosen] = pa.array(plain).cast(pa.float64()).to_numpy()
        return values + 0.0  # no negative zero


def _bare(texts: "pd.Series[str]", column: str) -> "pd.Series[str]":
    """Without units and spaces, and with any minus in front."""
    texts = texts.str.replace("\N{MINUS SIGN}", "-")
    if texts.str.endswith("-").any():  # as ERP systems write a negative number
        texts = texts.str.replace(r"^([0-9.,]+)-$", r"-\1", regex=True)
    if column == "quantity":  # as accountants do
        texts = texts.str.replace(r"^\(([0-9.,]+)\)$", r"-\1", regex=True)
    elif column == "amount_due":
        texts = texts.str.replace(rf"^([-(]?)(?:{_CURRENCY})\s?(-?[0-9])", r"\1\2", regex=True)
        texts = texts.str.replace(rf"([0-9])\s?(?:{_CURRENCY})$", r"\1", regex=True)
        texts = texts.str.replace(r"^\(([0-9.,]+)\)$", r"-\1", regex=True)
    elif "cost" in column:
        texts = texts.str.strip("$€£ ")
    elif column in _DURATIONS:
        texts = texts.str.replace(r"(?i)([0-9]) ?min(?:\.|s|utes|utos)?$", r"\1", regex=True)
    elif column.endswith("kg"):
        texts = texts.str.replace(r"(?i)([0-9]) ?kgs?\.?$", r"\1", regex=True)
    spaced = texts.str.fullmatch(_SPACED)
    return texts.mask(spaced, texts.str.replace(r"[^0-9.,+-]", "", regex=True)) if spaced.any() else texts


def optional(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def _remedy(column: str, infinite: bool) -> str:
    if column in ("earliest_min", "latest_min"):
        return "Give minutes from the start of the day; clock times belong in window_start and window_end."
    if column in _DURATIONS:
        return "Give it in minutes, as 450 for seven and a half hours."
    if column in ("delivered", "collected"):
        return "Give digits only: 0 for none, or nothing if it went as planned."
    if column == "amount_due":
        return (
            "Give the cash to collect for this row, as 120.50. Until then the sheets say that the amount is not known."
        )
    if column == "priority":
        return "Give a whole number; the higher is served first."
    if column in ("tours_per_truck", "max_stops"):
        return "Give a whole number, or inf for no limit."
    if column in ("lat", "lon"):
        return "Give decimal degrees, negative in the south and the west."
    return "Give digits only, without a unit" + (
        ", or inf where there is no road." if column == "km" and infinite else "."
    )
