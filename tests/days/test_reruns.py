import random
from dataclasses import replace

import pytest

from fwdrev.model import Cancellation, Rerun
from fwdrev.model.settings import ReplanSettings
from tests.brute_force import best_outcome, outcome_of, random_day
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks
from tests.days.solving import planned, sequences, stops_at

EAST = customer("e1", 4, 0, 60, 10), customer("e2", 5, 0, 60)
WEST = customer("w1", -4, 0, 60), customer("w2", -5, 0, 60)
MORNING = day(*EAST, *WEST, vehicle={"capacity": 150})
PREVIOUS = plan_of(
    MORNING, tour(MORNING, "P", "e1", "e2"), tour(MORNING, "P", "w2", "w1", depart_min=120)
).with_all_trucks()
EASTBOUND, WESTBOUND = PREVIOUS.tours


def changed(case, id, **fields):
    return replace(case, customers=tuple(replace(who, **fields) if who.id == id else who for who in case.customers))


def at_change_cost(case, change_cost):
    return replace(case, settings=edited(case.settings, replan=ReplanSettings(change_cost=change_cost)))


def by_id(plan):
    return {each.id: each for each in plan.tours}


def test_an_unchanged_day_keeps_every_tour_with_its_id_and_times():
    assert planned(MORNING, Rerun(PREVIOUS)).tours == PREVIOUS.tours


def test_a_changed_order_alters_its_own_tour_alone():
    tours = by_id(planned(changed(MORNING, "e2", deliver=70), Rerun(PREVIOUS)))
    assert tours.keys() == {"P-1", "P-2"}
    assert (tours["P-1"].deliver, tours["P-2"]) == (130, WESTBOUND)


def test_a_new_tour_does_not_take_the_id_of_one_that_was_dropped():
    case = day(*EAST, customer("north", 0, 9, 150), vehicle={"capacity": 150})
    tours = by_id(planned(case, Rerun(PREVIOUS)))
    assert tours["P-1"] == EASTBOUND
    assert len(tours) == 2
    assert "P-2" not in tours


class TestChangeCost:
    """Moving either customer to the other's tour saves 70."""

    case = day(customer("a", 1), customer("b", 2))
    apart = plan_of(case, tour(case, "P", "a"), tour(case, "P", "b")).with_all_trucks()

    @pytest.mark.parametrize("change_cost", [0, 30])
    def test_a_move_that_saves_more_than_its_price_is_made_and_the_price_is_not_in_the_cost(self, change_cost):
        assert planned(at_change_cost(self.case, change_cost), Rerun(self.apart)).cost == 90

    def test_a_move_that_saves_less_is_not_made_and_the_plan_does_not_claim_to_be_cheapest(self):
        plan = planned(at_change_cost(self.case, 100), Rerun(self.apart))
        assert (plan.tours, plan.status) == (self.apart.tours, "feasible")
        assert plan.lower_bound is None or plan.lower_bound <= 90

    def test_a_locked_tour_stays_however_much_could_be_saved(self):
        plan = planned(at_change_cost(self.case, 0), Rerun(self.apart, locked=frozenset({"P-1"})))
        assert by_id(plan)["P-1"] == edited(self.apart.tours[0], frozen=True)
        assert sequences(plan) == [["a"], ["b"]]


class TestDepartedTour:
    rerun = Rerun(PREVIOUS, now_min=30)

    def test_it_is_kept_and_the_others_leave_later(self):
        plan = planned(day(*EAST, *WEST, customer("new", 0, 1, 150), vehicle={"capacity": 150}), self.rerun)
        tours = by_id(plan)
        assert (tours.pop("P-1"), tours.pop("P-2"), plan.now_min) == (edited(EASTBOUND, frozen=True), WESTBOUND, 30)
        assert [each.depart_min >= 30 for each in tours.values()] == [True]

    def test_extra_quantity_becomes_a_second_visit(self):
        plan = planned(changed(MORNING, "e1", deliver=85), self.rerun)
        assert sorted((stop.deliver, stop.collect) for stop in stops_at(plan, "e1")) == [(25, 0), (60, 10)]

    def test_extra_quantity_becomes_an_exception_once_the_window_has_closed(self):
        (entry,) = planned(changed(MORNING, "e1", deliver=85, latest_min=40), self.rerun).unserved
        assert (entry.customer, entry.deliver, entry.collect, entry.cause) == ("e1", 25, 0, "window_closed")

    @pytest.mark.parametrize(
        "case", [changed(MORNING, "e1", deliver=0, collect=0), replace(MORNING, customers=MORNING.customers[1:])]
    )
    def test_a_cancellation_is_listed_for_the_driver(self, case):
        plan = planned(case, self.rerun)
        assert plan.cancellations == (Cancellation(tour="P-1", customer="e1", deliver=60, collect=10),)
        assert plan.cost == PREVIOUS.cost

    def test_it_has_taken_its_stock_even_if_the_order_is_cancelled(self):
        case = replace(changed(MORNING, "e2", deliver=0), stocks=(stock("P", 200),))
        assert [entry.reason for entry in planned(case, self.rerun).unserved] == ["stock"]

    def test_it_has_taken_its_truck(self):
        case = replace(MORNING, fleet=(trucks(type=None, count=1),))
        assert [entry.reason for entry in planned(case, self.rerun).unserved] == ["fleet", "fleet"]

    def test_it_stands_when_the_stock_turns_out_to_have_been_too_little(self):
        plan = planned(replace(MORNING, stocks=(stock("P", 5),)), self.rerun)
        assert sequences(plan) == [["e1", "e2"]]


