"""Follow a remedy as it is worded. A new cause needs a line in FOLLOW, and one in FIGURES if it says how much."""

import math
import re
from dataclasses import replace

from fwdrev.ingest.values.hours import merged
from fwdrev.model import Shortfall, ShortLine, Unserved
from fwdrev.model.causes import CLOSED_ON, MESSAGES, unpack
from fwdrev.model.products import product_of
from tests.brute_force import outcome_of
from tests.builders import AMPLE, driver, edited, roads, trucks
from tests.days.solving import planned

# These ask to check the inputs, or for more time: there is no one way to follow them.
NO_PROMISE = {"no_location", "no_road", "too_many_loads", "time_limit"}

# Each stands in place of the rest of its message.
ALTERNATIVES = {"or_second_tour", "or_one_more_tour", "or_more_tours"}

# These say why, beside a cause that says what to do.
REMARKS = {
    *("admits_only", "outranked_for_trucks", "outranked_for_stock", "made_after_convoy", "stock_ready_at"),
    *(
        "closed_between",
        "closed_until",
        "window_opens_at",
        "slow_unloading",
        "long_stop",
        "long_way",
        "at_its_limit",
        "drivers_off",
    ),
    *("product_not_in_time", "product_needs_trunk", "product_needs_pallet", "product_convoy_left"),
    *("late_in_traffic", "later_in_traffic", "busy_in_traffic", "hurried_by_traffic"),
    *("fleet_short", "fleet_may_run_short", "type_short", "type_may_run_short"),
}

# cause -> its figure, and the step to the next smaller one
FIGURES = {
    "too_far": ("km", 0.01),
    "truck_too_small": ("units", 1),
    "too_bulky": ("units", 1),
    "too_heavy": ("kg", 1),
    "item_too_bulky": ("units", 1),
    "item_too_heavy": ("kg", 1),
    "window_closed": ("minutes", 1),
    "shop_closes_early_by": ("minutes", 1),
    "site_opens_late_by": ("minutes", 1),
    "site_closes_early_by": ("minutes", 1),
    "made_too_late_by": ("missing", 1),
    "back_too_late": ("minutes", 1),
    "shift_starts_late_by": ("minutes", 1),
    "shift_ends_early_by": ("minutes", 1),
    "shift_too_short_by": ("minutes", 1),
    "or_second_tour": ("tours", 1),
    "or_one_more_tour": ("tours", 1),
    "stock_short": ("missing", 1),
    "stock_arrives_late": ("missing", 1),
    "stock_convoy_left": ("missing", 1),
    "empties_short": ("missing", 1),
}


SERVES_ALL = {"stock_short", "stock_arrives_late", "made_too_late_by", "stock_convoy_left", "empties_short"}


def assert_remedies_work(case, plan, rerun=None):
    for exception in (*plan.unserved, *plan.shortfalls, *plan.short_lines, *plan.overflows):
        if exception.cause in NO_PROMISE:
            continue
        for way in ways(exception):
            mended = planned(followed(case, plan, exception, way), rerun)
            assert not stands(exception, mended), f"{way} fails: {exception}"
            for cause in (cause for cause, _ in way if cause in FIGURES):
                stinted = planned(followed(case, plan, exception, way, stinting=cause), rerun)
                leaves_more = cause in SERVES_ALL and outcome_of(stinted)[:2] > outcome_of(mended)[:2]
                assert leaves_more or stands(exception, stinted), f"less would do for {cause}: {exception}"


def stands(exception, plan):
    if isinstance(exception, Unserved):
        return any(entry.customer == exception.customer for entry in plan.unserved)
    keys = {"customer", "product"} if isinstance(exception, ShortLine) else {"site", "product"}
    alike = (own for own in (*plan.shortfalls, *plan.short_lines, *plan.overflows) if type(own) is type(exception))
    return any(own.model_dump(include=keys) == exception.model_dump(include=keys) for own in alike)


