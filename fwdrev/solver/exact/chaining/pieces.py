"""Each tour of a pool as a span, and as one more for each worthwhile place of the break in it."""

from typing import NamedTuple

import numpy as np

from ...rules import shift, time
from ...rules.shift import Shift
from ...rules.time import Span
from ...runtime.arrays import Floats, Ints, Record, Records, record_type
from ...runtime.kernels import kernel, step

PIECE = record_type(f8="duration earliest latest", i4="tour rested")


class Tours(NamedTuple):
    """Tour k has the stops from `start[k]` to `start[k + 1]`."""

    start: Ints
    stops: Floats  # [stop]: the leg that leads to it, then its span
    way_home: Floats
    soonest: Floats


@step
def span_of(record: Record) -> Span:
    return Span(record["duration"], record["earliest"], record["latest"])


def pieces_of(rules: Shift, tours: Tours) -> Records:
    pieces = np.empty(len(tours.soonest) + (2 * len(tours.stops) if rules.break_min else 0), PIECE)
    suffixes = np.empty((int(np.diff(tours.start).max(initial=0)) + 1, 3))
    return pieces[: _fill_pieces(rules, tours, suffixes, pieces)]


@kernel
def _fill_pieces(rules: Shift, tours: Tours, suffixes: Floats, pieces: Records) -> int:
    count = 0
    for tour in range(len(tours.soonest)):
        stops = tours.stops[tours.start[tour] : tours.start[tour + 1]]
        suffix, onward = time.due_by(shift.last_return(rules)), tours.way_home[tour]
        for k in range(len(stops) - 1, -1, -1):
            suffixes[k, 0], suffixes[k, 1], suffixes[k, 2] = suffix
            suffix, onward = time.join(Span(stops[k, 1], stops[k, 2], stops[k, 3]), onward, suffix), stops[k, 0]
        prefix = shift.departure(tours.soonest[tour])
        first = count = _add(pieces, count, count, time.join(prefix, onward, suffix), tour, False)
        for k in range(len(stops) if rules.break_min else 0):
            leg, stop = stops[k, 0], Span(stops[k, 1], stops[k, 2], stops[k, 3])
            suffix = Span(suffixes[k, 0], suffixes[k, 1], suffixes[k, 2])
            onward = stops[k + 1, 0] if k + 1 < len(stops) else tours.way_home[tour]
            before, prefix = shift.rest_before(rules, prefix, leg, stop), time.join(prefix, leg, stop)
            for rested in (before, time.join(prefix, 0.0, shift.resting(rules))):
                count = _add(pieces, first, count, time.join(rested, onward, suffix), tour, True)
    return count


@step
def _add(pieces: Records, first: int, count: int, span: Span, tour: int, rested: bool) -> int:
    """Unless it is impossible, or a piece from `first` on is no worse. Returns the new count."""
    for k in range(first, count):
        if time.is_no_worse(span_of(pieces[k]), span):
            return count
    piece = pieces[count]
    piece["duration"], piece["earliest"], piece["latest"] = span
    piece["tour"], piece["rested"] = tour, rested
    return count + time.is_allowed(span)


def best_orders(pieces: Records, tours: Records, visited: Ints) -> Records:
    """Those that no piece with the same visits betters. A tour whose piece stands for another's takes on its prize and
    reduced cost, so as to pass every ceiling that the other would."""
    sets, tour = np.unique(visited, axis=0, return_inverse=True)[1].ravel(), pieces["tour"]
    families = 2 * sets[tour] + pieces["rested"]
    order = np.lexsort((pieces["duration"], tours["money"][tour], families))
    pieces = pieces[order]
    return pieces[: _keep_best(pieces, families[order], tours)]


@kernel
def _keep_best(pieces: Records, families: Ints, tours: Records) -> int:
    count = first = 0
    for k in range(len(pieces)):
        first = first if k and families[k] == families[k - 1] else count
        tour, is_bettered = tours[pieces[k]["tour"]], False
        for rival in range(first, count):
            other = tours[pieces[rival]["tour"]]
            if other["early_load"] <= tour["early_load"] and time.is_no_worse(
                span_of(pieces[rival]), span_of(pieces[k])
            ):
                other["prize"], is_bettered = max(other["prize"], tour["prize"]), True
                other["reduced_cost"] = min(other["reduced_cost"], tour["reduced_cost"])
                break
        if not is_bettered:
            pieces[count] = pieces[k]
            count += 1
    return count
