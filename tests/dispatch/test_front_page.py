"""The page above all days."""

import datetime as dt
import re
import shutil
from dataclasses import replace

from fwdrev.dispatch import render_front_page
from fwdrev.dispatch.drawings.trends import cost_trend, service_trend
from fwdrev.ledger import backlog_before
from fwdrev.model import Settings
from fwdrev.model.day_figures import DayFigures
from fwdrev.model.plan import Overdraft, Setback
from tests.builders import DATE, customer, day, edited, plan_of, tour, unserved
from tests.dispatch.days import assert_in_order, page_text
from tests.ledger.publishing import close, publish, simple_day

QUIET_DAY = DayFigures(
    **dict.fromkeys(("shortfall", "backlog", "breakdowns", "overdraft", "unserved_customers", "short_customers"), 0),
    **dict.fromkeys(("closing", "actual_delivered", "fill_rate", "actual_collected")),
    **dict.fromkeys(("ordered", "planned_delivered", "planned_collected"), 120_000),
    date=DATE,
    revision=1,
    status="optimal",
    cost=12_345_678,
    tours=3,
    stale=False,
    planned_fill_rate=1,
    is_on_disk=True,
)


def after(days):
    return DATE + dt.timedelta(days=days)


def front_page(**settings):
    """Written on the morning of DATE."""
    days = [replace(QUIET_DAY, date=after(offset), stale=offset == 1, backlog=99_999) for offset in (-1, 0, 1, 6)]
    settings = Settings.model_validate({"day": {"timezone": "America/Argentina/Cordoba"}, **settings})
    return render_front_page("north", settings, days, older=5, clock=dt.datetime.combine(DATE, dt.time(12), dt.UTC))


def test_without_a_script_it_shows_the_day_it_was_written_and_the_next():
    page = front_page()
    assert re.findall(r'<div data-date="([-0-9]+)">', page) == [str(DATE), str(after(1))]
    assert "Updated Tuesday 22 December 2026, 09:00" in page


def test_the_charts_hold_every_day_that_has_a_figure():
    closed = replace(QUIET_DAY, cost=430, closing=1, fill_rate=0.85)
    days = [closed, replace(QUIET_DAY, cost=0, planned_fill_rate=None), replace(QUIET_DAY, cost=225)]
    costs, service = cost_trend(days), service_trend(days)
    assert (costs.high, [mark.y for mark in costs.marks]) == (450, [4.44, 100, 50])
    assert (service.low, [mark.y for mark in service.marks]) == (0.8, [75, 0])
    assert [mark.x for mark in service.marks] == [costs.marks[0].x, costs.marks[2].x]
    assert (cost_trend(days[1:2]).high, service_trend(days[1:2]).marks) == (1, [])


def test_each_day_has_its_status_its_exceptions_and_a_link_while_its_folder_is_there(tmp_path):
    shutil.rmtree(publish(tmp_path, *simple_day(date=after(-2))).parent)
    publish(tmp_path, *simple_day(date=after(-1)))
    close(tmp_path, *simple_day(date=after(-1)), a=6)
    case = replace(day(customer("a"), customer("b", deliver=30)), backlog=backlog_before(tmp_path, DATE))
    plan = plan_of(case, tour(case, "P", "a"), unserved=[unserved(case, "b")])
    mishaps = {
        "setbacks": (Setback(cause="broken", planned=plan.tours[0]),),
        "overdrafts": (Overdraft(site="P", quantity=5),),
    }
    publish(tmp_path, case, plan)
    publish(tmp_path, case, edited(plan, **mishaps))
    assert_in_order(
        page_text(tmp_path / "index.html").partition("Day by day")[2],
        *("Partial", "10 of 40", "25.0% 30", "1 truck broke down", "5 units short", "1 customer left unserved"),
        *("Closed", "6 of 10", "60.0% 4", "1 customer got less"),
        *("Planned", "100%"),
    )
    links = set(re.findall(r'<a [^>]*href="(.*?)"', (tmp_path / "index.html").read_text()))
    assert links == {f"{DATE}/r2/index.html", f"{after(-1)}/r1/index.html", f"{after(-1)}/close.html"}


def test_it_is_in_the_language_of_the_revision_published_last(tmp_path):
    publish(tmp_path, *simple_day())
    case = day(customer("a"), date=after(-1), report={"language": "es"})
    publish(tmp_path, case, plan_of(case, tour(case, "P", "a")))
    assert "Día por día" in page_text(tmp_path / "index.html")


def test_short_lines_and_overflows_are_among_a_days_exceptions():
    days, clock = [replace(QUIET_DAY, short_lines=3, overflow=40)], dt.datetime.combine(DATE, dt.time(12), dt.UTC)
    page = render_front_page("north", Settings(), days, older=0, clock=clock).replace("\xa0", " ")
    assert_in_order(page, "3 order lines are short", "overflow the yards by 40 units")
