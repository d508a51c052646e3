"""The traffic table and the classes of roads. The day is a Tuesday, from 06:00 to 12:00."""

import datetime as dt

import pandas as pd
import pytest

from fwdrev.dispatch.sheets.remarks import input_warnings
from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.ingest.tables.workload import workload_of
from fwdrev.model import Period
from fwdrev.network import Travel
from tests.dispatch.test_languages import words
from tests.ingest.cases import DAY, only_problem, read, write

PLACES = ("P", "D", "007", "7", "NA")
RUSH = "start,end,speed\n07:00,09:00,0.6\n"
NIGHT = '[day]\nstart = "20:00"\nhorizon_min = 600\n'
NAMED = '[tables.traffic]\nfile = "traffic.csv"\n'


def distances(ring="ring", header="road_class"):
    """The plant's legs are on the ring road."""
    legs = (f"{a},{b},2,{ring * (a == 'P')}\n" for k, a in enumerate(PLACES) for b in PLACES[k + 1 :])
    return f"from,to,km,{header}\n" + "".join(legs)


def said(case):
    return [warning for warning in case.warnings if "traffic" in warning or "road_class" in warning]


@pytest.mark.parametrize(
    "traffic",
    [
        RUSH,
        "start_min,end_min,speed\n60,180,0.6\n",
        "start,end_min,speed\n7:00,180,60%\n",
        "desde;hasta;velocidad\n07:00;09:00;0,6\n",
        "start,end,speed\n08:00,09:00,0.6\n07:00,08:00,0.6\n",
        "weekday,start,end,speed\nMon-Fri,07:00,09:00,0.6\nSat,07:00,11:00,0.2\n",
        "date,start,end,speed\n2026-12-22,07:00,09:00,0.6\n2026-12-23,07:00,11:00,0.2\n",
    ],
)
def test_a_rush_hour_however_it_is_written(tmp_path, traffic):
    case = read(tmp_path, traffic=traffic)
    assert (case.traffic, said(case)) == ((Period(60, 180, 0.6),), [])


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_times_that_are_stored_as_times(tmp_path, suffix):
    rows = pd.DataFrame({"start": [dt.time(7)], "end": [dt.time(9)], "speed": [0.6]})
    save = rows.to_excel if suffix == "xlsx" else rows.to_parquet
    save(write(tmp_path) / f"traffic.{suffix}", index=False)
    assert read_case(tmp_path, DAY).traffic == (Period(60, 180, 0.6),)


@pytest.mark.parametrize(
    ("settings", "row", "spans"),
    [
        (NIGHT, ",23:00,01:00", [(180, 300)]),
        (NIGHT, "tue,23:00,01:00", [(180, 300)]),
        (NIGHT, "mon,23:00,01:00", []),
        (NIGHT, "wed,02:00,04:00", [(360, 480)]),
        (NIGHT, "tue,02:00,04:00", []),
        (NIGHT, "tue,22:00,00:00", [(120, 240)]),
        ("", "mon,22:00,07:00", [(-480, 60)]),
        ("", "tue,22:00,07:00", []),
    ],
)
def test_a_period_belongs_to_the_day_on_which_it_starts(tmp_path, settings, row, spans):
    case = read(tmp_path, settings=settings, traffic=f"weekday,start,end,speed\n{row},0.5\n")
    horizon_min = case.settings.day.horizon_min
    assert [own[:2] for own in case.traffic if own.end_min > 0 and own.start_min < horizon_min] == spans
    assert said(case) == []


def test_a_dated_row_lies_over_the_usual_ones(tmp_path):
    case = read(tmp_path, traffic=f"date,start,end,speed\n,07:00,09:00,0.6\n{DAY},08:00,10:00,0.8\n")
    assert (case.traffic, said(case)) == ((Period(60, 120, 0.6), Period(120, 240, 0.8)), [])


@pytest.mark.parametrize("date", ["", DAY])
def test_a_class_with_rows_follows_those_alone(tmp_path, date):
    traffic = f"date,road_class,start,end,speed\n{date},,07:00,09:00,0.6\n{date},ring,06:00,08:00,0.01\n"
    case = read(tmp_path, traffic=traffic, distances=distances())
    assert (set(case.traffic), said(case)) == ({Period(60, 180, 0.6), Period(0, 120, 0.01, "ring")}, [])
    travel = Travel(case)
    plant, depot, shop = travel.site_index["P"], travel.site_index["D"], travel.customer_index["7"]
    classes = travel.road_classes([plant, shop, depot], [shop, plant, shop])
    assert [case.roads.classes[number] for number in classes] == ["ring", "ring", ""]


