"""The draft of the orders, the returns and the customers."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ..faults.problems import quoted
from ..formats.files import SETTINGS_FILE
from ..lexicon import vocabulary as words
from ..lexicon.spelling import words_of
from ..values.spans import days_by_text, week_of
from .clues import SURE, Columns, guess_columns, known, located_by, merit, ranked
from .exports import Column, Export
from .keys import customer_keys, has_one_place, link
from .lines import carried_down, line_kinds, state_kinds
from .loads import draft_loads
from .outline import Blank, Outline
from .roles import Roles, origins

_MOST_WORDS = 8


@dataclass
class Demand:
    """What the other parts of the draft build on."""

    lines: Export
    columns: Columns  # of the orders
    shops: Export
    shop_key: Column
    place: Columns  # of the customers, joined ones included
    room: Column | None  # the orders' column that tells its measure
    site_rows: tuple[Column, list[str]] | None = None  # what marks them, where the customers' file lists the sites too


def draft_demand(outline: Outline, roles: Roles) -> Demand:
    lines = roles.tables["orders"]
    shops = roles.tables.get("customers", lines)
    key, shop_key = _draft_keys(outline, lines, shops, roles)
    spot = located_by(guess_columns("customers", shops))
    place = guess_columns("customers", shops, taken=[] if shop_key in spot else [shop_key])
    columns = guess_columns("orders", lines, taken=[key, *located_by(place)]) | {"customer": key}
    if shops is lines:
        place = {
            name: each
            for name, each in place.items()
            if "window" in name or each in spot or each not in columns.values()
        }
    outline.take("orders", lines)
    outline.take("customers", shops)
    _settle_date(outline, lines, columns)
    room = draft_loads(outline, roles, columns)
    if titles := carried_down(lines, columns):
        outline.set("tables.orders", "fill_down", titles, guess="blank cells repeat the value above")
    mapped = dict(columns)
    if shops is lines and (key in spot or not has_one_place(key.beside(columns.get("date")), lines)):
        # A chain has one customer number for all its shops.
        parts = [place["address"]] if "address" in place and has_one_place(place["address"], lines) else spot
        template = " ".join(each.template for each in dict.fromkeys([mapped.pop("customer"), *parts]))
        outline.set("tables.orders", "add.customer", template, guess="each place is a customer of its own")
    demand = Demand(lines, columns, shops, shop_key, place, room)
    demand.site_rows = None if "sites" in roles.tables else _site_rows(demand, roles.tables.get("distances"))
    kinds = line_kinds("orders", lines, columns, place if shops is lines else {})
    others = _draft_site_rows(outline, demand)
    if shops is lines:
        kinds.void |= {title: marks for title, marks in others.items() if isinstance(marks, list)}
        others |= kinds.sums
    if "returns" in roles.tables or "collect" in columns:
        kinds.void |= kinds.empties if "returns" in roles.tables else {}
        kinds.empties = {}
    state_kinds(outline, "orders", lines, kinds)
    _offer_meanings(outline, "orders", lines, columns)
    outline.map("orders", lines, mapped)
    _offer_order_id(outline, lines, columns)
    if returns := roles.tables.get("returns"):
        _draft_returns(outline, returns, demand)
    if shops is not lines:
        _offer_meanings(outline, "customers", shops, place)
        outline.map("customers", shops, {"id": shop_key})
    if others:
        outline.set("tables.customers", "drop", others, guess="these rows are not customers")
    _draft_customers(outline, demand, roles)
    return demand


def _draft_keys(outline: Outline, lines: Export, shops: Export, roles: Roles) -> tuple[Column, Column]:
    """The customers' ids in the orders, and in their own table."""
    for other in (shops, *roles.joined):
        if other is not lines and (pair := link(lines, other)) and (other is shops or shops is lines):
            return pair if other is shops else (pair[0], pair[0])
    keys, roads = [], roles.tables.get("distances")
    for table, name, export in (("orders", "customer", lines), ("customers", "id", shops))[: 1 + (shops is not lines)]:
        candidates, is_sure = customer_keys(export, origins(roads) if roads else ())
        if not is_sure:
            outline.choose(table, name, candidates)
        keys.append(candidates[0])
    return keys[0], keys[-1]


