"""From the day's tables to a case. Each is read as far as it can be, so that all problems are reported at once."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...model import Case, Customer, Settings
from ...model.driver import Driver
from ...model.products import type_fields
from ...model.settled import settled
from ..faults.limits import MAX_CUSTOMERS
from ..faults.problems import Findings, Problem
from ..formats.sharing import MOVEMENTS
from ..formats.table import Table
from ..values.hours import Calendar
from ..values.windows import warn_of_other_days
from .access import read_access
from .bills import warn_of_uncollected
from .carry_over import Carried, opening_stocks
from .coordinates import settle_coordinates
from .coverage import check_places, check_road_pairs
from .distances import read_roads
from .drivers import read_drivers, warn_of_idle_drivers
from .fleet import check_usual_truck, read_fleet
from .line_sizes import leave_to_products, warn_of_loads
from .loads import Loads, loads_of
from .oddities import warn_of_oddities
from .order_book import read_order_book
from .orders import read_movements
from .places import PlaceRows, make_sites, read_customer_rows, read_site_rows
from .plausibility import implausible_figures
from .products import read_products, unlisted_products
from .published import Published
from .stocks import read_counts
from .supply import check_supply
from .targets import read_targets
from .terms import TermLayers, Terms, read_standing_terms
from .traffic import read_traffic
from .unused import report_unused
from .usual_drivers import read_usual_drivers, warn_of_idle_settings
from .view import DayTables
from .week import week_of, with_measured_legs
from .weekly import by_week

Result = TypeVar("Result")


def case_of(
    found: DayTables, settings: Settings, findings: Findings, *, carried: Carried | None, published: Published
) -> Case:
    tables, day = dict(found.tables), found.days[0]

    def read(name: str, reader: Callable[[Table], Result]) -> Result | None:
        with findings.collecting():
            return reader(tables[name]) if name in tables else None
        return None

    calendar = Calendar(day, settings.day)
    sites = read("sites", lambda table: read_site_rows(table, settings))
    site_ids = None if sites is None else set(sites.ids)
    customer_ids = read("customers", lambda table: set(table.distinct("id")[1]) - {""})
    types = set(tables["fleet"].distinct("type")[1]) if "fleet" in tables else None
    catalogue = read("products", lambda table: read_products(table, types, settings))
    products = dict(catalogue.products) if catalogue else {}
    products |= unlisted_products(
        [*tables.values(), *(view.table for view in found.views.values())], products, settings
    )
    leave_to_products(tables, settings)
    _choose_returns(tables)
    faults = len(findings.errors)
    movements = partial(
        read_movements, customers=customer_ids, catalogue=catalogue, types=types, calendar=calendar, settings=settings
    )
    book = None
    if "orders" in found.views:
        book = read_order_book(found, tables, movements, products, settings=settings, published=published)
        tables |= {name: book.due_rows(name) for name in book.rows.views}
    orders, returns = (read(name, movements) for name in MOVEMENTS)
    returns = returns or (orders and orders.as_returns())
    loads = loads_of([orders] if orders else [], [returns] if returns else [], products)
    if orders and len(findings.errors) == faults:
        warn_of_uncollected(tables["orders"], list(loads))
        for name, bill in orders.bill_by_customer().items():
            loads.get(name, {})["bill"] = bill
    weekly: dict[str, str] = {}
    if "customers" in tables:
        table = tables["customers"]
        if orders and len(findings.errors) == faults:  # else it is not known who needs a visit
            table = table.sparing(~table.holds("id", loads))
        table.reject_overlong_rows()
        warn_of_other_days(table, day, settings)
        tables["customers"], weekly = by_week(table, settings, day.weekday())
    customers = read("customers", lambda table: read_customer_rows(table, settings))
    standing = read("customers", lambda table: read_standing_terms(table, calendar, settings)) or {}
    counts = read("stocks", lambda table: read_counts(table, site_ids, catalogue, settings)) or {}
    fleet = read("fleet", lambda table: read_fleet(table, site_ids, settings))
    if "fleet" not in tables:
        check_usual_truck(settings, findings)
    access = read("customers", lambda table: read_access(table, types)) or {}
    drivers, usual = _staff(tables, found.roster, site_ids, settings)
    warn_of_oddities(tables, catalogue, settings, findings)
    in_view = {name: replace(tables[name], cells=view.table.cells) for name, view in found.views.items()}
    report_unused((tables | in_view).values(), settings)
    if len(loads) > MAX_CUSTOMERS:
        cause = f"{len(loads):,} customers have an order or a return on {day}, and the limit is {MAX_CUSTOMERS:,} a day"
        file = tables["orders" if any(load["deliver"] for load in loads.values()) else "returns"].file
        findings.errors.append(Problem(file, cause, "Split the case by region."))
        findings.raise_errors()
    if sites is None or customers is None:
        findings.raise_errors()
    assert sites is not None and customers is not None

    swapped = settle_coordinates(sites, customers, settings, has_roads="distances" in tables)
    roads = read("distances", lambda table: read_roads(table, set(sites.ids), customers.ids, loads, settings))
    findings.raise_errors()  # what follows would only echo these, as places without a location
    terms = {
        "weekly": {name: Terms(hours=text) for name, text in weekly.items()},
        "customers": standing,
        "returns": returns.terms if returns else {},
        "orders": orders.terms if orders else {},
    }
    told_apart = products if settings.stock.by_product else None
    case = Case(
        date=day,
        settings=settings,
        sites=make_sites(sites),
        customers=_customers(customers, loads, list(terms.values()), calendar, access=access, usual=usual),
        stocks=opening_stocks(tables["stocks"], counts, sites=sites.ids, day=day, carried=carried, products=told_apart),
        fleet=fleet,
        roads=roads,
        products=tuple(products.values()),
        drivers=drivers,
        traffic=read_traffic(tables, roads, day, settings),
    )
    if drivers:
        warn_of_idle_drivers(tables["drivers"], case, found.roster)
    warn_of_idle_settings(case, findings)
    warn_of_loads(case, tables["orders"])
    check_supply(case, tables, findings)
    check_places(case, sites, customers, swapped)
    if book is not None and not findings.errors:
        windows = {row["id"]: Terms(row["earliest_min"], row["latest_min"]) for row in customers.records()}
        layers = TermLayers(windows, terms, calendar)
        case = replace(case, week=week_of(case, book, found, layers, catalogue=catalogue, published=published))
    findings.warnings.extend(implausible_figures(case, tables))
    if roads is not None and not findings.errors:
        case = with_measured_legs(case, tables["distances"].file, findings) if case.week.open else case
        check_road_pairs(settled(case, case.week.open), tables["distances"].file, findings)
    findings.raise_errors()
    if "targets" in tables:
        case = replace(case, targets=read_targets(tables["targets"], case, catalogue))
    return case


def _staff(
    tables: Mapping[str, Table], roster: Table | None, sites: set[str] | None, settings: Settings
) -> tuple[tuple[Driver, ...], dict[str, str]]:
    """The day's drivers, and each customer's usual one."""
    drivers: tuple[Driver, ...] = ()
    listed: set[str] = set()
    if (table := tables.get("drivers")) is not None and sites is not None:
        drivers = read_drivers(table, sites, tables.get("fleet"), settings)
        listed = set((roster or table).distinct("id")[1]) - {""}
    return drivers, read_usual_drivers(tables["customers"], drivers, listed) if "customers" in tables else {}


def _choose_returns(tables: dict[str, Table]) -> None:
    """A returns table takes the place of the orders' own column of empties, lest they be collected twice."""
    orders = tables.get("orders")
    if orders is None or "collect" not in orders or "returns" not in tables:
        return
    place = orders.positions["collect"]
    if tables["returns"].file != orders.file and orders.text("collect").str.contains("[1-9]").any():
        cause = f"is not used, as the empties come from {tables['returns'].file}"
        remedy = 'Keep them in one place, or set [columns.orders] collect = "".'
        orders.findings.warnings.append(Problem(orders.file, cause, remedy, value=orders.header[place].strip()))
    positions = {name: own for name, own in orders.positions.items() if name != "collect"}
    tables["orders"] = replace(orders, positions=positions, accounted=orders.accounted | {place})


def _customers(
    rows: PlaceRows,
    loads: Loads,
    terms: list[dict[str, Terms]],
    calendar: Calendar,
    *,
    access: Mapping[str, tuple[str, ...]],
    usual: Mapping[str, str],
) -> tuple[Customer, ...]:
    """Later `terms` take the place of earlier ones."""
    customers = []
    for row in rows.records():
        name = row["id"]
        if stated := [each[name] for each in terms if name in each]:
            final = Terms(row["earliest_min"], row["latest_min"])
            for later in stated:
                final = later.over(final)
            row |= final.fields(calendar)
        row |= loads.get(name, {})
        row |= type_fields(access.get(name, ()), row.get("vehicle_types", ()))
        customers.append(Customer(**row, driver=usual.get(name, "")))
    return tuple(customers)