@pytest.mark.parametrize(
    ("more", "lost"),
    [
        ("", "08:00-09:00"),
        (",,11:00,13:00,0.7\n", "08:00-09:00, 11:00-12:00"),
        (f"{DAY},ring,08:00,09:00,1\n", None),
        (",ring,11:00,12:00,0.7\n", None),
    ],
)
def test_a_road_that_is_shut_for_a_day_is_said_to_lose_the_usual_rush(tmp_path, more, lost):
    traffic = f"date,road_class,start,end,speed\n,,07:00,09:00,0.6\n{DAY},ring,06:00,08:00,0.01\n{more}"
    warnings = said(read(tmp_path, traffic=traffic, distances=distances()))
    assert [own.startswith("traffic.csv, row 3") and f" {lost}." in own for own in warnings] == [True] * bool(lost)


def test_an_overlap_on_another_weekday_is_told_today(tmp_path):
    [warning] = said(read(tmp_path, traffic="weekday,start,end,speed\nfri,07:00,09:00,0.6\nthu,22:00,08:00,0.7\n"))
    assert warning.startswith("traffic.csv, row 3: overlaps the period of row 2")


@pytest.mark.parametrize(
    ("traffic", "spanish"),
    [
        ("start,end,speed\n07:00,09:00,0\n", "la velocidad debe ser mayor que 0, y la fila se omite"),
        ("start,end,speed\nsoon,09:00,0.5\n", "la fila se omite"),
        ("start,end,speed\n2026-12-22 07:00,09:00,0.5\n", "la fecha no se lee"),
        ("start,end\n07:00,09:00\n", "el archivo no se usa"),
        (f"date,road_class,start,end,speed\n,,07:00,09:00,0.6\n{DAY},ring,06:00,08:00,0.01\n", "esa clase de vía"),
    ],
)
def test_a_spanish_page_says_what_became_of_the_row(tmp_path, traffic, spanish):
    warnings = said(read(tmp_path, traffic=traffic, distances=distances()))
    assert spanish in input_warnings(warnings, words(language="es"))[0]


FAULTS = [
    ("10:00,11:00,0,,", "speed", "is not above 0"),
    ("10:00,11:00,-0.5,,", "speed", "is not above 0"),
    ("10:00,11:00,1e-9,,", "speed", "is below"),
    ("10:00,11:00,slow,,", "speed", "number"),
    ("10:00,11:00,,,", "speed", "blank"),
    ("10:00,10:00,0.5,,", "end", "is not after the start"),
    ("soon,11:00,0.5,,", "start", "is not a clock time"),
    ("10:00,,0.5,,", "end", "is blank"),
    ("10:00,11:00,0.5,rign,", "road_class", 'Did you mean "ring"'),
    ("10:00,11:00,0.5,,payday", "weekday", "is not a day of the week"),
    ("08:00,09:00,0.9,,", None, "overlaps the period of row 2"),
]


@pytest.mark.parametrize(("row", "column", "cause"), FAULTS)
def test_a_faulty_row_stops_only_a_case_that_names_the_table(tmp_path, row, column, cause):
    files = {"traffic": f"start,end,speed,road_class,weekday\n07:00,09:00,0.6,,\n{row}\n", "distances": distances()}
    case = read(tmp_path, **files)
    [warning] = said(case)
    assert warning.startswith("traffic.csv, row 3") and cause in warning
    assert case.traffic == (Period(60, 180, 0.6),)
    problem = only_problem(tmp_path, settings=NAMED, **files)
    assert (problem.file, problem.row, problem.column) == ("traffic.csv", 3, column) and cause in str(problem)


def test_where_periods_overlap_the_slower_holds(tmp_path):
    case = read(tmp_path, traffic=f"{RUSH}06:00,08:00,0.01\n")
    assert case.traffic == (Period(0, 120, 0.01), Period(120, 180, 0.6))


