import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from tests.ingest.cases import DAY, deliveries, only_problem, read, refusal

FEBRUARY_1 = dt.date(2026, 2, 1)


def orders(*dates):
    return "customer,quantity,date\n" + "".join(f'007,{10**k},"{date}"\n' for k, date in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        *("2026-12-22", "2026/12/22", "20261222", "22/12/2026", "12/22/2026", "22.12.2026", "22.12.26", "12/22/26"),
        *("22-Dec-26", "22 December 2026", "Dec 22nd, 2026", "Tuesday, December 22, 2026", "22 de diciembre de 2026"),
        *("2026-12-22 00:00:00", "2026-12-22T23:59:59.5", "22/12/2026 8:00", "12/22/2026 11:30:00 PM", "46378"),
    ],
)
def test_spellings_of_the_only_date(tmp_path, text):
    case = read(tmp_path, None, orders=orders(text))
    assert (case.date, deliveries(case)) == (DAY, {"007": 1})


def test_a_moment_is_read_on_the_cases_clock_but_midnight_is_a_plain_date(tmp_path):
    text = orders("2026-12-23T01:00:00Z", "2026-12-22T00:00:00+00:00", "2026-12-22T01:00:00Z")
    case = read(tmp_path, orders=text, settings='[day]\ntimezone = "America/Argentina/Cordoba"')
    assert deliveries(case) == {"007": 11}


def test_an_undecidable_date_that_matters_is_refused(tmp_path):
    for date in (FEBRUARY_1, None):
        (problem,) = refusal(tmp_path, date, orders=orders("01/02/2026")).problems
        assert problem.cause == "could be 2 January 2026 or 1 February 2026"
        assert "day_first" in problem.remedy


@pytest.mark.parametrize(("day_first", "units"), [("true", 1), ("false", 10)])
def test_day_first_decides(tmp_path, day_first, units):
    text, settings = orders("01/02/2026", "02/01/2026"), f"[input]\nday_first = {day_first}"
    assert deliveries(read(tmp_path, FEBRUARY_1, orders=text, settings=settings)) == {"007": units}


@pytest.mark.parametrize(("witness", "units"), [("25/01/2026", 1), ("01/25/2026", 10)])
def test_another_row_decides(tmp_path, witness, units):
    case = read(tmp_path, FEBRUARY_1, orders=orders("01/02/2026", "02/01/2026", witness))
    assert deliveries(case) == {"007": units}


def test_a_doubt_about_another_day_does_not_matter(tmp_path):
    assert deliveries(read(tmp_path, dt.date(2026, 3, 3), orders=orders("01/02/2026", "03/03/2026"))) == {"007": 10}


def test_a_date_that_contradicts_the_setting_is_refused(tmp_path):
    problem = only_problem(tmp_path, orders=orders("12/22/2026"), settings="[input]\nday_first = true")
    assert problem.cause == "is not a date with the day first"


@pytest.mark.parametrize("text", ["soon", "2026-02-30", "22/12", "7", "Dec 2026"])
def test_an_unreadable_date_names_its_row(tmp_path, text):
    assert only_problem(tmp_path, orders=orders("2026-12-22", text)).row == 3


def test_faults_on_other_days_do_not_stop_this_one(tmp_path):
    assert deliveries(read(tmp_path, orders=orders(DAY) + "gone,-5,2025-01-01\n")) == {"007": 1}


def test_a_row_without_a_date_counts_with_a_warning(tmp_path):
    case = read(tmp_path, orders=orders(DAY, ""))
    assert deliveries(case) == {"007": 11}
    assert case.warnings[0].startswith("orders.csv, row 3: has no date")


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_with_several_dates_the_day_is_tomorrow_where_the_case_is(tmp_path, zone):
    before = dt.datetime.now(ZoneInfo(zone)).date()
    case = read(tmp_path, None, orders=orders("2020-01-01", "2020-01-02"), settings=f'[day]\ntimezone = "{zone}"')
    assert case.date - dt.timedelta(1) in (before, dt.datetime.now(ZoneInfo(zone)).date())


def test_a_day_without_orders_is_valid_and_says_so(tmp_path):
    case = read(tmp_path, orders=orders("2026-12-20", "2026-12-21"))
    assert deliveries(case) == {}
    assert case.warnings == ("orders.csv: has no orders for 2026-12-22, only for 2026-12-20 to 2026-12-21.",)


def test_a_day_of_returns_only(tmp_path):
    case = read(tmp_path, orders="customer,quantity\n", returns="customer,quantity\nNA,30\n")
    assert case.customer_by_id["NA"].collect == 30
    assert case.warnings == ("orders.csv: has no rows, so there are no orders.",)
