import math
import random
from dataclasses import replace

import pytest

import fwdrev
from fwdrev.network import Network
from fwdrev.network.regions import merge_plans, split_regions
from tests.brute_force import assert_matches_brute_force, best_outcome
from tests.builders import AMPLE, customer, day, depot, plan_of, plant, roads, stock, tour, trucks, unserved
from tests.shop_days import PRODUCTS

TWO_TOWNS = (plant("P", 0), customer("p", 1), depot("D", 100), customer("d", 101))


def split(case):
    return split_regions(case, Network(case))


def customers_of(regions):
    return [[who.id for who in region.customers] for region in regions]


def random_towns(seed):
    """Towns out of each other's reach, with stocks around the point where they start to compete for trunk loads."""
    rng = random.Random(seed)
    sites, rows = [], []
    for town in range(rng.randint(2, 4)):
        x = 40 * town + rng.randint(0, 10)
        for k in range(rng.choice([1, 1, 2])):
            sites.append(rng.choice([plant, depot])(f"S{town}{k}", x + 3 * k, rng.randint(0, 2)))
        for k in range(rng.choice([0, 1, 2, 2])):
            deliver, collect = rng.choice([0, 8, 15, 15, 35]), rng.choice([0, 0, 7, 12])
            rows.append(
                customer(f"c{town}{k}", x + rng.randint(0, 6), rng.choice([0, 1, 2, 3, 4, 30]), deliver, collect)
            )
    with_fleet = rng.random() < 0.3
    for site in sites:
        if site.kind == "plant":
            full, empties, required = rng.choice([0, 20, 45, 70, 500]), rng.choice([0, 10]), rng.choice([0, 0, 15, 30])
        else:
            full, empties, required = rng.choice([0, 10, 60]), rng.choice([0, 15, 25, 45, 200]), rng.choice([0, 0, 10])
        produced = rng.choice([0, full])
        rows.append(stock(site.id, full - produced, empties, required, produced=produced))
        if with_fleet and rng.random() < 0.9:
            rows.append(trucks(site.id, count=rng.choice([0, 1, 2, None]), capacity=rng.choice([20, 30, 40])))
    lanes = {(a.id, b.id): rng.choice([5, 50, 500, math.inf]) for a in sites for b in sites if rng.random() < 0.4}
    return day(
        *sites,
        *rows,
        roads=roads({ends: km for ends, km in lanes.items() if ends[0] != ends[1]}) if rng.random() < 0.4 else None,
        vehicle={"capacity": 30},
        trunk={"capacity": 20, "cost_per_km": rng.choice([0, 1, 1]), "partial_loads": rng.random() < 0.3},
    )


def towns_that_split(count):
    seeds = (seed for seed in range(10 * count) if len(split(random_towns(seed))) > 1)
    return [next(seeds) for _ in range(count)]


@pytest.mark.parametrize("seed", towns_that_split(60))
def test_the_best_plans_of_the_regions_add_up_to_the_best_of_the_day(seed):
    case = random_towns(seed)
    parts = [best_outcome(region) for region in split(case)]
    assert [sum(figures) for figures in zip(*parts, strict=True)] == pytest.approx(best_outcome(case), abs=1e-4)


def with_late_stock(case, rng):
    """Customers who cannot wait for it, and some who come first."""
    stocks = (replace(row, ready_min=rng.choice([None, 30, 120]), full=row.full + 20) for row in case.stocks)
    people = (replace(who, latest_min=rng.choice([None, 60]), priority=rng.choice([0, 1])) for who in case.customers)
    return replace(case, stocks=tuple(stocks), customers=tuple(people))


@pytest.mark.parametrize("seed", towns_that_split(20))
def test_they_add_up_with_late_stock_and_priorities(seed):
    def outcome(part):
        """With the units of both priorities in their places, even where one has no customer."""
        idle = customer("low", deliver=0), customer("high", deliver=0, priority=1)
        return best_outcome(replace(part, customers=part.customers + idle))

    case = with_late_stock(random_towns(seed), random.Random(seed))
    parts = map(outcome, split(case))
    assert [sum(figures) for figures in zip(*parts, strict=True)] == pytest.approx(outcome(case), abs=1e-4)


