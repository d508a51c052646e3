"""Each rule for trucks accepts a plan at its limit, and is the only one to object just past it.

Every customer is 3 minutes from the site and from the next, and takes 20 minutes; so a tour to `a` alone takes 26.
"""

import math
from dataclasses import replace

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Rerun
from tests.builders import customer, day, edited, next_tour, plan_of, plant, roads, tour, trucks, unserved

ROADS = roads({(a, b): 1 for a in "PQabc" for b in "PQabc" if a != b})


def town(names="ab", *rows, opens=None, **rules):
    people = (customer(name, window=((opens or {}).get(name), None)) for name in names)
    return day(*people, *rows, trucks(type=None, **{"tours_per_truck": math.inf} | rules), roads=ROADS)


def objections(case, plan, rerun=None):
    return {violation.rule for violation in audit(case, plan, rerun).violations}


def broken(case, *tours, **stated):
    return objections(case, plan_of(case, *tours, **stated))


def there_and_again(case, depart_min=0, idle_min=0):
    first = tour(case, "P", "a", truck="T", depart_min=depart_min)
    return first, next_tour(case, first, "b", idle_min=idle_min)


def test_a_day_worked_out_by_hand_passes_at_its_cost():
    case = town(count=1, day_cost=90, cost_per_hour=30, reload_min=15, rest=(45, 30, 40))
    plan = plan_of(case, *there_and_again(case, 10, 45), breaks={"T": 36})
    report = audit(case, plan)
    assert report.violations == ()
    assert report.cost == 2 * 70 + 90 + 30 * (26 + 45 + 15 + 26) / 60


@pytest.mark.parametrize(("most", "rules"), [(math.inf, set()), (2, set()), (1, {"tours_per_truck"})])
def test_tours_per_truck(most, rules):
    case = town(tours_per_truck=most)
    assert broken(case, *there_and_again(case)) == rules


@pytest.mark.parametrize(("idle_min", "rules"), [(-0.0005, set()), (-0.01, {"reload"}), (-40, {"reload"})])
def test_reload(idle_min, rules):
    case = town(reload_min=25)
    assert broken(case, *there_and_again(case, idle_min=idle_min)) == rules
    assert broken(case, *reversed(there_and_again(case, idle_min=idle_min))) == rules


def test_a_tour_that_takes_no_time_may_leave_with_the_next():
    case = day(customer("b"), customer("a", 0, service_min=0), trucks(type=None, tours_per_truck=2, reload_min=0))
    first = tour(case, "P", "a", truck="T", depart_min=1e-7)
    plan = plan_of(case, first, tour(case, "P", "b", truck="T"))
    assert objections(case, edited(plan, trucks=[edited(plan.trucks[0], tours=("P-1", "P-2"))])) == set()


@pytest.mark.parametrize(("depart_min", "rules"), [(59.99, {"shift"}), (60, set()), (128, set()), (128.01, {"shift"})])
def test_shift(depart_min, rules):
    case = town(shift_start_min=60, shift_end_min=200)
    assert broken(case, *there_and_again(case, depart_min)) == rules


@pytest.mark.parametrize("depart_min", [0, 200])
@pytest.mark.parametrize(("idle_min", "rules"), [(28, set()), (28.01, {"longest_shift"})])
def test_the_longest_shift_floats_and_counts_idle_time(depart_min, idle_min, rules):
    case = town(max_shift_min=100)
    assert broken(case, *there_and_again(case, depart_min, idle_min)) == rules


def test_the_count_is_of_trucks_and_not_of_tours():
    case = town(count=1)
    first, second = there_and_again(case)
    assert broken(case, first, second) == set()
    assert (
        broken(case, first, edited(second, truck="U")) == broken(case, first, edited(second, truck=None)) == {"fleet"}
    )


def test_with_reloads_an_oversize_order_may_go_in_the_smaller_truck():
    lorry = trucks(type="lorry", shift_end_min=10)
    case = day(customer("a", deliver=350), lorry, trucks(capacity=200, count=1, tours_per_truck=2))
    first = tour(case, "P", ("a", 200, 0), vehicle_type="van", truck="T")
    assert broken(case, first, next_tour(case, first, ("a", 150, 0))) == set()
    assert broken(
        case, tour(case, "P", ("a", 175, 0), vehicle_type="van"), unserved=[unserved(case, "a", deliver=175)]
    ) == {"visit"}


