"""The roster, the usual drivers, and the figures of pay, rest, km and stops."""

import datetime as dt
import math
from dataclasses import replace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.ingest.tables.workload import workload_of
from fwdrev.model import Break, TruckRules
from fwdrev.model.driver import Driver
from tests.ingest.cases import DAY, only_problem, read

FLEET = "site,type,count,capacity\nP,van,2,2000\nP,dray,1,2000\nD,van,1,2000\n"
ROSTER = "id,site,type\nann,P,van\nbo,D,\n"
BIG = "[vehicle]\ncapacity = 2000\n"


def regulars(*drivers, header="driver"):
    return "id,x,y,{}\n007,1,2,{}\n7,3,1,{}\nNA,9,-1,{}\n".format(header, *drivers)


def fleet_with(**cells):
    return f"site,type,capacity,{','.join(cells)}\nP,van,2000,{','.join(map(str, cells.values()))}\n"


def test_a_dated_row_replaces_the_undated_one(tmp_path):
    drivers = (
        "id,site,type,name,phone,plate,shift_start,shift_end,off,date\n"
        "ann,P,van,Ann,0770,A 1,,,,\n"
        "ann,P,dray,Ann,0770,B 2,7:30,11 am,,2026-12-22\n"
        "bo,D,,Nan,+44 1,,,,,\n"
        "bo,,,,,,,,sick,2026-12-22\n"
        "cy,D,,,,,,,,\n"
        "cy,D,,,,,,,yes,2026-12-23\n"
    )
    case = read(tmp_path, fleet=FLEET, drivers=drivers)
    ann = Driver(id="ann", site="P", type="dray", name="Ann", phone="0770", plate="B 2")
    assert case.drivers == (
        replace(ann, shift_start_min=90, shift_end_min=300),
        Driver(id="bo", site="D", type="van", name="Nan", phone="+44 1", off=True),
        Driver(id="cy", site="D", type="van"),
    )
    (warning,) = case.warnings
    assert 'no row on 2026-12-22 for a truck of type "van" at "P", so those run without named drivers' in warning


def test_without_a_fleet_table_a_driver_has_the_usual_truck(tmp_path):
    case = read(tmp_path, drivers="Driver,Depot\nann,P\n", settings=BIG)
    assert (case.drivers, case.warnings) == ((Driver(id="ann", site="P"),), ())


def test_off_as_people_write_it(tmp_path):
    off = ["yes", "X", "TRUE", "1", "1.0", "sick", "Sí", "on holiday", "krank", "✓"]
    at_work = ["", "no", "False", "0", "-", "n/a", "Nein"]
    rows = "".join(f"{k:02},P,{word}\n" for k, word in enumerate(off + at_work))
    case = read(tmp_path, drivers="id,site,off\n" + rows)
    assert [driver.off for driver in case.drivers] == [True] * len(off) + [False] * len(at_work)


def test_an_absence_that_could_be_on_the_day_counts(tmp_path):
    case = read(tmp_path, dt.date(2027, 3, 1), drivers="id,site,off,date\nann,P,,\nann,P,x,01/03/2027\n")
    assert [driver.off for driver in case.drivers] == [True]
    assert "could be 3 January 2027 or 1 March 2027, and counts on 2027-03-01" in "\n".join(case.warnings)


def test_phones_keep_their_zeros_in_typed_files(tmp_path):
    for name in ("xlsx", "parquet"):
        (tmp_path / name).mkdir()
    columns = {"id": [1, 2], "site": ["P", "P"], "phone": ["00441", "0770"], "off": [False, True]}
    pq.write_table(pa.table(columns), tmp_path / "parquet/drivers.parquet")
    with xlsxwriter.Workbook(tmp_path / "xlsx/drivers.xlsx") as book:
        sheet = book.add_worksheet()
        for place, (header, cells) in enumerate(columns.items()):
            sheet.write_column(0, place, [header, *cells])
    for name in ("xlsx", "parquet"):
        drivers = read(tmp_path / name).drivers
        assert [(each.id, each.phone, each.off) for each in drivers] == [("1", "00441", False), ("2", "0770", True)]


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("bo,Q,van,,,", "site", "is not a known site"),
        ("bo,P,vann,,,", "type", 'Did you mean "van"?'),
        ("bo,D,dray,,,", "type", "is not a type of truck at this driver's site"),
        ("bo,P,,,,", "type", 'Write one of "dray", "van".'),
        (",P,van,,,", "id", "is blank"),
        ("ann,D,van,,,", "id", "is also in row 2, which differs in site"),
        ("bo,P,van,Mon,,", "off", "is neither yes nor no"),
        ("bo,P,van,,early,", "shift_start", "is not a clock time"),
        ("bo,P,van,,11:00,09:00", "shift_end", "is not after the shift's start"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, column, words):
    drivers = f"id,site,type,off,shift_start,shift_end\nann,P,van,,,\n{row}\n"
    case = read(tmp_path, fleet=FLEET, drivers=drivers)
    assert [own.id for own in case.drivers] == ["ann"]
    assert [own for own in case.warnings if "row 3" in own and words in own and "the row is left out" in own]
    problem = only_problem(tmp_path, fleet=FLEET, drivers=drivers, settings="[drivers]\nlearn = true")
    assert (problem.file, problem.row, problem.column) == ("drivers.csv", 3, column)
    assert words in str(problem)


