import datetime as dt
import random

import pytest

from fwdrev.ingest import read_case, write_case
from fwdrev.ingest.lexicon.weekdays import week_text
from fwdrev.ingest.values.hours import Calendar, hours_text, merged
from fwdrev.ingest.values.points import point_of
from fwdrev.ingest.values.spans import week_of
from fwdrev.model.settings import DaySettings
from tests.ingest.cases import read, refusal

FRIDAY = dt.date(2026, 12, 25)
NIGHT = {"start": dt.time(20), "horizon_min": 600}


@pytest.mark.parametrize(
    ("text", "day", "spans"),
    [
        ("09:00-10:00,07:00-09:30,14:00-16:00", {}, ((60, 240), (480, 600))),
        ("07:00-08:00; 10:00-11:00", {}, ((60, 120), (240, 300))),
        ("Mo-Th 08:00-12:00; Sa 09:00-11:00", {}, ()),
        ("Mo off", {}, ((-360, 1080),)),
        ("18:00-02:00", {}, ((720, 1200),)),
        ("Th 22:00-07:00", {}, ((-360, 60),)),
        ("Th 22:00-02:00", {}, ()),
        ("Fr 22:00-01:00; Su off", NIGHT, ((120, 300),)),
        ("Sa 04:00-08:00", NIGHT, ((480, 720),)),
        ("9:00-5:00", {}, ((180, 660),)),
        ("08:00-10:00; PH off", {"timezone": "Europe/Madrid"}, ()),
        ("08:00-10:00; PH off", {}, ((120, 240),)),
        *((text, {}, None) for text in ("ask Ana", '"ask Ana"', "2026", "40", "10:00", "not before 10", "Do 8-12")),
    ],
)
def test_hours_on_a_day(text, day, spans):
    assert Calendar(FRIDAY, DaySettings(**day)).spans(text) == spans


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("24/7; PH off", "public holidays"), ("sunrise-12:00", "sun"), ("00:00-00:00", "may mean closed")],
)
def test_what_is_assumed_is_said(text, doubt):
    assert doubt in "".join(Calendar(FRIDAY, DaySettings()).doubts(text))


MORNING, LATE, CLOSED, ALWAYS = ((60, 300),), ((480, 600),), (), ((-360, 1080),)


@pytest.mark.parametrize(
    ("text", "spans", "doubt"),
    [
        ('We-Sa 07:00-11:00 || "phone Ana"', MORNING, "has a comment"),
        ('We-Sa 07:00-11:00; "side gate; mind the dog"', MORNING, "has a comment"),
        ('We-Sa 07:00-11:00; Dec 25 "closed for the party"', CLOSED, "as more than closed"),
        ('We-Sa 07:00-11:00; Fr "ask first"', MORNING, "has a comment"),
        ('Mo 07:00-11:00; Fr open "ask first"', ALWAYS, "has a comment"),
        ("Mi-Sa 7-11 „hinten klingeln“", MORNING, "has a comment"),
        ("Wed-Sat 7-11 (gate 3)", MORNING, "has a comment"),
        ("We-Sa 07:00-11:00 # gate 3", MORNING, "has a comment"),
        ("7-11 (closed Fridays)", CLOSED, ""),
        ("We-Sa 07:00-11:00 || off", MORNING, ""),
        ("Tu off, Su off", ALWAYS, ""),
        ("We-Sa 07:00-11:00; We-Sa 14:00-16:00", MORNING + LATE, ""),
        ("Mie-Sab 07:00-11:00; Vie 14:00-16:00", LATE, "two rules"),
        ("Dec 24-Jan 02 off; We-Sa 07:00-11:00", MORNING, "two rules"),
        ("off; Fr 07:00-11:00", MORNING, ""),
        ("Fr, Sa 07:00-11:00", MORNING, ""),
        ("07:00-11:00; Dec 25, Jan 01 off", CLOSED, ""),
        ("07:00-11:00; Dec 25, Su off", ALWAYS, "starts a new rule"),
        ("Mo 07:00-11:00, 2027 Jan 01 off", CLOSED, ""),
        ("09:00-10:00 off, 07:00-11:00", MORNING, ""),
        ("07:00-11:00, 09:00-10:00 off", ((-360, 60), (300, 1500)), "closed in all of these"),
        ("mer-sam 7h-11h; fermé du 24 au 26 décembre", CLOSED, ""),
        ("L-V 7-11; agosto cerrado", MORNING, ""),
        ("Okt-Mär 7-11; Apr-Sep 14-16", MORNING, ""),
        ("seg-sex 7h-11h; dez 14h-16h", LATE, "two rules"),
        ("lun-ven 7-11; 25 dic chiuso", CLOSED, ""),
        ("Dec 01-Jan 15 Mo-Fr 07:00-11:00; Dec 25 off", CLOSED, ""),
        ("Okt-Apr Mo-Fr 7-11; Dez geschlossen", CLOSED, ""),
    ],
)
def test_hours_are_read_as_meant_or_doubted(text, spans, doubt):
    calendar = Calendar(FRIDAY, DaySettings())
    assert calendar.spans(text) == spans
    assert [doubt in each for each in calendar.doubts(text)] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("text", "on_tuesday", "in_march", "is_doubted"),
    [
        ("Mar 07:00-11:00", MORNING, CLOSED, True),
        ("Mar,Jue 07:00-11:00", MORNING, CLOSED, False),
        ("Jan off; Mar 07:00-11:00", CLOSED, MORNING, False),
        ("Mar Mo-Fr 07:00-11:00", CLOSED, MORNING, False),
        ("Mär 7-11", CLOSED, MORNING, False),
        ("Mar,Jue 07:00-11:00; Su off", MORNING, CLOSED, False),
        ("Mon-Fri 7-11; Mar off", MORNING, CLOSED, False),
    ],
)
def test_mar_is_martes_or_march(text, on_tuesday, in_march, is_doubted):
    tuesday, march = (Calendar(day, DaySettings()) for day in (dt.date(2027, 2, 2), dt.date(2027, 3, 3)))
    assert (tuesday.spans(text), march.spans(text), any(tuesday.doubts(text))) == (on_tuesday, in_march, is_doubted)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("07:00-11:00; PH off", [5, 7, 8]),
        ("Mo-Sa 7-11, Sonntag und Feiertage geschlossen", [5, 7, 8]),
        ("07:00-11:00; PH -1 day off", [6, 7, 8]),
        ("Fr PH 07:00-11:00", [6, 8]),
        ("PH +1 day Tu 07:00-11:00", [5, 7]),
    ],
)
def test_holidays_are_those_of_the_region(text, days):
    """Epiphany, a Wednesday, is kept in Bavaria."""
    spans = {day: Calendar(dt.date(2027, 1, day), DaySettings(region="DE-BY")).spans(text) for day in range(5, 9)}
    assert spans == {day: MORNING if day in days else CLOSED for day in spans}


