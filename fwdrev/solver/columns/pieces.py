"""Each tour of a pool as one span for each worthwhile choice of opening spans, without the break and with it."""

from typing import NamedTuple

import numpy as np

from ..rules import shift, time
from ..rules.shift import Shift
from ..rules.time import Span
from ..runtime.arrays import Floats, Ints, Record, Records, record_type
from ..runtime.kernels import kernel, routine, step

# Where spells have a limit, one with the break has two halves: up to the break's end, and its `spell` from there on.
SPELL = "spell_duration spell_earliest spell_latest"
PIECE = record_type(f8=f"duration earliest latest half_duration half_earliest half_latest {SPELL}", i4="tour rested")


class Tours(NamedTuple):
    """Tour k has the stops from `start[k]` to `start[k + 1]`."""

    start: Ints
    legs: Floats  # by stop: the one that leads to it
    service: Floats
    spans: Floats  # [stop, k, (opens, closes)]
    span_counts: Ints
    way_home: Floats
    soonest: Floats


@step
def span_of(record: Record) -> Span:
    return Span(record["duration"], record["earliest"], record["latest"])


@step
def first_half(piece: Record) -> Span:
    return Span(piece["half_duration"], piece["half_earliest"], piece["half_latest"])


@step
def spell_of(record: Record) -> Span:
    return Span(record["spell_duration"], record["spell_earliest"], record["spell_latest"])


class _Way(NamedTuple):
    span: Span
    rested: bool
    first_half: Span
    spell: Span


@step
def _way_of(piece: Record) -> _Way:
    return _Way(span_of(piece), piece["rested"] != 0, first_half(piece), spell_of(piece))


@step
def _onward(rules: Shift, way: _Way, leg: float, stop: Span) -> _Way:
    spell = shift.longer_spell(rules, way.spell, leg, stop) if way.rested else way.spell
    return _Way(time.join(way.span, leg, stop), way.rested, way.first_half, spell)


@step
def _resting(rules: Shift, way: _Way, leg: float) -> _Way:
    begun = time.join(way.span, leg, shift.resting(rules))
    return _Way(begun, True, begun if rules.break_after < np.inf else time.ANY, time.ANY)


@step
def _is_no_worse(a: _Way, b: _Way) -> bool:
    return time.is_no_worse(a.span, b.span) & _is_as_rested(a, b)


@step
def _is_as_rested(a: _Way, b: _Way) -> bool:
    return (a.rested == b.rested) & time.is_no_worse(a.first_half, b.first_half) & time.is_no_worse(a.spell, b.spell)


def pieces_of(rules: Shift, tours: Tours) -> Records:
    room, front = len(tours.soonest) + len(tours.legs), 64
    while (count := _fill_pieces(rules, tours, np.empty((2, front), PIECE), pieces := np.empty(room, PIECE))) < 0:
        room, front = 2 * room, 2 * front
    return pieces[:count]


@kernel
def _fill_pieces(rules: Shift, tours: Tours, fronts: Records, pieces: Records) -> int:
    """Returns -1 if the arrays are too small. The two `fronts` hold the ways to begin a tour, in turn."""
    count, rests_at_site = 0, rules.break_min > 0 and rules.break_after == np.inf  # only to better other orders
    for tour in range(len(tours.soonest)):
        side, ways = 0, _add(fronts[0], 0, _Way(shift.departure(tours.soonest[tour]), False, time.ANY, time.ANY))
        if rests_at_site:
            ways = _add(fronts[0], ways, _resting(rules, _way_of(fronts[0, 0]), 0.0))
        for stop in range(tours.start[tour], tours.start[tour + 1]):
            leg, longer, made = tours.legs[stop], fronts[1 - side], 0
            if 3 * ways * tours.span_counts[stop] > len(longer):
                return -1
            for piece in fronts[side, :ways]:
                way = _way_of(piece)
                for k in range(tours.span_counts[stop]):
                    own = time.of_stop(tours.spans[stop, k, 0], tours.spans[stop, k, 1], tours.service[stop])
                    served = _onward(rules, way, leg, own)
                    made = _add(longer, made, served)
                    if rules.break_min and not way.rested:
                        made = _add(longer, made, _onward(rules, _resting(rules, way, leg), 0.0, own))
                        made = _add(longer, made, _resting(rules, served, 0.0))
            side, ways = 1 - side, made
        if count + 2 * ways > len(pieces):
            return -1
        made, home = 0, time.due_by(shift.last_return(rules))
        for piece in fronts[side, :ways]:
            way = _onward(rules, _way_of(piece), tours.way_home[tour], home)
            made = _add(pieces[count:], made, way)
            if rests_at_site and not way.rested:
                made = _add(pieces[count:], made, _resting(rules, way, 0.0))
        for piece in pieces[count : count + made]:
            piece["tour"] = tour
        count += made
    return count


@routine
def _add(pieces: Records, count: int, way: _Way) -> int:
    """Unless it is impossible, or one of the first `count` is no worse or can stand for both. Returns the new count."""
    if not (time.is_allowed(way.span) and time.is_allowed(way.spell)):
        return count
    for k in range(count):
        piece = pieces[k]
        known = _way_of(piece)
        if _is_no_worse(known, way):
            return count
        both = time.either(known.span, way.span)
        if time.is_allowed(both) and _is_as_rested(known, way) and _is_as_rested(way, known):
            piece["duration"], piece["earliest"], piece["latest"] = both
            return count
    piece = pieces[count]
    piece["duration"], piece["earliest"], piece["latest"] = way.span
    piece["half_duration"], piece["half_earliest"], piece["half_latest"] = way.first_half
    piece["spell_duration"], piece["spell_earliest"], piece["spell_latest"] = way.spell
    piece["rested"] = way.rested
    return count + 1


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
            takes_less = other["early_load"] <= tour["early_load"] and other["km"] <= tour["km"]
            if takes_less and _is_no_worse(_way_of(pieces[rival]), _way_of(pieces[k])):
                other["prize"], is_bettered = max(other["prize"], tour["prize"]), True
                other["reduced_cost"] = min(other["reduced_cost"], tour["reduced_cost"])
                break
        if not is_bettered:
            pieces[count] = pieces[k]
            count += 1
    return count