class TestBreak:
    @pytest.mark.parametrize(
        ("depart_min", "rules"), [(64, set()), (64.01, {"rest_break"}), (79.99, {"rest_break"}), (80, set())]
    )
    def test_it_is_due_only_from_a_truck_that_is_out_for_the_whole_window(self, depart_min, rules):
        case = town("a", rest=(30, 80, 90))
        assert broken(case, tour(case, "P", "a", depart_min=depart_min, truck="T")) == rules
        assert broken(case, tour(case, "P", "a", depart_min=depart_min)) == rules

    def test_time_at_the_site_counts_as_out_and_is_no_break_unless_stated(self):
        case = town(rest=(30, 40, 50))
        assert broken(case, *there_and_again(case, idle_min=100)) == {"rest_break"}

    @pytest.mark.parametrize(("start_min", "is_valid"), [(39.99, False), (40, True), (50, True), (50.01, False)])
    def test_it_starts_within_its_window_and_may_end_after_it(self, start_min, is_valid):
        case = town(rest=(30, 40, 50))
        found = broken(case, *there_and_again(case, idle_min=100), breaks={"T": start_min})
        assert found == (set() if is_valid else {"rest_break"})

    @staticmethod
    def possible_starts(case, *tours):
        verdicts = {minute: broken(case, *tours, breaks={"T": minute}) for minute in range(120)}
        assert set().union(*verdicts.values()) == {"rest_break"}
        return [minute for minute, rules in verdicts.items() if not rules]

    def test_at_the_site_it_lies_before_or_after_reloading(self):
        case = town(rest=(30, 0, 300))
        assert self.possible_starts(case, *there_and_again(case, idle_min=31)) == [26, 27, 46, 47]
        assert self.possible_starts(case, *there_and_again(case, idle_min=29.9)) == []

    def test_it_is_not_taken_before_the_first_tour_or_after_the_last(self):
        case = town("a", rest=(30, 0, 300))
        assert self.possible_starts(case, tour(case, "P", "a", depart_min=40, truck="T")) == []

    @pytest.mark.parametrize(
        ("visits", "starts"), [(("a", 30, "b"), [23]), (("a", "b", 31), [46, 47]), (("a", 15, "b", 15), [])]
    )
    def test_after_a_service_it_delays_what_follows(self, visits, starts):
        case = town(rest=(30, 0, 300))
        assert self.possible_starts(case, tour(case, "P", *visits, truck="T")) == starts

    @pytest.mark.parametrize(("opens", "starts"), [({"a": 33}, [3]), ({"b": 57}, [26, 27]), ({"b": 55}, [])])
    def test_before_a_service_it_follows_the_stated_arrival(self, opens, starts):
        case = town(opens=opens, rest=(30, 0, 300))
        assert self.possible_starts(case, tour(case, "P", "a", "b", truck="T")) == starts

    @pytest.mark.parametrize(("opens", "starts"), [({"a": 33}, [3]), ({"b": 56}, [23, 26])])
    def test_without_a_stated_arrival_it_lies_at_either_stop_but_not_on_the_road(self, opens, starts):
        case = town(opens=opens, rest=(30, 0, 300))
        driven = tour(case, "P", "a", "b", truck="T")
        vague = edited(driven, stops=[edited(stop, arrive_min=None) for stop in driven.stops])
        assert self.possible_starts(case, vague) == starts


class TestStatements:
    case = town(day_cost=90, cost_per_hour=60)
    plan = plan_of(case, *there_and_again(case))
    (truck,) = plan.trucks

    @pytest.mark.parametrize(
        ("slip", "rule"),
        [
            ({"site": "Q"}, "roster"),
            ({"vehicle_type": "van"}, "roster"),
            ({"tours": ("P-1",)}, "roster"),
            ({"tours": ("P-2", "P-1")}, "roster"),
            ({"tours": ("P-1", "P-2", "P-3")}, "roster"),
            ({"start_min": 0.01}, "roster"),
            ({"end_min": 71.99}, "roster"),
            ({"cost": 90 + 72.02}, "cost"),
        ],
    )
    def test_a_truck_says_what_its_tours_say(self, slip, rule):
        report = audit(self.case, edited(self.plan, trucks=[edited(self.truck, **slip)]))
        assert ([violation.rule for violation in report.violations], report.cost) == ([rule], 140 + 90 + 72)

    def test_a_truck_is_listed_once_and_only_if_it_is_used(self):
        assert objections(self.case, edited(self.plan, trucks=[self.truck] * 2)) == {"ids"}
        assert objections(self.case, edited(self.plan, trucks=[self.truck, edited(self.truck, id="U")])) == {"roster"}

    @pytest.mark.parametrize(("site", "kind"), [("Q", None), ("P", "van")])
    def test_a_truck_keeps_its_site_and_type(self, site, kind):
        case = town("ab", plant(), plant("Q"), trucks(site, kind))
        second = tour(case, site, "b", depart_min=100, vehicle_type=kind, truck="T")
        assert broken(case, tour(case, "P", "a", truck="T"), second) == {"roster"}

    def test_the_cost_of_the_plan_includes_its_trucks(self):
        assert objections(self.case, edited(self.plan, cost=140)) == {"cost"}

    def test_a_truck_that_is_named_but_not_listed_is_costed_and_judged(self):
        unlisted = edited(self.plan, trucks=[])
        assert objections(self.case, unlisted) == set()
        assert objections(town(day_cost=90, cost_per_hour=60, reload_min=21), unlisted) == {"reload"}

    def test_a_tour_that_names_no_truck_pays_for_one_of_its_own(self):
        tours = (edited(each, truck=None) for each in self.plan.tours)
        report = audit(self.case, plan_of(self.case, *tours))
        assert (report.violations, report.cost) == ((), 140 + 2 * (90 + 26))


