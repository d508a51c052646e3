"""Orders become visits of whole items. No search is needed to see that."""

import math
import random
from collections import Counter
from functools import cache
from itertools import product as all_of

import pytest

from fwdrev.model import Rerun, StopLine
from fwdrev.model.products import bulk_of
from fwdrev.network import Network
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.goods import Size
from fwdrev.solver.problem.packing import Item, pack
from fwdrev.solver.problem.visits import MAX_LOADS
from tests.brewery import PRODUCTS, VAN, brewery, ordering
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trucks


def built(case, rerun=None):
    return build_day(case, Network(case), rerun)


def delivered(calls):
    return [{line.product: line.deliver for line in call.goods.lines} for call in calls]


def items_in(lines):
    return +Counter({key: sum(line[key[1]] for line in lines if line[0] == key[0]) for key in all_of(PRODUCTS, (1, 2))})


@pytest.mark.parametrize(
    ("fleet", "parts"),
    [
        ([VAN], [60, 10]),
        ([trucks(capacity=70, max_kg=1400)], [70]),
        ([VAN, trucks("P", "flatbed", capacity=50, max_kg=5000)], [60, 10]),
        ([VAN, trucks("P", "lorry")], [70]),
    ],
    ids=["too heavy", "just fits", "room in one type and weight in another", "a lorry takes it"],
)
def test_an_order_is_split_only_if_no_one_type_takes_its_room_and_its_weight(fleet, parts):
    assert delivered(built(brewery(ordering(crate=70), *fleet)).calls) == [{"crate": count} for count in parts]


def test_a_type_that_may_not_call_does_not_keep_an_order_whole():
    case = day(customer("a", deliver=150, vehicle_types=("van",)), VAN, trucks("P", "lorry"))
    assert built(case).problem.visits.deliver.tolist() == [100, 50]


def test_a_type_out_of_reach_does():
    whole = built(brewery(plant(), depot(x=50), ordering(crate=70), VAN, trucks("D", "lorry")))
    assert (whole.calls, delivered(whole.impossible)) == ([], [{"crate": 70}])


def test_heavy_items_go_with_bulky_ones():
    assert len(built(brewery(ordering(crate=112, glasses=28), VAN)).calls) == 2


def test_an_item_that_no_truck_carries_leaves_the_rest_to_be_served():
    whole = built(brewery(ordering(crate=10, tank=(2, 1)), VAN))
    assert [call.goods.lines for call in whole.calls] == [(("crate", 10, 0), ("tank", 0, 1))]
    assert [call.goods[:3] for call in whole.impossible] == [(61, 0, 3000)]


def test_rounding_does_not_make_an_item_fit():
    whole = built(brewery(ordering(tank=1, cans=1), trucks(capacity=30)))
    assert (delivered(whole.calls), delivered(whole.impossible)) == ([{"cans": 1}], [{"tank": 1}])
    assert whole.problem.visits.worth.tolist() == [1]


def test_each_item_goes_on_a_truck_that_can_carry_it():
    fleet = trucks(capacity=2, max_kg=100), trucks("P", "bicycle", capacity=3, max_kg=5)
    whole = built(brewery(ordering(keg=1, glasses=1), *fleet))
    assert (len(whole.calls), whole.impossible) == (2, [])


def test_a_small_remainder_keeps_a_unit():
    assert built(brewery(ordering(cans=123), trucks(max_kg=1210))).problem.visits.deliver.tolist() == [30, 1]


@pytest.mark.parametrize(
    ("lorry", "site", "shop", "parts"),
    [
        ({}, {}, {}, [200, 50]),
        ({"max_kg": 900}, {}, {}, [60, 60, 60, 60, 10]),
        ({}, {}, {"vehicle_types": ("van",)}, [60, 60, 60, 60, 10]),
        ({}, {"latest_min": 150}, {}, [60, 60, 60, 60, 10]),
        ({}, {"earliest_min": 60}, {"open_spans": ((0, 60),)}, [60, 60, 60, 60, 10]),
        ({}, {"earliest_min": 60}, {"open_spans": ((0, 60), (120, 180))}, [200, 50]),
        ({}, {}, {"open_spans": ((0, 20), (300, 360))}, [60, 60, 60, 60, 10]),
    ],
    ids=["nothing", "weight", "access", "the site closes", "the site opens late", "a second span", "a gap"],
)
def test_what_keeps_the_lorry_from_setting_the_size(lorry, site, shop, parts):
    rows = plant(), depot(x=10, **site), stock("D", 999), VAN, trucks("D", "lorry", capacity=200, **lorry)
    assert built(brewery(ordering(crate=250, fields=shop), *rows)).problem.visits.deliver.tolist() == parts


def test_what_a_plant_makes_too_late_for_the_convoy_sets_no_size_at_a_depot():
    late = stock("P", 0, produced=5000, ready_min=30)
    case = day(plant(), depot(x=10), late, customer("a", 2, 0, 250), VAN, trucks("D", "lorry", capacity=200))
    assert built(case).problem.visits.deliver.tolist() == [100, 100, 50]