@pytest.mark.parametrize(
    ("settings", "spans", "asks"),
    [
        ('[day]\nregion = "de-by"', CLOSED, False),
        ('[schedule]\nregion = "DE-BY"', CLOSED, False),
        ('[day]\nregion = "DE-HH"\n[schedule]\nregion = "DE-BY"', MORNING, False),
        ('[day]\ntimezone = "Europe/Berlin"', MORNING, True),
    ],
)
def test_the_settings_name_the_region(tmp_path, settings, spans, asks):
    tables = {"customers": "id,x,y,hours\nash,1,2,07:00-11:00; PH off\n", "orders": "customer,quantity\nash,5\n"}
    case = read(tmp_path / "case", dt.date(2027, 1, 6), settings=settings, **tables)
    assert (case.customers[0].open_spans, "set [day] region" in "".join(case.warnings)) == (spans, asks)
    assert case.settings.schedule.is_working_day(case.date) == ("[schedule]" not in settings)
    write_case(case, tmp_path / "saved")
    assert read_case(tmp_path / "saved", case.date).customers[0].open_spans == spans


@pytest.mark.parametrize(("region", "hint"), [("Bavaria", "code of a country"), ("DE-XX", "BY")])
def test_an_unknown_region_is_refused(tmp_path, region, hint):
    assert hint in str(refusal(tmp_path, settings=f'[schedule]\nregion = "{region}"'))


def test_spans_can_be_written_as_hours():
    draw, day = random.Random(1), DaySettings(**NIGHT)
    for _ in range(100):
        starts = [draw.randrange(-1200, 600, 30) for _ in range(draw.randint(0, 3))]
        spans = merged((start, start + draw.randrange(30, 600, 30)) for start in starts)
        assert Calendar(FRIDAY, day).spans(hours_text(spans, FRIDAY, day)) == spans


@pytest.mark.parametrize(
    ("meant", "texts"),
    [
        ("08:00-12:00", "8-12|8h à 12h|800-1200|8.00–12.00|8am to noon|von 8 bis 12 Uhr|entre 8 y 12|08:00/12:00"),
        ("14:00-16:00", "2-4pm|2 PM - 4 PM|dalle 14 alle 16|das 14h às 16h|22/12/2026 14:00 - 16:00"),
        ("08:00-12:00,14:00-18:00", "de 8 a 12 y de 14 a 18|8-12, 2-6|8-12 14-18|8-12\n14-18"),
        ("00:00-10:00", "before 10|antes de las 10|bis 10 Uhr|jusqu'à 10h|fino alle 10|<10:00"),
        ("10:00-24:00", "after 10am|a partir de las 10|ab 10:00|>10:00"),
        ("Mo-Fr 09:00-17:00", "M-F 9-5|L-V 9 a 17|2ª a 6ª 9h-17h|du lundi au vendredi de 9h à 17h|9-17 weekdays"),
        ("Mo-Th 08:00-12:00, Fr 08:00-10:00", "Mo-Do 8-12, Fr 8-10|lun-ven 8-12; ven 8-10"),
        ("Tu-Su 00:00-24:00", "closed Mondays|Montag Ruhetag|cerrado los lunes|24/7; segunda-feira fechado"),
        (None, "8-18 closed 13-15|closed Mon, Tue-Fri 8-12|8-12 except Monday|8,12|25-30|mornings"),
    ],
)
def test_hours_as_people_type_them(meant, texts):
    read = {text: (week := week_of(text)) and week_text(week) for text in texts.split("|")}
    assert read == dict.fromkeys(read, meant)


@pytest.mark.parametrize(
    "text",
    [
        *("-31.5,-60.25", "-31,5; -60,25", "-31,5,-60,25", "(-31.5 -60.25)", "POINT (-60.25 -31.5)", "60.25 W 31.5 S"),
        *("31°30'S 60°15'0\"W", '{"lng": -60.25, "lat": -31.5}', "https://example.org/maps/@-31.5,-60.25,17z"),
    ],
)
def test_a_point_in_one_cell(text):
    assert point_of(text) == (-31.5, -60.25)


@pytest.mark.parametrize("text", ["48,150", "Aisle 4, 12", "12, 14", "31.5 O 60.2"])
def test_no_point(text):
    assert point_of(text) is None


def test_a_comment_is_not_blamed_for_a_day_that_the_hours_leave_out():
    (doubt,) = Calendar(FRIDAY, DaySettings()).doubts("Mon-Wed 7-11 (gate 3)")
    assert doubt.endswith("but is not read")
