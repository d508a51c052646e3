import datetime as dt
import shutil
from pathlib import Path

import pytest

from fwdrev.ledger import database, finish_interrupted, latest_revision, read_history, with_learnt_drivers
from fwdrev.model import Truck
from fwdrev.model.costs import costed
from fwdrev.model.plan import Cancellation
from tests.builders import DATE, customer, day, driver, plan_of, tour, trucks
from tests.ledger.publishing import publish

ROSTER = driver("ana", name="Ana Example"), driver("bo")


def drive(out, who, days_ago=0, *, usual="", cancellations=(), **rules):
    date = DATE - dt.timedelta(days_ago)
    case = day(customer("a", driver=usual), trucks(**rules), *ROSTER, date=date, drivers={"stranger_cost": 7})
    plan = plan_of(case, tour(case, "P", "a", vehicle_type="van", truck=who))
    [own] = plan.tours
    times = {"start_min": own.depart_min, "end_min": own.return_min}
    [truck] = costed(case, [Truck(id=who, driver=who, site="P", vehicle_type="van", tours=(own.id,), **times)], [own])
    changes = {"trucks": (truck,), "cost": own.cost + truck.cost, "cancellations": cancellations}
    publish(out, case, plan.model_copy(update=changes))


def learnt(out, roster=ROSTER, *, stated="", learn=True):
    case = day(customer("a", driver=stated), trucks(), *roster, drivers={"learn": learn})
    [who] = with_learnt_drivers(case, out).customers
    assert who.driver_is_learnt == (who.driver != stated)
    return who.driver


def rows(out, table):
    with database.reading(out) as ledger:
        return [dict(row) for row in ledger.execute(f"SELECT * FROM {table}")]


def rebuild(out):
    (out / "ledger.sqlite").unlink()
    finish_interrupted(out)


def test_who_drove_and_at_what_cost_is_recorded_and_rebuilt(tmp_path):
    pay = {"day_cost": 9, "cost_per_hour": 60, "min_paid_min": 30, "overtime_after_min": 20}
    drive(tmp_path, "ana", usual="bo", overtime_cost_per_hour=30, **pay)  # out for 26 min
    for _ in range(2):
        [truck], [stop], [parts] = (rows(tmp_path, table) for table in ("trucks", "driven_stops", "cost_parts"))
        assert (truck["driver"], truck["driver_name"], stop["driver"]) == ("ana", "Ana Example", "ana")
        assert list(parts.values())[2:] == [70, 9, 26, 4, 3, 7, 0, 0]
        for by in ("day", "site"):
            [row] = read_history(tmp_path, by).rows
            figures = [row[name] for name in ("cost", "paid_hours", "overtime_hours", "usual_share")]
            assert figures == pytest.approx([119, 0.5, 0.1, 0])
        rebuild(tmp_path)


@pytest.mark.parametrize("release", ["north", "0.2.0/south"])
def test_old_days_get_the_parts_of_their_cost(tmp_path, release):
    out = Path(shutil.copytree(Path(__file__).parents[1] / "release" / release / "plans", tmp_path / "plans"))
    migrated = rows(out, "cost_parts")
    rebuild(out)
    for old, new, revision in zip(migrated, rows(out, "cost_parts"), rows(out, "revisions"), strict=True):
        unknown = {"day_cost": None, "wages": None} if new["day_cost"] + new["wages"] else {}
        assert old == pytest.approx(new | unknown)
        assert sum(list(new.values())[2:]) == pytest.approx(revision["cost"])
    assert latest_revision(out, dt.date(2091, 3, 5)).plan.cost_parts is None


@pytest.mark.parametrize(
    ("visits", "expected"),
    [
        ({2: "bo", 1: "ana"}, "bo"),
        ({2: "ana", 1: "bo"}, "ana"),
        ({3: "bo", 2: "ana", 1: "ana"}, "ana"),
        ({184: "bo", 183: "bo", 182: "ana"}, "ana"),
        ({0: "bo", -1: "bo"}, ""),
        ({ago: "bo" if ago > 11 else "ana" for ago in range(23, 0, -1)}, "ana"),
    ],
)
def test_whoever_came_most_often_lately_and_of_two_whoever_came_first(tmp_path, visits, expected):
    for days_ago, who in visits.items():
        drive(tmp_path, who, days_ago)
    assert learnt(tmp_path) == expected


def test_only_a_blank_is_learnt_and_only_a_driver_who_is_still_there(tmp_path):
    drive(tmp_path, "bo", 2)
    drive(tmp_path, "ana", 1)
    assert learnt(tmp_path, [driver("ana")]) == "ana"
    assert learnt(tmp_path, [driver("ana"), driver("bo", off=True)]) == "bo"
    assert learnt(tmp_path, stated="ana") == "ana"
    assert learnt(tmp_path, learn=False) == ""


def test_only_the_newest_revision_counts_and_a_cancelled_stop_is_no_visit(tmp_path):
    drive(tmp_path, "ana", 1)
    for units, expected in ((9, "bo"), (10, "")):
        drive(tmp_path, "bo", 1, cancellations=(Cancellation(tour="P-1", customer="a", deliver=units, collect=0),))
        assert learnt(tmp_path) == expected
