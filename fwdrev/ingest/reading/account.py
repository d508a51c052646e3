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
    others = [*(other.file for other in table.origins.values()), *(file for file, _ in table.borrowed.values())]
    files = dict.fromkeys([table.file, *others])
    return TableAccount(
        table=name,
        file=" + ".join(files),
        columns={column: table.header[place].strip() for column, place in table.positions.items()},
        unused=[table.header[place].strip() for place in sorted({*table.unused, *table.ignored})],
        rows=rows,
        kept=rows - sum(dropped.values()),
        dropped=dropped,
    )
