"""The rules of products, shops and sites. Each accepts a plan at its limit, and alone objects just past it."""

from dataclasses import replace

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Cancellation, Line, Product, Rerun, StopLine
from fwdrev.model.plan import Overdraft
from fwdrev.model.products import bulk_of
from tests.auditor.test_rules import broken, with_first_stop
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks, unserved

PRODUCTS = {
    "crate": Product(id="crate", kg=20, empty_kg=8),
    "keg": Product(id="keg", units=2, kg=60, empty_kg=10),
    "cans": Product(id="cans", units=0.4),
}


def as_lines(kind, items):
    """From items to deliver, or (to deliver, to collect), by product."""
    pairs = {name: counts if isinstance(counts, tuple) else (counts, 0) for name, counts in items.items()}
    return tuple(kind(product=name, deliver=full, collect=empty) for name, (full, empty) in pairs.items())


def shop(id="a", admits=(), **items):
    lines = as_lines(Line, items)
    return customer(id, lines=lines, vehicle_types=admits, **bulk_of(lines, PRODUCTS)._asdict())


def brewery(*rows):
    return replace(day(*rows), products=tuple(PRODUCTS.values()))


def van(case, *visits, **stated):
    return tour(case, "P", *visits, vehicle_type="van", **stated)


def part(case, units, collect=0, frozen=False, **items):
    return with_first_stop(van(case, ("a", units, collect), frozen=frozen), lines=as_lines(StopLine, items))


class TestWeight:
    @pytest.mark.parametrize(
        ("first", "second", "peak_kg", "after"),
        [
            (shop(keg=2), shop("b", crate=1), 140, "P"),
            (shop(crate=(1, 10)), shop("b", keg=1), 140, "a"),
            (shop(crate=(1, 10)), shop("b", keg=(0, 6)), 140, "b"),
        ],
    )
    def test_on_each_leg_although_the_plan_states_no_weight(self, first, second, peak_kg, after):
        case = brewery(first, second, trucks(max_kg=peak_kg))
        assert broken(case, van(case, "a", "b")) == set()
        case = brewery(first, second, trucks(max_kg=peak_kg - 0.01))
        (violation,) = audit(case, plan_of(case, van(case, "a", "b"))).violations
        assert str(violation) == f"weight: Tour P-1 leaves {after} with 140 kg on board; the truck takes 139.99."

    @pytest.mark.parametrize(("stated_kg", "rules"), [(120, set()), (119.99, {"stated_weight"})])
    def test_a_stated_weight_is_the_true_one(self, stated_kg, rules):
        case = brewery(shop(keg=2), trucks())
        assert broken(case, with_first_stop(van(case, "a"), deliver_kg=stated_kg)) == rules
        assert broken(case, unserved=[unserved(case, "a", deliver_kg=stated_kg)]) == rules

    def test_a_tour_that_has_left_is_not_weighed_again(self):
        case = brewery(shop(keg=2), trucks(max_kg=100))
        assert broken(case, part(case, 4, keg=2, frozen=True)) == set()