@pytest.mark.parametrize("seed", towns_that_split(20))
def test_the_merged_plan_is_valid_and_the_best(seed):
    case = random_towns(seed)
    assert_matches_brute_force(case, merge_plans(case, [fwdrev.solve(region) for region in split(case)]))


def test_no_stock_is_doubled_and_no_customer_is_lost():
    for seed in towns_that_split(200):
        case = random_towns(seed)
        regions = split(case)
        with_work = [who.id for who in case.customers if who.deliver or who.collect]
        assert sorted(name for names in customers_of(regions) for name in names) == with_work
        for site, whole in case.stock_by_site.items():
            parts = [region.stock_by_site[site] for region in regions if site in region.site_by_id]
            assert all(part.available >= 0 and part.empties >= 0 for part in parts)
            assert sum(part.available for part in parts) <= whole.available
            assert sum(part.empties for part in parts) <= whole.empties


def test_a_shared_customer_keeps_the_day_whole():
    case = day(plant("P", 0), plant("Q", 20), customer("p", 1), customer("both", 10), customer("q", 21))
    assert split(case)[0] is case


def test_a_customer_without_orders_ties_nothing():
    case = day(plant("P", 0), plant("Q", 20), customer("p", 1), customer("idle", 10, deliver=0), customer("q", 21))
    assert customers_of(split(case)) == [["p"], ["q"]]


def test_a_depot_borrows_a_plant_that_cannot_run_out():
    home, borrower = split(day(*TWO_TOWNS, stock("P", 1210)))
    assert (home.stock_by_site["P"].available, borrower.stock_by_site["P"].available) == (10, 1200)


def test_a_plant_that_could_run_out_stays_with_its_depot():
    assert len(split(day(*TWO_TOWNS, stock("P", 1209)))) == 1


@pytest.mark.parametrize(("held", "partial_loads", "regions"), [(49, False, 2), (50, False, 1), (49, True, 1)])
def test_a_plant_that_cannot_fill_a_trunk_truck_is_tied_to_no_depot(held, partial_loads, regions):
    towns = plant("P", 0), customer("p", 1, 0, 30), depot("D", 100), customer("d", 101, 0, 30)
    case = day(*towns, stock("P", held), trunk={"capacity": 50, "partial_loads": partial_loads})
    assert len(split(case)) == regions


def test_what_a_plant_produces_later_is_not_lent_and_stays_late():
    assert len(split(day(*TWO_TOWNS, stock("P", 1209, produced=5000, ready_min=60)))) == 1
    home, borrower = split(day(*TWO_TOWNS, stock("P", 1210, produced=5000, ready_min=60)))
    assert home.stock_by_site["P"] == stock("P", 10, produced=5000, ready_min=60)
    assert borrower.stock_by_site["P"].opening == 1200


def test_a_plant_borrows_a_depot_with_empties_to_spare():
    case = day(*TWO_TOWNS, stock("P", AMPLE, required=1), stock("D", 10, empties=1205, required=5))
    borrower, home = split(case)
    assert (borrower.stock_by_site["D"].empties, home.stock_by_site["D"].empties) == (1200, 5)


def test_empties_yet_to_be_collected_tie_a_depot_to_the_plant():
    rows = (*TWO_TOWNS, customer("e", 102, collect=1), stock("P", AMPLE, required=1), stock("D", 20, empties=1199))
    assert len(split(day(*rows))) == 1


def test_customers_out_of_reach_keep_their_reasons():
    lost = customer("far", 60), customer("nowhere", None, None), customer("odd", 1, zone="moon")
    case = day(plant("P", 0, zones=("a",)), plant("Q", 100, zones=("b",)), customer("p", 1), customer("q", 101), *lost)
    merged = merge_plans(case, [fwdrev.solve(region) for region in split(case)])
    assert [(left.customer, left.cause) for left in merged.unserved] == [
        ("far", "too_far"),
        ("nowhere", "no_location"),
        ("odd", "no_zone"),
    ]
    assert merged.unserved[0].figures["site"] == "Q"


