"""All that a release offered is still offered. A new name needs no entry here until it has been released."""

import csv
import datetime as dt

import pytest

from fwdrev import read_case
from fwdrev.ingest import read_plan
from fwdrev.ingest.reading.actuals import read_actuals
from tests.release import interface
from tests.release.releases import FIRST, NORTH, RELEASES, SOUTH

DAY = dt.date.fromisoformat(FIRST)
KINDS = {
    interface.commands: ("script", "command"),
    interface.functions: ("name", "flow", "function"),
    interface.records: ("attribute",),
    interface.settings: ("setting",),
    interface.deployments: ("deployment",),
}


@pytest.mark.usefixtures("fwdrev")  # which puts the log back as it was before `main`
@pytest.mark.parametrize("offer", KINDS)
def test_nothing_that_was_offered_has_gone_or_changed(offer):
    offered = set(offer())
    for release in RELEASES:
        promised = {line for line in release.promises if line.split()[0] in KINDS[offer]}
        assert promised
        assert sorted(promised - offered) == [], release


def as_read(folder):
    case = read_case(folder, DAY)
    roads = case.roads.ids, *(str(getattr(case.roads, name)) for name in ("origin", "destination", "km", "minutes"))
    actuals = read_actuals(folder, case, read_plan(folder / "plans" / FIRST / "r2" / "plan.json"))
    return case.sites, case.customers, case.stocks, case.fleet, case.products, roads, actuals.reports


def rewrite_headers(release, folder, choice, instead=None):
    """Gives each column one of its headers, or one of another column's. Returns the columns that the tables had."""
    columns, known = set(), release.headers
    for path in folder.glob("*.csv"):
        header, rows = (release.case / path.name).read_text("utf-8").split("\n", 1)
        names = next(csv.reader([header]))
        columns |= {(path.stem, name) for name in names}
        headers = (known[path.stem, (instead or {}).get(name, name)] for name in names)
        path.write_text(",".join(own[choice % len(own)] for own in headers) + "\n" + rows, "utf-8")
        if "order_id" in names:  # a repeat counts once only if its id is read
            path.write_text(path.read_text("utf-8") + rows.splitlines()[0], "utf-8")
    return columns


def choices(release, *columns):
    """As many as it takes to try every header of these columns, or of all."""
    lists = (headers for (_, column), headers in release.headers.items() if column in columns or not columns)
    return [pytest.param(release, choice, id=f"{release}-{choice}") for choice in range(max(map(len, lists)))]


@pytest.mark.parametrize(("release", "choice"), [each for release in RELEASES for each in choices(release)])
def test_every_column_is_read_under_each_of_its_headers(release, folder, choice):
    """The fingerprint of the published days shows that each column is used under its own name."""
    expected = as_read(folder)
    columns = rewrite_headers(release, folder, choice)
    assert as_read(folder) == expected
    assert columns == {(table, column) for table, column in release.headers if column not in ("x", "y")}


@pytest.mark.parametrize(("release", "choice"), choices(NORTH, "x", "y"))
def test_a_flat_map_is_read_under_each_of_its_headers(release, folder, choice):
    before = read_case(folder, DAY)
    (folder / "settings.toml").unlink()
    rewrite_headers(release, folder, choice, {"lat": "x", "lon": "y"})
    after = read_case(folder, DAY)
    places = [(at.lat, at.lon) for at in before.sites + before.customers]
    assert [(at.x, at.y) for at in after.sites + after.customers] == places


@pytest.mark.parametrize(("release", "choice"), choices(SOUTH, "collect"))
def test_without_returns_the_orders_empties_are_read_under_each_of_their_headers(release, folder, choice):
    (folder / "returns.csv").unlink()
    rewrite_headers(release, folder, choice)
    assert {each.id: each.collect for each in read_case(folder, DAY).customers if each.collect} == {"dock": 9}