class TestSplitOrder:
    case = brewery(shop(keg=3, crate=6), trucks(max_kg=180))

    def test_parts_of_whole_items_pass(self):
        assert broken(self.case, part(self.case, 6, keg=3), part(self.case, 6, crate=6)) == set()

    def test_one_part_or_the_unserved_rest_may_leave_its_lines_to_be_worked_out(self):
        kegs = part(self.case, 6, keg=3)
        assert broken(self.case, kegs, part(self.case, 6)) == set()
        assert broken(self.case, kegs, unserved=[unserved(self.case, "a", deliver=6)]) == set()
        assert broken(self.case, part(self.case, 5, crate=5), part(self.case, 7)) == {"weight"}

    def test_parts_cannot_hide_their_weight(self):
        light = [with_first_stop(part(self.case, units), deliver_kg=150) for units in (11, 1)]
        assert broken(self.case, *light) == {"lines"}
        assert broken(self.case, light[0], unserved=[unserved(self.case, "a", deliver=1)]) == {"lines"}
        understated = with_first_stop(part(self.case, 7, keg=3, crate=1), deliver_kg=180)
        assert broken(self.case, understated, part(self.case, 5, crate=5)) == {"stated_weight", "weight"}

    @pytest.mark.parametrize("items", [{"keg": 3}, {"cans": 15}, {"crate": 4, "stout": 2}])
    def test_the_items_are_those_ordered(self, items):
        assert broken(self.case, part(self.case, 6, keg=3), part(self.case, 6, **items)) == {"lines"}

    def test_a_negative_line_makes_nothing_lighter(self):
        tours = part(self.case, 6, keg=3), part(self.case, 6, crate=6, cans=-1)
        assert broken(self.case, *tours) == {"quantities"}

    def test_an_order_without_products_has_no_lines(self):
        case = brewery(customer("a"), trucks())
        assert broken(case, part(case, 10, crate=10)) == {"lines"}

    @pytest.mark.parametrize(
        ("units", "rules"), [((3, 3), set()), ((4, 2), set()), ((2, 4), {"room"}), ((3, 2), {"visit"})]
    )
    def test_a_part_is_rounded_either_way_and_the_parts_add_up(self, units, rules):
        case = brewery(shop(cans=14), trucks(capacity=4))
        assert broken(case, part(case, units[0], cans=8), part(case, units[1], cans=6)) == rules

    def test_parts_that_weigh_nothing_need_no_lines_as_in_plans_of_the_first_release(self):
        case = day(customer("a", deliver=12, lines=as_lines(Line, {"x": 5, "y": 7})), trucks(capacity=10))
        assert broken(case, part(case, 10), part(case, 2)) == set()

    @pytest.mark.parametrize(
        ("lorry", "admits", "rules"),
        [
            ({}, (), {"visit"}),
            ({"max_kg": 299}, (), set()),
            ({"capacity": 11}, (), set()),
            ({"count": 0}, (), set()),
            ({}, ("van",), set()),
        ],
    )
    def test_only_if_no_truck_that_may_call_takes_it_all(self, lorry, admits, rules):
        lorries = trucks(type="lorry", **{"max_kg": 300, "capacity": 12} | lorry)
        case = brewery(shop(admits=admits, keg=3, crate=6), trucks(max_kg=180), lorries)
        assert broken(case, part(case, 6, keg=3), part(case, 6, crate=6)) == rules


class TestAccess:
    @pytest.mark.parametrize(("admits", "rules"), [((), set()), (("small", "van"), set()), (("small",), {"access"})])
    def test_the_type_is_admitted(self, admits, rules):
        case = day(customer("a", vehicle_types=admits), trucks())
        assert broken(case, van(case, "a")) == rules

    @pytest.mark.parametrize(
        ("admits", "parts", "rules"),
        [(("van",), (20, 10), set()), (("van",), (15, 15), {"visit"}), (("van", "lorry"), (20, 10), {"visit"})],
    )
    def test_an_order_is_cut_to_the_trucks_that_are_admitted(self, admits, parts, rules):
        case = day(customer("a", deliver=30, vehicle_types=admits), trucks(capacity=20), trucks(type="lorry"))
        assert broken(case, *(part(case, units) for units in parts)) == rules


@pytest.mark.parametrize(
    ("start_min", "rules"),
    [
        (19, {"window"}),
        (20, set()),
        (30, set()),
        (30.01, {"opening_hours"}),
        (89.99, {"opening_hours"}),
        (90, set()),
        (101, {"window"}),
    ],
)
def test_hours_and_window_both_hold(start_min, rules):
    case = day(customer("a", open_spans=((10, 30), (90, 120)), window=(20, 100)))
    served = with_first_stop(tour(case, "P", "a", return_min=200), start_min=start_min)
    assert broken(case, served) == rules


def test_a_shop_that_is_closed_is_not_served():
    case = day(customer("a", open_spans=()))
    (violation,) = audit(case, plan_of(case, tour(case, "P", "a"))).violations
    assert str(violation) == "opening_hours: Tour P-1 starts to serve a at minute 3; it is closed all day."


@pytest.mark.parametrize(("depart_min", "rules"), [(9.99, {"site_hours"}), (10, set()), (10.01, {"site_hours"})])
def test_a_tour_keeps_its_sites_hours(depart_min, rules):
    case = day(plant(earliest_min=10, latest_min=36), customer("a"))
    assert broken(case, tour(case, "P", "a", depart_min=depart_min)) == rules
    assert broken(case, tour(case, "P", "a", depart_min=depart_min, frozen=True)) == set()


