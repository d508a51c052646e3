"""A day that is planned with later ones in view."""

import random
import threading
from dataclasses import replace

import pytest

from fwdrev import audit, solve
from fwdrev.model import Product, Rerun
from fwdrev.model.settled import as_planned
from fwdrev.model.week import Expected
from fwdrev.solver.revising import undone
from tests.brute_force_supply import best_outcome
from tests.builders import customer, day, depot, edited, plant, stock, trucks
from tests.days.solving import planned, served
from tests.days.test_short_lines import APART, load, with_trunk
from tests.days.test_supply_days import KINDS
from tests.supply_days import holding, ordering, stocked_day, supply_day
from tests.week_days import on, with_rows, with_week


def two_depots(*rows, today=0, at_plant=1000, **trunk):
    """Each has one shop, and nothing in stock."""
    shops = customer("d", 21, 0, today), customer("e", -21, 0, 0)
    sites = (own for own in (depot("D", 20), depot("E", -20)) if own.id not in {getattr(row, "id", "") for row in rows})
    trunk = {"capacity": 100, "count": 1} | trunk
    return day(plant(), *sites, *shops, stock("P", at_plant), *rows, travel=APART, trunk=trunk)


def sent(plan):
    return [(trip.destination, trip.quantity, trip.spare) for trip in plan.replenishments]


def lacks(plan):
    return [(row.site, own.product, own.quantity, own.cause) for row in plan.outlook for own in row.runs_out]


class TestTrunkTrucks:
    def test_one_goes_today_where_tomorrows_would_be_too_few(self):
        plan = planned(with_week(two_depots(), {"d": 80, "e": 80}))
        ((site, quantity, spare),) = sent(plan)
        assert (quantity, spare, plan.status, lacks(plan)) == (100, 100, "optimal", [])
        assert [(own.site, own.quantity) for own in plan.targets] == [(site, 80)]
        assert {(row.site == site, row.trunk_trucks, row.closing) for row in plan.outlook[:2]} == {
            (True, 0, 20),
            (False, 1, 20),
        }

    @pytest.mark.parametrize(("count", "days"), [(2, [{"d": 80, "e": 80}]), (1, [{}, {"d": 80, "e": 80}])])
    def test_none_goes_sooner_than_it_must(self, count, days):
        assert sent(planned(with_week(two_depots(count=count), *days))) == []

    def test_today_comes_first_and_the_outlook_says_what_then_runs_out(self):
        plan = planned(with_week(two_depots(today=100), {"e": 190}))
        assert (sent(plan), plan.status, lacks(plan)) == ([("D", 100, 0)], "optimal", [("E", "", 90, "trunk_trucks")])
        assert "E is expected to lack 90 units. " in "".join(
            own.message for row in plan.outlook for own in row.runs_out
        )
        assert lacks(planned(with_trunk(with_week(two_depots(today=100), {"e": 190}), count=2))) == []

    def test_what_no_plant_has_runs_out_unless_it_is_made_in_time(self):
        case = with_week(two_depots(at_plant=0), {"d": 80})
        assert lacks(planned(case)) == [("D", "", 80, "plants")]
        assert lacks(planned(with_rows(case, 1, {"site": "P", "produced": 100}))) == []
        assert lacks(planned(with_rows(case, 1, {"site": "P", "produced": 100, "is_late": True}))) != []

    def test_nothing_is_sent_ahead_of_a_later_count_or_into_a_full_depot(self):
        week = ({"d": 80, "e": 80},)
        counts = {"site": "D", "full": 0}, {"site": "E", "full": 0}
        assert sent(planned(with_rows(with_week(two_depots(), *week), 1, *counts))) == []
        plan = planned(with_week(two_depots(depot("D", 20, max_full=99), depot("E", -20, max_full=99)), *week))
        assert (sent(plan), [own[2:] for own in lacks(plan)]) == ([], [(80, "max_full")])

    def test_a_partial_load_takes_tomorrows_too_and_saves_its_truck(self):
        plan = planned(with_week(two_depots(today=30, partial_loads=True), {"d": 50}))
        assert (sent(plan), sum(row.trunk_trucks for row in plan.outlook)) == ([("D", 80, 50)], 0)

    def test_a_site_expects_the_greater_of_its_forecast_and_its_orders(self):
        case = two_depots()
        (later,) = with_week(case, {"d": 30, "e": 70}).week.days
        later = replace(later, forecast=(Expected("D", "", 60), Expected("E", "", 60)), basis="table")
        plan = planned(with_week(case, later))
        assert [(row.site, row.demand, row.ordered) for row in plan.outlook[:2]] == [("D", 60, 30), ("E", 70, 70)]

    def test_a_truck_that_goes_anyway_takes_home_what_would_overflow_tomorrow(self):
        rows = depot("D", 20, max_empties=90), stock("D", 0, 80)
        case = two_depots(*rows, today=10, backhaul=True, handling_cost=5)
        assert planned(case).recoveries == ()
        assert [trip.backhaul for trip in planned(with_week(case, {"d": (10, 40)})).recoveries] == [True]


