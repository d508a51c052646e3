"""Traffic from the command line."""

import json

import pandas as pd
import pytest

from fwdrev import read_case
from tests.flows.cases import DAY, published, write_tables
from tests.flows.commands.test_check_and_init_drivers import ORDERS, drafted
from tests.flows.commands.test_init_from import fill_in

ON_THE_DAY = ("--date", DAY, "--direct")
HEADER = "road_class,start,end,speed\n"


@pytest.fixture
def town(tmp_path):
    """The shop is usually half an hour away by the ring road, and opens at 08:00."""
    return write_tables(
        tmp_path / "town",
        "[vehicle]\ncost_per_hour = 60\n",
        sites="id,kind,x,y\nP,plant,0,0\n",
        customers="id,x,y,window_start,service_min\na,10,0,08:00,10\n",
        orders="customer,quantity\na,100\n",
        stocks="site,full\nP,5000\n",
        distances="from,to,km,road_class\nP,a,10,ring\n",
        traffic=f"{HEADER},06:00,12:00,0.5\n",
    )


def test_check_prints_the_days_profile(fwdrev, town):
    write_tables(town, traffic=f"{HEADER},05:00,09:00,0.6\n,11:00,11:30,60\n,16:00,18:00,0.7\nring,06:00,10:00,0.01\n")
    result = fwdrev("check", town, "--date", DAY, "--json", town / "check.json")
    assert " ".join(result.out.split()).endswith(
        "traffic other roads: 06:00-09:00 at 60%, 11:00-11:30 at 6,000% of the usual speed"
        ' "ring": 06:00-10:00 at 1% of the usual speed'
    )
    assert json.loads((town / "check.json").read_text())["totals"]["traffic"] == [
        {"road_class": "", "start": "06:00", "end": "09:00", "speed": 0.6},
        {"road_class": "ring", "start": "06:00", "end": "10:00", "speed": 0.01},
        {"road_class": "", "start": "11:00", "end": "11:30", "speed": 60},
    ]


def test_check_counts_the_rows_that_the_day_goes_without(fwdrev, town):
    write_tables(town, traffic=f"{HEADER},07:00,09:00,0\n,4:00,6:00,0.7\n,09:00,10:00,0.7\n")
    account = json.loads(fwdrev("check", town, "--date", DAY, "--json", "-").out)["tables"]["traffic"]
    assert (account["kept"], account["dropped"]) == (1, {"with a fault": 1, "outside the day's hours": 1})


def test_a_draft_takes_a_sheet_of_that_name(fwdrev, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"customer": ["a"], "lat": [41.65], "lon": [-4.72], "quantity": [40]}).to_excel(
            book, sheet_name="Orders", index=False
        )
        pd.DataFrame({"start": ["07:00"], "end": ["09:00"], "speed": [0.6]}).to_excel(
            book, sheet_name="Traffic", index=False
        )
    assert fwdrev("init", tmp_path / "case", "--from", tmp_path / "book.xlsx").code == 0
    fill_in(tmp_path / "case", sites=[41.6, -4.7], stocks=[5000], settings=[300])
    assert [period.speed for period in read_case(tmp_path / "case").traffic] == [0.6]


def test_a_draft_takes_the_table_by_its_name(fwdrev, tmp_path):
    exports = {"pedidos.csv": ORDERS, "traffic.csv": "start,end,speed\n07:00,09:00,0.6\n"}
    case = drafted(fwdrev, tmp_path, exports, settings=[300])
    assert [period.speed for period in case.traffic] == [0.6]


def test_one_new_row_makes_a_new_revision_whose_inputs_have_it(fwdrev, town):
    assert fwdrev("plan", town, *ON_THE_DAY).code == 0
    write_tables(town, traffic=f"{HEADER},06:00,12:00,0.5\nring,06:00,10:00,0.01\n")
    assert fwdrev("replan", town, *ON_THE_DAY, "--now", "06:00").code == 0
    [before], [after] = (published(town, revision)["tours"] for revision in (1, 2))
    assert before["return_min"] - before["depart_min"] == pytest.approx(130, abs=0.01)
    assert after["depart_min"] >= 239.9 and after["return_min"] - after["depart_min"] == pytest.approx(70, abs=0.01)
    inputs = town / "plans" / DAY / "r2" / "inputs"
    codes = [fwdrev("check", inputs, "--plan", inputs.parents[1] / name / "plan.json").code for name in ("r1", "r2")]
    assert codes == [1, 0]


def test_compare_prices_the_traffic(fwdrev, town, tmp_path):
    result = fwdrev("compare", town, "--date", DAY, "--vary", "traffic.scale=0,1,2", "--out", tmp_path, "--json", "-")
    assert [each["trucks_cost"] for each in json.loads(result.out)] == pytest.approx([70, 130, 190], abs=0.01)
