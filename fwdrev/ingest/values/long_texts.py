"""Warnings of texts that the sheets will shorten. The case keeps them whole."""

from collections.abc import Iterator

from ...model import Settings
from ...model.texts import LONGEST_TEXT
from ..faults.problems import Problem
from ..formats.files import SETTINGS_FILE
from ..formats.table import Table

_CAUSE = f"has more than {LONGEST_TEXT:,} characters, so the sheets shorten it"
_PRINTED_COLUMNS = {
    "sites": ("id", "name", "address"),
    "customers": ("id", "name", "address", "phone", "notes", "zone"),
    "fleet": ("type",),
    "drivers": ("id", "name", "phone", "plate"),
    "products": ("id", "name"),
    "orders": ("product",),
    "returns": ("product",),
}


def warn_of_long_cells(table: Table) -> None:
    for column in _PRINTED_COLUMNS.get(table.schema.name, ()):
        if column in table:
            table.warn((table.text(column).str.len() > LONGEST_TEXT).to_numpy(bool), column, _CAUSE)


def long_settings(settings: Settings) -> Iterator[Problem]:
    for key, value in settings.report:
        if isinstance(value, str) and len(value) > LONGEST_TEXT:
            yield Problem(SETTINGS_FILE, f"[report] {key} {_CAUSE}")
