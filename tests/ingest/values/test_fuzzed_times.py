"""Random cells for the parsers of times, dates and points. FWDREV_FUZZ=100 runs a hundred times as many."""

import csv
import datetime as dt
import io
import os
import random
from zoneinfo import ZoneInfo

from fwdrev.ingest import InputError
from fwdrev.ingest.values.dates import possible_dates
from fwdrev.ingest.values.hours import Calendar, merged
from fwdrev.ingest.values.points import point_of
from fwdrev.ingest.values.spans import days_by_text
from fwdrev.model.clock_times import clock_minutes, reading_of
from fwdrev.model.settings import DaySettings
from tests.ingest.cases import DAY, deliveries, read

ROUNDS = int(os.environ.get("FWDREV_FUZZ", "1"))
HOURS = (
    *("Mo-Fr 08:00-12:00,14:00-18:00; PH off", 'Tu[2] 22:00-02:00 "ring" || open', "PH +1 day,Su off", "24/7", "Mar"),
    *("2026 Dec 20-2027 Jan 06 closed", "week 01-53/2 (sunrise+01:00)-sunset", "easter -2 days 10:00+", "Sa SH", "x"),
    *("L-V 8h30 a 14h (atrás)", "cerrado del 24 al 26 de dic", "2ª a 6ª 9-5", "bis 10 Uhr", "Okt-Mär 2-4pm", "1-5"),
)
CLOCKS = ("8:30 a.m.", "0830", "0.354", "01:30+1", "2026-12-22T07:00:00+02:00", "1797926400", "9.0", "17h", "")
DATES = ("Tue, 22nd of December 2026", "22/12/26 8:00", "46378.5", "9999-12-31T23:00-05:00", "0001-01-01T01:00+05:00")
POINTS = ("31°30'S 60°15'W", "POINT (-60.25 -31.5)", "geo:-31.5,-60.25", '{"lat": 1.5, "lng": 2.5}', "-31,5; -60,25")
NOISE = (*' ,;:-+/|."()[]#\\\n0189', "9" * 30, "٣", "²", "ß", "İ", "\N{NO-BREAK SPACE}", "; ", ", ")


def mangled(draw, seeds):
    text = draw.choice(seeds)
    for _ in range(draw.randrange(4)):
        start, other = draw.randint(0, len(text)), draw.choice(seeds)
        piece = draw.choice(["", draw.choice(NOISE), other[draw.randint(0, len(other)) :], f"; {other}"])
        text = text[:start] + piece * draw.choice([1, 1, 1, 1, 40]) + text[start + draw.randrange(4) :]
    return text


def test_hours_give_orderly_spans_or_none():
    draw, readable = random.Random(1), 0
    days = [DaySettings(), DaySettings(start="20:00", horizon_min=600, region="ES-CT")]
    for _ in range(600 * ROUNDS):
        calendar = Calendar(DAY + dt.timedelta(draw.randrange(7)), draw.choice(days))
        spans = calendar.spans(text := mangled(draw, HOURS))
        assert all(calendar.doubts(text)), text
        if spans is not None:
            readable += 1
            assert spans == merged(spans) and all(opens < closes for opens, closes in spans), text
    assert readable > 100


def test_a_cell_gives_a_sound_value_or_none():
    draw = random.Random(2)
    for _ in range(1500 * ROUNDS):
        text = mangled(draw, draw.choice([HOURS, CLOCKS, DATES, POINTS]))
        if (minutes := clock_minutes(text)) is not None:
            assert minutes >= 0 and reading_of(minutes), text
        assert len(possible_dates([text], None, ZoneInfo("Asia/Tokyo"))[text]) <= 3, text
        assert all(days <= set(range(7)) for days in days_by_text([text]).values()), text
        assert all(abs(degrees) <= 1001 for degrees in point_of(text) or ()), text


def test_no_order_is_lost_to_its_times(tmp_path):
    draw, accepted = random.Random(3), 0
    cells = dict.fromkeys(("hours", "window", "weekday", "monday", "tuesday", "wednesday"), HOURS)
    cells |= dict.fromkeys(("window_start", "window_end", "tuesday_start", "tuesday_end"), CLOCKS)

    def table(fixed, rows, columns):
        lines = [[*row, *(mangled(draw, cells[name]) for name in columns)] for row in rows]
        csv.writer(text := io.StringIO()).writerows([[*fixed, *columns], *lines])
        return text.getvalue()

    for _ in range(20 * ROUNDS):
        places = draw.sample([("ash", 1, 2), ("elm", 2, 1)] * 2, draw.choice([3, 4]))
        customers = table(("id", "x", "y"), places, draw.sample(list(cells), draw.randint(1, 3)))
        lines = [("ash", 5), ("ash", 6), ("elm", 7)]
        orders = table(("customer", "quantity"), lines, draw.sample(["hours", "window", "window_end"], 2))
        try:
            case = read(tmp_path, customers=customers, orders=orders)
        except InputError as error:
            assert all(problem.row for problem in error.problems), (customers, orders)
        else:
            accepted += 1
            assert deliveries(case) == {"ash": 11, "elm": 7}, (customers, orders)
    assert accepted > 5