def _settle_date(outline: Outline, lines: Export, columns: Columns) -> None:
    """Of several, the one that speaks of delivery."""
    if "date" in columns:
        dates = ranked("orders", "date", lines.columns)
        dates = [each for each in dates if each.says(words.SHIPPING)] or dates
        columns["date"] = date = dates[0]
        rivals = [each for each in dates if not each.sample.equals(date.sample)]
        if rivals and merit("orders", "date", date) < SURE + (not date.says(words.SHIPPING)):
            outline.choose("orders", "date", [date, *rivals])
    elif lines.sheets and len(days_by_text(names := lines.columns[-1].values)) == len(names):
        columns["date"] = lines.columns[-1]
    elif lines.sheets:
        outline.remarks.append(f"{lines.file}: {len(lines.columns[-1].counts)} sheets add up to one day's orders.")


def _offer_meanings(outline: Outline, table: str, export: Export, columns: Columns) -> None:
    """Only the company knows when its "AM" ends, and whether "gold" comes before "express"."""
    meanings = {}
    for name, readable, example in (("window", week_of, "08:00-12:00"), ("priority", str.isdecimal, 1)):
        column = columns.get(name) or known(table, name, export)
        if column and 0 < len(unread := [text for text in column.values if not readable(text)]) <= _MOST_WORDS:
            meanings[column.title] = dict.fromkeys(unread, example)
    if meanings:
        outline.offer(f"tables.{table}", "replace", meanings, "say what each word means")
        titles = " and ".join(map(quoted, meanings))
        outline.to_do.append(f"{SETTINGS_FILE}, [tables.{table}] replace: what the words in {titles} mean.")


def _offer_order_id(outline: Outline, lines: Export, columns: Columns) -> None:
    """It is never guessed, as lines that repeat one count once."""
    if known("orders", "order_id", lines):
        return
    for column in lines.columns:
        is_free = column.says(words.DOCUMENT) and column not in columns.values()
        if is_free and len(column.values) > 1 and column.decides(columns["customer"]):
            outline.offer("columns.orders", "order_id", column.title, "if this is the number to print at each stop")
            return


def _offer_window(outline: Outline, shops: Export, used: list[Column]) -> None:
    """No cell tells whether bare figures are hours or minutes, or from when they count."""
    figures = [column for column in shops.columns if column.is_numeric and column not in used]
    for start, end in pairwise(figures):
        if start.says(words.FIRST) and end.says(words.LAST) and not (start.numbers > end.numbers).any():
            outline.offer("columns.customers", "earliest_min", start.title, "if these are minutes from [day] start")
            outline.offer("columns.customers", "latest_min", end.title, "for hours: window_start and window_end")
            titles = f"{quoted(start.title)} and {quoted(end.title)}"
            outline.remarks.append(f"{shops.label}: {titles} look like time windows, but are not read as yet.")
            outline.to_do.append(f"{SETTINGS_FILE}, [columns.customers]: what the figures in {titles} are.")