class TestTrunkTrips:
    case = day(plant(), depot(), customer("a", 21, 0, 100), customer("b", 19, 5, 0), trunk={"capacity": 150})
    previous = plan_of(case, tour(case, "D", "a", depart_min=90), replenishments=[trip(case, "P", "D")])

    def test_before_the_day_they_follow_the_orders(self):
        assert planned(changed(self.case, "a", deliver=0), Rerun(self.previous)).cost == 0
        assert len(planned(changed(self.case, "b", deliver=80), Rerun(self.previous)).replenishments) == 2

    def test_one_that_has_left_is_paid_for(self):
        assert planned(changed(self.case, "a", deliver=0), Rerun(self.previous, now_min=10)).cost == 375

    def test_none_is_added_once_the_day_has_begun(self):
        (entry,) = planned(changed(self.case, "b", deliver=80), Rerun(self.previous, now_min=10)).unserved
        assert (entry.customer, entry.cause, entry.figures["missing"]) == ("b", "stock_convoy_left", 30)

    def test_a_locked_tour_keeps_the_replenishment_that_it_needs(self):
        plan = planned(self.case, Rerun(self.previous, locked=frozenset({"D-1"})))
        assert plan.replenishments == self.previous.replenishments


def random_rerun(seed):
    rng, case = random.Random(seed), random_day(seed)
    previous = planned(case)
    for who in rng.sample(case.customers, 2):
        case = changed(case, who.id, deliver=rng.choice([0, rng.randint(1, 25)]), collect=rng.choice([0, 12]))
    locked = frozenset(each.id for each in previous.tours if rng.random() < 0.25)
    return case, Rerun(previous, rng.choice([None, -30, 0, 15, 70, 120, 250]), locked)


@pytest.mark.parametrize("seed", range(300, 340))
def test_free_changes_give_the_best_plan_that_keeps_what_is_frozen_and_priced_ones_a_true_bound(seed):
    case, rerun = random_rerun(seed)
    best = best_outcome(case, rerun)
    assert outcome_of(planned(at_change_cost(case, 0), rerun)) == pytest.approx(tuple(best), abs=1e-4)
    steady = planned(at_change_cost(case, 40), rerun)
    assert outcome_of(steady)[:2] == best[:2]
    assert steady.lower_bound is None or steady.lower_bound <= best.cost + 1e-4


def upheaval(seed):
    """Anything may change between revisions: places, windows, stocks, trucks, settings, and who is a customer."""
    rng, case, other = random.Random(seed), random_day(seed), random_day(seed + 1)
    sites = {site.id for site in case.sites}
    changes = {
        "customers": other.customers,
        "stocks": tuple(row for row in other.stocks if row.site in sites),
        "fleet": tuple(row for row in other.fleet or () if row.site in sites) or None,
        "settings": other.settings,
    }
    return replace(case, **{table: rows for table, rows in changes.items() if rng.random() < 0.5})


@pytest.mark.parametrize("seed", range(400, 415))
def test_a_chain_of_reruns_stays_valid_whatever_changes(seed):
    rng, plan = random.Random(seed), planned(random_day(seed))
    for case, now_min in ((upheaval(seed), rng.choice([None, 0, 20, 70])), (random_day(seed), rng.choice([80, 250]))):
        rerun = Rerun(plan, now_min, frozenset(each.id for each in plan.tours if rng.random() < 0.3))
        plan = planned(case, rerun)
        assert sum(each.frozen for each in plan.tours) == len(rerun.frozen_tours)