@pytest.mark.parametrize("seed", range(60))
def test_the_parts_fit_and_add_up(seed):
    rng = random.Random(seed)
    most = rng.choice([5, 100, 100, 10**9 // 200])
    names = rng.sample(sorted(PRODUCTS), rng.randint(1, 5))
    who = ordering(**{name: (rng.randint(1, most), rng.choice([0, rng.randint(0, 3 * most)])) for name in names})
    truck = trucks(capacity=rng.choice([31, 50, 100]), max_kg=rng.choice([1500, 2100.5, None]))
    orders = built(brewery(who, truck)).orders
    parts = [call.goods for call in (*orders.calls, *orders.excess)]
    assert len(orders.calls) == min(orders.calls[0].parts, MAX_LOADS)
    assert items_in([line for part in parts for line in part.lines]) == items_in(who.lines)
    totals = [math.fsum(column) for column in zip(*(part[:4] for part in parts), strict=True)]
    assert totals == [who.deliver, who.collect, who.deliver_kg, who.collect_kg]
    for part in parts[:MAX_LOADS]:
        bulk = bulk_of(part.lines, PRODUCTS)
        assert max(bulk[:2]) <= truck.capacity
        assert max(bulk[2:]) <= (truck.max_kg or math.inf)
        assert {bulk.deliver - part.deliver, bulk.collect - part.collect} <= {0, 1}


def fewest_loads(items, counts, size):
    def fits(load):
        room, kg = (sum(count * item[k] for count, item in zip(load, items, strict=True)) for k in (0, 1))
        return any(load) and room <= size.capacity and kg <= size.max_kg

    loads = list(filter(fits, all_of(*(range(count + 1) for count in counts))))

    @cache
    def fewest(left):
        rests = {tuple(max(own - taken, 0) for own, taken in zip(left, load, strict=True)) for load in loads}
        return any(left) and 1 + min(map(fewest, rests - {left}))

    return fewest(counts)


def test_even_large_items_seldom_take_a_load_more_than_the_fewest():
    rng, size, more = random.Random(0), Size(20, 100), Counter()
    for _ in range(100):
        items = [Item(rng.randint(1, 12), rng.randint(1, 60)) for _ in range(3)]
        counts = tuple(rng.randint(1, 5) for _ in items)
        more[sum(times for _, times in pack(items, counts, size)) - fewest_loads(items, counts, size)] += 1
    assert set(more) <= {0, 1}
    assert more[1] <= 5


def after(case, *stops, left=1):
    """A rerun of a plan with a tour for each of these stops at a, of which so many have left."""
    tours = []
    for k, items in enumerate(stops):
        who = ordering(**items) if isinstance(items, dict) else customer("a", deliver=items)
        own = tour(case, "P", ("a", who.deliver, who.collect), depart_min=0 if k < left else 60, vehicle_type="van")
        lines = tuple(StopLine(**line._asdict()) for line in who.lines)
        tours.append(edited(own, stops=(edited(own.stops[0], lines=lines, part=k + 1, parts=len(stops)),)))
    return built(case, Rerun(plan_of(case, *tours), now_min=1))


@pytest.mark.parametrize(
    ("frozen", "ordered", "due", "cancelled"),
    [
        ({"crate": 10}, {"crate": 10}, [], []),
        ({"crate": 10}, {"keg": 5}, [(10, {"keg": 5})], [(10, {"crate": 10})]),
        ({"crate": 10, "keg": 2}, {"crate": 6, "keg": 4}, [(4, {"keg": 2})], [(4, {"crate": 4})]),
        ({"cans": 3}, {"cans": 2}, [], [(0, {"cans": 1})]),
        ({"cans": 2}, {"cans": 3}, [(0, {"cans": 1})], []),
        (14, {"crate": 10, "keg": 2}, [], []),
        (12, {"crate": 10, "keg": 2}, [], []),
        (11, {"crate": 10, "keg": 2}, [(2, {"keg": 1})], []),
        (15, {"crate": 10}, [], [(5, {})]),
    ],
)
def test_a_frozen_stop_counts_by_product(frozen, ordered, due, cancelled):
    whole = after(brewery(ordering(**ordered), VAN), frozen)
    assert list(zip(whole.problem.visits.deliver.tolist(), delivered(whole.calls), strict=True)) == due
    listed = [(own.deliver, {line.product: line.deliver for line in own.lines}) for own in whole.history.cancellations]
    assert listed == cancelled


def test_an_order_that_is_withdrawn_is_cancelled_with_its_lines():
    (cancelled,) = after(brewery(customer("a", deliver=0), VAN), {"keg": (5, 2)}).history.cancellations
    assert cancelled.lines == (StopLine(product="keg", deliver=5, collect=2),)


def test_a_rerun_keeps_parts_that_are_as_good_as_new_ones():
    parts = [{"crate": 20, "keg": 10}] * 3
    assert delivered(after(brewery(ordering(crate=60, keg=30), VAN), *parts).calls) == parts[1:]
