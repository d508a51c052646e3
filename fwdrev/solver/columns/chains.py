"""The kernel that lists every day that one truck could make of some tours, within a ceiling on reduced cost."""

from typing import NamedTuple

import numpy as np

from ..rules import shift, time
from ..rules.shift import Shift
from ..rules.time import Span
from ..runtime.arrays import Bytes, Floats, Ints, Record, Records, record_type
from ..runtime.kernels import kernel, step
from .pieces import SPELL, first_half, span_of, spell_of

# Its `prize` is what its tours earn less what they cost, but for the rows of the shift. `km` count under a limit alone.
CHAIN = record_type(
    f8=f"duration earliest latest money prize km {SPELL}",
    i8="key early_load",
    i4="parent piece tours size rested is_last alive next",
)
TOUR = record_type(f8="money prize reduced_cost km", i8="key early_load size")
GLANCE = record_type(f8="reduced_cost duration", i8="visited")  # the first word of its visits
# A day without this visit has a reduced cost that is higher by the price. No tour that makes it starts after `latest`.
DEBT = record_type(f8="price latest", i8="visit")


class DayPrices(NamedTuple):
    """The least reduced cost of any day that begins with a chain, by the duals of the shift's rows."""

    per_minute: float  # paid
    per_tour: float
    per_break: float
    constant: float
    cost_weight: float  # these two give the reduced cost of a day that ends there
    truck_earnings: float
    shortest: float  # minutes that one more tour would take at least
    ceiling: float


class Links(NamedTuple):
    pieces: Records  # by bucket of latest start, and then the least reduced cost first
    tours: Records
    visited: Ints  # [tour, word]
    bucket_start: Ints
    bucket_latest: Floats  # of any piece in it
    glances: Records  # by piece: what rules most of them out, packed for the cache
    debts: Records


class Chains(NamedTuple):
    """Chain 0 is the empty day."""

    chains: Records
    visited: Ints  # [chain, word]
    table: Ints  # a hash table on the set of visits; 0 ends a list
    counts: Ints  # chains, and steps of work


def new_chains(rules: Shift, words: int, most: int) -> Chains:
    chains = np.empty(most + 1, CHAIN)
    chains[0] = 0
    chains["duration"][0], chains["earliest"][0], chains["latest"][0] = shift.beginning(rules)
    chains["spell_duration"][0], chains["spell_earliest"][0], chains["spell_latest"][0] = time.ANY
    chains["alive"][0], chains["is_last"][0] = 1, rules.max_tours < 1
    table = np.zeros(1 << most.bit_length(), np.int64)
    return Chains(chains, np.zeros((most + 1, words), np.int64), table, np.array([1, 0]))


@step
def _reduced_cost(rules: Shift, prices: DayPrices, duration: float, prize: float, tours: int, rested: int) -> float:
    paid = duration - max(rules.worked, 0.0)
    return prices.per_minute * paid + prices.per_tour * tours + prices.per_break * rested + prices.constant - prize


@step
def _unpaid(links: Links, visited: Ints, ready: float) -> float:
    """The debts that a chain with these visits can no longer pay."""
    unpaid = 0.0
    for debt in links.debts:
        if debt["latest"] < ready and not (visited[debt["visit"] >> 6] >> (debt["visit"] & 63)) & 1:
            unpaid += debt["price"]
    return unpaid


@kernel
def grow_chains(rules: Shift, links: Links, prices: DayPrices, listed: Chains, max_work: int, stop: Bytes) -> bool:
    """False if they are too many. Smaller sets go first, so a chain is extended only once nothing can better it."""
    for size in range(64 * links.visited.shape[1]):
        is_largest = True
        for number in range(listed.counts[0]):
            chain = listed.chains[number]
            is_largest &= chain["size"] < size
            if chain["size"] != size or not chain["alive"] or chain["is_last"]:
                continue
            if stop[0] or listed.counts[1] > max_work or not _extend(rules, links, prices, listed, number):
                return False
        if is_largest:
            break
    return True


@step
def _extend(rules: Shift, links: Links, prices: DayPrices, listed: Chains, number: int) -> bool:
    chain, rest, reload = listed.chains[number], shift.resting(rules), shift.reloading(rules)
    loaded, spell, room = span_of(chain), spell_of(chain), prices.ceiling
    rested_first = rested_last = time.NEVER, time.NEVER  # before reloading and after it, each with its spell
    if number or shift.is_out(rules):
        loaded = time.join(loaded, 0.0, reload)
        if chain["rested"]:
            spell = shift.longer_spell(rules, spell, 0.0, reload)
        elif rules.break_min:
            first, last = time.join(span_of(chain), 0.0, rest), time.join(loaded, 0.0, rest)
            rested_first = time.join(first, 0.0, reload), shift.second_spell(rules, first, 0.0, reload)
            rested_last = last, shift.second_spell(rules, last, 0.0, time.ANY)
    if number:
        room -= _reduced_cost(rules, prices, chain["duration"], chain["prize"], chain["tours"], chain["rested"])
    ready, spare, visited = time.end(loaded), rules.max_duration - loaded.duration, listed.visited[number, 0]
    room -= _unpaid(links, listed.visited[number], ready)
    for bucket in range(len(links.bucket_latest)):
        if links.bucket_latest[bucket] < ready or (
            chain["rested"] and links.pieces[links.bucket_start[bucket]]["rested"]
        ):
            continue
        for k in range(links.bucket_start[bucket], links.bucket_start[bucket + 1]):
            glance = links.glances[k]
            listed.counts[1] += 1
            if glance["reduced_cost"] > room:
                break
            if (glance["duration"] > spare) | (glance["visited"] & visited != 0) or _clashes(links, listed, number, k):
                continue
            if listed.counts[0] + 3 >= len(listed.chains):
                return False
            piece, since = links.pieces[k], spell
            own, has_break = span_of(piece), piece["rested"] | chain["rested"]
            if piece["rested"]:
                since = shift.second_spell(rules, time.join(loaded, 0.0, first_half(piece)), 0.0, spell_of(piece))
            elif has_break:
                since = shift.longer_spell(rules, spell, 0.0, own)
            _link(rules, links, prices, listed, (number, k), (time.join(loaded, 0.0, own), since), has_break)
            for before, since in (rested_first, rested_last):
                if time.is_allowed(before) and not has_break:
                    spans = time.join(before, 0.0, own), shift.longer_spell(rules, since, 0.0, own)
                    _link(rules, links, prices, listed, (number, k), spans, 1)
    return True


