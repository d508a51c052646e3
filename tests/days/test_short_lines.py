"""Who gets a scarce product, what the trunk trucks carry, and the remedies for both."""

from collections import Counter
from dataclasses import replace

import pytest

from fwdrev import audit, solve
from fwdrev.model import Product, Rerun, Stock, product_accounts
from tests.builders import customer, day, depot, plant, roads, stock, trucks
from tests.days.solving import planned
from tests.solver.problems import problem_of
from tests.supply_days import holding, ordering, stocked_day

APART = {"service_radius_km": 5}


def delivered(plan, product):
    stops = (stop for tour in plan.tours for stop in tour.stops)
    items = Counter()
    for stop in stops:
        items[stop.customer] += sum(line.deliver for line in stop.lines if line.product == product)
    return dict(+items)


def short(plan):
    return {(line.customer, line.product): line.quantity for line in plan.short_lines}


def load(trip):
    return {line.product: (line.quantity, line.spare) for line in trip.lines}


def with_more(case, site, product, items):
    row = case.stock_of(site, product)
    others = (own for own in case.stocks if (own.site, own.product) != (site, product))
    return replace(case, stocks=(*others, replace(row, full=row.full + items)))


def with_trunk(case, **figures):
    trunk = case.settings.trunk.model_copy(update=figures)
    return replace(case, settings=case.settings.model_copy(update={"trunk": trunk}))


def test_a_shop_is_served_by_the_site_that_has_its_product():
    sites = plant("W", 0, 0), plant("E", 8, 0)
    shops = ordering("a", 1, 0, stout=10), ordering("b", 7, 0, cider=10)
    plan = planned(stocked_day(*sites, *shops, *holding("W", cider=50), *holding("E", stout=50)))
    assert ({tour.stops[0].customer: tour.site for tour in plan.tours}, plan.status) == (
        {"a": "E", "b": "W"},
        "optimal",
    )


def test_a_higher_tier_comes_first_and_the_others_share_alike():
    shops = ordering("a", stout=20, pils=5), ordering("b", stout=40), ordering("c", stout=10, fields={"priority": 1})
    plan = planned(case := stocked_day(*shops, *holding("P", stout=40, pils=9)))
    assert (delivered(plan, "stout"), delivered(plan, "pils")) == ({"a": 10, "b": 20, "c": 10}, {"a": 5})
    assert (short(plan), plan.status, plan.lower_bound) == (
        {("a", "stout"): 10, ("b", "stout"): 20},
        "partial",
        plan.cost,
    )
    assert plan.short_lines[0].message.endswith("Add 30 of stout to the opening stock of P (full, in stocks).")
    assert planned(with_more(case, "P", "stout", 30)).status == "optimal"
    assert planned(with_more(case, "P", "stout", 29)).status == "partial"


def test_customers_of_several_sites_share_one_plants_stock_alike():
    sites = plant(), depot("D", 20), depot("E", 40)
    shops = ordering("p", 1, stout=40), ordering("d", 21, stout=80), ordering("e", 41, stout=120)
    plan = planned(stocked_day(*sites, *shops, *holding("P", stout=50), *holding("D", stout=10), travel=APART))
    assert delivered(plan, "stout") == {"p": 10, "d": 20, "e": 30}


def test_a_depot_with_enough_does_not_go_short_for_the_sake_of_others():
    sites, stocks = (plant(), depot("D", 20), depot("E", 40)), (*holding("P", stout=30), *holding("E", stout=500))
    shops = ordering("p", 1, stout=40), ordering("d", 21, stout=80), ordering("e", 41, stout=120)
    assert delivered(planned(stocked_day(*sites, *shops, *stocks, travel=APART)), "stout") == {
        "p": 10,
        "d": 20,
        "e": 120,
    }


def test_nobody_is_visited_for_nothing_and_the_room_of_a_short_line_is_free():
    shops = ordering("a", stout=25, pils=10), ordering("b", stout=25, pils=10), ordering("c", 9, stout=5)
    plan = planned(stocked_day(*shops, *holding("P", pils=99), trucks(count=1, capacity=35)))
    assert (delivered(plan, "pils"), len(plan.tours[0].stops), plan.unserved) == ({"a": 10, "b": 10}, 2, ())
    assert short(plan) == {("a", "stout"): 25, ("b", "stout"): 25, ("c", "stout"): 5}


def test_an_order_of_several_loads_goes_short_on_its_last():
    plan = planned(stocked_day(ordering("a", stout=90), *holding("P", stout=50), trucks(capacity=30)))
    stops = sorted((stop.part, stop.parts, stop.deliver) for tour in plan.tours for stop in tour.stops)
    assert (stops, short(plan)) == ([(1, 2, 30), (2, 2, 20)], {("a", "stout"): 40})


