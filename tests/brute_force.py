"""An exact oracle for small days, which shares nothing with the solver but the travel figures.

It tries every order of every set of visits, chains the tours into every day that one truck could work, and gives all
those days to one integer program.
"""

import math
from typing import NamedTuple

import highspy
import pytest

from fwdrev.auditor import audit
from tests.brute_force_tours import Day, net_inflow
from tests.random_days import random_day

__all__ = ["Outcome", "assert_matches_brute_force", "best_outcome", "random_day"]

TIER = 1000  # a unit counts for this many of the next lower priority


class Outcome(NamedTuple):
    """In order of importance; less is better."""

    unserved_units: int  # with priorities, three digits for each: 26_092 is 26 units of the higher, 92 of the lower
    shortfall: int
    cost: float

    @property
    def complete(self):
        return not self.unserved_units and not self.shortfall


def outcome_of(plan, case=None):
    """The case is needed only if it has priorities."""
    worth = _worth_of_a_unit(case) if case else {}
    unserved_units = sum(_units(left) * worth.get(left.customer, 1) for left in plan.unserved)
    return Outcome(unserved_units, sum(entry.quantity for entry in plan.shortfalls), plan.cost)


def does_as_much(outcome, other):
    """In every tier, and for the empties: so a bound of the other's plan covers it."""
    tiers = [[own.unserved_units // 1000**tier % 1000 for tier in range(5)] for own in (outcome, other)]
    return outcome.shortfall <= other.shortfall and all(own <= most for own, most in zip(*tiers, strict=True))


def assert_matches_brute_force(case, plan, rerun=None):
    """The plan is valid, nothing is better, and it says so."""
    assert [str(violation) for violation in audit(case, plan, rerun).violations] == [], "the audit fails"
    found, best = outcome_of(plan, case), best_outcome(case, rerun)
    assert found == pytest.approx(tuple(best), abs=1e-4), f"the plan has {found}, brute force {best}"
    assert plan.status == ("optimal" if best.complete else "partial"), f"status {plan.status} for {best}"


def best_outcome(case, rerun=None):
    """With a rerun, the best that keeps what is frozen, at no price for changes."""
    day, worth = Day(case, rerun), _worth_of_a_unit(case)
    program = _Program(day)
    unserved_units = sum(
        each * program.minimise_and_hold(program.unserved(name for name in worth if worth[name] == each))
        for each in sorted(set(worth.values()), reverse=True)
    )
    shortfall = program.minimise_and_hold(program.shortfall)
    return Outcome(unserved_units, shortfall, day.sunk_cost + program.minimise(program.cost))


def _units(visit):
    """A few items added to an order that has left may take no room of their own, and still need a visit."""
    return max(1, visit.deliver + visit.collect)


def _worth_of_a_unit(case):
    """By customer."""
    priorities = sorted({who.priority for who in case.customers})
    for priority in priorities[:-1]:
        assert sum(who.deliver + who.collect for who in case.customers if who.priority == priority) < TIER
    return {who.id: TIER ** priorities.index(who.priority) for who in case.customers}


class _Program:
    """Equations (1) to (7) of the paper over all trucks' days, with fleet counts, unserved visits and shortfalls."""

    def __init__(self, day):
        self.day, self.highs = day, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # slower than solving so small a program
        self.zero = self.highs.addIntegral(0, 0)  # keeps an empty sum an expression
        self.days = [(work, self.highs.addBinary()) for work in day.candidates()]
        self.cost = self._sum(work.cost * used for work, used in self.days)
        self.skipped = [(visit.customer.id, self._skipped_units(k, visit)) for k, visit in enumerate(day.visits)]
        self.full_in, self.full_out = self._lanes("plant", "depot", day.may_replenish)
        self.empties_in, self.empties_out = self._lanes("depot", "plant", day.may_recover)
        for site in day.case.sites:
            self._limit_full_units(site)
        self.shortfall = self._sum(self._missing_empties(site.id) for site in day.case.sites)
        for truck, outs in day.trucks_out.items():
            for so_far, most in [(None, day.trucks_left(truck)), *((out, 1) for out in outs)]:
                if most < math.inf:
                    sent = (used for work, used in self.days if work.truck is truck and work.so_far is so_far)
                    self.highs.addConstr(self._sum(sent) <= most)
        for name in day.at_work:
            self.highs.addConstr(self._sum(used for work, used in self.days if work.driver == name) <= 1)

    def unserved(self, customers):
        customers = set(customers)
        return self._sum(units for customer, units in self.skipped if customer in customers)

    def _sum(self, terms):
        return self.highs.qsum([self.zero, *terms])

    def _skipped_units(self, number, visit):
        skipped = self.highs.addBinary()
        self.highs.addConstr(self._sum(used for work, used in self.days if number in work.visits) + skipped == 1)
        return _units(visit) * skipped

    def _lanes(self, start, end, running):
        case, number, trunk = self.day.case, self.day.travel.site_index, self.day.case.settings.trunk
        arriving, leaving = ({site.id: self._sum(()) for site in case.sites} for _ in range(2))
        for a, b in ((a, b) for a in case.sites for b in case.sites if running and (a.kind, b.kind) == (start, end)):
            km = self.day.km[number[a.id]][number[b.id]]
            if km < float("inf"):
                trips, units = self.highs.addIntegral(0), self.highs.addIntegral(0)
                room = trunk.capacity * trips
                self.highs.addConstr(units <= room if trunk.partial_loads else units == room)
                self.cost += (trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * km) * trips
                leaving[a.id] += units
                arriving[b.id] += units
        return arriving, leaving

    def _limit_full_units(self, site):
        day = self.day
        days = [(work, used) for work, used in self.days if work.truck.site == site.id]
        loaded_early = self._sum(work.early * used for work, used in days if work.early)
        self.highs.addConstr(loaded_early + self.full_out[site.id] <= max(0, day.opening_left(site.id)))
        left = day.full_left(site.id)
        if site.kind == "plant" or not day.may_replenish:
            left = max(0, left)
        loaded = self._sum(work.deliver * used for work, used in days)
        self.highs.addConstr(loaded + self.full_out[site.id] - self.full_in[site.id] <= left)

    def _missing_empties(self, site):
        day, stock = self.day, self.day.case.stock_by_site[site]
        held = stock.empties + day.kept_empties[site] + net_inflow(day.kept_recoveries, site)
        collected = self._sum(work.collect * used for work, used in self.days if work.truck.site == site)
        closing = collected + self.empties_in[site] - self.empties_out[site] + held
        missing = self.highs.addIntegral(0)
        self.highs.addConstr(closing >= min(0, held))
        self.highs.addConstr(closing + missing >= stock.empties_required)
        return missing

    def minimise(self, goal):
        self.highs.minimize(goal)
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue()

    def minimise_and_hold(self, goal):
        least = round(self.minimise(goal))
        self.highs.addConstr(goal <= least)
        return least
