"""The products table, and the products that orders and returns name."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Product, Settings
from ..formats.table import NULL_WORDS, Mask, Table
from ..spelling import did_you_mean
from ..values.numbers import Numbers

_FIGURES = ("units", "kg", "empty_kg")


@dataclass(frozen=True)
class Catalogue:
    file: str
    products: Mapping[str, Product]
    has_figures: bool  # else it only names the products, and one that it lacks is loaded no differently


def read_products(table: Table, settings: Settings) -> Catalogue:
    """Of rows that differ, the largest figures count, so that no truck is overloaded."""
    with table.forgiving() as lenient:
        named = lenient.require("id")
        numbers = Numbers(lenient, settings.input.decimal, later_columns=True)
        figures = {name: numbers.real(name, positive=name == "units") for name in _FIGURES}
    rows = pd.DataFrame({"id": table.text("id").array, "name": table.text("name").array, **figures})
    differs = rows.duplicated("id") & ~rows.duplicated(["id", *_FIGURES])
    cause = "has an earlier row with other figures; the largest are used"
    table.warn(named & differs.to_numpy(bool), "id", cause, "Keep one row for each product.")
    kept = rows[named].sort_values("name").groupby("id").agg({"name": "last", **dict.fromkeys(_FIGURES, "max")})
    filled = kept.fillna({"units": 1.0, "kg": 0.0, "empty_kg": 0.0})
    products = {
        key: Product(id=key, name=name, units=units, kg=kg, empty_kg=empty_kg)
        for key, name, units, kg, empty_kg in filled.itertuples()
    }
    return Catalogue(table.file, products, has_figures=bool(kept[list(_FIGURES)].notna().to_numpy().any()))


def named_products(table: Table, used: Mask, catalogue: Catalogue | None) -> tuple[NDArray[np.intp], list[str]]:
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

        if catalogue.has_figures and "product" not in table.guessed:
            table.reject(unknown, "product", "is not a known product", remedy)
        else:
            table.warn(unknown, "product", "is not a known product, so an item is one unit and weighs nothing", remedy)
    return codes, names
