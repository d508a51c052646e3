"""The page above all days: today, tomorrow and the past."""

import datetime as dt
from collections.abc import Iterator, Sequence
from zoneinfo import ZoneInfo

from ..model import Settings
from ..model.day_figures import DayFigures
from ..model.performance import Summed
from .drawings.trends import cost_trend, service_trend
from .printing.pages import Pages
from .wording import Words

_DAYS_CHARTED = 30


def render_front_page(
    case_name: str,
    settings: Settings,
    days: Sequence[DayFigures],
    *,
    older: int,
    clock: dt.datetime,
    weeks: Sequence[tuple[dt.date, Summed]] = (),
) -> str:
    """`days` are in order, and `older` more came before them."""
    words, now = Words(settings), clock.astimezone(ZoneInfo(settings.day.timezone))
    charted = days[-_DAYS_CHARTED:]
    page = Pages(None, t=words, report=settings.report).render(
        "front.html",
        heading=settings.report.company or case_name,
        now=now,
        today=now.date(),
        tomorrow=now.date() + dt.timedelta(days=1),
        days=days,
        older=older,
        weeks=weeks,
        exceptions={day.date: list(_exceptions(day, words)) for day in days},
        costs=cost_trend(charted),
        service=service_trend(charted),
    )
    return str(page)


def _exceptions(day: DayFigures, words: Words) -> Iterator[str]:
    if day.stale:
        yield words("is_stale")
    if not day.ordered:
        yield words("no_orders")
    if day.breakdowns:
        yield words("n_breakdowns", n=day.breakdowns)
    if day.overdraft:
        yield words("stock_overdrawn", goods=words.quantity(day.overdraft))
    if day.unserved_customers:
        yield words("n_unserved", n=day.unserved_customers)
    if day.short_lines:
        yield words("n_short_lines", n=day.short_lines)
    if day.short_customers:
        yield words("n_got_less", n=day.short_customers)
    if day.shortfall:
        yield words("n_empties_short", n=words.room(day.shortfall))
    if day.overflow:
        yield words("yards_overflow", goods=words.quantity(day.overflow))
