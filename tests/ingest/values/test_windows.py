import pytest

from fwdrev.model.clock_times import clock_minutes
from tests.ingest.cases import only_problem, read

ORDER = "customer,quantity\n007,5\n"
NIGHT = '[day]\nstart = "20:00"\nhorizon_min = 600'


def customer(opens, closes, columns="window_start,window_end"):
    return f"id,x,y,{columns}\n007,1,2,{opens},{closes}\n"


@pytest.mark.parametrize(
    ("minutes", "texts"),
    [
        (480, ["8:00", "08:00:00", "8:00 AM", "8am", "8", "0800", "8h00", "8.00", "0.333333333", "07:59:59.999"]),
        (510, ["8.30", "8:30 a. m.", "8:30 hs", "1899-12-30 08:30:00", "0,354166667"]),
        (780, ["13.0", "13,0", "1300.0"]),
        (750, ["12:30 PM", "12:30"]),
        (30, ["12:30 AM", "0:30"]),
        (1530, ["25:30", "01:30+1"]),
        (None, ["8:60", "13:00 PM", "480", "8.5", "1", "1.0", "morning", "-8:00", "8:00-10:00", "2026-12-22"]),
        (None, ["08:00+01", "08:00+10", "1200:00"]),
    ],
)
def test_clock_times(minutes, texts):
    assert {text: clock_minutes(text) for text in texts} == dict.fromkeys(texts, minutes)


@pytest.mark.parametrize(
    ("settings", "opens", "closes", "window"),
    [
        ("", "8:00", "10:30", (120, 270)),
        ("", "", "9:00", (None, 180)),
        ("", "05:00", "", (-60, None)),
        ("", "08:00", "00:00", (120, 1080)),
        ("", "11:00", "01:00", (300, 1140)),
        ("", "08:00", "04:00", (120, 1320)),
        ("[day]\nhorizon_min = 1000", "22:00", "06:00", (960, 1440)),
        ("", "22/12/2026 8:00", "10 h 30", (120, 270)),
        ('[day]\ntimezone = "Europe/Rome"', "2026-12-22T07:00:00Z", "2026-12-22 11:30:00+02:00", (120, 270)),
        ('[day]\nstart = "14:00"', "18:00", "02:00", (240, 720)),
        (NIGHT, "23:00", "01:00", (180, 300)),
        (NIGHT, "01:00", "03:00", (300, 420)),
        (NIGHT, "05:00", "08:00", (540, 720)),
        (NIGHT, "09:00", "23:00", (-660, 180)),
        (NIGHT, "12:00", "02:00", (-480, 360)),
        (NIGHT, "02:00", "", (360, None)),
        (NIGHT, "00:00", "", (240, None)),
        (NIGHT, "19:00", "", (-60, None)),
        (NIGHT, "", "02:00", (None, 360)),
        (NIGHT, "00:00", "23:59", (None, None)),
    ],
)
def test_a_window_is_placed_on_the_day(tmp_path, settings, opens, closes, window):
    case = read(tmp_path, settings=settings or None, customers=customer(opens, closes), orders=ORDER)
    assert (case.customers[0].earliest_min, case.customers[0].latest_min) == window
    assert case.warnings == ()


@pytest.mark.parametrize(
    ("settings", "customers"),
    [
        ("", customer("10:00", "08:00")),
        ("", customer("20:00", "08:00")),
        ("", customer("11:00", "05:00")),
        ("", customer(200, 100, "earliest_min,latest_min")),
        ("", customer("10:00", 100, "window_start,latest_min")),
        (NIGHT, customer("23:00", "22:00")),
        (NIGHT, customer("03:00", "01:00")),
    ],
)
def test_a_window_that_ends_before_it_starts_names_its_row(tmp_path, settings, customers):
    problem = only_problem(tmp_path, settings=settings, customers=customers, orders=ORDER)
    assert (problem.row, "ends before it starts" in problem.cause) == (2, True)


@pytest.mark.parametrize("window", [("14:00", "16:00"), ("03:00", "05:00")])
def test_a_window_outside_the_day_is_only_a_warning(tmp_path, window):
    case = read(tmp_path, customers=customer(*window), orders=ORDER)
    assert case.customers[0].deliver == 5
    assert "outside the day, 06:00 to 12:00" in case.warnings[0]


@pytest.mark.parametrize(
    ("settings", "opens", "closes", "is_warned"),
    [
        ("", "2026-12-23 08:00", "2026-12-23 11:00", True),
        ("", "21.12.2026 8:00", "11:00", True),
        ("", "2026-12-22 08:00", "1899-12-30 11:00", False),
        (NIGHT, "2026-12-22 23:00", "2026-12-23 01:00", False),
    ],
)
def test_a_window_that_is_dated_another_day_is_warned_of(tmp_path, settings, opens, closes, is_warned):
    case = read(tmp_path, settings=settings or None, customers=customer(opens, closes), orders=ORDER)
    said = ["row 2, column window_start" in each and "is not on 2026-12-22" in each for each in case.warnings]
    assert said == [True] * is_warned


def test_settings_spell_times_as_tables_do(tmp_path):
    settings = read(tmp_path, settings='[day]\nstart = "5h30"\n[vehicle]\nshift_end = "01:00+01"').settings
    assert (settings.day.start_min, settings.vehicle.shift_end) == (330, "01:00+1")


def test_midnight_to_midnight_may_mean_closed(tmp_path):
    case = read(tmp_path, customers=customer("00:00", "00:00"), orders=ORDER)
    assert (case.customers[0].earliest_min, case.customers[0].latest_min) == (-360, 1080)
    assert "row 2, column window_end" in case.warnings[0] and "may mean closed" in case.warnings[0]


def test_nine_to_four_may_lack_its_pm(tmp_path):
    case = read(tmp_path, settings="[day]\nhorizon_min = 720", customers=customer("9:00", "4:00"), orders=ORDER)
    assert "small hours of the next day" in case.warnings[0]


def test_clock_and_minutes_must_agree(tmp_path):
    columns = "window_start,earliest_min"
    assert read(tmp_path, customers=customer("8:00", 120, columns), orders=ORDER).customers[0].earliest_min == 120
    assert "says 60" in only_problem(tmp_path, customers=customer("8:00", 60, columns), orders=ORDER).cause


def test_a_clock_time_among_the_minutes_is_pointed_to_its_column(tmp_path):
    problem = only_problem(tmp_path, customers=customer("8:00", "", "earliest_min,latest_min"), orders=ORDER)
    assert "window_start" in problem.remedy
