"""Work is counted in seconds of a usual core, so that no choice depends on the clock. These rates are measured."""

import math

from .technique import Rule

TURN_S = 6e-6  # of the annealing
SHIFT_SLOWDOWN = 3  # a turn that times whole truck days, over one that does not; and again in traffic
STEP_S = 2.5e-9  # about one comparison of two labels, or one look at a tour
LABELLING_RUN_S = 4e-4  # to lay out one graph
LISTED_LABEL_S = 1e-6


def turn_s(rules: Rule) -> float:
    return TURN_S * math.pow(SHIFT_SLOWDOWN, (Rule.SHIFTS in rules) + (Rule.TRAFFIC in rules))


def simplex_s(iterations: int, entries: int, rows: int) -> float:
    return 5e-4 + (iterations + 25) * (1.5e-9 * entries + 1.5e-7 * rows)


def coefficients_s(entries: int) -> float:
    return 2.5e-4 + 1.5e-8 * entries


def sweeps_s(looked_at: int) -> float:
    return 5e-5 + 1.2e-9 * looked_at


def proximal_set_up_s(rows: int, columns: int) -> float:
    return 3e-4 + 2e-6 * rows + 2e-7 * columns


def tableau_s(rows: int, columns: int) -> float:
    return 5e-4 + rows * (5e-6 + 5e-9 * columns)


def trial_s(steps: int, columns: int) -> float:
    return 2e-5 + 2e-9 * steps * columns


def node_s(rows: int) -> float:
    """To build its master."""
    return 2e-3 + 1e-5 * rows


def mip_s(iterations: int, columns: int) -> float:
    return 0.01 + 2e-5 * columns + 5e-5 * iterations


def pool_pricing_s(stops: int) -> float:
    return 2e-4 + 1.5e-8 * stops


def walks_s(labels: int, cells: int, arcs: int) -> float:
    return 1e-4 + 1.5e-7 * labels + 2e-8 * cells + 5e-9 * arcs
