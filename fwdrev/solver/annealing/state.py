"""The annealing kernel's arrays, and its random numbers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..rules.traffic import Course
from ..runtime.arrays import Bools, Floats, Ints, Records, record_type
from ..runtime.kernels import step
from .shelving import Shelving

DRAWS = 20  # at random, where a move looks for a tour or for visits that suit it
STOP = record_type(
    f8="earliest latest service remoteness wages deliver_kg collect_kg prize",
    i8="deliver collect worth",
    i4="span_counts tier",
)
# Its tours leave from `start` on, or from `late_start` if they wait for the stock, and are back by `end`.
FLEET = record_type(f8="per_tour per_km max_kg start late_start end", i8="place site vehicle capacity keeps")
SETTINGS = record_type(f8="truckload per_short", i8="is_timed")
# A site's full units and empties: `spare` is what is left, which may go negative down to -`credit` at `price` a truck.
SITE = record_type(
    f8="full_price empties_price", i8="full_spare full_credit empties_spare empties_credit opening_spare"
)
# Leg p leads to stop p, or home. It starts at `ready` (`ready_late` if the tour waits for the replenishment), and
# must arrive by `latest`. The rest is the load of the stops before it, and of those from its end on.
LEG = record_type(f8="km ready ready_late latest", i4="to collected_before peak_before delivered_after peak_after")
TOUR = record_type(f8="cost", i8="fleet size deliver collect overload early booked saved_in seen_in")
# A site may go `overdraft` units beyond its stock, and a truck `overload` beyond its room. `debt` is how far all have,
# at `per_debt` a unit. `missing` is the part of `short` that the shelves lack of full items.
TOTALS = record_type(
    f8="cost sharpness per_debt",
    i8="short missing debt overdraft overload tours waiting saved turn insertion same_sites",
    u8="random",
)


# `idle` is the time that a truck could work more at no cost. Its `km` count under a limit alone.
TRUCK = record_type(f8="cost idle km", i8="vehicle size stops early_load booked saved_in")
# A tour in its truck's day. It is `late` if it waits for the replenishment, and `early` if it could leave before that.
OUTING = record_type(i4="tour late early")
# `truck`, `slot` and `late` say where the next tour without a truck is to go, and `span` when the next visit is.
DAY_TOTALS = record_type(i8="saved saved_spans trucks truck slot late span")
# The opening span that a visit has in its truck's day, and the one that it had before turn `saved_in`.
CHOICE = record_type(f8="earliest latest service", i8="span before saved_in")
NEW_TRUCK, ANY_TRUCK = -1, -2
PREFIX, SUFFIX = 0, 1


class Days(NamedTuple):
    """The trucks' days. With these, the tours themselves take no truck and no opening stock."""

    shifts: Floats  # [vehicle, field]
    site: Ints  # by vehicle
    soonest: Floats  # [vehicle, whether the tour waits for the stock]
    free: Ints  # by vehicle
    garage: Ints  # by vehicle: where the trucks are counted that it shares with other drivers; or itself
    next_crew: Ints  # by vehicle: round those of its garage
    fleet_of: Ints  # by vehicle
    choices: Records  # by visit
    saved_spans: Ints  # the visits whose choice this turn has changed
    trucks: Records
    outings: Records  # [truck, rank]
    truck_of: Ints  # by tour; -1 while it has none
    around_legs: Floats  # [tour, position, prefix or suffix, field]: the day before the leg, and after it
    around_slots: Floats  # [truck, rank, ...]: the same for a new tour of that rank
    totals: Records
    saved_trucks: Ints  # [k]: truck, vehicle and size before this turn
    saved_outings: Records
    homeless: Ints  # the tours of a truck that is being emptied
    first_outings: Ints  # [tour]: its rank and whether it is late, in the plan to start from


class Rush(NamedTuple):
    """Traffic. The days' summaries then hold each leg's time as it is driven now, and so only estimate a change."""

    minutes: Floats  # the usual ones, where `AnnealingData` has the quickest
    road_class: NDArray[np.int32]
    unrested: Floats  # as `Days.shifts`, but needing no break
    course: Course  # room for one truck's day
    times: Floats  # and for its times
    driven: Floats  # [tour, position, (when the leg begins, its minutes)]
    excess: Floats  # by truck: how much longer its day is than its summaries say
    newcomer: Ints  # the one visit that is being inserted, or -1


class AnnealingData(NamedTuple):
    """What does not change. Places are the visits, then the fleets' sites."""

    km: Floats
    km_into: Floats  # [to, from], so that an insertion reads along a row
    minutes: Floats
    stops: Records
    spans: Floats  # [visit, k, (opens, closes)]
    neighbours: NDArray[np.int32]  # nearest first, starting with the visit itself
    fleets: Records
    allowed: Bools  # [visit, fleet]
    surcharges: Floats  # the same; empty where there are none
    option_start: Ints  # the fleets of each visit, as a list
    options: Ints
    settings: Records


class AnnealingState(NamedTuple):
    legs: Records  # [tour, position]
    weights: Records  # the same
    tours: Records
    tour_of: Ints  # by visit; -1 while it waits
    came_from: Ints  # by waiting visit: its last fleet
    waiting: Ints
    sites: Records
    trucks: Ints  # left, by vehicle type
    fleet_tours: Ints
    totals: Records
    saved_tours: Ints  # [k]: tour, fleet and size before this turn
    saved_stops: NDArray[np.int32]
    shelving: Shelving  # where it is on, `sites` have plenty
    days: Days | None  # None: each tour has a truck of its own, and the kernel is compiled without the rest
    rush: Rush | None  # the same


@step
def uniform(state: AnnealingState) -> float:
    """Xorshift, since Numba's own generator is shared by whatever runs on the thread."""
    totals = state.totals[0]
    bits = totals["random"]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    totals["random"] = bits
    return float((bits >> np.uint64(11)) * 2.0**-53)


@step
def pick(state: AnnealingState, count: int) -> int:
    return int(uniform(state) * count)