def test_an_unknown_usual_driver_is_named(tmp_path):
    drivers = "id,site,name,date\nann,P,Ann Hop,\nbo,P,,2026-12-23\n"
    (warning,) = read(tmp_path, drivers=drivers, customers=regulars("ann", "Ann Hop", "bo")).warnings
    assert "row 3" in warning and 'is not a known driver, and is ignored. Write the driver\'s id, "ann".' in warning


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"customers": regulars("Joe", "", "")}, '"driver" is not used without a drivers table'),
        ({"drivers": "who,licence\nJoe,C\n"}, "so it is not used as the table drivers"),
        ({"drivers": b"\x00\x01\x02"}, "so it is not used as the table drivers"),
        ({"drivers": "id,site\n1,Head office\n"}, 'row 2, column site: "Head office" is not a known site'),
        ({"drivers": "id,site,type\n1,P,part-time\n"}, "has no row that can be used"),
        ({"drivers": "id,site\n1,Q\n", "customers": regulars(1, 2, "")}, '"2" is not a known driver, and is ignored'),
        ({"drivers": "id,site,date\n1,P,2019-03-20\n"}, "has no row for 2026-12-22"),
        ({"drivers": "id,site\n"}, "has no rows"),
    ],
)
def test_what_an_earlier_release_passed_over_draws_a_warning_and_changes_nothing(tmp_path, files, words):
    case = read(tmp_path / "with", fleet=FLEET, **files)
    assert words in "\n".join(case.warnings)
    assert case_digest(case) == case_digest(read(tmp_path / "without", fleet=FLEET))


def test_a_roster_that_the_settings_count_on_must_be_usable(tmp_path):
    problem = only_problem(tmp_path, drivers="id,site\n1,Q\n", settings="[drivers]\nlearn = true")
    assert problem.cause == "is not a known site"


def test_order_lines_may_name_several_drivers_for_a_customer(tmp_path):
    lines = "customer,x,y,quantity,driver\n7,3,1,5,bo\n7,3,1,6,ann\n"
    files = {"orders": lines, "customers": None, "settings": '[tables.customers]\nfile = "orders.csv"'}
    assert read(tmp_path, **files).customers[0].deliver == 11
    case = read(tmp_path, **files, fleet=FLEET, drivers=ROSTER)
    assert case.customers[0].driver == "ann"
    assert '"bo" is ignored, as another row of this customer names "ann"' in "\n".join(case.warnings)


@pytest.mark.parametrize("named", ["", "[columns.drivers]\nid = 'id'"])
def test_faults_on_later_days_do_not_stop_the_plan(tmp_path, named):
    later = "bo,Q,,2026-12-23\nbo,P,maybe,2026-12-23\ncy,P,,2026-12-24,too,long\ndi,P,,soon\n"
    case = read(tmp_path, drivers="id,site,off,date\nann,P,,\n" + later, settings=f"[lookahead]\ndays = 3\n{named}")
    assert [driver.id for driver in case.drivers] == ["ann"]
    assert 'row 6, column date: "soon" is not a date, so the row is left out' in "\n".join(case.warnings)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"drivers": ROSTER, "customers": regulars("Joe", "", "")}, 'row 2, column driver: "Joe" is not a known'),
        ({"drivers": ROSTER + "ann,P,van\n"}, "repeats row 2, and counts once"),
        ({"drivers": "id,site,off\nbo,D,x\n"}, 'has nobody at work for a truck of type "van" at "D"'),
        ({"drivers": "id,site,shift_start\nbo,D,14:00\n"}, 'row 2, column id: "bo" can take no tour'),
        ({"drivers": "id,site,available\nbo,D,no\n"}, '"available" is not used'),
        ({"drivers": "id,site,remark\nbo,D,sick\n"}, '"remark" has "sick" in 1 row'),
        ({"drivers": ROSTER, "fleet": fleet_with(count=1)}, '"D" has no truck in the fleet table'),
        ({"drivers": ROSTER, "fleet": None, "settings": BIG}, "there is no fleet table to name the types"),
        ({"drivers": ROSTER, "settings": "[drivers]\nstranger_cost = 5"}, "while no customer has a usual driver"),
        ({"settings": "[drivers]\nlearn = true"}, "[drivers] learn has no effect without a drivers table"),
        ({"settings": "[vehicle]\nmin_paid_min = 240"}, "line 2: [vehicle] min_paid_min = 240 has no effect"),
        ({"fleet": fleet_with(max_km="far")}, 'column max_km: "far" is not a number, and is ignored'),
        ({"fleet": fleet_with(max_stops=0)}, "is less than 1, and is ignored"),
        ({"fleet": fleet_with(range_km=90)}, "looks like the column max_km"),
        ({"fleet": fleet_with(overtime_after_min=200)}, "costs nothing more without overtime_cost_per_hour"),
        ({"fleet": fleet_with(overtime_cost_per_hour=9)}, "no time is overtime without overtime_after_min"),
        ({"fleet": fleet_with(overtime_after_min=360, overtime_cost_per_hour=9)}, "no truck works for more than 360"),
        ({"fleet": fleet_with(overtime_after_min=8, overtime_cost_per_hour=9)}, "Give it in minutes"),
        ({"fleet": fleet_with(min_paid_min=4, cost_per_hour=9)}, "Give it in minutes"),
        ({"fleet": fleet_with(break_after_min=200)}, "no break is planned without break_min"),
        ({"fleet": fleet_with(break_after_min=4.5, break_min=30)}, "Give it in minutes"),
        ({"fleet": fleet_with(break_after_min=360, break_min=30)}, "no break is ever due"),
        ({"fleet": fleet_with(break_after_min=200, break_min=30, break_start="11:45")}, "cannot be taken"),
    ],
)
def test_one_warning(tmp_path, files, words):
    (warning,) = read(tmp_path, **{"fleet": FLEET} | files).warnings
    assert words in warning


