"""Tables that come from the same rows. What the settings say of a header for one of them holds for the others."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...model import Settings
from ...model.input_settings import TableSettings
from ..lexicon.schema import ALL_SCHEMAS
from .headers import Headers
from .shaping import accounted_headers

Value = TypeVar("Value")

MOVEMENTS = ("orders", "returns")
KEY_IN_LINES = {"customers": "customer", "products": "product"}  # the column of an order line that holds its id
_OF_THE_CUSTOMER = ("window_start", "window_end", "window", "hours", "priority")


@dataclass(frozen=True)
class Reader:
    """How one table reads the rows."""

    table: str
    columns: Mapping[str, str]
    rules: TableSettings
    joined_titles: Collection[str] = ()  # folded

    @property
    def titles(self) -> list[str]:
        """The headers that the settings speak of."""
        rules = self.rules
        return [*filter(None, self.columns.values()), *accounted_headers(rules), *rules.fill_down, *rules.replace]

    @property
    def supplied(self) -> list[str]:
        """The headers that the file need not have."""
        has_heads = self.table in MOVEMENTS and self.rules.join
        from_heads = [self.columns.get("customer", "customer")] if has_heads else []
        return [*self.rules.add, *_crosswise_columns(self.rules), *from_heads]

    @property
    def headers(self) -> Headers:
        return Headers(ALL_SCHEMAS[self.table], self.columns)


def readers_of(
    tables: Sequence[str], settings: Settings, joined_titles: Callable[[str], Collection[str]]
) -> dict[str, Reader]:
    rules = {table: settings.tables.get(table, TableSettings()) for table in tables}
    columns = {table: settings.columns.get(table, {}) for table in tables}
    added = {table: rules[table].add for table in tables}
    of_the_sheet = {
        "fill_down": tuple(dict.fromkeys(title for each in rules.values() for title in each.fill_down)),
        "replace": {title: words for each in rules.values() for title, words in each.replace.items()},
    }
    hidden_rows = next((each.hidden_rows for each in rules.values() if each.hidden_rows), None)
    # Where the same lines give both, their quantities stand in two columns.
    same_lines = len({repr((rules[table].keep, rules[table].drop)) for table in MOVEMENTS if table in rules}) == 1
    readers = {}
    for table in tables:
        own_add = _inherited(table, added, same_lines) | added[table] | _crosswise_columns(rules[table])
        own_columns = _inherited(table, columns, same_lines) | columns[table]
        for name in {*(own_add.keys() - columns[table].keys()), *_crosswise_columns(rules[table])}:
            own_columns.pop(name, None)
        own = {"add": own_add, "hidden_rows": rules[table].hidden_rows or hidden_rows}
        own_rules = rules[table].model_copy(update=of_the_sheet | own)
        readers[table] = Reader(table, own_columns, own_rules, joined_titles(table))
    return readers


def _crosswise_columns(rules: TableSettings) -> dict[str, str]:
    """They stay blank until the rows are made into lines."""
    heading = "date" if rules.by_day else "product" if rules.by_product else None
    return {"quantity": "", heading: ""} if heading else {}


def _inherited(table: str, stated: Mapping[str, Mapping[str, Value]], same_lines: bool) -> dict[str, Value]:
    orders, customers = stated.get("orders", {}), stated.get("customers", {})
    if table in KEY_IN_LINES:
        return {"id": key} if (key := orders.get(KEY_IN_LINES[table])) else {}
    if table not in MOVEMENTS:
        return {}
    inherited = {name: value for name, value in customers.items() if name in _OF_THE_CUSTOMER}
    inherited |= {key: stated[name]["id"] for name, key in KEY_IN_LINES.items() if "id" in stated.get(name, {})}
    inherited |= {name: value for name, value in orders.items() if name != "quantity" or not same_lines}
    return {name: value for name, value in inherited.items() if name in ALL_SCHEMAS[table].names() or name in orders}
