"""The draft of the orders, the returns and the customers."""

import re
from dataclasses import dataclass, field

from ..faults.problems import STUB, quoted
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import words_of
from ..saving.case_files import csv_line
from ..tables.likeness import OUTSTANDING, counts_other_goods, names_packs, resemblance
from ..values.spans import days_by_text, week_of
from . import clues, words
from .exports import Column, Export
from .guessing import (
    Columns,
    Roles,
    day_columns,
    guess_columns,
    has_location,
    known_title,
    likeliest_customer,
    located_by,
    matching_column,
    needs_no_guess,
    ranked,
)
from .lines import LineKinds, carried_down, line_kinds, state_kinds
from .outline import Outline, examples

_MOST_WORDS = 8
_TIMES = ("window_start", "window_end", "window")


@dataclass
class Demand:
    """What the other parts of the draft build on."""

    lines: Export
    columns: Columns  # of the orders
    kinds: LineKinds
    shops: Export
    shop_key: Column
    place: Columns  # of the customers, joined ones included
    depot_rows: dict[str, list[str]] = field(default_factory=dict)  # where the customers' file lists the sites too


def draft_demand(outline: Outline, roles: Roles) -> Demand:
    lines = roles.tables["orders"]
    shops = roles.tables.get("customers", lines)
    key = likeliest_customer(lines, [each for each in (shops, *roles.joined) if each is not lines])
    shop_key = key if shops is lines else matching_column(key, shops) or likeliest_customer(shops)
    place = guess_columns("customers", shops, taken=[shop_key])
    columns = {"customer": key} | guess_columns("orders", lines, taken=[key, *located_by(place)])
    if shops is lines:
        place = {
            name: column
            for name, column in place.items()
            if name != "weekday" and (name in _TIMES or column not in columns.values())
        }
    outline.take("orders", lines)
    outline.take("customers", shops)
    if lines.sheets and "date" not in columns and len(days_by_text(names := lines.columns[-1].values)) == len(names):
        columns["date"] = lines.columns[-1]
    elif lines.sheets and "date" not in columns:
        outline.remarks.append(f"{lines.file}: {len(lines.columns[-1].counts)} sheets add up to one day's orders.")
    if not _draft_crosswise(outline, lines, columns):
        _settle_quantity(outline, lines, columns)
    if added := _key_by_place(key, place, columns.get("date")) if shops is lines else {}:
        outline.set("tables.orders", "add", added, guess="some customers have several places")
    if titles := carried_down(lines, columns):
        outline.set("tables.orders", "fill_down", titles, guess="blank cells repeat the value above")
    columns |= _more_columns("orders", lines, columns)
    kinds = line_kinds("orders", lines, columns, place.values() if shops is lines else ())
    depot_rows = {} if "sites" in roles.tables else _depot_rows(shops, shop_key)
    if shops is lines:
        kinds.void |= depot_rows
    if "returns" in roles.tables or "collect" in columns:
        kinds.void |= kinds.empties if "returns" in roles.tables else {}
        kinds.empties = {}
    state_kinds(outline, "orders", lines, kinds)
    _offer_meanings(outline, "orders", lines, columns)
    doubtful = [name for name in ("quantity", "date") if _note_rivals(outline, name, lines, columns)]
    outline.map("orders", lines, {name: column for name, column in columns.items() if name not in added}, doubtful)
    if returns := roles.tables.get("returns"):
        _draft_returns(outline, returns, shop_key)
    if shops is not lines:
        _offer_meanings(outline, "customers", shops, place)
    if others := depot_rows | (kinds.sums if shops is lines else {}):
        outline.set("tables.customers", "drop", others, guess="these rows are not customers")
    own = {} if shops is lines else {"id": shop_key} | _more_columns("customers", shops, place | {"id": shop_key})
    place |= _draft_customers(outline, shops, own | place, shop_key, roles)
    return Demand(lines, columns, kinds, shops, shop_key, place, depot_rows)


