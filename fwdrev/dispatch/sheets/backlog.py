"""What the day before left undone, and whose sheet lists it."""

from dataclasses import dataclass

from ...model import Customer, Line
from ...network import Travel
from .alerts import nearest_site
from .day import Day
from .items import in_words


@dataclass(frozen=True, slots=True)
class Waiting:
    customer: Customer
    goods: str
    is_planned: bool  # it is among the day's orders
    site: str | None


def backlog_of(day: Day) -> list[Waiting]:
    case = day.case
    if not case.backlog.lines:
        return []
    travel = Travel(case)
    served_from = {line.customer.id: sheet.site.id for sheet in day.tours for line in sheet.lines}
    return [
        Waiting(
            day.customers.get(name) or Customer(id=name),
            _goods(day, lines),
            case.backlog.is_carried and name in case.customer_by_id,
            served_from.get(name) or nearest_site(day, travel, name),
        )
        for name, lines in case.backlog.by_customer().items()
    ]


def listed_by_site(day: Day) -> dict[str | None, list[tuple[str, str]]]:
    """What is not planned, and so shows nowhere else on a site's sheet."""
    listed: dict[str | None, list[tuple[str, str]]] = {}
    for entry in backlog_of(day):
        if not entry.is_planned:
            listed.setdefault(entry.site, []).append((entry.customer.id, entry.goods))
    return listed


def _goods(day: Day, lines: list[Line]) -> str:
    if any(line.product for line in lines):
        return in_words(day.assortment.items_in(lines), day.words)
    return day.words.goods(lines[0].deliver, lines[0].collect)