class TestLateStock:
    @pytest.mark.parametrize("ready_min", [30, 150])
    @pytest.mark.parametrize(("early_min", "rules"), [(0, set()), (0.01, {"opening_stock"})])
    def test_a_depots_own_time_replaces_the_usual_one(self, ready_min, early_min, rules):
        case = day(plant(), depot(), customer("a", 21), stock("D", 9, ready_min=ready_min))
        served = tour(case, "D", "a", depart_min=ready_min - early_min)
        assert broken(case, served, replenishments=[trip(case, "P", "D")]) == rules

    @pytest.mark.parametrize(
        ("full", "depart_min", "rules"),
        [(1210, 0, set()), (1209, 59.99, {"late_production"}), (1200, 60, set()), (1199, 60, {"late_production"})],
    )
    def test_early_tours_and_replenishments_share_what_a_plant_opens_with(self, full, depart_min, rules):
        case = day(plant(), depot(), customer("a"), stock("P", full, produced=500, ready_min=60))
        served = tour(case, "P", "a", depart_min=depart_min)
        assert broken(case, served, replenishments=[trip(case, "P", "D")]) == rules

    @pytest.mark.parametrize(("depart_min", "rules"), [(59, {"late_production"}), (60, set())])
    def test_a_tour_that_has_left_stands_but_leaves_nothing_for_others(self, depart_min, rules):
        case = day(customer("a"), customer("b"), stock("P", 5, produced=500, ready_min=60))
        tours = tour(case, "P", "a", frozen=True), tour(case, "P", "b", depart_min=depart_min)
        assert broken(case, *tours, overdrafts=[Overdraft(site="P", quantity=5)]) == rules


class TestRerun:
    morning = brewery(shop(crate=4, cans=3), trucks())

    def broken_by(self, case, *new_parts, cancelled=None, left_with=None):
        """A van has left with 6 units. `cancelled` is units and items."""
        gone = edited(part(self.morning, 6, **{"crate": 4, "cans": 3} if left_with is None else left_with), id="P-0")
        entries = [
            Cancellation(tour="P-0", customer="a", deliver=units, collect=0, lines=as_lines(StopLine, items))
            for units, items in ([cancelled] if cancelled else [])
        ]
        plan = plan_of(case, edited(gone, frozen=True), *new_parts, cancellations=entries)
        rerun = Rerun(plan_of(self.morning, gone), locked=frozenset({"P-0"}))
        return {violation.rule for violation in audit(case, plan, rerun).violations}

    def test_other_products_in_the_same_room_are_cancelled_and_brought_anew(self):
        case = brewery(shop(keg=2, cans=3), trucks())
        assert self.broken_by(case, part(case, 4, keg=2), cancelled=(4, {"crate": 4})) == set()
        assert self.broken_by(case, part(case, 4, keg=2)) == {"cancelled_lines"}
        assert self.broken_by(case, cancelled=(4, {"crate": 4})) == {"lines"}

    @pytest.mark.parametrize(
        ("cans", "cancelled", "rules"),
        [
            (2, (1, {"cans": 1}), set()),
            (2, (0, {"cans": 1}), {"cancelled_lines"}),
            (2, (1, {"crate": 1}), {"cancelled_lines"}),
            (2, (1, {"keg": 1}), {"cancelled_lines"}),
            (3, (1, {}), {"cancelled_lines"}),
        ],
    )
    def test_a_cancellation_names_the_items_and_the_room_that_they_free(self, cans, cancelled, rules):
        assert self.broken_by(brewery(shop(crate=4, cans=cans), trucks()), cancelled=cancelled) == rules

    def test_an_added_item_needs_a_visit_even_if_it_needs_no_more_room(self):
        case = brewery(shop(crate=4, cans=4), trucks())
        assert (self.broken_by(case), self.broken_by(case, part(case, 0, cans=1))) == ({"lines"}, set())

    def test_nothing_added_needs_no_visit(self):
        assert self.broken_by(self.morning, part(self.morning, 0)) == {"visit"}

    def test_a_stop_of_the_first_release_has_the_whole_order_or_an_item_for_each_unit(self):
        assert self.broken_by(self.morning, left_with={}) == set()
        more, less = brewery(shop(crate=7, keg=1), trucks()), brewery(shop(crate=4), trucks())
        assert self.broken_by(more, part(more, 3, crate=1, keg=1), left_with={}) == set()
        assert self.broken_by(less, cancelled=(2, {}), left_with={}) == set()
        assert self.broken_by(less, left_with={}) == {"cancelled_lines"}

    def test_frozen_stops_with_and_without_lines_count_in_their_order(self):
        case = brewery(shop(crate=4, keg=1), trucks())
        assert broken(case, part(case, 4, crate=4, frozen=True), part(case, 2, frozen=True)) == set()