class TestRerun:
    """T was to run `a` from minute 0 to 26, `b` from 46 to 72, and `c` from 92."""

    first, second = there_and_again(town("abc"))
    previous = plan_of(town("abc"), first, second, next_tour(town("abc"), second, "c"))
    gone = tuple(edited(each, frozen=True) for each in previous.tours[:2])

    def broken(self, case, *tours, now_min=50, **stated):
        plan = plan_of(case, *self.gone, *tours, now_min=now_min, **stated)
        assert objections(case, plan) == objections(case, plan, Rerun(self.previous, now_min))
        return objections(case, plan)

    def again(self, case, **stated):
        return next_tour(case, self.gone[1], "c", **stated)

    @pytest.mark.parametrize(
        ("enough", "too_little", "rule"),
        [
            ({"tours_per_truck": 3}, {"tours_per_truck": 2}, "tours_per_truck"),
            ({"reload_min": 20}, {"reload_min": 21}, "reload"),
            ({"max_shift_min": 118}, {"max_shift_min": 117}, "longest_shift"),
            ({"shift_end_min": 118}, {"shift_end_min": 117}, "shift"),
            ({"shift_start_min": 92}, {"shift_start_min": 93}, "shift"),
            ({"rest": (30, 10, 118)}, {"rest": (30, 10, 117)}, "rest_break"),
            ({"rest": (30, 0, 20)}, {"rest": (30, 10, 20)}, "rest_break"),
        ],
    )
    def test_the_day_so_far_counts_but_only_new_tours_can_break_a_rule(self, enough, too_little, rule):
        third = self.previous.tours[2]
        assert self.broken(town("abc", **enough), third) == set()
        assert self.broken(town("abc", **too_little), third) == {rule}
        assert self.broken(town("ab", **too_little)) == set()

    def test_the_gaps_between_frozen_tours_are_not_judged(self):
        case = town("abc", reload_min=60)
        assert self.broken(case, self.again(case)) == set()

    def test_a_truck_that_is_out_counts_once(self):
        case = town("abc", count=1)
        assert self.broken(case, self.again(case)) == set()
        assert self.broken(case, self.again(case, truck="U")) == {"fleet"}
        assert self.broken(town("abc", count=2), self.again(case, truck="U")) == set()

    def test_it_is_paid_by_todays_figures_and_not_at_all_if_its_type_is_gone(self):
        plan = plan_of(town(), *self.gone, now_min=50)
        assert audit(town(day_cost=5, cost_per_hour=60), plan).cost == 140 + 5 + 72
        report = audit(replace(town(), fleet=(trucks(day_cost=5),)), plan)
        assert (report.violations, report.cost) == ((), 140)

    def test_a_break_not_yet_taken_may_lie_at_the_site_before_now(self):
        case = town("abc", rest=(10, 60, 75))
        assert self.broken(case, self.again(case, idle_min=10), now_min=90, breaks={"T": 72}) == set()
        assert self.broken(case, self.again(case, idle_min=9), now_min=90, breaks={"T": 72}) == {"rest_break"}

    @pytest.mark.parametrize(
        ("was_min", "stated_min", "rules"),
        [
            (30, 30, set()),
            (30, 31, {"trucks_out"}),
            (30, 72, {"trucks_out"}),
            (None, 30, {"trucks_out"}),
            (80, 72, set()),
        ],
    )
    def test_a_break_within_frozen_tours_stays_as_it_was_and_is_not_judged(self, was_min, stated_min, rules):
        case = town("abc", rest=(45, 60, 75))
        previous = plan_of(case, *self.previous.tours, breaks={"T": was_min})
        plan = plan_of(case, *self.gone, self.again(case, idle_min=45), now_min=50, breaks={"T": stated_min})
        assert objections(case, plan, Rerun(previous, 50)) == rules

    def test_it_keeps_its_id(self):
        plan = plan_of(town(), *(edited(each, truck="U") for each in self.gone), now_min=50)
        assert objections(town(), plan, Rerun(self.previous, 50)) == {"frozen"}

    @pytest.mark.parametrize(("depart_min", "rules"), [(146, set()), (0, {"trucks_out"})])
    def test_no_new_tour_comes_before_a_locked_one(self, depart_min, rules):
        case, locked = town(), tour(town(), "P", "a", depart_min=100, truck="T", frozen=True)
        plan = plan_of(case, locked, tour(case, "P", "b", depart_min=depart_min, truck="T"))
        assert objections(case, plan, Rerun(plan_of(case, locked), locked=frozenset({"P-1"}))) == rules

    def test_a_tour_of_an_earlier_release_gets_a_truck_that_can_go_again(self):
        case = town(count=1)
        rerun = Rerun(plan_of(case, tour(case, "P", "a")), now_min=5)
        gone = edited(rerun.frozen_tours[0], frozen=True)
        assert objections(case, plan_of(case, gone, next_tour(case, gone, "b"), now_min=5), rerun) == set()
