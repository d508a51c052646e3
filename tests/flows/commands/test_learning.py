"""Who came, from the plan and the actuals to the next days' usual drivers."""

import datetime as dt
import json

import pytest

from fwdrev import dispatch
from fwdrev.flows.pipeline.loading import read_day
from tests.flows.cases import published, query, write_tables

MON, TUE, WED = "2036-12-01", "2036-12-02", "2036-12-03"
SETTINGS = "[drivers]\nlearn = true\nstranger_cost = 5\n[schedule]\nstanding_orders = true\n"


@pytest.fixture
def town(fwdrev, tmp_path, monkeypatch):
    """On Monday only Bo is at work."""
    monkeypatch.chdir(tmp_path)
    folder = write_tables(
        tmp_path / "town",
        SETTINGS,
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y\na,2,0\nb,3,0\n",
        orders="customer,quantity\na,10\nb,10\n",
        stocks="site,full\nP,1000\n",
        drivers=f"id,site,name,off,date\nana,P,Ana Example,,\nbo,P,Bo Example,,\nana,P,,yes,{MON}\n",
    )
    monkeypatch.setattr(dispatch, "render", lambda *arguments, **options: None)
    assert fwdrev("plan", folder, "--date", MON, "--direct").code == 0
    return folder


def usual(folder, day=TUE):
    return [each.driver for each in read_day(folder, dt.date.fromisoformat(day)).customers]


def close(fwdrev, folder, rows):
    result = fwdrev("close", write_tables(folder, actuals=f"customer,delivered,driver\n{rows}"), "--date", MON)
    assert result.code == 0, result.err
    return result


def test_every_command_has_what_was_learnt(town, fwdrev):
    assert "usual driver: 2 of 2" in fwdrev("solve", town, "--date", TUE).out
    assert fwdrev("plan", town, "--from", TUE, "--to", WED, "--direct").out.count("usual driver: 2 of 2") == 2
    assert [truck["driver"] for truck in published(town, day=WED)["trucks"]] == ["bo"]
    assert "usual driver: 2 of 2" in fwdrev("replan", town, "--date", WED, "--direct", "--force").out
    for days, visits in ((("--date", TUE), 2), (("--from", MON, "--to", WED), 4)):
        rows = json.loads(fwdrev("compare", town, *days, "--vary", "drivers.learn=false,true", "--json", "-").out)
        assert [(row["regular_visits"], row["usual_share"]) for row in rows] == [(0, None), (visits, 1)]


def test_what_is_learnt_later_is_no_change_of_the_inputs_but_switching_it_off_is(town, fwdrev):
    def plan(command="plan", *options):
        return fwdrev(command, town, "--date", TUE, "--direct", *options).out

    plan()
    close(fwdrev, town, "a,,ana\nb,,ana\n")
    assert usual(town) == ["ana", "ana"]
    for command in ("plan", "replan"):
        assert "Nothing new" in (out := plan(command))
        assert "usual driver: 2 of 2" in out
    assert "Drivers: Ana Example" in plan("plan", "--force")
    write_tables(town, SETTINGS.replace("learn = true", ""))
    assert "Published revision 3" in plan()
    write_tables(town, SETTINGS)
    assert "Published revision 4" in plan()


def test_a_closing_says_who_came_by_id_or_name_and_a_failed_call_is_no_visit(town, fwdrev):
    result = close(fwdrev, town, "a,,ana example\nb,0,ana\n")
    assert "Who came is recorded for 2 customers." in result.out
    assert query(town / "plans", "SELECT customer, driver FROM actuals") == [("a", "ana"), ("b", "ana")]
    assert usual(town) == ["ana", ""]
    assert "Recorded closing 2" in close(fwdrev, town, "a,,\nb,0,ana\n").out
    assert usual(town) == ["bo", ""]


@pytest.mark.parametrize(
    ("rows", "warning", "learnt"),
    [
        ("b,,\na,,anna\n", "is not a driver of 2036-12-01", ["", "bo"]),
        ("b,,\nzz,,ana\n", "is not a customer of the plan", ["bo", "bo"]),
        ("a,,ana\na,,bo\n", "an earlier row of this customer has ana", ["ana", "bo"]),
    ],
)
def test_nothing_in_the_column_stops_a_closing(town, fwdrev, rows, warning, learnt):
    [line] = [line for line in close(fwdrev, town, rows).err.splitlines() if warning in line]
    assert "row 3" in line
    assert usual(town) == learnt


def test_on_a_day_without_drivers_the_column_is_passed_over_as_it_was(town, fwdrev):
    (town / "drivers.csv").unlink()
    fwdrev("plan", town, "--date", MON, "--direct")
    close(fwdrev, town, "a,5,\n")
    result = close(fwdrev, town, "a,5,Somebody\ngone,,Somebody\n")
    assert "Nothing new" in result.out
    assert "was planned without drivers" in result.err


def test_the_form_offers_the_column_and_reads_back(town, fwdrev, monkeypatch):
    monkeypatch.setattr(dispatch, "render", dispatch.revision.render)
    result = fwdrev("plan", town, "--date", MON, "--direct", "--force")
    assert result.code == 0, result.err
    header, first, second = (town / "plans" / MON / "r2" / "actuals.csv").read_text("utf-8-sig").splitlines()
    assert header.endswith(",planned_driver,driver,paid,km,hours")
    assert first.endswith(",bo,,,,")
    write_tables(town, actuals=f"{header}\n{first.removesuffix(',,,')}ana,,,\n{second}\n")
    assert fwdrev("close", town, "--date", MON).err == ""
    assert sorted(usual(town)) == ["ana", "bo"]
