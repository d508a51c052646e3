"""Reloads, shifts, wages and breaks, from the fleet table and from [vehicle]."""

import datetime as dt
import math
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.ingest.lexicon.schema import SCHEMAS
from fwdrev.model import Break, TruckRules
from tests.ingest.cases import only_problem, read

FIGURES = {
    "tours_per_truck": "inf",
    "reload_min": "15",
    "day_cost": "90",
    "cost_per_hour": "18.5",
    "shift_start": "06:30",
    "shift_end": "11:30",
    "max_shift_min": "270",
    "break_min": "30",
    "break_start": "09:00",
    "break_end": "09:45",
}
RULES = TruckRules(
    tours_per_truck=math.inf,
    reload_min=15,
    day_cost=90,
    cost_per_hour=18.5,
    shift_start_min=30,
    shift_end_min=330,
    max_shift_min=270,
    rest=Break(minutes=30, start_min=180, end_min=225),
)
NIGHT = '[day]\nstart = "20:00"\nhorizon_min = 600\n'


def fleet(*rows, **figures):
    """One type for each row; without rows, one with these figures."""
    rows = rows or [figures]
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [["P", f"van{k}", *(row.get(key, "") for key in columns)] for k, row in enumerate(rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in [["site", "type", *columns], *lines])


def vehicle(**figures):
    lines = (f'{key} = "{value}"' if ":" in str(value) else f"{key} = {value}" for key, value in figures.items())
    return "[vehicle]\n" + "\n".join(lines) + "\n"


def in_fleet(figures, settings=""):
    return {"fleet": fleet(**figures), "settings": settings or None}


def in_settings(figures, settings=""):
    return {"settings": vehicle(**figures) + settings}


def in_settings_for_blank_cells(figures, settings=""):
    return in_settings(figures, settings) | {"fleet": fleet({}, {})}


anywhere = pytest.mark.parametrize("place", [in_fleet, in_settings, in_settings_for_blank_cells])


def assert_reads_back(case, folder):
    write_case(case, folder / "kept")
    again = read_case(folder / "kept")
    assert (again.vehicle_types, case_digest(again)) == (case.vehicle_types, case_digest(case))
    return again


@anywhere
def test_every_figure_is_read_and_kept(tmp_path, place):
    case = read(tmp_path, **place(FIGURES))
    assert ({truck.rules for truck in case.vehicle_types}, case.warnings) == ({RULES}, ())
    assert assert_reads_back(case, tmp_path).warnings == ()


def test_a_row_can_undo_what_vehicle_says(tmp_path):
    own = {"tours_per_truck": 1, "max_shift_min": "unlimited", "break_min": 0, "shift_end": "11am", "day_cost": 0}
    case = read(tmp_path, fleet=fleet(own, {}), settings=vehicle(**FIGURES))
    undone = replace(RULES, tours_per_truck=1, max_shift_min=None, rest=None, shift_end_min=300, day_cost=0)
    assert ([truck.rules for truck in case.fleet], case.warnings) == ([undone, RULES], ())
    assert_reads_back(case, tmp_path)


@anywhere
@pytest.mark.parametrize(
    ("shift", "minutes"),
    [
        (("22:00", "04:00"), (120, 480)),
        (("00:30", "05:00"), (270, 540)),
        (("19:00", "03:30+1"), (-60, 450)),
        (("21:00:30", "27:30"), (60.5, 450)),
        (("00:00", "24:00"), (0, 600)),
    ],
)
def test_a_night_shift(tmp_path, place, shift, minutes):
    figures = {
        "shift_start": shift[0],
        "shift_end": shift[1],
        "break_min": 30,
        "break_start": "1:00",
        "break_end": "2:00",
    }
    case = read(tmp_path, **place(figures, NIGHT))
    rules = case.vehicle_types[0].rules
    assert (rules.shift_start_min, rules.shift_end_min) == minutes
    assert rules.rest == Break(minutes=30, start_min=300, end_min=360)
    assert_reads_back(case, tmp_path)


def test_the_last_of_three_shifts_ends_with_the_day(tmp_path):
    case = read(tmp_path, **in_fleet({"shift_start": "22:00", "shift_end": "06:00"}, "[day]\nhorizon_min = 1440"))
    assert (case.fleet[0].rules.shift_start_min, case.fleet[0].rules.shift_end_min) == (960, 1440)


def test_reloading_takes_as_long_as_the_report_says_unless_stated(tmp_path):
    case = read(tmp_path, fleet=fleet({}, {"reload_min": 0}), settings="[report]\nreload_min = 35")
    assert [truck.rules.reload_min for truck in case.fleet] == [35, 0]
    assert read(tmp_path / "no fleet", settings="[report]\nreload_min = 35").vehicle_types[0].rules.reload_min == 35


def test_a_day_without_the_figures_keeps_the_digest_that_the_first_release_gave_it(tmp_path):
    case = read(tmp_path, fleet=fleet(count=2, tours_per_truck=1, day_cost=""), settings="[report]\nreload_min = 35")
    assert case_digest(case) == "3b3dff04b1a5446afe6b35c498bc160faa8a7ed84432f0d519530bbcfd4238a7"
    assert_reads_back(case, tmp_path)
    assert "tours_per_truck" not in (tmp_path / "kept" / "settings.toml").read_text()


@pytest.mark.parametrize("place", [in_fleet, in_settings])
def test_each_figure_counts_in_the_digest(tmp_path, place):
    others = [{key: "09:15" if ":" in value else 200 if key != "break_min" else 20} for key, value in FIGURES.items()]
    digests = {case_digest(read(tmp_path, **place(FIGURES | other))) for other in [{}, *others]}
    assert len(digests) == len(FIGURES) + 1


@anywhere
@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        ({"shift_end": "07:00", "shift_start": "11:00"}, "the shift from 11:00 to 07:00 ends before it starts"),
        ({"shift_end": "07:00", "shift_start": "07:00"}, "ends as it starts"),
        ({"break_end": "08:00", "break_start": "09:00", "break_min": 30}, "ends before it starts"),
        ({"break_min": 90, "break_start": "09:00", "break_end": "09:30", "max_shift_min": 80}, "at most 80 min"),
        ({"break_min": 400, "break_start": "09:00", "break_end": "09:30"}, "working hours, 06:00 to 12:00"),
        ({"break_min": 90, "break_start": "09:00", "break_end": "09:30", "shift_end": "10:00"}, "is back by 10:00"),
    ],
)
def test_contradictory_figures(tmp_path, place, figures, cause):
    key, message = next(iter(figures)), str(only_problem(tmp_path, **place(figures)))
    where = f"fleet.csv, row 2, column {key}:" if place is in_fleet else f"settings.toml, line 2: [vehicle] {key} ="
    assert message.startswith(where)
    assert cause in message