def test_every_region_sees_the_largest_truck():
    case = day(*TWO_TOWNS, stock("D", 10), trucks("P", capacity=500), trucks("D", capacity=100))
    assert [max(truck.capacity for truck in region.vehicle_types) for region in split(case)] == [500, 500]


@pytest.mark.parametrize(("admits", "sites"), [((), "PQR"), (("van",), "PQRS")])
def test_a_region_sees_the_products_and_whichever_trucks_decide_on_a_split(admits, sites):
    fleet = (
        trucks("P", "van", capacity=50, max_kg=500),
        trucks("Q", "roomy", capacity=500, max_kg=1000),
        trucks("R", "strong", count=0, capacity=100, max_kg=9000),
        trucks("S", "van", capacity=80, max_kg=900),
        trucks("T", "van", capacity=80, max_kg=800),
    )
    towns = [plant(row.site, 100 * k) for k, row in enumerate(fleet)]
    case = day(*towns, *fleet, customer("p", vehicle_types=admits), customer("t", 401))
    region = split(replace(case, products=PRODUCTS))[0]
    assert ("".join(region.site_by_id), region.products) == (sites, PRODUCTS)


def test_a_region_takes_only_its_own_roads():
    case = day(*TWO_TOWNS, stock("D", 10), roads=roads({("P", "p"): 2, ("d", "D"): 3, ("p", "d"): 99}))
    assert [region.roads.km.tolist() for region in split(case)] == [[2], [3]]


def test_a_region_without_roads_of_its_own_still_knows_who_is_listed():
    listed = customer("listed", None, None, zone="b")
    rows = plant("P", zones=("a",)), plant("Q", zones=("b",)), customer("p", zone="a"), listed
    region = split(day(*rows, roads=roads({("p", "listed"): 1}), travel={"service_radius_km": math.inf}))[1]
    travel = Network(region).travel
    assert travel.is_located(travel.customer_index["listed"])


class TestMerge:
    case = replace(day(*TWO_TOWNS), stocks=(stock("P", 10), stock("D", 10)))
    proven = plan_of(case, tour(case, "P", "p"), status="optimal", stopped_by="proof", lower_bound=70, gap=0)

    def test_bounds_add_up_and_the_weakest_claim_stands(self):
        cut_short = plan_of(self.case, tour(self.case, "D", "d"), lower_bound=56)
        merged = merge_plans(self.case, [cut_short, self.proven])
        assert (merged.status, merged.stopped_by) == ("feasible", "time_limit")
        assert (merged.cost, merged.lower_bound, merged.gap) == pytest.approx((140, 126, 0.1))
        assert [each.id for each in merged.tours] == ["P-1", "D-1"]

    def test_one_region_without_a_bound_leaves_the_day_without_one(self):
        merged = merge_plans(self.case, [self.proven, plan_of(self.case, unserved=[unserved(self.case, "d")])])
        assert (merged.status, merged.lower_bound, merged.gap) == ("partial", None, None)


@pytest.mark.parametrize(
    ("rows", "notes"),
    [
        ([customer("p", 1, 0, 10, 0), customer("q", 101, 0, 0, 5)], ()),
        ([customer("p", 1, 0, 10, 0), customer("q", 101, 0, 10, 0)], ()),
        (
            [customer("p", 1, 0, 0, 5), customer("q", 101, 0, 0, 5)],
            ("There are no orders for this day, only returns.",),
        ),
    ],
)
def test_a_note_is_true_of_the_whole_day_and_not_of_one_region(rows, notes):
    short_of_empties = plant("E", 200), stock("E", 0, 0, 10)
    case = day(plant("P", 0), plant("Q", 100), stock("P", AMPLE), stock("Q", AMPLE), *short_of_empties, *rows)
    regions = split(case)
    assert len(regions) == 3
    assert merge_plans(case, [fwdrev.solve(region) for region in regions]).notes == notes