def assert_names(case, expected):
    """That customer a has just these causes, in order, with these among their figures; and that all remedies work."""
    plan = planned(case)
    (entry,) = (entry for entry in plan.unserved if entry.customer == "a")
    found = dict(unpack(entry.cause, entry.figures))
    assert list(found) == list(expected)
    assert {cause: {name: found[cause][name] for name in expected[cause]} for cause in found} == expected
    assert entry.reason == MESSAGES[next(iter(expected))][0]
    assert_remedies_work(case, plan)
    return entry


def ways(exception):
    """The remedies that a message offers, each as its causes with their figures."""
    obstacles = unpack(exception.cause, exception.figures)
    first = [each for each in obstacles if each[0] not in ALTERNATIVES]
    return [first, *([each] for each in obstacles if each[0] in ALTERNATIVES)]


def followed(case, plan, exception, way, stinting=None):
    """The case after the whole remedy, with the figure of the cause `stinting` one step too small."""
    customer = getattr(exception, "customer", None)
    others = [own for own in (*plan.shortfalls, *plan.overflows) if own is not exception]
    for cause, figures in way:
        if cause == stinting:
            name, step = FIGURES[cause]
            figures = figures | {name: figures[name] - step}
        case = FOLLOW[cause](
            case,
            **{"product": getattr(exception, "product", "")} | figures,
            customer=customer,
            others=others,
            short_lines=plan.short_lines,
        )
    return case


def _setting(case, table, **values):
    return replace(case, settings=edited(case.settings, **{table: edited(getattr(case.settings, table), **values)}))


def _replaced(rows, old, **fields):
    return tuple(replace(row, **fields) if row is old else row for row in rows)


def _add_zone(case, zone, site, **_):
    site = case.site_by_id[site]
    return replace(case, sites=_replaced(case.sites, site, zones=(*site.zones, zone)))


def _enough_room(case, who):
    """For the order or a full load of it, and for any one of its items."""
    items = [math.ceil(product_of(line.product, case.product_by_id).units) for line in who.lines]
    return max([min(max(who.deliver, who.collect), max(truck.capacity for truck in case.fleet)), *items])


def _add_type(case, customer, site, units=None, **_):
    enough = units or _enough_room(case, case.customer_by_id[customer])
    return replace(case, fleet=(*case.fleet, trucks(site, "added", 1, enough)))


def _add_admitted_type(case, customer, site, **_):
    who = case.customer_by_id[customer]
    added = trucks(site, who.vehicle_types[0], 1, _enough_room(case, who))
    return replace(case, fleet=(*(row for row in case.fleet if (row.site, row.type) != (site, added.type)), added))


def _raise(column, figure):
    return lambda case, fleet, **own: _with_rows(case, fleet, lambda row: replace(row, **{column: own[figure]}))


def _add_trucks(case, sites, more):
    for site in sites.split(", "):
        largest = max((row for row in case.fleet if row.site == site and row.count != 0), key=lambda row: row.capacity)
        case = replace(case, fleet=_replaced(case.fleet, largest, count=largest.count and largest.count + more))
    return case


def _with_rows(case, fleet, change):
    """Without a fleet table a message names only the site, and `[vehicle]` changes for all."""
    named = fleet.split(", ")
    rows = [row for row in case.vehicle_types if row.type is None or f"{row.site} ({row.type})" in named]
    assert rows, fleet
    return replace(case, fleet=tuple(change(row) if row in rows else row for row in case.vehicle_types))


def _add_of_type(case, fleet, more):
    return _with_rows(case, fleet, lambda row: replace(row, count=row.count + more))


def _add_counted(case, added, **_):
    for count, row in (entry.split(" × ") for entry in added.split(", ")):
        case = (_add_of_type if "(" in row else _add_trucks)(case, row, int(count))
    return case


