"""All that the release offered is still offered. A new name needs no entry here until it has been released."""

import csv
import datetime as dt
from pathlib import Path

import pytest

from fwdrev import read_case
from tests.release import interface

HERE = Path(__file__).parent
DAY = dt.date(2091, 3, 5)
PROMISES = (HERE / "interface.txt").read_text("utf-8").splitlines()
KINDS = {
    interface.commands: ("script", "command"),
    interface.functions: ("name", "flow", "function"),
    interface.records: ("attribute",),
    interface.settings: ("setting",),
    interface.deployments: ("deployment",),
}
# Each line has a table, a column, and the other headers that the column went by.
HEADERS = {
    (table, headers[0]): headers for table, *headers in map(str.split, (HERE / "columns.txt").read_text().splitlines())
}


@pytest.mark.usefixtures("fwdrev")  # which puts the log back as it was before `main`
@pytest.mark.parametrize("offer", KINDS)
def test_nothing_that_was_offered_has_gone_or_changed(offer):
    promised = {line for line in PROMISES if line.split()[0] in KINDS[offer]}
    assert promised
    assert sorted(promised - set(offer())) == []


def as_read(folder):
    case = read_case(folder, DAY)
    roads = case.roads.ids, *(str(getattr(case.roads, name)) for name in ("origin", "destination", "km", "minutes"))
    return case.sites, case.customers, case.stocks, case.fleet, roads


def rewrite_headers(folder, new_header):
    """Returns the columns that the tables had."""
    columns = set()
    for path in folder.glob("*.csv"):
        header, rows = (HERE / "north" / path.name).read_text("utf-8").split("\n", 1)
        names = next(csv.reader([header]))
        columns |= {(path.stem, name) for name in names}
        path.write_text(",".join(new_header(path.stem, name) for name in names) + "\n" + rows, "utf-8")
        if "order_id" in names:  # a repeat counts once only if its id is read
            path.write_text(path.read_text("utf-8") + rows.splitlines()[0], "utf-8")
    return columns


@pytest.mark.parametrize("choice", range(max(map(len, HEADERS.values()))))
def test_every_column_is_read_under_each_of_its_headers(north, choice):
    """The fingerprint of the published days shows that each column is used under its own name."""

    def header(table, column):
        return HEADERS[table, column][choice % len(HEADERS[table, column])]

    expected = as_read(north)
    columns = rewrite_headers(north, header)
    assert as_read(north) == expected

    (north / "settings.toml").unlink()
    rewrite_headers(north, lambda table, column: header(table, {"lat": "x", "lon": "y"}.get(column, column)))
    sites, customers, *_ = as_read(north)
    assert [(at.x, at.y) for at in sites + customers] == [(at.lat, at.lon) for at in expected[0] + expected[1]]
    assert columns == {(table, column) for table, column in HEADERS if column not in ("x", "y")}