def _key_by_place(key: Column, place: Columns, date: Column | None) -> dict[str, str]:
    """A chain has one customer number for all its shops."""
    spot = located_by(place)
    on_the_day = key if date is None else Column("", key.sample + " " + date.sample)
    rounded = [Column("", column.sample.str.replace(r"([.,]\d{2})\d+", r"\1", regex=True)) for column in spot]
    if all(on_the_day.decides(column) for column in rounded) and (
        spot or "address" not in place or on_the_day.decides(place["address"])
    ):
        return {}
    parts = [place["address"]] if "address" in place and all(map(place["address"].decides, rounded)) else spot
    return {"customer": " ".join(f"{{{column.title}}}" for column in (key, *parts))}


def _draft_crosswise(outline: Outline, lines: Export, columns: Columns) -> bool:
    """Returns whether the quantities have a column for each day, or for each product."""
    quantity = columns.get("quantity")
    if (days := day_columns(lines)) and (quantity is None or quantity.says("total")):
        outline.set("tables.orders", "by_day", True, guess=f"columns such as {quoted(days[0].title)} hold quantities")
        columns.pop("date", None)
    elif quantity and "product" not in columns and len(goods := _goods(lines, quantity)) > 1:
        outline.set("tables.orders", "by_product", goods, guess="each holds the quantities of one product")
    else:
        return False
    columns.pop("quantity", None)
    return True


def _goods(lines: Export, quantity: Column) -> list[str]:
    figures = [column for column in lines.columns if column.is_numeric]
    others = [each for each in figures if counts_other_goods(each.title, each.sample, quantity.title, quantity.sample)]
    packs = (column for column in figures if column is quantity or names_packs(column.title))
    return [column.title for column in packs] if others else []


def _settle_quantity(outline: Outline, lines: Export, columns: Columns) -> None:
    """What is outstanding comes before what was ordered. Failing a count, a weight or a volume serves."""
    if rests := [column for column in ranked(clues.QUANTITY, lines.columns) if column.says(OUTSTANDING)]:
        columns["quantity"] = rests[0]
    if "quantity" not in columns and (bulk := ranked(clues.BULK, lines.columns)):
        columns["quantity"] = bulk[0]
        outline.remarks.append(
            f"The quantities are those of {quoted(bulk[0].title)}: give stocks and trucks in that measure."
        )
    if "quantity" not in columns:
        figures = [column for column in lines.columns if column.is_whole and column not in columns.values()]
        figures.sort(key=lambda column: abs(column.numbers.median()))
        outline.set("columns.orders", "quantity", STUB, "its header")
        outline.offer("tables.orders", "add", {"quantity": "1"}, "or this instead, if each row is one unit")
        if len(figures) > 1:
            titles = [column.title for column in lines.columns if column in figures]
            outline.offer("tables.orders", "by_product", titles, "or this instead, if each is a product")
        named = f", perhaps {' or '.join(quoted(column.title) for column in figures[:4])}" if figures else ""
        outline.to_do.append(f"settings.toml, [columns.orders] quantity: the header of the quantities{named}.")
    elif not columns["quantity"].is_whole:
        outline.set("input", "quantity_per_unit", 1, guess="quantities have decimals; a customer's total is rounded up")


def _note_rivals(outline: Outline, name: str, lines: Export, columns: Columns) -> bool:
    against = clues.CLUES["orders"][name].against
    free = [column for column in lines.columns if column not in columns.values() and not column.says(against)]
    free = [column for column in free if not needs_no_guess("orders", column)]
    rivals = ranked(clues.CLUES["orders"][name], free)[:3] if name in columns else []
    for column in rivals:
        outline.offer("columns.orders", name, column.title, f"the other choice; it holds {examples(column)}")
    return bool(rivals)


def _more_columns(table: str, export: Export, used: Columns) -> Columns:
    """Those that would otherwise draw a warning, where their cells can be read as they are."""
    found = {}
    free = [column for column in export.columns if column not in used.values()]
    for column in free:
        likeness = resemblance(table, column.title, column.values[:200])
        if likeness and likeness.column == "collect" and "collect" not in found and ranked(clues.COLLECT, [column]):
            found["collect"] = column
    return {name: column for name, column in found.items() if name in SCHEMAS[table].names()}