def _add_drivers(case, added, **_):
    for count, row in (entry.split(" × ") for entry in added.split(", ")):
        site, _, type = row.removesuffix(")").partition(" (")
        hired = [driver(f"hired {len(case.drivers) + k}", site, type or None) for k in range(int(count))]
        case = replace(case, drivers=(*case.drivers, *hired))
    return case


def _extend_drivers_shifts(case, fleet, **_):
    whole = {"shift_start_min": None, "shift_end_min": None}
    return replace(
        case,
        drivers=tuple(replace(own, **whole) if f"{own.site} ({own.type})" == fleet else own for own in case.drivers),
    )


def _allow_longer_spells(case, fleet, minutes, **_):
    return _with_rule(case, fleet, "rest", lambda rest: replace(rest, after_min=rest.after_min + minutes))


def _with_rule(case, fleet, name, change):
    return _with_rows(
        case, fleet, lambda row: replace(row, rules=replace(row.rules, **{name: change(getattr(row.rules, name))}))
    )


def _move(name, direction):
    return lambda case, fleet, minutes=AMPLE, **_: _with_rule(case, fleet, name, lambda old: old + direction * minutes)


def _allow_tours(case, site, type, tours, **_):
    return _with_rule(case, f"{site} ({type})", "tours_per_truck", lambda _: tours)


def _allow_a_later_break(case, fleet, **_):
    return _with_rule(case, fleet, "rest", lambda rest: replace(rest, end_min=AMPLE))


def _extend_window(case, customer, minutes=AMPLE, **_):
    who = case.customer_by_id[customer]
    return replace(case, customers=_replaced(case.customers, who, latest_min=who.latest_min + minutes))


def _open_up(case, customer, **_):
    return replace(case, customers=_replaced(case.customers, case.customer_by_id[customer], open_spans=None))


def _extend_hours(case, customer, closes, minutes=AMPLE, **_):
    who, clock = case.customer_by_id[customer], case.settings.day.clock
    spans = merged((start, end + minutes * (clock(end) == closes)) for start, end in who.open_spans)
    return replace(case, customers=_replaced(case.customers, who, open_spans=spans))


def _move_at_site(name, direction):
    def moved(case, site, minutes=AMPLE, **_):
        site = case.site_by_id[site]
        return replace(case, sites=_replaced(case.sites, site, **{name: getattr(site, name) + direction * minutes}))

    return moved


def _extend_day(case, minutes=1000, **_):
    return _setting(case, "day", horizon_min=case.settings.day.horizon_min + minutes)


def _add_road(case, customer, site, **_):
    """A short one, in each direction that has none."""
    table = case.roads
    rows = zip(table.origin, table.destination, table.km, table.minutes, strict=True)
    legs = {(table.ids[a], table.ids[b]): (km, minutes) for a, b, km, minutes in rows}
    for pair in ((site, customer), (customer, site)):
        if math.isinf(legs.get(pair, (0, 0))[0]):
            legs[pair] = (0, 0)
    return replace(case, roads=replace(roads(legs), classes=table.classes, road_class=table.road_class))


def _restock(case, sites, column, more, product=""):
    rows = {(row.site, row.product): row for row in case.stocks}
    for site in sites:
        row = case.stock_of(site, product)
        rows[site, product] = replace(row, **{column: getattr(row, column) + more})
    return replace(case, stocks=tuple(rows.values()))


def _add_stock(case, site, missing, product, **_):
    return _restock(case, [site], "full", missing, product)


def _add_what_they_lack(case, sites, product, **_):
    for site, missing in re.findall(r"(\w+) \((\d+)\)", sites):
        case = _add_stock(case, site, int(missing), product)
    return case


def _add_the_other_products(case, product, short_lines, **_):
    for site, name, missing in {(own.site, own.product, own.figures["missing"]) for own in short_lines}:
        case = _add_stock(case, site, missing * (name != product), name)
    return case


def _add_ample_stock(case, sites, **_):
    return _restock(case, sites.split(", "), "full", AMPLE)


def _require_less(case, site, missing, product, **_):
    return _restock(case, [site], "empties_required", -missing, product)


