"""The draft of the trucks, and of which may carry what."""

import re

from ..faults.problems import quoted
from ..lexicon import vocabulary as words
from .clues import SURE, Columns, guess_columns, is_truck_count, merit, ranked
from .exports import Column, Export
from .lines import line_kinds, state_kinds
from .loads import capacity_column
from .orders import Demand
from .outline import Blank, Outline, examples
from .roles import Roles

_ROOMY = Blank(1000)
_FIGURES_OFFERED = 4


def draft_fleet(outline: Outline, roles: Roles, sites: list[str], demand: Demand) -> Columns:
    export, room = roles.tables.get("fleet"), demand.room
    columns = _draft_table(outline, export, sites, room) if export else {}
    if "capacity" not in columns:
        measure = f"room, as in {quoted(room.title)}," if room and room.says(words.BULK) else "units"
        outline.ask("vehicle", "capacity", _ROOMY, f"the {measure} that one truck takes")
    if "kg" in demand.columns and "max_kg" not in columns:
        outline.offer("vehicle", "max_kg", 3500, "without it, the orders' weights limit no truck")
    for table in ("orders", "products", "customers") if "type" in columns else ():
        _draft_allowed_types(outline, table, roles.tables.get(table), columns["type"])
    return columns


def _draft_table(outline: Outline, export: Export, sites: list[str], room: Column | None) -> Columns:
    outline.take("fleet", export)
    capacity = capacity_column(export, room)
    columns = guess_columns("fleet", export, [capacity] if capacity else [])
    sizes = [each for each in export.columns if each.is_numeric and each.says(f"{words.HOLDS}|{words.VOLUME}")]
    if not capacity and len(sizes := ranked("fleet", "capacity", export.columns) or sizes) > 1:
        outline.choose("fleet", "capacity", sizes)
        capacity = sizes[0]
    columns.pop("capacity", None)
    columns |= {"capacity": capacity} if capacity else {}
    if "site" not in columns:
        outline.find_site("fleet", export, sites)
    _draft_count(outline, export, columns)
    if "type" not in columns:
        outline.set("tables.fleet", "add.type", export.columns[0].template, guess="no header names it")
    state_kinds(outline, "fleet", export, line_kinds("fleet", export, columns, {}))
    outline.map("fleet", export, columns)
    return columns


def _draft_count(outline: Outline, export: Export, columns: Columns) -> None:
    """A type stands once for each site, so trucks that are listed singly go by their plates. A plate is one truck."""
    unique = [each for each in export.columns if each.is_unique and not each.says(words.CATEGORY)]
    plates = [each for each in unique if each.says(words.NUMBER_PLATE)]
    if "count" in columns and (not plates or merit("fleet", "count", columns["count"]) > SURE):
        return
    columns.pop("count", None)
    if singly := plates or [each for each in unique if each.says(words.IDENTIFIER)]:
        columns["type"] = singly[0]
        outline.set("tables.fleet", "add.count", "1", guess="a row is one truck")
        return
    free = [each for each in export.columns if each not in columns.values() and not each.says(words.PRICE)]
    figures = list(filter(is_truck_count, free))[:_FIGURES_OFFERED]
    choices = "".join(f", or {quoted(each.template)} ({examples(each)})" for each in figures)
    outline.ask("tables.fleet", "add.count", Blank("1"), f'the trucks that a row stands for: "1"{choices}')


def _draft_allowed_types(outline: Outline, table: str, export: Export | None, types: Column) -> None:
    """The cells tell, whatever the header. A plate may only say which truck went last time."""
    for column in export.columns if export and not types.is_numeric else ():
        if column.mostly(lambda text: {*re.split(r" *[,;|] *", text)} <= {*types.values}, 1):
            if types.says(f"{words.NUMBER_PLATE}|{words.IDENTIFIER}") and not types.says(words.CATEGORY):
                outline.offer(f"columns.{table}", "vehicle_types", column.title, "if only that truck may go")
            else:
                outline.set(f"columns.{table}", "vehicle_types", column.title, guess="it names types of the fleet")
            return
