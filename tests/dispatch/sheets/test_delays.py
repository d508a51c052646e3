"""A tour that has left keeps its times, so the sheets say what new traffic does to it."""

from dataclasses import replace

import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.model import Period
from tests.builders import customer, day, plan_of, tour
from tests.dispatch.days import page_text


def on_the_road(language="en"):
    shop = customer("a", 20, 0, window=(0, 30), service_min=10)
    case = day(shop, travel={"speed_kmh": 60, "service_radius_km": 50}, report={"language": language})
    return case, plan_of(case, tour(case, "P", "a", frozen=True), now_min=10)


def sheet(tmp_path, period, language="en"):
    case, plan = on_the_road(language)
    render(replace(case, traffic=(period,)), plan, tmp_path)
    return page_text(tmp_path / "site-P.html")


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("en", "Expect it back at 07:17, not 06:50. It comes too late for a"),
        ("es", "Se espera su regreso a las 07:17, y no a las 06:50. Llega tarde a a"),
    ],
)
def test_the_new_return_and_the_missed_windows_are_named(tmp_path, language, sentences):
    assert sentences in sheet(tmp_path, Period(10, 40, 0.1), language)


def test_a_jam_after_its_return_is_no_delay(tmp_path):
    assert "delays" not in sheet(tmp_path, Period(50, 90, 0.1))


@pytest.mark.parametrize(("end_min", "is_news"), [(40, False), (60, True)])
def test_the_changes_name_a_delay_again_if_it_has_grown(end_min, is_news):
    case, plan = on_the_road()
    before, after = (replace(case, traffic=(Period(10, own, 0.1),)) for own in (40, end_min))
    assert ("Expect it back" in changes_summary(after, plan, plan, previous_case=before)) == is_news
