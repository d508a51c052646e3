"""A day's plan, field for field as plan.json holds it."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from .week import Basis

Status = Literal["optimal", "feasible", "partial"]
StoppedBy = Literal["proof", "time_limit", "interrupt", "node_limit", "gap"]
Reason = Literal["out_of_reach", "window", "stock", "fleet", "no_location", "time_limit"]
SetbackCause = Literal["held", "broken", "late_stock", "no_stock", "no_truck", "no_driver", "earlier_tour"]
Figures = dict[str, int | float | str]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, validate_by_name=True, serialize_by_alias=True, allow_inf_nan=False)


class StopLine(_Record):
    """Items of one product."""

    product: str
    deliver: int = 0
    collect: int = 0


class Stop(_Record):
    customer: str
    start_min: float
    deliver: int
    collect: int
    arrive_min: float | None = None
    part: int = 1  # this is visit `part` of the `parts` that the customer's quantities take
    parts: int = 1
    deliver_kg: float = 0
    collect_kg: float = 0
    lines: tuple[StopLine, ...] = ()  # where the customer's rows name products
    order_ids: tuple[str, ...] = ()
    amount_due: float | None = None  # the cash to collect here; None: the orders state none, or another visit has it


class Tour(_Record):
    id: str
    site: str
    vehicle_type: str | None = None
    depart_min: float
    return_min: float
    km: float
    cost: float
    stops: tuple[Stop, ...]
    frozen: bool = False  # a rerun kept it as it was, because it had left or was locked
    truck: str | None = None  # None: it has a truck of its own, which `Plan.trucks` does not list
    broken: bool = False  # its truck broke down after `stops`, and is out for the day
    stranded: tuple[Stop, ...] = ()  # those that it then did not make; their goods are back by the close

    @property
    def deliver(self) -> int:
        return sum(stop.deliver for stop in self.stops)

    @property
    def loaded(self) -> int:
        return self.deliver + sum(stop.deliver for stop in self.stranded)

    @property
    def collect(self) -> int:
        return sum(stop.collect for stop in self.stops)

    def unbilled(self) -> "Tour":
        """For comparing: another order number or amount makes no other tour."""
        blank = {"order_ids": (), "amount_due": None}
        stops, stranded = (tuple(stop.model_copy(update=blank) for stop in own) for own in (self.stops, self.stranded))
        return self.model_copy(update={"stops": stops, "stranded": stranded})


class Truck(_Record):
    """One vehicle with its driver, for the day."""

    id: str
    site: str
    vehicle_type: str | None = None
    tours: tuple[str, ...]  # in order of departure
    start_min: float  # the first departure
    end_min: float  # the last return
    break_start_min: float | None = None
    cost: float = 0  # the day cost, the wages, and the price of its visits to other drivers' customers
    driver: str | None = None  # then this is its id too

    @property
    def paid_min(self) -> float:
        """The time that it is out. `min_paid_min` may add to it."""
        return self.end_min - self.start_min

    def with_only(self, tours: Sequence[Tour]) -> "Truck":
        """Its day with just these tours, and its break if that falls among them. `cost` stays as it is."""
        start_min, end_min = min(tour.depart_min for tour in tours), max(tour.return_min for tour in tours)
        has_rested = self.break_start_min is not None and start_min <= self.break_start_min < end_min
        day = {
            "tours": tuple(tour.id for tour in tours),
            "start_min": start_min,
            "end_min": end_min,
            "break_start_min": self.break_start_min if has_rested else None,
        }
        return self.model_copy(update=day)


class TrunkLine(_Record):
    product: str
    quantity: int  # items
    spare: int = 0  # of those, the ones that the day does not need


class TrunkTrip(_Record):
    origin: str = Field(validation_alias="from", serialization_alias="from")
    destination: str = Field(validation_alias="to", serialization_alias="to")
    quantity: int  # units of room, rounded up
    cost: float
    frozen: bool = False
    lines: tuple[TrunkLine, ...] = ()  # with stock by product
    spare: int = 0  # where products are pooled: the units of a replenishment that are for later days, if it has targets
    backhaul: bool = False  # a recovery that a replenishment's truck takes home: a lane's first on its first, and so on


class Unserved(_Record):
    customer: str
    deliver: int
    collect: int
    reason: Reason
    message: str
    cause: str = ""  # a key of `causes.MESSAGES`; with `figures` it lets a sheet say the same in another language
    figures: Figures = Field(default_factory=dict)
    deliver_kg: float = 0
    collect_kg: float = 0
    lines: tuple[StopLine, ...] = ()
    order_ids: tuple[str, ...] = ()
    amount_due: float | None = None  # what no visit collects


class ShortLine(_Record):
    """Items that a customer does not get for want of the product. The rest of the order goes."""

    customer: str
    product: str
    quantity: int
    site: str = ""  # whose stock lacks them
    message: str = ""
    cause: str = ""
    figures: Figures = Field(default_factory=dict)


class Shortfall(_Record):
    site: str
    quantity: int  # units; with stock by product, items
    message: str = ""
    cause: str = ""
    figures: Figures = Field(default_factory=dict)
    product: str = ""


class Overflow(_Record):
    """Units of empties with which a site closes above its `max_empties`."""

    site: str
    quantity: int
    message: str = ""
    cause: str = ""
    figures: Figures = Field(default_factory=dict)


class Cancellation(_Record):
    """Units that a frozen tour still lists, but that are no longer to be delivered or collected."""

    tour: str
    customer: str
    deliver: int
    collect: int
    lines: tuple[StopLine, ...] = ()


class Overdraft(_Record):
    """Full units that kept tours and trunk trips take, although the site does not have them by then."""

    site: str
    quantity: int  # with stock by product, items
    product: str = ""


class Target(_Record):
    """What the days ahead ask of one site's stock: a product's items, or where products are pooled, its units."""

    site: str
    product: str = ""
    quantity: int = 0  # to close with, at least
    next_need: int = 0  # spare room goes to a depot's products in proportion to this; a plant keeps so much back
    max_empties: int | None = None  # units of all products to close with, at most; on a row of the product ""


class Deferred(_Record):
    """An order that could have gone on this day, and is left for a later one."""

    customer: str
    earliest_date: dt.date
    latest_date: dt.date
    deliver: int
    collect: int
    lines: tuple[StopLine, ...] = ()
    expected_date: dt.date | None = None  # as things stand


class RunOut(_Record):
    """What a site is expected to lack on one day."""

    product: str = ""
    quantity: int  # items; units where products are pooled, or where the site's own trucks are the cause
    cause: Literal["plants", "trunk_trucks", "max_full", "site_trucks"]
    message: str = ""


class SiteOutlook(_Record):
    """One site on one later day, in units. It is an estimate."""

    site: str
    date: dt.date
    demand: int  # for each product, the greater of its orders and its forecast
    ordered: int  # the part of that which is known
    forecast: Basis = "none"
    averaged: tuple[dt.date, ...] = ()  # the days behind a forecast from history
    trunk_trucks: int = 0  # replenishments that a depot gets, or a plant sends
    recoveries: int = 0
    closing: int = 0
    closing_empties: int = 0
    runs_out: tuple[RunOut, ...] = ()


class Setback(_Record):
    """A tour that did not run as a revision had it."""

    cause: SetbackCause
    planned: Tour  # as that revision had it
    break_start_min: float | None = None  # of its truck, likewise
    figures: Figures = Field(default_factory=dict)
    driver: str | None = None  # of its truck


class Wishes(_Record):
    """What the dispatcher has decided, for all the day's later revisions."""

    moves: dict[str, str] = Field(default_factory=dict)  # by customer, the tour that serves it
    tours: dict[str, tuple[str, ...]] = Field(default_factory=dict)  # by tour, its customers, but for those moved to it
    left: tuple[str, ...] = ()  # tours that left on time, whatever the inputs say
    off: tuple[str, ...] = ()  # drivers who do not work, whatever the inputs say

    def customers_of(self, tour: str) -> tuple[str, ...]:
        return *self.tours.get(tour, ()), *(customer for customer, own in self.moves.items() if own == tour)

    @property
    def named_tours(self) -> set[str]:
        return {*self.tours, *self.moves.values()}


