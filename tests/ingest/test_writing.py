import csv
import datetime as dt
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fwdrev.ingest import InputError, case_digest, read_case, read_plan, write_case
from fwdrev.model import Case, Customer, Site, Stock
from tests.ingest.cases import DAY, read

FULL = {
    "sites": "id;kind;x;y;zones\nP;plant;0;0;b|a\nD;depot;10,125;0;\n",
    "customers": 'id,x,y,name,phone,window_start\n007,"1,234",2,=1+2,+54 342,05:30\n7,3,1,"a ""b"", c",,\nNA,,,,,\n',
    "returns": "Account,quantity\n7,5\n",
    "fleet": "site,type,count\nP,van,\nD,van,2\n",
    "distances": "from,to,km,minutes\nP,007,0.001,7\n007,P,inf,\n",
    "settings": '[input]\ndecimal = ","\n[columns.returns]\ncustomer = "Account"\n[travel]\nservice_radius_km = inf\n'
    '[report]\ncompany = "Ñ \\"&\\" 🍺"\n[schedule]\nwebhook_url = "http://localhost/secret"',
}


def test_a_written_case_reads_back_as_the_same_day(tmp_path):
    case = read(tmp_path / "given", **FULL)
    write_case(case, tmp_path / "kept")
    again = read_case(tmp_path / "kept")
    for field in ("date", "sites", "customers", "stocks", "fleet"):
        assert getattr(again, field) == getattr(case, field)
    assert (again.settings.report, again.settings.travel) == (case.settings.report, case.settings.travel)
    assert again.roads.km.tolist() == [float("inf"), 0.001]
    assert case_digest(again) == case_digest(case)


def test_it_holds_no_formula_and_no_private_address(tmp_path):
    write_case(read(tmp_path / "given", **FULL), tmp_path / "kept")
    first = next(csv.DictReader((tmp_path / "kept" / "customers.csv").read_text("utf-8").splitlines()))
    assert (first["name"], first["phone"], first["earliest_min"]) == ("'=1+2", "'+54 342", "-30")
    assert "secret" not in (tmp_path / "kept" / "settings.toml").read_text("utf-8")


def test_an_empty_day_keeps_its_date(tmp_path):
    write_case(read(tmp_path / "given", dt.date(2020, 5, 1), orders="customer,quantity\n"), tmp_path / "kept")
    assert read_case(tmp_path / "kept").date == dt.date(2020, 5, 1)


texts = st.text(",;\t\n\"'=+-@|\\ a7.ñ", min_size=1, max_size=6).filter(lambda text: text == text.strip())
figures = st.floats(-1e9, 1e9) | st.integers(-99_999, 99_999).map(lambda number: number / 1000)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.dictionaries(texts, st.tuples(texts, figures), min_size=1, max_size=6))
def test_any_text_and_figure_survive(rows):
    customers = tuple(Customer(id=key, name=name, x=x, y=0, deliver=1) for key, (name, x) in sorted(rows.items()))
    case = Case(date=DAY, sites=(Site(id="P", kind="plant", x=0, y=0),), customers=customers)
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, Path(folder))
        again = read_case(folder)
    assert (again.customers, case_digest(again)) == (customers, case_digest(case))


@pytest.mark.parametrize(
    "change",
    [
        {"returns": "Account,quantity\n7,6\n"},
        {"stocks": "site,full,produced\nP,20000,1\n"},
        {"fleet": "site,type,count\nP,van,\nD,van,3\n"},
        {"distances": "from,to,km,minutes\nP,007,0.001,8\n007,P,inf,\n"},
        {"customers": FULL["customers"].replace("342", "343")},
        {"settings": FULL["settings"] + "\n[trunk]\npartial_loads = true"},
        {"date": DAY + dt.timedelta(1)},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_change_to_the_day_changes_the_digest(tmp_path, change):
    assert case_digest(read(tmp_path / "a", **FULL | change)) != case_digest(read(tmp_path / "b", **FULL))


LATER = {
    "sites": "id,kind,x,y,window_start,window_end\nP,plant,0,0,6:30,\nD,depot,10,0,,11:00\n",
    "customers": "id,x,y,hours,vehicle_types,priority\n007,1,2,Di 8-9 Uhr,van,2\n7,3,1,,,\nNA,9,-1,,,\n",
    "orders": "customer,product,quantity,hours\n007,keg,4,\n007,,1,\n7,,5,7-9\n7,,5,8-10\n",
    "returns": "customer,product,quantity\nNA,=cans,9\n",
    "products": "id,name,units,kg,empty_kg\nkeg,Keg,2,63.1250,13\n=cans,,0.1250,9,0\nidle,,,,\n",
    "stocks": "site,full,ready_at\nP,900,\nD,5,9:15\n",
    "fleet": "site,type,max_kg\nP,van,1200\nP,lorry,inf\nD,van,\n",
    "settings": "[vehicle]\nmax_kg = 800",
}


def test_products_hours_and_weights_read_back_and_each_counts_in_the_digest(tmp_path):
    case = read(tmp_path / "given", **LATER)
    write_case(case, tmp_path / "kept")
    again = read_case(tmp_path / "kept")
    for field in ("sites", "customers", "stocks", "fleet", "products"):
        assert getattr(again, field) == getattr(case, field)
    assert (case_digest(again), again.warnings) == (case_digest(case), ())
    changes = {
        "sites": [{"earliest_min": 5}, {"latest_min": 5}],
        "customers": [{"hours": "off"}, {"vehicle_types": ()}, {"priority": 1}, {"lines": case.customers[0].lines[1:]}],
        "stocks": [{"ready_min": 5}],
        "fleet": [{"max_kg": 5}],
        "products": [{"name": "a"}, {"units": 5}, {"kg": 5}, {"empty_kg": 5}],
    }
    for field, each in changes.items():
        first, *rest = getattr(case, field)
        for change in each:
            assert case_digest(replace(case, **{field: (replace(first, **change), *rest)})) != case_digest(case), change


def test_the_digest_ignores_what_is_not_of_the_day(tmp_path):
    case = read(tmp_path / "a")
    spelt_out = read(tmp_path / "b", settings='[vehicle]\nfixed_cost = 50.0\n[schedule]\ncron = "0 21 * * *"')
    carried = replace(case, stocks=tuple(replace(stock, full_carried_from=DAY) for stock in case.stocks))
    assert case_digest(case) == case_digest(spelt_out) == case_digest(carried)
    assert case_digest(case) != case_digest(replace(case, stocks=(Stock(site="P"),)))


def test_a_plan_written_by_hand(tmp_path):
    stop = {"customer": 7, "start_min": 12, "deliver": 5, "collect": 0}
    tour = {"id": 1, "site": "P", "depart_min": 0, "return_min": 42, "km": 8, "cost": 130, "stops": [stop]}
    (tmp_path / "plan.json").write_text(json.dumps({"date": str(DAY), "cost": 130, "tours": [tour]}), "utf-16")
    plan = read_plan(tmp_path / "plan.json")
    assert (plan.status, plan.tours[0].stops[0].customer) == ("feasible", "7")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"date": ', "not valid JSON"),
        ("[]", "not a plan"),
        ('{"format": 2}', "reads format 1"),
        ('{"date": "2026-12-22", "cost": NaN}', "cost"),
        ('{"date": "2026-12-22", "cost": 0, "tours": [{"id": "a"}]}', r"tours\[0\].site: field required"),
    ],
)
def test_a_malformed_plan(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "plan.json")
