"""Slow hours on the timelines. The day is from 06:00 to 12:00."""

import re
from dataclasses import replace

import pytest

from fwdrev.dispatch import render
from fwdrev.dispatch.drawings.time_axis import time_axis
from fwdrev.model import Period
from tests.builders import customer, day, plan_of, roads, tour
from tests.dispatch.days import page_text

RING = "<i>ring"


def in_traffic(*traffic, **settings):
    legs = roads({("P", "a"): 1})
    legs = replace(legs, classes=("", RING), road_class=legs.origin * 0 + 1)
    case = replace(day(customer("a"), roads=legs, **settings), traffic=traffic)
    return case, plan_of(case, tour(case, "P", "a", depart_min=300))


def shaded(page):
    found = re.findall(r'<rect class="(slow[-a-z]*)" x="([\d.]+)%" width="([\d.]+)%"', page.read_text("utf-8"))
    return {(kind, round(float(x)), round(float(width))) for kind, x, width in found}


def test_only_slow_hours_within_the_axis_are_shaded_and_each_once():
    rush = Period(-30, 60, 0.6)
    axis = time_axis(*in_traffic(rush, rush._replace(road_class=RING), Period(100, 120, 1.5), Period(900, 960, 0.5)))
    assert axis.slow == (Period(0, 60, 0.6),)


def test_the_key_has_a_periods_own_end_where_the_axis_ends_sooner(tmp_path):
    case, _ = in_traffic(Period(0, 300, 0.6), Period(310, 330, 0.5))
    render(case, plan_of(case, tour(case, "P", "a", depart_min=100)), tmp_path)
    page = tmp_path / "site-P.html"
    assert "Slow traffic: 06:00–11:00" in page_text(page) and "11:10" not in page_text(page)
    assert shaded(page) == {("slow", 0, 100)}


@pytest.mark.parametrize(
    ("language", "key"),
    [
        ("en", f"Slow traffic: 07:30–09:00 Slow on some roads: {RING} 06:00–07:00"),
        ("es", f"Tráfico lento: 07:30–09:00 Lento en algunas vías: {RING} 06:00–07:00"),
    ],
)
def test_both_timelines_shade_them_and_have_a_key(tmp_path, language, key):
    render(*in_traffic(Period(90, 180, 0.6), Period(0, 60, 0.01, RING), report={"language": language}), tmp_path)
    for page in (tmp_path / "index.html", tmp_path / "site-P.html"):
        assert shaded(page) == {("slow", 25, 25), ("slow-road", 0, 17)}
        assert key in page_text(page)