class TestSafetyStock:
    @staticmethod
    def case(**more):
        return two_depots(replace(stock("D", 30), full_target=25), today=10, **more)

    def test_it_is_sent_for_even_with_no_day_in_view(self):
        plan = planned(self.case())
        assert (sent(plan), plan.notes, plan.outlook) == ([("D", 100, 100)], (), ())

    def test_missing_it_is_a_remark(self):
        plan = planned(self.case(at_plant=0))
        assert (plan.status, plan.notes) == ("optimal", ("Low stock: D closes below its full_target: 20 of 25.",))


def test_spare_room_goes_to_what_the_depot_needs_next():
    products = Product(id="pils", pallet=10), Product(id="stout", pallet=10)
    rows = plant(), depot(), *holding("P", pils=500, stout=500), ordering("a", 21, pils=20)
    case = stocked_day(*rows, products=products, travel=APART, trunk={"capacity": 100})
    (trip,) = planned(with_week(case, {"a": {"stout": 200}})).replenishments
    assert load(trip) == {"pils": (20, 0), "stout": (80, 80)}


def test_another_site_serves_today_so_that_a_depot_keeps_what_only_it_can_deliver_tomorrow():
    rows = plant(), depot("D", 8), customer("near", 5, 0, 40), customer("far", 15, 0, 0), stock("D", 50)
    case = day(*rows, travel={"service_radius_km": 8}, trunk={"count": 0})
    assert [tour.site for tour in planned(case).tours] == ["D"]
    plan = planned(with_week(case, {"far": 50}))
    assert ([tour.site for tour in plan.tours], lacks(plan)) == (["P"], [])


class TestOpenOrders:
    shops = customer("a", 9, 0, 30), customer("beside", 9, 1, 0), customer("away", -9, 0, 0), customer("b", -9, 1, 0)

    def test_one_goes_when_a_truck_passes_anyway(self):
        case = with_week(day(*self.shops), {"b": 30}, flexible=[("beside", 10, 1), ("away", 10, 1)])
        plan = planned(case)
        assert (set(served(plan)), plan.status) == ({"a", "beside"}, "optimal")
        assert [(own.customer, own.deliver, own.expected_date) for own in plan.deferred] == [("away", 10, on(case, 1))]

    def test_one_goes_early_at_a_loss_if_its_own_day_is_full(self):
        case = day(*self.shops, trucks(count=1, capacity=100))
        assert set(served(planned(with_week(case, {"b": 95}, flexible=[("away", 60, 1)])))) == {"a", "away"}

    @pytest.mark.parametrize("rows", [[trucks(count=1, capacity=35)], [stock("P", 35)]], ids=["truck", "stock"])
    @pytest.mark.parametrize("who", ["beside", "a"])
    def test_it_is_never_in_the_way_and_never_an_exception(self, rows, who):
        plan = planned(with_week(day(*self.shops, *rows), {}, flexible=[(who, 10, 1)]))
        assert ([tour.deliver for tour in plan.tours], plan.unserved, len(plan.deferred)) == ([30], (), 1)

    def test_nor_is_it_short(self):
        case = stocked_day(ordering("a", stout=30), ordering("b"), *holding("P", stout=35))
        plan = planned(with_week(case, {}, flexible=[("b", {"stout": 10}, 1)]))
        assert (plan.short_lines, [own.customer for own in plan.deferred]) == ((), ["b"])

    def test_a_rerun_keeps_the_choice_until_the_room_is_needed(self):
        case = day(*self.shops, trucks(count=1, capacity=50))
        first = planned(case := with_week(case, {"b": 30}, flexible=[("beside", 10, 1), ("away", 10, 1)]))
        again = planned(case, Rerun(first))
        assert (again.tours, again.deferred) == (first.tours, first.deferred)
        more = replace(case, customers=(replace(case.customers[0], deliver=45), *case.customers[1:]))
        plan = planned(more, Rerun(first))
        assert (plan.unserved, [own.customer for own in plan.deferred]) == ((), ["away", "beside"])

    @pytest.mark.parametrize(
        ("change", "rule"),
        [
            (lambda plan: edited(plan, deferred=()), "deferred"),
            (lambda plan: edited(plan, deferred=(*plan.deferred, edited(plan.deferred[0], customer="a"))), "deferred"),
            (lambda plan: edited(plan, targets=(edited(plan.targets[0], quantity=10**7),)), "targets"),
        ],
    )
    def test_the_audit_checks_what_is_deferred_and_asked_for(self, change, rule):
        case = day(*self.shops, replace(stock("P", 900), full_target=5))
        plan = planned(case := with_week(case, {"b": 30}, flexible=[("away", 10, 1)]))
        assert {own.rule for own in audit(case, change(plan)).violations} == {rule}


