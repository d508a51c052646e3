"""The products table, and the products that orders and returns name."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Product, Settings
from ...model.products import common_types, whole_units
from ..formats.table import NULL_WORDS, Mask, Table
from ..lexicon.spelling import did_you_mean
from ..values.numbers import ROUNDING, Floats, Numbers
from .access import types_of_goods
from .totals import is_total_label

_FIGURES = ("units", "kg", "empty_kg", "pallet")
TURN_ON = "Set [stock] by_product = true in settings.toml"


@dataclass(frozen=True)
class Catalogue:
    file: str
    products: Mapping[str, Product]
    has_figures: bool  # else it only names the products, and one that it lacks is loaded no differently


def read_products(table: Table, types: Collection[str] | None, settings: Settings) -> Catalogue:
    """Of rows that differ, the largest figures count, so that no truck is overloaded."""
    with table.forgiving() as lenient:
        named = lenient.require("id")
        # The pallet has no say in the decimal mark of the figures that earlier releases read.
        others = replace(lenient, positions={name: k for name, k in table.positions.items() if name != "pallet"})
        numbers = Numbers(others, settings.input.decimal, later_columns=True)
        figures = {name: numbers.real(name, positive=name == "units") for name in ("units", "kg", "empty_kg")}
        figures["pallet"] = Numbers(lenient, settings.input.decimal, later_columns=True).whole("pallet", least=1)
    if not settings.stock.by_product:
        warn_of_pooling(table, "pallet", figures["pallet"] > 1)
        figures["pallet"][:] = np.nan
    rows = pd.DataFrame({"id": table.text("id").array, "name": table.text("name").array, **figures})
    differs = rows.duplicated("id") & ~rows.duplicated(["id", *_FIGURES])
    cause = "has an earlier row with other figures; the largest are used"
    table.warn(named & differs.to_numpy(bool), "id", cause, "Keep one row for each product.")
    kept = rows[named].sort_values("name").groupby("id").agg({"name": "last", **dict.fromkeys(_FIGURES, "max")})
    filled = kept.fillna({"units": 1.0, "kg": 0.0, "empty_kg": 0.0, "pallet": 1})
    products = {
        key: Product(id=key, name=name, units=settings.measure.counted(room), kg=kg, empty_kg=empty, pallet=int(pallet))
        for key, name, room, kg, empty, pallet in filled.itertuples()
    }
    if "vehicle_types" in table:
        for key, limit in zip(rows["id"][named], types_of_goods(table, types)[named], strict=True):
            products[key] = replace(products[key], vehicle_types=common_types([products[key].vehicle_types, limit]))
    if settings.stock.by_product:
        _check_pallets(table, products, ~np.isnan(figures["pallet"]), settings)
    return Catalogue(table.file, products, has_figures=bool(kept[list(_FIGURES)].notna().to_numpy().any()))


def unlisted_products(tables: Iterable[Table], listed: Collection[str], settings: Settings) -> dict[str, Product]:
    """An item that nothing describes takes one of the measure, which under `room_step` is more than one unit."""
    if settings.input.room_step is None:
        return {}
    names = sorted({name for table in tables for name in table.distinct("product")[1]}.difference(listed))
    room = settings.measure.counted(1)
    return {name: Product(id=name, units=room) for name in names if name.lower() not in NULL_WORDS}


def per_unit_of(table: Table, catalogue: Catalogue | None, settings: Settings) -> float | Floats | None:
    """How much of each row's quantity makes one item. Only a row without a product counts steps of room."""
    if settings.input.room_step is None or "product" not in table:
        return settings.input.per_unit
    codes, names = named_products(table, np.zeros(len(table), bool), catalogue)
    return np.array([1.0 if name else settings.input.room_step for name in names])[codes]


def pallet_excess(item: Product, settings: Settings) -> str:
    """Why no trunk truck can carry a pallet of it; "" if one can."""
    trunk, stated = settings.trunk, settings.measure.stated
    if whole_units(room := item.pallet * item.units) > trunk.capacity:
        return f"takes {stated(room):,.10g} units of room, and [trunk] capacity is {stated(trunk.capacity):,}"
    if (kg := item.pallet * item.kg) > (trunk.max_kg or math.inf) + ROUNDING:
        return f"weighs {kg:,.10g} kg, and [trunk] max_kg is {trunk.max_kg:,.10g}"
    return ""


def _check_pallets(table: Table, products: Mapping[str, Product], is_stated: Mask, settings: Settings) -> None:
    causes = [
        pallet_excess(products[key], settings) if key and not is_total_label(key) else ""
        for key in table.text("id").tolist()
    ]
    too_large = np.array(list(map(bool, causes)), bool)
    table.reject(
        too_large & is_stated,
        "pallet",
        lambda k: f"makes a pallet that no trunk truck can carry: it {causes[k]}",
        "Give the items on one pallet, or correct that setting.",
    )
    table.warn(too_large & ~is_stated, "id", lambda k: f"fits no trunk truck: one item {causes[k]}")


def warn_of_pooling(table: Table, column: str, is_stated: Mask) -> None:
    """Of a column that counts only with stock by product."""
    if is_stated.any():
        remedy = f'{TURN_ON}, or [columns.{table.schema.name}] {column} = "".'
        table.warn_of_file("has no effect while products are pooled", remedy, table.title(column))


def named_products(
    table: Table, used: Mask, catalogue: Catalogue | None, *, by_product: bool = False
) -> tuple[NDArray[np.intp], list[str]]:
    """For each row a number, and the products that those stand for; "" where a row names none."""
    if "product" not in table:
        return np.zeros(len(table), np.intp), [""]
    codes, texts = table.distinct("product")
    known = catalogue.products if catalogue else {}
    names = ["" if text.lower() in NULL_WORDS and text not in known else text for text in texts]
    if catalogue is None or not known:
        return codes, names
    unknown = used & np.array([bool(name) and name not in known for name in names], bool)[codes]
    if unknown.any():
        unknown[unknown] = ~pd.Series(codes[unknown]).duplicated().to_numpy()

        def remedy(k: int) -> str:
            return did_you_mean(names[codes[k]], known, f"Correct it, or add it to {catalogue.file}.")

        if by_product or (catalogue.has_figures and "product" not in table.guessed):
            table.insisting_on("product").reject(unknown, "product", "is not a known product", remedy)
        else:
            table.warn(unknown, "product", "is not a known product, so an item is one unit and weighs nothing", remedy)
    return codes, names
