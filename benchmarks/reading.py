"""The time and memory that reading a large case takes: `python -m benchmarks.reading [ROWS]`."""

import argparse
import csv
import datetime as dt
import math
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from .memory import peak_mb

DAY = dt.date(2026, 12, 22)
CUSTOMERS = 2000
PRODUCTS = 300
HISTORY_DAYS = 100
TURNS, REPEATS = 3, 2  # fresh processes, and readings in each


def write_places(folder: Path, customers: int) -> None:
    points = np.random.default_rng(0).uniform(-5, 5, (2, customers)).round(3)
    table = pd.DataFrame({"id": [f"c{k}" for k in range(customers)], "x": points[0], "y": points[1]})
    table.to_csv(folder / "customers.csv", index=False)
    (folder / "sites.csv").write_text("id,kind,x,y\nP,plant,0,0\n")
    (folder / "stocks.csv").write_text("site,full\nP,1000000000\n")


def orders(rows: int, days: int = 1) -> pd.DataFrame:
    random = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "order_id": np.arange(rows),
            "customer": [f"c{k}" for k in random.integers(CUSTOMERS, size=rows)],
            "quantity": random.integers(1, 100, rows),
            "date": [DAY - dt.timedelta(days - 1 - k * days // rows) for k in range(rows)],
        }
    )


def write_orders(folder: Path, rows: int, layout: str) -> int:
    """Returns the units that reading the day must find."""
    write_places(folder, CUSTOMERS)
    table = orders(rows, HISTORY_DAYS if "history" in layout else 1)
    if layout == "CSV, quoted":
        table.to_csv(folder / "orders.csv", index=False, quoting=csv.QUOTE_ALL)
    elif layout.startswith("CSV"):
        table.to_csv(folder / "orders.csv", index=False)
    elif "partitioned" in layout:
        table.to_parquet(folder / "orders.parquet", partition_cols=["date"])
    else:
        table.to_parquet(folder / "orders.parquet", row_group_size=50_000)
    return int(table.quantity[table.date == DAY].sum())


def write_order_lines(folder: Path, rows: int, layout: str) -> int:
    """Five lines to an order. Products are drawn at random, so that few of a customer's lines add up."""
    write_places(folder, CUSTOMERS)
    products = pd.DataFrame({"id": [f"A{k}" for k in range(PRODUCTS)], "units": 2, "kg": 17.5, "empty_kg": 8})
    products.to_csv(folder / "products.csv", index=False)
    table = orders(rows)
    order = table.order_id // 5
    product = (np.random.default_rng(3).integers(PRODUCTS, size=rows)[order] + table.order_id) % PRODUCTS
    table = table.assign(order_id=order, customer=table.customer.array[order], product=products.id.array[product])
    if "kg" in layout:
        table["kg"] = (table.quantity * (10 + product / 10)).round(1)
    table.to_csv(folder / "orders.csv", index=False)
    return 2 * int(table.quantity.sum())


def write_distances(folder: Path, rows: int, _layout: str) -> int:
    customers = math.isqrt(rows)
    write_places(folder, customers)
    ids = ["P", *(f"c{k}" for k in range(customers))]
    pd.DataFrame({"customer": ids[1:], "quantity": 1}).to_csv(folder / "orders.csv", index=False)
    table = pd.MultiIndex.from_product([ids, ids], names=["from", "to"]).to_frame(index=False)
    table["km"] = np.random.default_rng(2).uniform(0, 10, len(table)).round(4)
    table.to_csv(folder / "distances.csv", index=False)
    return customers