def test_a_cell_that_contradicts_vehicle_is_blamed(tmp_path):
    problem = only_problem(tmp_path, fleet=fleet({}, {"shift_start": "11:45"}), settings=vehicle(shift_end="11:00"))
    assert (problem.row, problem.column, "from 11:45 to 11:00" in problem.cause) == (3, "shift_start", True)


@anywhere
@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        ({"break_min": 30}, "no break is planned without break_start and break_end"),
        ({"break_min": 30, "break_start": "09:00"}, "no break is planned without break_end"),
        ({"break_start": "09:00", "break_end": "10:00"}, "no break is planned without break_min"),
        ({"break_end": "13:00", "break_start": "11:00", "break_min": 30}, "no break is ever due"),
        ({"break_start": "06:00", "break_end": "08:00", "break_min": 30}, "no break is ever due"),
        ({"break_end": "11:00", "break_start": "07:00", "break_min": 30, "max_shift_min": 240}, "at most 240 min"),
        ({"reload_min": 45}, "never reloads"),
        ({"reload_min": 400, "tours_per_truck": 2}, "no truck can run a second tour"),
        ({"shift_start": "14:00", "shift_end": "22:00"}, "these trucks are not used"),
        ({"shift_start": "05:00"}, "before the day starts, at 06:00"),
        ({"shift_end": "15:00"}, "when the day ends, at 12:00"),
        ({"max_shift_min": 480}, "only 360 min"),
    ],
)
def test_a_figure_without_effect_is_warned_of(tmp_path, place, figures, cause):
    (warning,) = read(tmp_path, **place(figures)).warnings
    key = next(iter(figures))
    assert (f"row 2, column {key}:" if place is in_fleet else f"line 2: [vehicle] {key} =") in warning
    assert cause in warning