def _site_rows(demand: Demand, roads: Export | None) -> tuple[Column, list[str]] | None:
    """Rows that are called sites. Or, where the distances know no other place, those that order nothing."""
    shops, key, customer = demand.shops, demand.shop_key, demand.columns["customer"]
    quantity = demand.columns.get("quantity")
    ordering = set(customer.sample[quantity.numbers.abs() > 0]) if quantity else set()
    idle = [name for name in key.values if name not in ordering]
    for column in (column for column in shops.columns if column is key or column.says(words.CATEGORY)):
        values = idle if column is key else column.values
        marks = [text for text in values if re.fullmatch(rf"({words.DEPOT})\w*( \d+)?", words_of(text))]
        if 0 < sum(column.counts[text] for text in marks) <= max(2, shops.rows // 20, len(idle) * bool(ordering)):
            return column, marks
    return (key, idle) if roads and ordering and idle and set(origins(roads)) <= set(key.values) else None


def _draft_site_rows(outline: Outline, demand: Demand) -> dict[str, object]:
    """Returns the rule that picks them."""
    if demand.site_rows is None:
        return {}
    column, marks = demand.site_rows
    rule: dict[str, object] = {column.title: marks}
    outline.take("sites", demand.shops)
    if len(marks) == 1 or re.search(words.DEPOT, words_of(marks[0])):
        outline.set("tables.sites", "keep", rule, guess="these rows are sites")
    else:
        rule = {column.title: Blank(marks[0])}
        choices = " or ".join(map(quoted, marks[:_MOST_WORDS]))
        outline.ask("tables.sites", "keep", rule, f"the sites, perhaps {choices}; give the customers' drop the same")
    outline.set("tables.sites", "add.kind", "plant", guess="each supplies itself")
    outline.map("sites", demand.shops, guess_columns("sites", demand.shops) | {"id": demand.shop_key})
    return rule


def _draft_returns(outline: Outline, export: Export, demand: Demand) -> None:
    pair = link(demand.shops, export, demand.shop_key)
    candidates, is_sure = ([pair[1]], True) if pair else customer_keys(export)
    if not is_sure:
        outline.choose("returns", "customer", candidates)
    columns = guess_columns("returns", export, taken=candidates[:1]) | {"customer": candidates[0]}
    outline.take("returns", export)
    state_kinds(outline, "returns", export, line_kinds("returns", export, columns, {}))
    if "quantity" in columns and (columns["quantity"].numbers < 0).mean() > 0.5:
        outline.set("tables.returns", "negative", True, guess="the quantities are written below zero")
    outline.map("returns", export, columns)


def _draft_customers(outline: Outline, demand: Demand, roles: Roles) -> None:
    shops, place, own = demand.shops, demand.place, dict(demand.place)
    joins = []
    for export in roles.joined:
        if export.sheets or (pair := link(shops, export, demand.shop_key)) is None:
            roles.spare.append(export)
            continue
        joins.append(export.source | {"on": pair[1].title})
        more = {name: each for name, each in guess_columns("customers", export, pair[1:]).items() if name not in place}
        outline.map("customers", export, more)
        place |= more
    if "distances" not in roles.tables and not located_by(place):
        rows = [("id", "lat", "lon"), *((name, Blank(1), Blank(1)) for name in demand.shop_key.counts if name)]
        question = "each customer's lat and lon, since your files have neither those nor addresses."
        joins.append({"file": outline.stub("locations", rows, question), "on": "id"})
    elif "distances" not in roles.tables and located_by(place) == [place.get("address")]:
        outline.remarks.append("The customers have addresses but no coordinates: `fwdrev geocode` finds those.")
        for name in ("lat", "lon"):
            outline.set("tables.customers", f"add.{name}", Blank("1", is_written=False))
    if joins:
        outline.set("tables.customers", "join", joins, guess="these have more columns for the same customers")
    plain = [
        each for each in shops.columns if each.values and not re.search("[{}]", each.title) and each not in own.values()
    ]
    parts = [[each for each in plain if each.says(part)][:1] for part in (words.POSTCODE, words.TOWN)]
    town = " ".join(each.template for each in dict.fromkeys(parts[0] + parts[1]))
    if "address" in own and town:
        outline.set("tables.customers", "add.address", f"{own.pop('address').template}, {town}", guess="all its parts")
    _offer_window(outline, shops, [*place.values(), *demand.columns.values()])
    outline.map("customers", shops, own)
