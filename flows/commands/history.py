from enum import StrEnum
from typing import Annotated

import typer

from ..process.errors import Refusal
from .options import CaseFolder, FirstDay, JsonPath, LastDay, Out, check_output_path

_BY = (
    "A row for each day, week, month, driver or customer. site: for each day and site."
    " empties: the balance of each customer and product."
)


class By(StrEnum):
    day = "day"
    site = "site"
    week = "week"
    month = "month"
    driver = "driver"
    customer = "customer"
    empties = "empties"


def history(
    folder: CaseFolder,
    out: Out = None,
    by: Annotated[By, typer.Option(help=_BY)] = By.day,
    first: FirstDay = None,
    last: LastDay = None,
    csv_path: Annotated[
        str | None,
        typer.Option("--csv", callback=check_output_path, metavar="PATH|-", help="Write CSV, or - to print it."),
    ] = None,
    parquet_path: Annotated[
        str | None, typer.Option("--parquet", callback=check_output_path, metavar="PATH", help="Write Parquet.")
    ] = None,
    json_path: JsonPath = None,
) -> None:
    """Show past days and their key figures."""
    import sys
    from pathlib import Path

    from fwdrev.ledger import finish_interrupted, read_history

    from ..pipeline.loading import plans_folder

    if parquet_path == "-" or csv_path == json_path == "-":
        raise Refusal("standard output takes either CSV or JSON. Name a file for the rest.")
    if first and last and last < first:
        raise Refusal(f"--to {last} is before --from {first}.")
    if not (out or folder).is_dir():
        raise Refusal(f"{out or folder} is not a folder.")
    plans = plans_folder(folder, out)
    finish_interrupted(plans)
    days = read_history(plans, by.value, first, last)
    if parquet_path:
        days.write_parquet(Path(parquet_path))
    for path, as_text, encoding in ((csv_path, days.as_csv, "utf-8-sig"), (json_path, days.as_json, "utf-8")):
        if path == "-":
            print(as_text(), end="")
        elif path:
            Path(path).write_text(as_text(), encoding=encoding)
    if not days.rows:
        lacking = {By.driver: "tours", By.customer: "orders", By.empties: "returnable empties"}.get(
            by, "published days"
        )
        print(f"No {lacking}{' in that period' if first or last else ''} in {plans}.", file=sys.stderr)
    elif "-" not in (csv_path, json_path):
        print(days.as_table(), end="")