def test_last_nights_period_can_overlap_this_mornings(tmp_path):
    assert "overlaps the period of row 2" in str(
        only_problem(tmp_path, settings=NAMED, traffic=f"{RUSH}22:00,08:00,2\n")
    )


@pytest.mark.parametrize(
    ("row", "doubt"), [("07:00,09:00,60", "write 0.6 for 60%"), ("09:00,07:00,0.6", "runs past midnight")]
)
def test_a_likely_slip_is_used_with_a_warning(tmp_path, row, doubt):
    case = read(tmp_path, traffic=f"start,end,speed\n{row}\n")
    [warning] = said(case)
    assert case.traffic and "row 2" in warning and doubt in warning


@pytest.mark.parametrize("header", ["site", "Depot ID", "zona", "vehicle_type", "road"])
def test_a_column_that_would_confine_a_period_is_warned_of(tmp_path, header):
    traffic = f"start,end,speed,{header}\n07:00,09:00,0.6,P\n"
    case = read(tmp_path, traffic=traffic)
    [warning] = said(case)
    assert warning.startswith(f'traffic.csv: "{header}" is not used.')
    assert case.traffic == (Period(60, 180, 0.6),)
    assert said(read(tmp_path, traffic=traffic, settings=f'[tables.traffic]\nignore = ["{header}"]\n')) == []


def test_a_blank_site_is_not(tmp_path):
    assert said(read(tmp_path, traffic="start,end,speed,site\n07:00,09:00,0.6,\n")) == []


@pytest.mark.parametrize("traffic", ["page,visitors\nhome,12\n", "road,speed\nA1,90\n", "", b"\x00\xff\x00PK"])
def test_another_file_of_that_name_stops_nothing(tmp_path, traffic):
    case = read(tmp_path / "with", traffic=traffic)
    assert len(said(case)) >= 1
    assert case_digest(case) == case_digest(read(tmp_path / "without"))


def test_classes_without_traffic_are_warned_of_and_leave_the_day_as_it_was(tmp_path):
    case = read(tmp_path / "with", distances=distances() + "P,D,2,lane\n")
    assert any("is not used without a traffic table" in warning for warning in case.warnings)
    assert case_digest(case) == case_digest(read(tmp_path / "without", distances=distances(header="remark")))


def test_traffic_outside_the_day_leaves_it_as_it_was(tmp_path):
    case = read(tmp_path / "with", traffic="start,end,speed\n16:00,18:00,0.6\n07:00,08:00,1\n")
    assert case_digest(case) == case_digest(read(tmp_path / "without"))


def test_a_changed_speed_or_class_is_a_changed_day(tmp_path):
    def digest(speed, legs):
        traffic = f"road_class,start,end,speed\nring,07:00,09:00,{speed}\n"
        return case_digest(read(tmp_path, traffic=traffic, distances=legs))

    rerouted = distances().replace("D,7,2,", "D,7,2,ring")
    assert len({digest(0.6, distances()), digest(0.5, distances()), digest(0.6, rerouted)}) == 3


@pytest.mark.parametrize("name", ["ring", "=A1", "007"])
def test_the_saved_inputs_read_back_as_the_same_day(tmp_path, name):
    rows = f",22:00,07:00,1.125\n{name},07:00,09:20,0.125\n{name},09:20,11:00,1\n"
    case = read(tmp_path / "case", traffic=f"road_class,start,end,speed\n{rows}", distances=distances(name))
    write_case(case, tmp_path / "inputs")
    again = read_case(tmp_path / "inputs")
    assert len(case.traffic) == 4
    assert (again.traffic, again.roads.classes, said(again)) == (case.traffic, ("", name), [])
    assert case_digest(again) == case_digest(case)


def test_the_size_of_the_day_counts_only_what_the_traffic_lets_through(tmp_path):
    jammed = read(tmp_path / "jammed", traffic="start,end,speed\n06:00,12:00,0.001\n")
    assert workload_of(jammed).tours == 0 < workload_of(read(tmp_path / "free")).tours


def test_to_ignore_a_column_does_not_turn_a_warning_into_an_error(tmp_path):
    traffic, settings = "start,end,speed,why\n07:00,09:00,0,fair\n", '[tables.traffic]\nignore = ["why"]\n'
    [warning] = said(read(tmp_path, traffic=traffic, settings=settings))
    assert "is not above 0" in warning
