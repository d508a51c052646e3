"""Taking strings of neighbouring stops out of some tours."""

from ..runtime.kernels import routine, step
from .edits import end_edit
from .fleets import switch_fleet
from .reassign import HAND_OVER_RATE, RESHAPE_RATE, reassign
from .reshape import reverse, swap_tails
from .state import AnnealingData, AnnealingState, pick, uniform
from .tours import begin_edit, unassign

USUAL_STRING, MAX_STRING = 10, 30  # stops removed in a row, at most: in most turns, and in the others


@routine
def ruin(data: AnnealingData, state: AnnealingState, seed: int) -> None:
    totals = state.totals[0]
    seed = pick(state, len(data.stops)) if seed < 0 else seed
    longest = min(MAX_STRING, (len(data.stops) - totals["waiting"]) / max(totals["tours"], 1))
    longest = min(longest, USUAL_STRING) if uniform(state) < 0.6 else longest
    mean_removed = 7 + 0.35 * longest
    strings = 1 + int(uniform(state) * (4 * mean_removed / (1 + longest) - 1))
    cut = last_cut = 0
    for visit in data.neighbours[seed]:
        number = state.tour_of[visit]
        if number >= 0 and state.tours[number]["saved_in"] != totals["turn"]:
            begin_edit(data, state, number)
            cut, last_cut = _remove_string(state, number, visit, longest), cut
            end_edit(data, state, number)
            if totals["saved"] >= strings:
                break
    if not totals["saved"] or totals["same_sites"]:
        return
    number = state.saved_tours[totals["saved"] - 1, 0]
    if state.tours[number]["size"] > cut and uniform(state) < RESHAPE_RATE and reverse(data, state, number):
        cut = state.tours[number]["size"] - cut
    if totals["saved"] > 1 and uniform(state) < RESHAPE_RATE:
        other = state.saved_tours[totals["saved"] - 2, 0]
        if state.tours[number]["size"] >= max(cut, 1) and state.tours[other]["size"] >= max(last_cut, 1):
            swap_tails(data, state, number, cut, other, last_cut)
    if len(data.fleets) > 1 and uniform(state) < HAND_OVER_RATE:
        switch_fleet(data, state, state.saved_tours[pick(state, totals["saved"]), 0])
    reassign(data, state, state.days)


@step
def _remove_string(state: AnnealingState, number: int, visit: int, longest: float) -> int:
    """Take out some stops in a row around the visit, half the time sparing a few in their middle. Returns where."""
    legs, size = state.legs[number], state.tours[number]["size"]
    length, spared, at = min(1 + int(uniform(state) * min(size, longest)), size), 0, 0
    if 1 < length < size and uniform(state) < 0.5:
        spared = 1
        while length + spared < size and uniform(state) > 0.1:
            spared += 1
    while legs[at]["to"] != visit:
        at += 1
    span = length + spared
    lowest = max(0, at - span + 1)
    first = lowest + pick(state, min(at, size - span) - lowest + 1)
    gap, kept = first + 1 + pick(state, length - 1), first
    for position in range(first, size):
        if position >= first + span or gap <= position < gap + spared:
            legs[kept]["to"] = legs[position]["to"]
            kept += 1
        else:
            unassign(state, legs[position]["to"])
    state.tours[number]["size"] = kept
    return first
