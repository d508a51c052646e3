from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The search's thresholds. Benchmarks switch techniques off through them, and tests force rare paths on."""

    neighbours: int = 8
    max_neighbours: int = 24
    smoothing: float = 0.6
    capacity_cuts: bool = True
    stock_cuts: bool = True
    subset_cuts: int = 100  # a round
    narrowing_gap: float = 0.3  # of a tour's cost: below it, arcs are eliminated and enumeration is tried
    enumeration_labels: int = 600_000
    mip_columns: int = 20_000
    strong_candidates: int = 12
    diving_visits: int = 100
    annealing: bool = True
    large_day_visits: int = 300  # beyond it, the day is improved part by part
    part_visits: int = 400
    exact_part_visits: int = 60
    bounded_visits: int = 280  # that can be bounded in a second; the time grows faster than their square
    revision_patience_s: float = 0.5  # of work without a better plan, where change has a price
    max_nodes: int | None = None
