import datetime as dt
import random

import pytest

from fwdrev.ingest.lexicon.weekdays import week_text
from fwdrev.ingest.values.hours import Calendar, hours_text, merged
from fwdrev.ingest.values.points import point_of
from fwdrev.ingest.values.spans import week_of
from fwdrev.model.settings import DaySettings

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