def test_vehicle_may_hold_figures_that_only_some_rows_use(tmp_path):
    usual = vehicle(reload_min=45, break_start="09:00", break_end="10:00")
    case = read(tmp_path, fleet=fleet({"tours_per_truck": 2, "break_min": 30}, {"shift_end": "09:30"}), settings=usual)
    assert (case.fleet[0].rules.rest.minutes, case.fleet[1].rules.rest, case.warnings) == (30, None, ())


@pytest.mark.parametrize(
    ("key", "cell"),
    [
        *((key, "ask Ana") for key in FIGURES),
        *(("tours_per_truck", cell) for cell in ("0", "2.5", "-1")),
        *(("max_shift_min", cell) for cell in ("0", "8:00")),
        *(("day_cost", cell) for cell in ("-5", "inf", "1e99", '"1,250"')),
        ("shift_start", "480"),
    ],
)
def test_an_unreadable_cell_counts_as_blank_with_a_warning(tmp_path, key, cell):
    case = read(tmp_path, fleet=fleet(**{key: cell}), settings=vehicle(**FIGURES))
    (warning,) = case.warnings
    assert case.fleet[0].rules == RULES
    assert warning.startswith(f"fleet.csv, row 2, column {key}:")
    assert "and is ignored" in warning


def test_minutes_and_money_may_carry_their_unit(tmp_path):
    typed = {"reload_min": "15 min", "max_shift_min": "270 Minutes", "break_min": "30min.", "day_cost": "€ 90"}
    case = read(tmp_path, **in_fleet(FIGURES | typed))
    assert (case.fleet[0].rules, case.warnings) == (RULES, ())


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_typed_cells(tmp_path, suffix):
    row = {key: dt.time.fromisoformat(cell) if ":" in cell else float(cell) for key, cell in FIGURES.items()}
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["site", "type", *row])
        book.active.append(["P", "van", *(row | {"tours_per_truck": "inf"}).values()])
        book.save(tmp_path / "fleet.xlsx")
    else:
        pd.DataFrame([{"site": "P", "type": "van", **row}]).to_parquet(tmp_path / "fleet.parquet")
    assert read(tmp_path).fleet[0].rules == RULES


def test_each_synonym_is_read(tmp_path):
    synonyms = {column.name: column.synonyms.split() for column in SCHEMAS["fleet"].columns}
    for k in range(max(len(synonyms[key]) for key in FIGURES)):
        renamed = {synonyms[key][k % len(synonyms[key])].title(): cell for key, cell in FIGURES.items()}
        assert read(tmp_path, **in_fleet(renamed)).fleet[0].rules == RULES


def test_rival_headers_are_ignored_with_a_warning(tmp_path):
    case = read(tmp_path, fleet=fleet(max_trips=2, max_tours=3))
    warning, unused = case.warnings
    assert '"max_trips", "max_tours" are not used' in unused
    assert (case.has_truck_rules, "could each be the column tours_per_truck" in warning) == (False, True)


def test_the_figures_have_no_say_in_the_decimal_mark_of_older_columns(tmp_path):
    (truck,) = read(tmp_path, fleet=fleet(cost_per_km="1.250", cost_per_hour='"18,5"')).fleet
    assert (truck.cost_per_km, truck.rules.cost_per_hour) == (1.25, 18.5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tours_per_truck = 2.5", "a whole number, or inf"),
        ("tours_per_truck = 0", "greater than or equal to 1"),
        ("tours_per_truck = nan", "is refused"),
        ("max_shift_min = nan", "is refused"),
        ("break_min = true", "is not a number"),
        ("reload_min = inf", "finite"),
        ('shift_start = "dawn"', "a clock time such as 06:30"),
        ("shift_start = 420", "a clock time such as 06:30"),
    ],
)
def test_an_unreadable_setting_is_an_error(tmp_path, line, cause):
    problem = only_problem(tmp_path, settings=f"[vehicle]\n{line}")
    assert (problem.file, cause in problem.cause) == ("settings.toml, line 2", True)


@pytest.mark.parametrize("time", ['"7:30 AM"', "07:30:00", '"7h30"'])
def test_spellings_of_a_time_in_settings(tmp_path, time):
    assert read(tmp_path, settings=f"[vehicle]\nshift_start = {time}").vehicle_types[0].rules.shift_start_min == 90