def write_wide_export(folder: Path, rows: int, _layout: str) -> int:
    """Orders, returns and customers in one file of 22 columns, some 230 bytes a line."""
    write_places(folder, CUSTOMERS)
    shops = pd.read_csv(folder / "customers.csv").rename(columns={"id": "customer"})
    (folder / "customers.csv").unlink()
    numbers = shops.index.astype(str)
    shops = shops.assign(name="Almacén Núñez " + numbers, address="Calle de la Constitución " + numbers + ", bajo")
    shops = shops.assign(town="Alcalá de Henares", postcode=28801, phone=600_000_000 + shops.index)
    random = np.random.default_rng(3)
    table = orders(rows).merge(shops.assign(window_start="08:00", window_end="11:00"), how="left", on="customer")
    table = table.assign(
        order_id=table.order_id // 5,
        line=table.order_id % 5,
        product=random.choice([f"A{k}" for k in range(PRODUCTS)], rows),
        description=lambda lines: "Cerveza rubia, caja de 24 botellas " + lines["product"],
        kind=random.choice(["Venta", "Envase"], rows, p=[0.75, 0.25]),
        status=random.choice(["Abierto", "Anulado"], rows, p=[0.95, 0.05]),
        price=random.integers(100, 10**4, rows),
        amount=random.integers(100, 10**6, rows),
        seller="Peña",
        notes=random.choice(["", "llamar antes", "puerta trasera"], rows),
    )
    table.to_csv(folder / "export.csv", sep=";", decimal=",", index=False)
    rules = '[tables.{}]\nfile = "export.csv"\nkeep = {{ kind = "{}" }}\ndrop = {{ status = "Anulado" }}\n'
    lines = rules.format("orders", "Venta") + rules.format("returns", "Envase")
    (folder / "settings.toml").write_text(lines + '[tables.customers]\nfile = "export.csv"\n')
    return int(table.quantity[(table.kind == "Venta") & (table.status == "Abierto")].sum())


LAYOUTS: dict[str, Callable[[Path, int, str], int]] = {
    "CSV": write_orders,
    "CSV, quoted": write_orders,
    "Parquet": write_orders,
    f"CSV history of {HISTORY_DAYS} days": write_orders,
    f"Parquet history of {HISTORY_DAYS} days": write_orders,
    f"Parquet history of {HISTORY_DAYS} days, partitioned": write_orders,
    "CSV order lines with products": write_order_lines,
    "CSV order lines with products and kg": write_order_lines,
    "CSV export with orders, returns and customers": write_wide_export,
    "CSV distances": write_distances,
}


def read_repeatedly(folder: str, checkout: Path | None) -> tuple[float, float | None, int]:
    """In a fresh process: the least CPU seconds, the peak memory of the first reading, and the units found."""
    if checkout:
        sys.path.insert(0, str(checkout))
    from fwdrev.ingest import read_case

    seconds, peaks = [], []
    for _ in range(REPEATS):
        start = time.process_time()
        units = sum(customer.deliver for customer in read_case(folder, DAY).customers)
        seconds.append(time.process_time() - start)
        peaks.append(peak_mb())
    return min(seconds), peaks[0], units


def measure(layout: str, rows: int, checkouts: list[Path | None]) -> list[str]:
    """The time and the peak memory of each. They take turns, and the best figure counts."""
    runs: list[list[tuple[float, float | None, int]]] = [[] for _ in checkouts]
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_process:
        written = LAYOUTS[layout](Path(folder), rows, layout)
        for own, checkout in list(zip(runs, checkouts, strict=True)) * TURNS:
            own.append(fresh_process.submit(read_repeatedly, folder, checkout).result())
    if any(units != written for own in runs for _, _, units in own):
        raise SystemExit(f"{layout}: the day was misread")
    times, peaks = ([min(run[k] or 0 for run in own) for own in runs] for k in (0, 1))
    return [*(f"{seconds:.2f} s" for seconds in times), *(f"{peak:,.0f} MB" if peak else "" for peak in peaks)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=1_000_000)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="read the same files with it too")
    parser.add_argument("--only", default="", metavar="WORD", help="the layouts with this in their name")
    options = parser.parse_args()
    checkouts: list[Path | None] = [None, options.against] if options.against else [None]
    headings = [name + whose for name in ("Time", "Peak memory") for whose in ("", ", other")[: len(checkouts)]]
    print(f"{options.rows:,} rows, in CPU seconds. The table is orders unless it says otherwise.\n")
    print(f"| Table | {' | '.join(headings)} |\n|---|{'--:|' * len(headings)}")
    for layout in (name for name in LAYOUTS if options.only in name):
        print(f"| {layout} | {' | '.join(measure(layout, options.rows, checkouts))} |", flush=True)


if __name__ == "__main__":
    main()