def random_week(seed, kind):
    rng, case = random.Random(seed), supply_day(seed, *KINDS[kind], customers=5)
    orders = {
        who.id: {own.product: own[1:] for own in who.lines} or (who.deliver, who.collect) for who in case.customers
    }
    days = [dict(rng.sample(sorted(orders.items()), rng.randint(0, 5))) for _ in range(rng.randint(1, 3))]
    patient = rng.sample(sorted(orders), 2)
    idle = {"deliver": 0, "collect": 0, "lines": (), "deliver_kg": 0, "collect_kg": 0}
    case = replace(
        case,
        customers=tuple(replace(who, **idle) if who.id == patient[0] else who for who in case.customers),
        stocks=tuple(replace(row, full_target=rng.choice([0, 0, 0, 4])) for row in case.stocks),
        sites=tuple(replace(site, max_full=rng.choice([None, None, 15, 30])) for site in case.sites),
    )
    flexible = [(who, orders[who], rng.randint(1, 4)) for who in patient if rng.random() < 0.7]
    return case, with_week(case, *days, flexible=flexible)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["all", "pooled", "with trucks"])
def test_on_a_random_week_today_loses_nothing_and_no_claim_is_false(work_clock, kind, seed):
    alone, case = random_week(seed, kind)
    plan = solve(case, time_limit_s=2)
    assert [str(violation) for violation in audit(case, plan).violations] == []
    plain = replace(alone, stocks=tuple(replace(row, full_target=0) for row in alone.stocks))
    assert undone(case, plan) <= undone(case, solve(plain, time_limit_s=2))
    if plan.lower_bound is not None and not plan.has_exceptions:
        assert plan.lower_bound <= best_outcome(as_planned(case, plan)).cost + 1e-3
    again = solve(case, time_limit_s=2, rerun=(rerun := Rerun(plan, random.Random(seed).choice([None, 30]))))
    assert [str(violation) for violation in audit(case, again, rerun).violations] == []


def test_an_order_that_can_wait_leaves_the_stock_to_one_that_is_due_sooner():
    shops = customer("a", 1, 0, 30), customer("b", 2, 0, 0), customer("c", 1, 0, 0)
    case = with_week(day(*shops, stock("P", 100)), {"b": 60}, {}, flexible=[("c", 40, 2)])
    plan = planned(with_rows(case, 2, {"site": "P", "produced": 500}))
    assert (list(served(plan)), lacks(plan)) == (["a"], [])
    assert "c" in served(planned(replace(case, stocks=(stock("P", 130),))))


def test_an_order_goes_today_if_its_shop_is_closed_on_all_its_later_days():
    case = with_week(
        day(customer("a", 1, 0), customer("b", -9, 0, 0), customer("c", -9, 0, 0)), {"c": 9}, flexible=[("b", 9, 1)]
    )
    assert "b" not in served(planned(case))
    shut = replace(case.week, open=(replace(case.week.open[0], later_days=()),))
    assert "b" in served(planned(replace(case, week=shut)))


def test_the_outlook_parts_a_lack_between_the_trunk_trucks_and_the_plants():
    plan = planned(with_week(two_depots(today=100, at_plant=300), {"e": 450}))
    assert lacks(plan) == [("E", "", 100, "trunk_trucks"), ("E", "", 250, "plants")]


def test_a_large_days_trial_reports_and_can_be_interrupted():
    shops = [customer(f"c{k}", k % 11, k // 11, 10 * (k % 4 > 0)) for k in range(110)]
    case = day(*shops, trucks(cost_per_hour=20), travel={"service_radius_km": 30})
    case, interrupt = with_week(case, {}, flexible=[(who.id, 5, 1) for who in shops[::4]]), threading.Event()
    plan = solve(case, time_limit_s=1e6, on_progress=lambda _: interrupt.set(), interrupt=interrupt)
    assert (plan.stopped_by, audit(case, plan).violations) == ("interrupt", ())