def _offer_meanings(outline: Outline, table: str, export: Export, columns: Columns) -> None:
    """Only the company knows when its "AM" ends, and whether "gold" comes before "express"."""
    meanings = {}
    for name, readable, example in (("window", week_of, "08:00-12:00"), ("priority", str.isdecimal, 1)):
        title = columns[name].title if name in columns else known_title(table, name, export)
        column = next((column for column in export.columns if column.title == title), None)
        if column and 0 < len(unread := [text for text in column.values if not readable(text)]) <= _MOST_WORDS:
            meanings[column.title] = dict.fromkeys(unread, example)
    if meanings:
        outline.offer(f"tables.{table}", "replace", meanings, "say what each word means")
        outline.to_do.append(
            f"settings.toml, [tables.{table}] replace: what the words in {' and '.join(map(quoted, meanings))} mean."
        )


def _depot_rows(shops: Export, key: Column) -> dict[str, list[str]]:
    for column in (column for column in shops.columns if column is key or column.says(words.KIND_WORDS)):
        marks = [text for text in column.values if re.search(words.DEPOT_WORDS, words_of(text))]
        rows = sum(column.counts[text] for text in marks)
        if 0 < rows <= max(2, shops.rows // 20) and (column is key or len(column.values) <= 3):
            return {column.title: marks}
    return {}


def _draft_returns(outline: Outline, export: Export, ids: Column) -> None:
    key = matching_column(ids, export) or likeliest_customer(export)
    columns = {"customer": key} | guess_columns("returns", export, taken=[key])
    outline.take("returns", export)
    state_kinds(outline, "returns", export, line_kinds("returns", export, columns))
    if "quantity" in columns and (columns["quantity"].numbers < 0).mean() > 0.5:
        outline.set("tables.returns", "negative", True, guess="the quantities are written below zero")
    outline.map("returns", export, columns)


def _draft_customers(outline: Outline, shops: Export, place: Columns, key: Column, roles: Roles) -> Columns:
    """Returns the columns that are joined."""
    joins = []
    joined: Columns = {}
    for export in roles.joined:
        if export.sheets or (own_key := matching_column(key, export)) is None:
            roles.spare.append(export)
            continue
        joins.append(export.as_join(own_key))
        own = {
            name: column
            for name, column in guess_columns("customers", export, [own_key]).items()
            if name not in place | joined
        }
        outline.map("customers", export, own)
        joined |= own
    if not has_location(place | joined) and "distances" not in roles.tables:
        file = outline.free_name("locations")
        outline.stubs[file] = "".join(
            map(csv_line, [("id", "lat", "lon"), *((name, STUB, STUB) for name in key.counts if name)])
        )
        joins.append({"file": file, "on": "id"})
        outline.to_do.append(f"{file}: each customer's lat and lon, since your files have neither those nor addresses.")
    elif (place | joined).keys() & {"lat", "coordinates", "x"} == set() and "distances" not in roles.tables:
        outline.remarks.append("The customers have addresses but no coordinates: `fwdrev geocode` finds those.")
    if joins:
        outline.set("tables.customers", "join", joins, guess="these have more columns for the same customers")
    if "address" in place and (parts := _address_parts(shops)):
        template = f"{{{place.pop('address').title}}}, " + " ".join(f"{{{column.title}}}" for column in parts)
        outline.set("tables.customers", "add", {"address": template}, guess="the parts of one address")
        joined["address"] = parts[0]
    outline.map("customers", shops, place)
    return joined


def _address_parts(shops: Export) -> list[Column]:
    found = (
        next((column for column in shops.columns if column.says(part) and column.values), None)
        for part in (words.POSTCODE, words.TOWN)
    )
    return list(dict.fromkeys(column for column in found if column and not re.search("[{}]", column.title)))
