"""A graph at the master's dual prices, laid out for the labelling kernels."""

from typing import NamedTuple

import numpy as np

from ..master import rows
from ..master.columns import EARLY_LOAD, WAIT, WORK
from ..master.master import Prices
from ..problem.windows import SITE
from ..runtime.arrays import Bytes, Floats, Ints, Records
from ..runtime.kernels import allocating_kernel, kernel, step
from .graph import BACKWARD, FORWARD, Graph
from .labels import ARC, Cuts, PricedGraph


class ReducedCosts(NamedTuple):
    """A tour's reduced cost is that of its arcs, less its vertices' prizes, plus the penalties of its cuts."""

    arc_cost: Floats
    prize: Floats
    cuts: Cuts
    wait_price: float
    early_price: float


def price_graph(graph: Graph, prices: Prices, group: int) -> ReducedCosts:
    """At the rows of this group."""
    size, table = len(graph.visits), prices.table
    words = (int(np.count_nonzero(prices.duals[table.kind == rows.PAIRS])) + 63) // 64
    cuts = Cuts(np.zeros(64 * words), np.zeros((size, words), np.int64), np.zeros((size, words), np.int64))
    costs = ReducedCosts(graph.money * prices.cost_weight, np.zeros(size), cuts, 0.0, 0.0)
    if graph.has_shift:
        per_measure = -(prices.duals * table.factor[group]) @ table.per_measure
        per_work, per_wait, per_early_unit = float(per_measure[WORK]), float(per_measure[WAIT]), 0.0
        if graph.of_days:
            per_work = per_wait = prices.cost_weight * graph.rules.wage
            per_early_unit = float(per_measure[EARLY_LOAD]) * graph.counts_early_load
            cuts.remembered[graph.reload] = -1
        work = graph.minutes[FORWARD] + graph.vertices["service"]
        costs = costs._replace(
            arc_cost=costs.arc_cost + per_work * work, wait_price=per_wait, early_price=per_early_unit
        )
    words = (_apply_duals(table, prices.duals, group, graph.vertex_of, costs) + 63) // 64
    if words < cuts.counted.shape[1]:
        cuts = Cuts(cuts.penalty, cuts.counted[:, :words].copy(), cuts.remembered[:, :words].copy())
    return costs._replace(cuts=cuts)


def in_direction(
    graph: Graph, costs: ReducedCosts, limits: Bytes, direction: int, fan_out: int, *, relaxed: bool
) -> PricedGraph:
    """One direction, with the `fan_out` cheapest arcs out of each vertex, besides the site's."""
    scale, stops, timed = graph.resources(direction, relaxed=relaxed)
    size = len(graph.visits)
    timing = graph.timing(direction, costs.wait_price, costs.early_price)
    arcs = np.empty(size * (min(fan_out, size) + 2) + 1, ARC)
    starts, neighbourhoods = np.zeros(size + 1, np.int64), graph.memory.neighbourhoods
    priced = PricedGraph(scale, stops[0, 0], stops, starts, arcs, neighbourhoods, costs.cuts, timing)
    arc_cost = np.ascontiguousarray(costs.arc_cost.T) if direction == BACKWARD else costs.arc_cost
    _fill_arcs(priced, arc_cost, costs.prize, graph.minutes[direction], limits[direction], timed, fan_out)
    return priced


@kernel
def _apply_duals(table: rows.RowTable, duals: Floats, group: int, vertex_of: Ints, costs: ReducedCosts) -> int:
    """Returns the number of cuts that a tour of this graph can be charged for."""
    cut_count = 0
    for row in range(len(duals)):
        dual, kind = duals[row] * table.factor[group, row], table.kind[row]
        if dual == 0:
            continue
        if kind == rows.PAIRS:
            cut_count += _add_cut(table, row, -dual, vertex_of, costs.cuts, cut_count)
            continue
        for entry in range(table.row_start[row], table.row_start[row + 1]):
            head, weight = vertex_of[table.row_visits[entry]], table.row_weights[entry]
            if head < 0:
                continue
            if kind != rows.ARC:
                costs.prize[head] += dual * weight
            if kind != rows.SUM:
                for other in range(table.row_start[row], table.row_start[row + 1]):
                    tail = vertex_of[table.row_visits[other]]
                    if tail >= 0:
                        costs.arc_cost[tail, head] += dual if kind == rows.ENTRIES else -dual * weight
    for head in range(len(costs.prize)):
        costs.arc_cost[SITE, head] -= costs.prize[SITE]
    costs.prize[SITE] = 0
    return cut_count