def test_pay_rest_and_limits_come_from_the_fleet_or_else_the_settings(tmp_path):
    settings = "[vehicle]\ncost_per_hour = 20\nbreak_min = 30\nmax_km = 80\nmax_stops = 9\nmin_paid_min = 120"
    fleet = fleet_with(overtime_after_min=300, overtime_cost_per_hour=7.5, break_after_min=200, max_km="inf")
    case = read(tmp_path, fleet=fleet, settings=settings)
    pay = {"cost_per_hour": 20, "min_paid_min": 120, "overtime_after_min": 300, "overtime_cost_per_hour": 7.5}
    rest = Break(minutes=30, start_min=0, end_min=math.inf, after_min=200)
    assert (case.fleet[0].rules, case.warnings) == (TruckRules(**pay, rest=rest, max_stops=9), ())


def test_the_new_columns_have_no_say_in_the_decimal_mark_of_the_others(tmp_path):
    assert read(tmp_path, fleet=fleet_with(day_cost="1.250", max_km='"80,5"')).fleet[0].rules.day_cost == 1.25


@pytest.mark.parametrize(
    "usual",
    [
        "",
        "break_min = 30\nbreak_after_min = 100\nmax_km = 80\nmax_stops = 9\nmin_paid_min = 60\n"
        "overtime_after_min = 0\novertime_cost_per_hour = 3",
        'break_min = 30\nbreak_start = "08:00"\nbreak_end = "09:00"',
    ],
)
def test_the_written_case_is_the_same_day(tmp_path, usual):
    fleet = (
        "site,type,break_min,break_after_min,break_start,break_end,max_km,max_stops,min_paid_min,overtime_after_min,"
        "overtime_cost_per_hour\nP,a,20,200,,,90,12,100,250,5\nP,b,20,200,07:00,,,,,,\nP,c,20,200,,10:00,,,,,\n"
        "P,d,20,inf,08:00,09:00,inf,inf,0,inf,0\nD,e,,,,,,,,,\n"
    )
    drivers = (
        "id,site,type,name,phone,shift_start,shift_end,off,date\n"
        "ann,P,a,=Ann,0770,05:00,10:30,,\nbo,D,,,+44 1,,,x,\ncy,D,,,,,,,2026-12-23\n"
    )
    settings = f"[drivers]\nstranger_cost = 5\nlearn = true\n[vehicle]\n{usual}"
    case = read(tmp_path, fleet=fleet, drivers=drivers, customers=regulars("bo", "cy", ""), settings=settings)
    learnt = replace(case.customer_by_id["NA"], driver="ann", driver_is_learnt=True)
    taught = replace(case, customers=(*case.customers[:2], learnt))
    write_case(taught, tmp_path / "inputs")
    again = read_case(tmp_path / "inputs")
    assert (again.date, again.fleet, again.drivers) == (DAY, case.fleet, case.drivers)
    assert [each.driver for each in again.customers] == ["bo", "", "ann"]
    assert again.settings.drivers.model_dump() == {"stranger_cost": 5, "learn": False}
    assert case_digest(again) == case_digest(taught) != case_digest(case)


def test_a_day_that_looks_ahead_keeps_its_fingerprint(tmp_path):
    fleet = "site,type,day_cost,break_min,break_start,break_end,date\nP,van,5,30,08:00,09:00,\n"
    fleet += "P,van,7,30,08:00,09:00,2026-12-23\n"
    assert (
        case_digest(read(tmp_path, fleet=fleet, settings="[lookahead]\ndays = 1"))
        == "31ba7ee02d93760a698325b8ea23e3375714e254e98d4e435a0954cc0540fb7b"
    )


def test_the_workload_counts_only_trucks_with_a_driver(tmp_path):
    fleet = "site,type,capacity\nP,van,100\n"
    assert workload_of(read(tmp_path, fleet=fleet)).tours == 12
    assert workload_of(read(tmp_path, fleet=fleet, drivers="id,site,off\na,P,\nb,P,\nc,P,x\n")).tours == 2
