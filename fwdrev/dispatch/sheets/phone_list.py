"""The customers to tell that they get less than they ordered."""

from collections import defaultdict
from dataclasses import dataclass

from ...model import Customer
from .day import Day, natural_order, title
from .short_lines import ShortItem
from .tour_sheet import StopLine, TourSheet


@dataclass(frozen=True, slots=True)
class ShortOrder:
    customer: Customer
    items: tuple[ShortItem, ...]
    visits: list[tuple[TourSheet, StopLine]]  # in order of time
    sites: set[str]  # that lack its products, or that serve it


def phone_list(day: Day) -> list[ShortOrder]:
    """First those whom no driver will tell, and then in the order of the visits."""
    visits, sites = defaultdict[str, list[tuple[TourSheet, StopLine]]](list), defaultdict[str, set[str]](set)
    for sheet in day.tours:
        for line in (line for line in sheet.lines if line.short):
            visits[line.customer.id].append((sheet, line))
            sites[line.customer.id].add(sheet.site.id)
    for short in day.plan.short_lines:
        sites[short.customer].add(short.site)
    orders = [
        ShortOrder(day.customers[name], items, sorted(visits[name], key=_start_min), sites[name])
        for name, items in day.short_items.items()
    ]
    return sorted(orders, key=lambda own: (list(map(_start_min, own.visits[:1])), natural_order(title(own.customer))))


def _start_min(visit: tuple[TourSheet, StopLine]) -> float:
    return visit[1].stop.start_min
