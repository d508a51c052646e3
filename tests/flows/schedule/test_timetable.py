import asyncio
import datetime as dt
from itertools import pairwise

import pytest
from prefect.server.schemas.schedules import CronSchedule
from pydantic import ValidationError

from fwdrev.flows.schedule import timetable
from fwdrev.model import Settings
from tests.flows.cases import write_tables

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def settings(timezone="UTC", **schedule):
    return Settings.model_validate({"day": {"timezone": timezone}, "schedule": schedule})


def at(text):
    return dt.datetime.fromisoformat(text).replace(tzinfo=dt.UTC)


def days_planned(settings, runs):
    due = (run for run in runs if not timetable.is_left_to_a_later_run(settings, run))
    return [timetable.day_to_plan(settings, run) for run in due]


@pytest.mark.parametrize("zone", ["Europe/Madrid", "America/Santiago", "America/Nuuk", "Pacific/Auckland"])
@pytest.mark.parametrize("cron", ["0 22 * * *", "30 23 * * *", "0 0 * * *", "30 2 * * *"])
def test_prefects_runs_of_a_year_plan_each_day_once(zone, cron):
    runs = asyncio.run(CronSchedule(cron=cron, timezone=zone).get_dates(n=366, start=at("2027-01-01")))
    days = days_planned(settings(zone, cron=cron), runs)
    assert days == [days[0] + dt.timedelta(days=offset) for offset in range(366)]


@pytest.mark.parametrize(
    "cron",
    ["0 22 */2 * 1", "0 22 5 * */2", "0 22 * * 1/2", "0 5-5 * * *", "0 22 L * *", "0 22 * * 1#2", "0 0 29 2 *"],
)
def test_we_expect_the_very_runs_that_prefect_starts(cron):
    madrid = settings("Europe/Madrid", cron=cron)
    runs = asyncio.run(CronSchedule(cron=cron, timezone="Europe/Madrid").get_dates(n=5, start=at("2027-01-01")))
    for run, following in pairwise(dt.datetime.fromtimestamp(run.timestamp(), dt.UTC) for run in runs):
        assert timetable.last_scheduled(madrid, following - dt.timedelta(seconds=1)) == run
    assert timetable.last_scheduled(madrid, following) == following


def test_a_night_leaves_its_day_to_a_later_one_only_if_prefect_starts_that():
    mondays = settings(cron="0 22 */2 * 1", working_days=["mon"])  # odd dates, and Mondays
    nights = [at(f"2027-03-0{night} 22:00") for night in (1, 3, 5, 7)]
    assert days_planned(mondays, nights) == [dt.date(2027, 3, 8)]


@pytest.mark.parametrize("cron", ["0 22 LW * *", "0 22 * * 5L", "0 22 3 * 1#2"])
def test_a_cron_that_prefect_cannot_run_stops_only_the_schedule(fwdrev, case, cron):
    write_tables(case, f'[schedule]\ncron = "{cron}"\n')
    refused, checked = fwdrev("schedule", case, "--work-pool", "any"), fwdrev("check", case)
    assert (refused.code, refused.out, checked.code, "1 warning" in checked.out) == (2, "", 0, True)
    for result in (refused, checked):
        assert f'settings.toml: [schedule] cron = "{cron}" cannot be scheduled' in result.err


def test_the_date_is_that_of_the_cases_time_zone():
    assert timetable.day_to_plan(settings("America/Argentina/Cordoba"), at("2027-03-02 01:00")) == dt.date(2027, 3, 2)
    assert timetable.day_to_plan(settings(days_ahead=0), at("2027-03-02 01:00")) == dt.date(2027, 3, 2)


@pytest.mark.parametrize(("cron", "nights"), [("0 22 * * *", range(4, 10)), ("0 22 * * 1-5", (4, 5, 8, 9))])
def test_each_working_day_is_planned_by_one_night(cron, nights):
    working = settings(cron=cron, working_days=WEEKDAYS, holidays=["2027-03-09"])
    days = days_planned(working, [at(f"2027-03-0{night} 22:00") for night in nights])
    assert [day.day for day in days] == [5, 8, 10]  # Friday, Monday and Wednesday


@pytest.mark.parametrize(
    ("wait_until", "deadline"),
    [("23:30", "2027-03-01 23:30"), ("04:00", "2027-03-02 04:00"), ("21:00", "2027-03-02 06:00")],
)
def test_waiting_ends_at_the_set_time_or_when_the_day_starts(wait_until, deadline):
    scheduled, day = at("2027-03-01 22:00"), dt.date(2027, 3, 2)
    assert timetable.wait_until(settings(wait_until=wait_until), scheduled, day) == at(deadline)


@pytest.mark.parametrize(
    "schedule",
    [{"cron": "22:00"}, {"cron": "0 25 * * *"}, {"cron": "0 0 31 2 *"}, {"working_days": []}, {"webhook_url": "x"}],
)
def test_a_schedule_that_cannot_work_is_refused(schedule):
    with pytest.raises(ValidationError, match=next(iter(schedule))):
        settings(**schedule)


@pytest.mark.parametrize(("horizon_min", "is_over"), [(359, True), (360, False), (1e12, False)])
def test_a_day_is_over_after_its_horizon_however_long_that_is(horizon_min, is_over):
    own = Settings.model_validate({"day": {"timezone": "UTC", "start": "06:00", "horizon_min": horizon_min}})
    assert timetable.is_over(own, dt.date(2027, 3, 1), dt.datetime(2027, 3, 1, 12, tzinfo=dt.UTC)) == is_over
