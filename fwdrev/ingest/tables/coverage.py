"""Whether the day's places can be found, and the legs between them measured."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...model import Case, Place
from ...network import Network
from ..faults.problems import SHOWN_PER_KIND, Findings, Problem, counted, quoted
from ..formats.table import Mask
from ..lexicon.spelling import did_you_mean
from ..lexicon.weekdays import DAY_NAMES
from .places import PlaceRows

_LOCATE = "Give it coordinates or rows in the distances table; `fwdrev geocode` finds coordinates for addresses."


def check_places(case: Case, sites: PlaceRows, customers: PlaceRows, swapped: Mask) -> None:
    """A site must have a location. A customer's troubles are warnings: the rest of the day is still planned."""
    on_roads = set(case.roads.ids if case.roads else ())
    lost = np.array([not _has_coordinates(case.site_by_id[name]) and name not in on_roads for name in sites.ids])
    sites.table.reject(lost, "id", "has no location", _LOCATE)

    table, day = customers.table, case.settings.day
    rows = [case.customer_by_id[name] for name in customers.ids]
    due = np.array([bool(row.deliver or row.collect) for row in rows], bool)
    lost = due & np.array([not _has_coordinates(row) and row.id not in on_roads for row in rows], bool)
    has_columns = "x" in table or "lat" in table or not np.isnan(customers.figures["lat"]).all()
    if lost.any() and not on_roads and not has_columns:
        remedy = "Add x and y, or lat and lon, or a distances table; `fwdrev geocode` finds coordinates for addresses."
        table.findings.errors.append(Problem(table.file, "has no columns of coordinates", remedy))
    else:
        table.warn(lost & ~swapped, "id", "has no location, so it cannot be served", _LOCATE)

    outside = np.array([(row.latest_min or 0) < 0 or (row.earliest_min or 0) > day.horizon_min for row in rows], bool)
    cause = f"has a window outside the day, {day.clock(0)} to {day.clock(day.horizon_min)}, so it cannot be served"
    table.warn(due & outside, "id", cause, "Change the window, or [day] start and horizon_min.")

    closed = [
        row.open_spans is not None and not any(a <= day.horizon_min and b >= 0 for a, b in row.open_spans)
        for row in rows
    ]
    when = f"{DAY_NAMES[case.date.weekday()].title()} from {day.clock(0)} to {day.clock(day.horizon_min)}"
    cause = f"is closed on {when}, so it cannot be served"
    table.warn(due & np.array(closed, bool), "id", cause, "Change its hours, or move the order to another day.")

    if all(site.zones for site in case.sites):
        zones = {zone for site in case.sites for zone in site.zones}
        stray = due & np.array([bool(row.zone) and row.zone not in zones for row in rows], bool)
        otherwise = "Add it to a site's zones, which are separated by |."
        table.warn(
            stray, "zone", "is a zone that no site serves", lambda k: did_you_mean(rows[k].zone, zones, otherwise)
        )


def check_road_pairs(case: Case, file: str, findings: Findings) -> None:
    """A leg that a plan could use and the table lacks is measured by the metric, which needs coordinates."""
    ids = [place.id for place in (*case.sites, *case.customers)]
    estimated, unknown, example = 0, 0, ""
    problems: list[Problem] = []
    for a, by_metric, lost in _missing_pairs(case):
        estimated, unknown = estimated + len(by_metric), unknown + len(lost)
        if len(by_metric) and not example:
            example = f"{quoted(ids[a])} and {quoted(ids[by_metric[0]])}"
        for b in lost[: SHOWN_PER_KIND - len(problems)]:
            cause = f"has no row between {quoted(ids[a])} and {quoted(ids[b])}"
            remedy = "Add the row (km = inf if there is no road), or give both places coordinates."
            problems.append(Problem(file, cause, remedy, kind="missing pair"))
    if problems:
        findings.errors += [*problems[:-1], replace(problems[-1], repeats=unknown - len(problems))]
    if estimated:
        cause = f"lacks {counted(estimated, 'pair')} of places that the day may need, such as {example}"
        findings.warnings.append(Problem(file, cause, f"The {case.settings.travel.metric} metric is used for them."))


def unmeasured_customers(case: Case) -> set[str]:
    """Those in a pair of places that the day may need, and that has neither a row nor coordinates."""
    places = (*case.sites, *case.customers)
    is_lost = np.zeros(len(places), bool)
    for a, _, lost in () if all(map(_has_coordinates, places)) else _missing_pairs(case):
        is_lost[lost] = True
        is_lost[a] |= bool(len(lost))
    return {places[k].id for k in np.flatnonzero(is_lost) if k >= len(case.sites)}


def _missing_pairs(case: Case) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.intp]]]:
    """For each place, the later ones that could be next to it but have no row: those the metric measures, and not."""
    assert case.roads is not None
    measurable = np.array([_has_coordinates(place) for place in (*case.sites, *case.customers)])
    roads, network, first = case.roads, Network(case), len(case.sites)
    number = network.travel.site_index | network.travel.customer_index
    place_of = np.array([number[name] for name in roads.ids])
    ends = place_of[roads.origin], place_of[roads.destination]
    earlier, later = np.minimum(*ends), np.maximum(*ends)
    order = np.argsort(earlier, kind="stable")
    starts = np.searchsorted(earlier[order], np.arange(len(measurable) + 1))
    due = measurable.copy()
    due[place_of] = True
    due &= np.array([False] * first + [bool(row.deliver or row.collect) for row in case.customers])
    serves = np.zeros((first, len(measurable)), bool)
    for site, reach in enumerate(network.reach):
        serves[site, first + reach] = True
    serves &= due
    zones = np.array([""] * first + [customer.zone for customer in case.customers])
    for a in [*range(first), *np.flatnonzero(due).tolist()]:
        if a < first:  # without coordinates, only a row can tell whether a customer is within the radius
            home = case.sites[a]
            in_zone = np.isin(zones, ["", *home.zones]) | (not home.zones)
            needed = serves[a] | (due & in_zone & ~(measurable & measurable[a]))
            needed[:first] = [other.kind != home.kind for other in case.sites]
        else:
            needed = serves[serves[:, a]].any(axis=0)
        needed[: a + 1] = needed[later[order[starts[a] : starts[a + 1]]]] = False
        by_metric = measurable & measurable[a]
        yield a, np.flatnonzero(needed & by_metric), np.flatnonzero(needed & ~by_metric)


def _has_coordinates(place: Place) -> bool:
    return place.x is not None or place.lat is not None