@step
def _add_cut(table: rows.RowTable, row: int, penalty: float, vertex_of: Ints, cuts: Cuts, number: int) -> int:
    counted = 0
    for entry in range(table.row_start[row], table.row_start[row + 1]):
        counted += vertex_of[table.row_visits[entry]] >= 0 and table.row_weights[entry] > 0
    if counted == 0:
        return 0
    cuts.penalty[number] = penalty
    for entry in range(table.row_start[row], table.row_start[row + 1]):
        vertex = vertex_of[table.row_visits[entry]]
        if vertex >= 0:
            cuts.remembered[vertex, number >> 6] |= 1 << (number & 63)
            if table.row_weights[entry] > 0:
                cuts.counted[vertex, number >> 6] |= 1 << (number & 63)
    return 1


@allocating_kernel
def _fill_arcs(
    priced: PricedGraph,
    arc_cost: Floats,
    prize: Floats,
    minutes: Floats,
    limits: Bytes,
    timed: bool,
    fan_out: int,
) -> None:
    arcs, size, end = priced.arcs, len(prize), 0
    rate, scores = (
        _worth_of_progress(priced, arc_cost, prize, minutes, limits, timed) if fan_out < size else 0.0,
        np.empty(len(arcs)),
    )
    for tail in range(size):
        for is_rival in (False, True):
            first = end
            for head in range(size):
                is_sure = tail == SITE or head == SITE or fan_out >= size
                if limits[tail, head] == 0 or is_sure == is_rival:
                    continue
                cost, slot = arc_cost[tail, head] - prize[head], end
                if is_rival:
                    score = cost + rate * _progress_of(priced, tail, head, minutes[tail, head] * timed)
                    if end == first + fan_out and score >= scores[end - 1]:
                        continue
                    slot = _make_room(arcs, scores, first, end, score)
                arc = arcs[slot]
                arc["cost"], arc["travel_cost"], arc["head"] = cost, arc_cost[tail, head], head
                arc["minutes"], arc["limit"] = minutes[tail, head] if timed else 0.0, limits[tail, head]
                end = min(end + 1, first + fan_out) if is_rival else end + 1
        priced.arc_start[tail + 1] = end


@step
def _progress_of(priced: PricedGraph, tail: int, head: int, minutes: float) -> float:
    """The least that an arc and the stop at its head use up."""
    scale, here, there = priced.scale, priced.vertices[tail], priced.vertices[head]
    minutes = max(minutes, there["earliest"] - here["latest"] - here["service"]) + there["service"]
    return float(scale.per_minute * minutes + scale.per_picked * there["pick"] + scale.per_peak * there["drop"])


@step
def _worth_of_progress(
    priced: PricedGraph, arc_cost: Floats, prize: Floats, minutes: Floats, limits: Bytes, timed: bool
) -> float:
    """What the cheapest arcs earn for each unit of it. By cost alone, the best arcs would all lead to large orders."""
    earned = used = 0.0
    for head in range(1, len(prize)):
        best = -1
        for tail in range(1, len(prize)):
            if limits[tail, head] and (best < 0 or arc_cost[tail, head] < arc_cost[best, head]):
                best = tail
        if best >= 0:
            earned += max(prize[head] - arc_cost[best, head], 0.0)
            used += _progress_of(priced, best, head, minutes[best, head] * timed)
    return earned / used if used > 0 else 0.0


@step
def _make_room(arcs: Records, scores: Floats, first: int, end: int, score: float) -> int:
    while end > first and scores[end - 1] > score:
        arcs[end], scores[end] = arcs[end - 1], scores[end - 1]
        end -= 1
    scores[end] = score
    return end
