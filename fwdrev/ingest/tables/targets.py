"""The targets table, in which a revision's inputs keep what the days ahead asked of its stocks."""

import numpy as np
import pandas as pd

from ...model import Case
from ...model.plan import Target
from ..formats.table import Table
from ..values.numbers import ROUNDING, Numbers, optional
from .products import Catalogue, named_products, per_unit_of
from .view import excused, rejected


def read_targets(table: Table, case: Case, catalogue: Catalogue | None) -> tuple[Target, ...]:
    if case.settings.lookahead.days:
        cause = "is not used, as looking ahead sets its own targets"
        table.warn_of_file(cause, "For a safety stock, give the stocks a full_target.")
        return ()
    with excused(table, "so that row is not used") as own:
        own.reject_overlong_rows()
        own.refers_to("site", case.site_by_id, "site")
        numbers = Numbers(own, case.settings.input.decimal)
        per_unit = per_unit_of(own, catalogue, case.settings) if case.settings.input.room_step else None
        counts = (np.ceil(numbers.quantity(name, per_unit) - ROUNDING) for name in ("quantity", "next_need"))
        quantity, need = (np.nan_to_num(each).tolist() for each in counts)
        most = [
            None if each is None else int(each) for each in optional(numbers.room("max_empties", case.settings.measure))
        ]
        codes, names = named_products(own, np.ones(len(own), bool), catalogue, by_product=case.by_product)
        if not case.by_product:
            is_named = np.array(list(map(bool, names)), bool)[codes]
            own.insisting_on("product").reject(is_named, "product", "is a product, but products are pooled")
        keys = list(zip(own.text("site").tolist(), (names[code] for code in codes), strict=True))
        own.reject(pd.Index(keys, tupleize_cols=False).duplicated(), "site", "has an earlier row for the same product")
    return tuple(
        Target(site=keys[k][0], product=keys[k][1], quantity=quantity[k], next_need=need[k], max_empties=most[k])
        for k in np.flatnonzero(~rejected(own)).tolist()
    )
