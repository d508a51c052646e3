"""Case folders for the commands' tests, and ways to look at what they publish."""

import json
import random
import sqlite3
import sys
from contextlib import closing

DAY = "2091-03-04"
COMMAND = [sys.executable, "-P", "-c", "from fwdrev.flows.cli import main; main()"]


def write_small_case(folder, settings=""):
    """Two tours from one plant: a and b in the east at once, and c in the west, not before 09:00."""
    return write_tables(
        folder,
        settings,
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,earliest_min,latest_min\na,2,0,0,20\nb,3,1,0,120\nc,-4,0,180,\n",
        orders="customer,quantity\na,100\nb,120\nc,200\n",
        returns="customer,quantity\na,30\n",
        stocks="site,full\nP,5000\n",
    )


def write_hard_case(folder):
    """A day whose proof takes far longer than a test waits."""
    draw = random.Random(1)
    customers = [f"c{n},{draw.uniform(-5, 5):.2f},{draw.uniform(-5, 5):.2f}" for n in range(150)]
    return write_tables(
        folder,
        "[service]\nfixed_min = 1\nper_unit_min = 0\n",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="\n".join(["id,x,y", *customers, ""]),
        orders="\n".join(["customer,quantity", *(f"c{n},{draw.randint(5, 25)}" for n in range(150)), ""]),
        stocks="site,full\nP,9000\n",
    )


def write_tables(folder, settings=None, **tables):
    folder.mkdir(exist_ok=True)
    if settings is not None:
        (folder / "settings.toml").write_text(settings)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def published(case, revision=1, day=DAY):
    return json.loads((case / "plans" / str(day) / f"r{revision}" / "plan.json").read_text())


def query(out, sql):
    with closing(sqlite3.connect(out / "ledger.sqlite")) as ledger:
        return ledger.execute(sql).fetchall()


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}
