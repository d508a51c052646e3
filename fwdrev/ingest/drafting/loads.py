"""How much each order line is: its quantity, and the room and the weight that it states."""

import numpy as np

from ..faults.problems import quoted
from ..lexicon import vocabulary as words
from ..tables.likeness import counts_other_goods, names_packs
from .clues import SURE, Columns, guess_columns, measures, merit, ranked
from .exports import Column, Export
from .outline import Outline, examples
from .roles import Roles, day_columns

_MOST_DECIMALS = 6


def draft_loads(outline: Outline, roles: Roles, columns: Columns) -> Column | None:
    """Puts them in the orders' `columns`, where the quantity is so far the likeliest by its header.

    Returns the column in whose measure room is counted.
    """
    lines, fleet, products = roles.tables["orders"], roles.tables.get("fleet"), roles.tables.get("products")
    of_products = guess_columns("products", products) if products else {}
    if not _draft_crosswise(outline, lines, columns):
        _draft_quantity(outline, lines, columns)
    by_volume = fleet and measures(fleet, words.VOLUME) and "capacity" not in guess_columns("fleet", fleet)
    if by_volume and products and len(volumes := measures(products, words.VOLUME)) == 1:
        of_products["units"] = volumes[0]
    for name, own, pattern in (("kg", "kg", words.WEIGHT), ("room", "units", words.VOLUME if by_volume else "")):
        found = [
            each for each in measures(lines, pattern) if each not in columns.values() and not each.says(words.NOT_KG)
        ]
        if len(found) != 1 or "quantity" not in columns:
            continue
        if not found[0].says(words.EACH) and not _repeats(found[0], lines, columns):
            columns[name] = found[0]
        elif "product" in columns and columns["product"].decides(found[0]) and not products:
            outline.set("columns.products", own, found[0].title, guess="it is the same on all lines of a product")
            of_products |= {"id": columns["product"], own: found[0]}
        else:
            outline.pass_over("orders", name, lines, "is the same whatever a line's quantity")
    if of_products:
        outline.take("products", products or lines)
        outline.map("products", products or lines, of_products)
    if room := columns.get("room") or of_products.get("units") or columns.get("quantity"):
        capacity = fleet and capacity_column(fleet, room)
        _draft_room_step(outline, [room, capacity] if capacity else [room])
    if room and room.says(words.BULK):
        outline.remarks.append(f"Room is counted as in {quoted(room.title)}: give stocks and trucks in that measure.")
    return room


def capacity_column(fleet: Export, room: Column | None) -> Column | None:
    """The trucks' size in the measure of the orders, which is not litres for cubic metres."""
    for pattern in (words.WEIGHT, words.VOLUME):
        if room and room.says(pattern):
            alike = [each for each in measures(fleet, pattern) if len({*_units(each), *_units(room)}) < 2]
            sizes = [each for each in alike if each.says(words.HOLDS)] or alike
            return sizes[0] if len(sizes) == 1 else None if sizes else _only_capacity(fleet)
    return _only_capacity(fleet)


def _units(column: Column) -> list[str]:
    return list(filter(column.says, words.BULK_UNITS))


def _only_capacity(fleet: Export) -> Column | None:
    sizes = ranked("fleet", "capacity", fleet.columns)
    return sizes[0] if len(sizes) == 1 or (sizes and merit("fleet", "capacity", sizes[0]) >= SURE) else None


def _draft_crosswise(outline: Outline, lines: Export, columns: Columns) -> bool:
    """Returns whether the quantities have a column for each day, or for each product."""
    quantity = columns.get("quantity")
    figures = [column for column in lines.columns if column.is_numeric]
    if (days := day_columns(lines)) and (quantity is None or quantity.says("total")):
        outline.set("tables.orders", "by_day", True, guess=f"columns such as {quoted(days[0].title)} hold quantities")
        columns.pop("date", None)
    elif (
        quantity
        and "product" not in columns
        and any(counts_other_goods(each.title, each.sample, quantity.title, quantity.sample) for each in figures)
        and len(goods := [each.title for each in figures if each is quantity or names_packs(each.title)]) > 1
    ):
        outline.set("tables.orders", "by_product", goods, guess="each holds the quantities of one product")
    else:
        return False
    columns.pop("quantity", None)
    return True


def _draft_quantity(outline: Outline, lines: Export, columns: Columns) -> None:
    """What is outstanding comes before what was ordered. Failing a count, a weight or a volume serves."""
    columns.pop("quantity", None)
    used = [*columns.values(), *guess_columns("customers", lines).values()]
    free = [column for column in lines.columns if column not in used and column.is_numeric]
    counts = ranked("orders", "quantity", free)
    named = counts or [each for each in measures(lines, words.VOLUME) or measures(lines, words.WEIGHT) if each in free]
    figures = [each for each in free if each not in named and not each.says(f"{words.IDENTIFIER}|{words.PRICE}")]
    ours = [each for each in counts[:1] if merit("orders", "quantity", each) >= SURE]
    sound = [each for each in named if not _repeats(each, lines, columns)] or ([] if figures else ours)
    sound = (
        [each for each in sound if each.says(words.OUTSTANDING)] or [each for each in ours if each in sound] or sound
    )
    if sound and all(each.sample.equals(sound[0].sample) for each in sound):
        columns["quantity"] = sound[0]
        for rival in [each for each in counts if each is not sound[0]][:3]:
            outline.offer("columns.orders", "quantity", rival.title, f"another choice; it holds {examples(rival)}")
        return
    figures.sort(key=lambda each: (not each.is_whole, len(each.values) == 1, abs(each.numbers.median())))
    outline.choose("orders", "quantity", sound or [*figures, *named])
    outline.offer("tables.orders", "add.quantity", "1", "in place of a quantity, if each row is one unit")
    if len(whole := [each.title for each in free if each in figures and each.is_whole]) > 1:
        outline.offer("tables.orders", "by_product", whole, "or this, if each is a product")


def _repeats(figure: Column, lines: Export, columns: Columns) -> bool:
    """Whether it is the same on all lines of a product, as a case's size is, or of a visit, as an order's total is.

    Failing a product, any text that differs within a visit may name one.
    """
    visit = columns["customer"].beside(columns.get("date"))
    texts = (each for each in lines.columns if not each.is_numeric and each not in columns.values())
    goods = [columns["product"]] if "product" in columns else [each for each in texts if not visit.decides(each)]
    by_chance = min(1, lines.rows // 10)
    return any(
        key.sample[(key.sample != "") & (figure.sample != "")].duplicated().sum() > by_chance and key.decides(figure)
        for key in (*goods, *[visit] * ("product" in columns))
    )


def _draft_room_step(outline: Outline, sizes: list[Column]) -> None:
    """Exact to three decimals. Beyond those, rounding up may add a thousandth."""
    if all(column.is_whole for column in sizes):
        return
    figures = [column.numbers.dropna().abs().to_numpy() for column in sizes]
    for decimals in range(1, _MOST_DECIMALS + 1):
        steps, slack = [(each * 10**decimals).round(6) for each in figures], 1e-3 * (decimals >= 3)
        if all((np.ceil(each) - each).sum() <= slack * each.sum() for each in steps):
            break
    broken = next(column for column in sizes if not column.is_whole)
    outline.set("input", "room_step", 1 / 10**decimals, guess=f"{quoted(broken.title)} has decimals")
