"""The draft of the drivers, and of the customers' usual ones."""

from ..faults.problems import quoted
from . import words
from .clues import guess_columns, known
from .exports import Column, Export
from .lines import line_kinds, state_kinds
from .orders import Demand
from .outline import Outline, examples


def draft_roster(
    outline: Outline, export: Export | None, sites: list[str], types: Column | None, demand: Demand
) -> None:
    """`types` is the column of the fleet that names them."""
    if export is None:
        if own := known("customers", "driver", demand.shops):
            outline.set("columns.customers", "driver", "", f"{quoted(own.title)} could be used with a drivers table")
        return
    columns = guess_columns("drivers", export)
    added = {} if "site" in columns else outline.site_of_all("drivers", export, sites)
    named = [each for each in demand.shops.columns if each.says(words.NAMES["drivers"])]
    # The customers may know their drivers by name, where the roster has numbers too.
    keys = [columns[name] for name in ("id", "name") if name in columns]
    usual, columns["id"] = next(
        ((each, key) for key in keys for each in named if each.share_in(key) > 0.5), (None, keys[0])
    )
    if columns.get("name") is columns["id"]:
        added["name"] = f"{{{columns.pop('name').title}}}"
    alike = [each for each in export.columns if types and each is not columns["id"] and each.share_in(types) > 0.5]
    if alike:
        columns["type"] = alike[0]
        if columns.get("plate") is alike[0]:
            added["plate"] = f"{{{columns.pop('plate').title}}}"
    elif types and len(types.values) > 1:
        outline.to_do.append(f"{export.label}: a column type with each driver's truck, as {examples(types)}.")
    outline.take("drivers", export)
    if added:
        outline.set("tables.drivers", "add", added, guess="it has no column of its own for this")
    state_kinds(outline, "drivers", export, line_kinds("drivers", export, columns))
    outline.map("drivers", export, columns)
    if not alike and (own := known("drivers", "type", export)):
        outline.set("columns.drivers", "type", "", f"{quoted(own.title)} names no type of the fleet")
    if usual:
        outline.set("columns.customers", "driver", usual.title, guess=f"the usual driver; holds {examples(usual)}")
    else:
        outline.offer("drivers", "learn", True, "a customer's usual driver is whoever came most often lately")
    outline.offer("drivers", "stranger_cost", 10, "for each visit by someone other than the usual driver")