class CostParts(_Record):
    """They add up to the plan's cost."""

    tours: float = 0  # their fixed costs and km
    day_cost: float = 0
    wages: float = 0  # for the time that the trucks are out
    least_pay: float = 0  # for the rest of `min_paid_min`
    overtime: float = 0  # on top of the wages
    strangers: float = 0
    replenishments: float = 0
    recoveries: float = 0


class Plan(_Record):
    format: Literal[1] = 1
    date: dt.date
    revision: int = 1
    status: Status
    stopped_by: StoppedBy
    cost: float
    lower_bound: float | None = None
    gap: float | None = None
    solve_seconds: float = 0
    tours: tuple[Tour, ...] = ()
    replenishments: tuple[TrunkTrip, ...] = ()
    recoveries: tuple[TrunkTrip, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    cancellations: tuple[Cancellation, ...] = ()
    now_min: float | None = None  # a rerun's "now": only frozen tours leave before it
    method: Literal["auto", "paper"] = "auto"
    linear_solution: float | None = None  # the paper's method reports this, which is not a true bound
    notes: tuple[str, ...] = ()
    trucks: tuple[Truck, ...] = ()
    loaded_min: float | None = None  # in a rerun, no new or changed tour leaves before it
    overdrafts: tuple[Overdraft, ...] = ()
    setbacks: tuple[Setback, ...] = ()  # of the whole day, the latest of each tour
    wishes: Wishes = Wishes()
    fresh_cost: float | None = None  # of the cheapest revision that a short search found with no price on changes
    short_lines: tuple[ShortLine, ...] = ()
    overflows: tuple[Overflow, ...] = ()
    targets: tuple[Target, ...] = ()
    deferred: tuple[Deferred, ...] = ()
    outlook: tuple[SiteOutlook, ...] = ()
    cost_parts: CostParts | None = None  # None in the plans of earlier releases
    room_step: float | None = None  # a unit here is so much of the measure in which the case gives room

    @property
    def has_exceptions(self) -> bool:
        return bool(self.unserved or self.shortfalls or self.short_lines or self.overflows)

    def with_all_trucks(self) -> "Plan":
        """The same plan with a truck listed for each tour that names none, as in the plans of earlier releases."""
        taken = {truck.id for truck in self.trucks} | {tour.truck for tour in self.tours if tour.truck}
        tours, trucks, names = [], list(self.trucks), TruckNames(taken)
        for tour in self.tours:
            if tour.truck is None:
                own = Truck(
                    id=names.new(tour.site),
                    site=tour.site,
                    vehicle_type=tour.vehicle_type,
                    tours=(tour.id,),
                    start_min=tour.depart_min,
                    end_min=tour.return_min,
                )
                trucks.append(own)
                tour = tour.model_copy(update={"truck": own.id})
            tours.append(tour)
        return self.model_copy(update={"tours": tuple(tours), "trucks": tuple(trucks)})


class TruckNames:
    """PA-T1, PA-T2 and so on, passing over the names that are taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken, self._last = set(taken), Counter[str]()

    def new(self, site: str) -> str:
        while True:
            self._last[site] += 1
            if (name := f"{site}-T{self._last[site]}") not in self._taken:
                return name