def _widen_yard(case, site, room, **_):
    return replace(case, sites=_replaced(case.sites, case.site_by_id[site], max_empties=room))


def _mend_the_others(case, others, **_):
    for own in others:
        is_short = isinstance(own, Shortfall)
        case = (
            _require_less(case, own.site, own.quantity, own.product) if is_short else _widen_yard(case, **own.figures)
        )
    return case


def _allow_partial_loads(case, **_):
    return _setting(case, "trunk", partial_loads=True)


FOLLOW = {
    **dict.fromkeys(REMARKS, lambda case, **_: case),
    **dict.fromkeys([*CLOSED_ON, "closed_that_day"], _open_up),
    "type_not_there": _add_admitted_type,
    "too_bulky": _raise("capacity", "units"),
    "too_heavy": _raise("max_kg", "kg"),
    "item_too_bulky": _raise("capacity", "units"),
    "item_too_heavy": _raise("max_kg", "kg"),
    "shop_closes_early_by": _extend_hours,
    "shop_closes_early": _extend_hours,
    "site_opens_late_by": _move_at_site("earliest_min", -1),
    "site_opens_late": _move_at_site("earliest_min", -1),
    "site_closes_early_by": _move_at_site("latest_min", 1),
    "site_closes_early": _move_at_site("latest_min", 1),
    "made_too_late_by": _add_stock,
    "made_too_late": _add_ample_stock,
    "no_zone": _add_zone,
    "too_far": lambda case, km, **_: _setting(case, "travel", service_radius_km=km),
    "no_trucks": _add_type,
    "truck_too_small": _add_type,
    "fleet_busy": lambda case, sites, **_: _add_trucks(case, sites, 1),
    "type_busy": lambda case, fleet, **_: _add_of_type(case, fleet, 1),
    "trucks_tried": _add_counted,
    "trucks_at_most": _add_counted,
    **dict.fromkeys(("drivers_short", "drivers_may_run_short", "drivers_too"), _add_drivers),
    "drivers_shifts_too": _extend_drivers_shifts,
    "beyond_range": lambda case, fleet, km, **_: _with_rule(case, fleet, "max_km", lambda _: km),
    "spell_too_long": _allow_longer_spells,
    "or_second_tour": _allow_tours,
    "or_one_more_tour": _allow_tours,
    "or_more_tours": lambda case, fleet, **_: _with_rule(case, fleet, "tours_per_truck", lambda _: math.inf),
    "shift_starts_late_by": _move("shift_start_min", -1),
    "shift_starts_late": _move("shift_start_min", -1),
    "shift_ends_early_by": _move("shift_end_min", 1),
    "shift_ends_early": _move("shift_end_min", 1),
    "shift_too_short_by": _move("max_shift_min", 1),
    "shift_too_short": _move("max_shift_min", 1),
    "break_does_not_fit": _allow_a_later_break,
    "window_closed": _extend_window,
    "window_too_short": _extend_window,
    "back_too_late": _extend_day,
    "day_too_short": _extend_day,
    "detour_only": _add_road,
    "stock_short": _add_stock,
    "stock_arrives_late": _add_stock,
    "stock_convoy_left": _add_stock,
    "stock_low": _add_ample_stock,
    "opening_stock_low": _add_ample_stock,
    "stock_may_run_short": _add_ample_stock,
    "stock_needs_partial_loads": _allow_partial_loads,
    "empties_short": _require_less,
    "empties_short_so_far": _require_less,
    "empties_short_elsewhere": _mend_the_others,
    "product_short": _add_stock,
    "product_short_too": _add_what_they_lack,
    "products_short_too": _add_the_other_products,
    "product_empties_short": _require_less,
    "yard_overflows": _widen_yard,
    "yard_overflows_elsewhere": _mend_the_others,
    "trunk_count": lambda case, enough, **_: _setting(case, "trunk", count=enough),
    "empties_need_partial_loads": _allow_partial_loads,
}
