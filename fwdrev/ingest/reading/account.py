"""What was read from where, for a planner to spot a misreading."""

from dataclasses import dataclass

from ..faults.problems import Findings
from ..formats.table import Table


@dataclass(frozen=True)
class TableAccount:
    table: str
    file: str
    columns: dict[str, str]  # ours -> the file's header
    unused: list[str]
    rows: int
    kept: int
    dropped: dict[str, int]  # by reason


def account_of(table: Table, findings: Findings) -> TableAccount:
    name = table.schema.name
    dropped = dict(findings.left_out.get(name, {}))
    rows = findings.rows_read[name]
    return TableAccount(
        table=name,
        file=table.files,
        columns={column: table.title(column) for column in table.positions},
        unused=[table.header[place].strip() for place in sorted({*table.unused, *table.ignored})],
        rows=rows,
        kept=rows - sum(dropped.values()),
        dropped=dropped,
    )