@pytest.mark.parametrize("wages", [0, 20])
def test_a_tour_that_cannot_wait_for_the_trunk_truck_goes_with_what_there_is(wages):
    shops = ordering("early", 21, stout=20, pils=5, fields={"latest_min": 30}), ordering("late", 22, stout=20)
    rows = plant(), depot(), *holding("P", stout=99), *holding("D", stout=8, pils=5), trucks("D", cost_per_hour=wages)
    plan = planned(case := stocked_day(*rows, *shops, travel=APART))
    assert (delivered(plan, "stout"), short(plan)) == ({"early": 8, "late": 20}, {("early", "stout"): 12})
    assert "must leave before more can be loaded, at 07:30" in plan.short_lines[0].message
    assert planned(with_more(case, "D", "stout", 12)).status == "optimal"


def two_products(*, limit=None, plant_pils=1000, **trunk):
    products = Product(id="pils", pallet=10, kg=10), Product(id="keg", units=2, pallet=5, kg=50)
    rows = plant(), depot(max_full=limit), *holding("P", pils=plant_pils, keg=1000, cider=1000)
    shop = ordering("a", 21, 0, products, pils=27, keg=4)
    return stocked_day(*rows, shop, products=products, travel=APART, trunk={"capacity": 200} | trunk)


@pytest.mark.parametrize(
    ("case", "lines"),
    [
        (two_products(partial_loads=True), {"pils": (30, 0), "keg": (5, 0)}),
        (two_products(), {"pils": (150, 120), "keg": (25, 20)}),
        (two_products(plant_pils=45), {"pils": (40, 10), "keg": (80, 75)}),
        (two_products(limit=40), {"pils": (50, 20), "keg": (10, 5)}),
        (two_products(max_kg=1000), {"pils": (50, 20), "keg": (10, 5)}),
    ],
    ids=["only what is needed", "in proportion", "what the plant can spare", "the depot's room", "the truck's weight"],
)
def test_a_replenishment_carries_whole_pallets_and_fills_its_spare_room(case, lines):
    assert [load(trip) for trip in planned(case).replenishments] == [lines]


def test_pallets_that_fit_in_sum_but_not_on_the_trucks_take_another():
    products = [Product(id="pils", pallet=60)]
    rows = plant(), depot(), ordering("a", 21, pils=180), *holding("P", pils=999)
    case = stocked_day(*rows, products=products, travel=APART, trunk={"capacity": 100})
    assert [trip.quantity for trip in planned(case).replenishments] == [60, 60, 60]


@pytest.mark.parametrize("by_product", [False, True])
def test_the_remedy_for_too_few_trunk_trucks_works(by_product):
    shops = [ordering(name, 21, pils=70) for name in "abc"]
    case = day(
        plant(),
        depot(),
        *shops,
        stock("P", 999, product="pils" * by_product),
        travel=APART,
        stock={"by_product": by_product},
    )
    plan = planned(case := with_trunk(case, capacity=100, count=1))
    assert len(plan.replenishments) == 1
    (entry, *_), missing = plan.short_lines or plan.unserved, sum(own.quantity for own in plan.short_lines)
    assert missing == 110 * by_product
    enough = entry.figures.get("trunk_count.enough") or entry.figures["enough"]
    assert planned(with_trunk(case, count=enough)).status == "optimal"


def yard_day(limit, **trunk):
    rows = plant(), depot(max_empties=limit), stock("D", 0, 70), customer("a", 21, 0, 10, 20)
    return day(*rows, travel=APART, trunk={"capacity": 100, "handling_cost": 5} | trunk)


def test_a_backhaul_costs_its_handling_and_takes_all_that_it_can():
    (trip,) = planned(yard_day(80, backhaul=True)).recoveries
    assert (trip.quantity, trip.cost, trip.backhaul) == (90, 5, True)
    assert planned(yard_day(90, backhaul=True)).recoveries == ()
    assert [trip.quantity for trip in planned(yard_day(90, backhaul=True, handling_cost=0)).recoveries] == [90]


def test_a_yard_overflows_where_no_full_truck_can_clear_it_and_the_remedy_works():
    plan = planned(yard_day(80))
    assert ([(own.site, own.quantity) for own in plan.overflows], plan.status) == ([("D", 10)], "partial")
    assert planned(yard_day(plan.overflows[0].figures["room"])).status == "optimal"


def test_required_empties_go_by_product():
    needs = Stock(site="P", product="keg", empties_required=8), Stock(site="D", product="keg", empties=5)
    case = stocked_day(
        plant(), depot(), *needs, Stock(site="P", product="pils", empties=500), ordering("a", pils=(0, 9))
    )
    plan = planned(case)
    assert [(own.site, own.product, own.quantity) for own in plan.shortfalls] == [("P", "keg", 3)]
    assert [load(trip) for trip in plan.recoveries] == [{"keg": (5, 0)}]


