"""The draft of the drivers, and of the customers' usual ones."""

from ..lexicon import vocabulary as words
from .clues import guess_columns
from .exports import Column, Export
from .lines import line_kinds, state_kinds
from .orders import Demand
from .outline import Outline, examples


def draft_roster(
    outline: Outline, export: Export | None, sites: list[str], types: Column | None, demand: Demand
) -> None:
    """`types` is the column of the fleet that names them."""
    if export is None:
        outline.pass_over("customers", "driver", demand.shops, "needs a drivers table")
        return
    columns = guess_columns("drivers", export)
    outline.take("drivers", export)
    if "site" not in columns:
        outline.find_site("drivers", export, sites)
    named = [each for each in demand.shops.columns if each.says(words.FILE_NAMES["drivers"])]
    # The customers may know their drivers by name, where the roster has numbers too.
    keys = [columns[name] for name in ("id", "name") if name in columns]
    usual, columns["id"] = next(
        ((each, key) for key in keys for each in named if each.share_in(key) > 0.5), (None, keys[0])
    )
    alike = [each for each in export.columns if types and each is not columns["id"] and each.share_in(types) > 0.5]
    if alike:
        columns["type"] = alike[0]
    elif types and len(types.values) > 1:
        outline.to_do.append(f"{export.label}: a column type with each driver's truck, as {examples(types)}.")
    for name, key in (("name", "id"), ("plate", "type")):
        if name in columns and columns[name] is columns.get(key):
            outline.set("tables.drivers", f"add.{name}", columns.pop(name).template, guess=f"it is the {key} too")
    state_kinds(outline, "drivers", export, line_kinds("drivers", export, columns, {}))
    outline.map("drivers", export, columns)
    if not alike:
        outline.pass_over("drivers", "type", export, "names no type of the fleet")
    if usual:
        outline.set("columns.customers", "driver", usual.title, guess=f"the usual driver; holds {examples(usual)}")
    else:
        outline.offer("drivers", "learn", True, "a customer's usual driver is whoever came most often lately")
    outline.offer("drivers", "stranger_cost", 10, "for each visit by someone other than the usual driver")
