"""A technique is a named way to find plans or bounds. `strategy.py` says which of them run on a day."""

import math
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import NamedTuple

from .trace import Trace
from .workers import ALONE, Workers


class Rule(Flag):
    """What a day may have beyond the paper's model. A new rule joins none of the sets below, so that it turns off
    every technique until that one names it."""

    WEIGHT = auto()
    SPLIT_HOURS = auto()
    PRIORITIES = auto()
    PARTIAL_LOADS = auto()
    SHIFTS = auto()  # trucks have hours, day costs or wages
    TRUCK_DAYS = auto()  # they reload or rest, so a tour's place in its day matters
    TRUCKS_OUT = auto()  # some have begun their day
    SURCHARGES = auto()  # a visit's price depends on who makes it
    PRODUCTS = auto()  # stock is by product
    TRUNK_LIMITS = auto()  # trunk trucks are counted or take empties home, or yards have a limit
    DRIVERS = auto()  # they share their type's trucks, and a visit by a stranger has a price
    PAY = auto()  # least pay or overtime
    DAY_LIMITS = auto()  # of km or stops
    SPELLS = auto()  # the work before and after a break has a limit
    TRAFFIC = auto()  # a leg's time depends on the hour

    OF_TOURS = WEIGHT | SPLIT_HOURS | PRIORITIES | PARTIAL_LOADS
    OF_TRUCKS = SHIFTS | TRUCK_DAYS
    OF_RERUNS = TRUCKS_OUT | SURCHARGES
    OF_SUPPLY = PRODUCTS | TRUNK_LIMITS
    OF_DRIVERS = DRIVERS | PAY | DAY_LIMITS | SPELLS
    OF_POOLED_DAYS = OF_TOURS | OF_TRUCKS | OF_RERUNS | OF_DRIVERS
    OF_ALL_FIVE = OF_POOLED_DAYS | OF_SUPPLY


class Technique(NamedTuple):
    name: str
    rules: Rule  # those that it keeps, or truly relaxes

    def supports(self, rules: Rule) -> bool:
        return rules in self.rules


@dataclass(frozen=True)
class Strategy:
    """The techniques of one search, and what they work with."""

    techniques: frozenset[Technique]
    workers: Workers = ALONE
    seed: int = 0
    patience_s: float = math.inf  # of work without a cheaper plan, after which the search ends
    trace: Trace | None = None
    money_unit: float = 1.0
    is_warm: bool = False  # the first plan has had its coolings from the melt

    def has(self, technique: Technique) -> bool:
        return technique in self.techniques

    def using(self, technique: Technique) -> AbstractContextManager[object]:
        """Another technique may need this one's work where it is off, and then has the time put down to it."""
        return self.trace.of(technique.name, self.money_unit) if self.trace and self.has(technique) else nullcontext()

    def without(self, *techniques: Technique) -> "Strategy":
        return replace(self, techniques=self.techniques.difference(techniques))