def test_a_trunk_truck_that_has_left_keeps_its_lines_and_a_new_order_makes_do():
    first = planned(case := two_products())
    later = replace(case, customers=(*case.customers, ordering("b", 21, pils=10, cider=10)))
    plan = planned(later, Rerun(first, now_min=10))
    assert [load(trip) for trip in plan.replenishments] == [load(trip) for trip in first.replenishments]
    assert short(plan) == {("b", "cider"): 10}
    assert "the trunk trucks have gone" in plan.short_lines[0].message
    assert product_accounts(later, plan)["D", "pils"].closing_full == 150 - 37


def test_a_rerun_without_news_changes_no_tour_of_a_short_day():
    shops = [ordering(f"c{k}", k % 4, k // 4, stout=10 + k, pils=6) for k in range(8)]
    first = planned(case := stocked_day(*shops, *holding("P", stout=30, pils=99), trucks(capacity=30)))
    again = planned(case, Rerun(first))
    assert (again.tours, again.short_lines) == (first.tours, first.short_lines)


@pytest.mark.parametrize(("stout", "limit", "has_shelves"), [(10, 4, False), (9, 4, True), (10, 3, True)])
def test_a_day_on_which_no_stock_or_yard_can_bind_is_searched_without_them(stout, limit, has_shelves):
    case = stocked_day(plant(max_empties=limit), ordering("a", stout=(10, 4)), *holding("P", stout=stout))
    assert bool(problem_of(case).shelves) == has_shelves
    assert planned(case).has_exceptions == has_shelves


@pytest.mark.parametrize(("max_full", "loads"), [(None, [{"pils": (1, 0)}]), (0, [])])
def test_a_truck_goes_out_for_the_sake_of_its_way_home_only_to_a_depot_with_room(work_clock, max_full, loads):
    rows = plant(), depot(max_empties=0, max_full=max_full), *holding("P", pils=9)
    legs = roads({("P", "D"): 5, ("D", "P"): 50})
    case = stocked_day(*rows, Stock(site="D", product="pils", empties=9), ordering("a", pils=1), roads=legs)
    plan = solve(case := with_trunk(case, backhaul=True, partial_loads=True), time_limit_s=0.2)
    assert ([load(trip) for trip in plan.replenishments], plan.overflows) == (loads, ())
    assert audit(case, plan).violations == ()


def test_customers_who_can_get_nothing_are_short_and_not_unserved():
    plan = planned(stocked_day(ordering("a", stout=30), ordering("b", pils=5), *holding("P", pils=5)))
    assert (short(plan), plan.unserved) == ({("a", "stout"): 30}, ())


def test_an_unserved_order_of_several_loads_has_its_room_rounded_up_once():
    products = [Product(id="cans", units=0.7)]
    rows = ordering("a", 1, 0, products, cans=100, fields={"latest_min": 0}), *holding("P", cans=100)
    assert [own.deliver for own in planned(stocked_day(*rows, trucks(capacity=5), products=products)).unserved] == [70]


def test_an_order_is_not_split_for_goods_that_do_not_come():
    products = Product(id="pils", kg=10), Product(id="stout", kg=60)
    rows = ordering("a", 1, 0, products, pils=50, stout=50), *holding("P", pils=99), trucks(max_kg=1000)
    plan = planned(stocked_day(*rows, products=products))
    assert ([stop.deliver for tour in plan.tours for stop in tour.stops], short(plan)) == ([50], {("a", "stout"): 50})


def test_a_product_that_is_missing_takes_no_time_from_the_rest_of_its_order():
    plan = planned(stocked_day(ordering("a", stout=280, pils=10), *holding("P", pils=99), day={"horizon_min": 100}))
    assert (delivered(plan, "pils"), short(plan), plan.unserved) == ({"a": 10}, {("a", "stout"): 280}, ())


def test_a_closed_shop_gets_no_share():
    shops = ordering("a", stout=20), ordering("shut", stout=20, fields={"open_spans": (), "hours": "off"})
    plan = planned(stocked_day(*shops, *holding("P", stout=20)))
    assert (delivered(plan, "stout"), short(plan), [own.deliver for own in plan.unserved]) == ({"a": 20}, {}, [20])


def test_locking_a_tour_leaves_its_depots_spare_load_as_it_was():
    first = planned(case := two_products())
    again = planned(case, Rerun(first, locked=frozenset({first.tours[0].id})))
    assert [load(trip) for trip in again.replenishments] == [load(trip) for trip in first.replenishments]


def test_a_tour_is_not_said_to_miss_what_the_trunk_trucks_have_left_without():
    rows = plant(), depot(), *holding("P", stout=99), *holding("D", stout=8, pils=5), trucks("D")
    first = planned(stocked_day(*rows, travel=APART))
    shop = ordering("early", 21, stout=20, fields={"latest_min": 30})
    (line,) = planned(stocked_day(*rows, shop, travel=APART), Rerun(first, 1)).short_lines
    assert "the trunk trucks have gone" in line.message and "must leave" not in line.message
