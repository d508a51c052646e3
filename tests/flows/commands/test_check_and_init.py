import json
import sys

import pytest

from fwdrev.flows.cli import main
from tests.ingest.cases import DAY, write


@pytest.fixture
def fwdrev(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fwdrev", *map(str, arguments)])
        monkeypatch.setattr("fwdrev.flows.cli.log_to_console", lambda: None)
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def save_plan(folder, **stop):
    stops = [{"customer": "007", "start_min": 9, "deliver": 40, "collect": 0} | stop]
    tour = {"id": "P-1", "site": "P", "depart_min": 0, "return_min": 53, "km": 6, "cost": 110, "stops": stops}
    write(folder, orders=f"customer,quantity,date\n007,40,{DAY}\n7,5,2020-01-01\n")
    (folder / "plan.json").write_text(json.dumps({"date": str(DAY), "cost": 110, "tours": [tour]}))
    return folder / "plan.json"


def test_check_describes_a_valid_day_and_warns_on_standard_error(fwdrev, tmp_path):
    code, out, err = fwdrev("check", write(tmp_path, stocks="site,full\nP,5\n"), "--date", DAY)
    assert (code, err.startswith("warning: stocks.csv")) == (0, True)
    assert "3 customers to visit: 1,350 units to deliver" in out


def test_check_refuses_bad_input_and_writes_nothing(fwdrev, tmp_path):
    before = set(write(tmp_path, orders="customer,quantity\n007,-1\n8,1\n").iterdir())
    code, out, err = fwdrev("check", tmp_path)
    assert (code, out, "row 2" in err, "row 3" in err) == (2, "", True, True)
    assert set(tmp_path.iterdir()) == before


def test_a_plan_is_costed_against_its_own_day(fwdrev, tmp_path):
    code, out, _ = fwdrev("check", tmp_path, "--plan", save_plan(tmp_path))
    assert (code, out) == (0, "The plan for 2026-12-22 costs 110.00 and is valid.\n")


def test_an_edited_plan_gets_its_cost_and_each_broken_rule(fwdrev, tmp_path):
    code, out, _ = fwdrev("check", tmp_path, "--plan", save_plan(tmp_path, deliver=400))
    assert (code, "costs 110.00" in out, "  visit: " in out, "  load: " in out) == (1, True, True, True)


def test_a_plan_for_another_date_or_no_plan_at_all_is_bad_usage(fwdrev, tmp_path):
    assert fwdrev("check", tmp_path, "--plan", save_plan(tmp_path), "--date", "2020-01-01")[0] == 2
    assert fwdrev("check", tmp_path, "--plan", tmp_path / "absent.json")[0] == 2


def test_init_makes_a_valid_case_and_never_overwrites(fwdrev, tmp_path):
    folder = tmp_path / "new" / "case"
    assert (fwdrev("init", folder)[0], fwdrev("check", folder)[0]) == (0, 0)
    (folder / "orders.csv").write_text("mine")
    assert (fwdrev("init", folder)[0], fwdrev("init", folder / "orders.csv")[0]) == (2, 2)
    assert (folder / "orders.csv").read_text() == "mine"