@step
def _clashes(links: Links, listed: Chains, number: int, piece: int) -> bool:
    clash = False
    for word in range(1, links.visited.shape[1]):
        clash |= (links.visited[links.pieces[piece]["tour"], word] & listed.visited[number, word]) != 0
    return clash


@step
def _link(
    rules: Shift,
    links: Links,
    prices: DayPrices,
    listed: Chains,
    parts: tuple[int, int],
    spans: tuple[Span, Span],
    rested: int,
) -> None:
    parent, tour = listed.chains[parts[0]], links.tours[links.pieces[parts[1]]["tour"]]
    prize, tours = parent["prize"] + tour["prize"], parent["tours"] + 1
    (span, spell), km, size = spans, parent["km"] + tour["km"], parent["size"] + tour["size"]
    listed.counts[1] += 5
    if span.duration > rules.max_duration or (not rested and shift.needs_break(rules, span)):
        return
    if not (time.is_allowed(spell) and shift.keeps_limits(rules, km, size)):
        return
    number, least = listed.counts[0], _reduced_cost(rules, prices, span.duration, prize, tours, rested)
    if least > prices.ceiling:
        return
    for word in range(listed.visited.shape[1]):
        listed.visited[number, word] = (
            listed.visited[parts[0], word] | links.visited[links.pieces[parts[1]]["tour"], word]
        )
    is_last = (
        tours >= rules.max_tours
        or min(rules.max_duration - span.duration, rules.end - time.end(span)) < prices.shortest
    )
    if is_last:
        least = max(least, prices.cost_weight * shift.pay(rules, span.duration) - prices.truck_earnings - prize)
    if least + _unpaid(links, listed.visited[number], np.inf if is_last else time.end(span)) > prices.ceiling:
        return
    chain = listed.chains[number]
    chain["duration"], chain["earliest"], chain["latest"] = span
    chain["money"], chain["prize"], chain["key"] = parent["money"] + tour["money"], prize, parent["key"] ^ tour["key"]
    chain["spell_duration"], chain["spell_earliest"], chain["spell_latest"] = spell
    chain["early_load"], chain["km"], chain["size"] = parent["early_load"] + tour["early_load"], km, size
    chain["parent"], chain["piece"] = parts
    chain["tours"], chain["rested"], chain["is_last"], chain["alive"] = tours, rested, is_last, 1
    listed.counts[0] += _admit(rules, prices, listed, number)


@step
def _admit(rules: Shift, prices: DayPrices, listed: Chains, number: int) -> bool:
    """File the chain, unless one with the same visits is as good. Those that it betters die."""
    chain = listed.chains[number]
    slot = chain["key"] & (len(listed.table) - 1)
    rival = listed.table[slot]
    while rival:
        other = listed.chains[rival]
        listed.counts[1] += 5
        same = other["alive"] != 0 and other["key"] == chain["key"] and other["rested"] == chain["rested"]
        for word in range(listed.visited.shape[1] if same else 0):
            same &= listed.visited[rival, word] == listed.visited[number, word]
        if same and _takes_over(rules, prices, other, chain):
            return False
        if same and _takes_over(rules, prices, chain, other):
            other["alive"] = 0
        rival = other["next"]
    chain["next"], listed.table[slot] = listed.table[slot], number
    return True


@step
def _takes_over(rules: Shift, prices: DayPrices, a: Record, b: Record) -> bool:
    """If `a` is no worse, it stands for `b` too, and so must pass every ceiling that `b` would."""
    if b["is_last"]:  # so only its cost matters
        more_pay = shift.pay(rules, a["duration"]) - shift.pay(rules, b["duration"])
        if a["money"] + more_pay > b["money"] or a["early_load"] > b["early_load"]:
            return False
        a["prize"] = max(a["prize"], b["prize"] + prices.cost_weight * more_pay)
        return True
    has_tours = not a["is_last"] and (a["tours"] <= b["tours"] or rules.max_tours == np.inf)
    is_cheaper = a["money"] <= b["money"] and a["early_load"] <= b["early_load"] and a["km"] <= b["km"]
    is_as_quick = time.is_no_worse(span_of(a), span_of(b)) and time.is_no_worse(spell_of(a), spell_of(b))
    if has_tours and is_cheaper and is_as_quick:
        a["prize"] = max(a["prize"], b["prize"] + max(prices.per_tour * (a["tours"] - b["tours"]), 0.0))
        return True
    return False
