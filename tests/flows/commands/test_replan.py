import datetime as dt

import pytest

from fwdrev.flows.pipeline.request import Request
from fwdrev.flows.pipeline.rerun_rules import build_rerun, minute_of_clock, parse_now
from fwdrev.flows.process.errors import Refusal
from fwdrev.ledger import latest_revision
from fwdrev.model.settings import DaySettings
from tests.builders import DATE, day, edited
from tests.flows.cases import DAY, contents, published, write_tables
from tests.ledger.publishing import publish, simple_day

ON_THE_DAY = ("--date", DAY, "--direct")


@pytest.fixture
def planned(fwdrev, case):
    fwdrev("plan", case, *ON_THE_DAY)
    return case


def tour_of(plan, customer):
    return next(tour for tour in plan["tours"] if any(stop["customer"] == customer for stop in tour["stops"]))


def utc(text):
    return dt.datetime.fromisoformat(text).replace(tzinfo=dt.UTC)


def test_a_departed_tour_is_kept_and_extra_quantity_goes_out_later(fwdrev, planned):
    write_tables(planned, orders="customer,quantity\na,100\nb,150\nc,200\n")
    result = fwdrev("replan", planned, *ON_THE_DAY, "--now", "06:30")
    departed, revised = tour_of(published(planned), "a"), published(planned, 2)
    assert result.code == 0
    assert departed | {"frozen": True} in revised["tours"]
    assert all(tour["depart_min"] >= 30 for tour in revised["tours"] if not tour["frozen"])
    assert sum(stop["deliver"] for tour in revised["tours"] for stop in tour["stops"]) == 450
    assert (planned / "plans" / DAY / "r2" / "changes.html").exists()
    assert "reprint" in result.out.lower()


def test_a_customer_struck_from_a_locked_tour_is_a_cancellation(fwdrev, planned):
    locked = tour_of(published(planned), "b")["id"]
    write_tables(
        planned,
        customers="id,x,y,earliest_min,latest_min\na,2,0,0,20\nc,-4,0,180,\n",
        orders="customer,quantity\na,100\nc,200\n",
    )
    assert fwdrev("replan", planned, *ON_THE_DAY, "--lock", locked).code == 0
    cancellation = {"tour": locked, "customer": "b", "deliver": 120, "collect": 0, "lines": []}
    assert published(planned, 2)["cancellations"] == [cancellation]
    assert "Nothing new" in fwdrev("replan", planned, *ON_THE_DAY).out
    assert "Nothing new" in fwdrev("plan", planned, *ON_THE_DAY).out


@pytest.mark.parametrize(
    ("options", "change", "complaint"),
    [
        (["--lock", "P-9"], {}, "no such tour. The nearest ids are P-"),
        (["--now", "25:00"], {}, "HH:MM"),
        (["--now", "07:00"], {"settings": '[day]\nstart = "05:00"\n'}, "start was 06:00"),
        (["--now", "07:00"], {"sites": "id,kind,x,y\nQ,plant,0,0\n", "stocks": "site,full\nQ,900\n"}, "P has a truck"),
    ],
)
def test_a_rerun_that_cannot_be_made_is_refused(fwdrev, planned, options, change, complaint):
    before = contents(write_tables(planned, **change))
    result = fwdrev("replan", planned, *ON_THE_DAY, *options)
    assert result.code == 2
    assert complaint in result.err
    assert contents(planned) == before


@pytest.mark.parametrize(
    ("start", "text", "minute"),
    [
        *(("06:00", "7:30", 90), ("06:00", "05:00", -60), ("22:00", "01:00", 180), ("06:00", "07:00+1", 1500)),
        *(("06:00", "7", 60), ("06:00", "07:30pm", 810)),
    ],
)
def test_now_is_a_clock_time_of_the_day(start, text, minute):
    assert parse_now(text, DaySettings(start=start)) == minute


@pytest.mark.parametrize("text", ["", "730", "7:60", "13:30pm", "-1:00"])
def test_now_must_be_a_clock_time(text):
    with pytest.raises(Refusal):
        parse_now(text, DaySettings())


def test_the_clock_counts_on_the_day_itself_in_the_cases_time_zone():
    night_shift = day(day={"timezone": "America/Argentina/Cordoba", "start": "22:00"})
    clocks = ("2026-12-22 02:00", "2026-12-23 01:30", "2026-12-23 05:00", "2026-12-23 12:00")
    assert [minute_of_clock(night_shift, utc(clock)) for clock in clocks] == [None, 30, 240, None]


@pytest.mark.parametrize(
    ("clock", "last_now_min", "now_min"),
    [
        ("2026-12-22 07:15", None, 75),
        ("2026-12-22 05:00", None, None),
        ("2026-12-21 07:15", None, None),
        ("2026-12-22 07:15", 120, 120),
        ("2026-12-25 07:15", 120, 120),
    ],
)
def test_now_defaults_to_the_clock_and_never_goes_back(tmp_path, clock, last_now_min, now_min):
    case, plan = simple_day()
    publish(tmp_path, case, edited(plan, now_min=last_now_min))
    request = Request(folder=tmp_path, out=tmp_path, replan=True)
    assert build_rerun(request, case, latest_revision(tmp_path, DATE), utc(clock)).now_min == now_min
