"""A comparison as a table: to read, for a spreadsheet, and for a script."""

import json
import textwrap

from rich.cells import cell_len

from ..ingest.writing import csv_line
from .comparison import Comparison, Outcome, is_in_doubt

_TRUCK_HEADINGS = ("wages", "trucks", "paid h", "waiting h")
_NOTE_WIDTH = 100


def cells(comparison: Comparison, outcome: Outcome) -> dict[str, str]:
    """One row by its headings, for people. A question mark follows a change that the gaps leave in doubt."""
    plan, trucks, difference = outcome.plan, outcome.trucks, comparison.difference(outcome)
    change = "" if difference is None else f"{difference:+z,.2f}"
    if change and is_in_doubt(outcome, comparison.baseline(outcome)):
        change += "?"
    row = {
        "cost": f"{plan.cost:,.2f}",
        "change": change,
        "fixed": f"{outcome.fixed_cost:,.2f}",
        "distance": f"{outcome.distance_cost:,.2f}",
        "trunk": f"{outcome.trunk_cost:,.2f}",
        "wages": f"{outcome.trucks_cost:,.2f}",
        "trucks": f"{trucks.trucks:,}",
        "paid h": f"{trucks.paid_hours:,.1f}",
        "waiting h": f"{trucks.waiting_hours:,.1f}",
        "tours": f"{len(plan.tours):,}",
        "replen.": f"{len(plan.replenishments):,}",
        "recov.": f"{len(plan.recoveries):,}",
        "unserved": f"{outcome.unserved_customers:,}",
        "short": f"{len(plan.short_lines):,}",
        "gap": gap_text(outcome),
    }
    if not comparison.has_stock_by_product:
        del row["short"]
    return {name: cell for name, cell in row.items() if comparison.has_truck_rules or name not in _TRUCK_HEADINGS}


def headings(comparison: Comparison) -> list[str]:
    return list(cells(comparison, comparison.outcomes[0]))


def gap_text(outcome: Outcome) -> str:
    plan = outcome.plan
    if plan.status != "feasible":
        return "proven" if plan.status == "optimal" else "partial"
    return "unknown" if plan.gap is None else f"{max(plan.gap, 0.0001):.2%}"


def as_text(comparison: Comparison) -> str:
    *upper_headings, heading = comparison.outcomes[0].variant.heading
    header = ["row", heading, *headings(comparison)]
    above = [["", upper] for upper in upper_headings]
    rows = {
        outcome.row: [str(outcome.row), outcome.variant.label, *cells(comparison, outcome).values()]
        for outcome in comparison.outcomes
    }
    everything = [*above, header, *rows.values()]
    widths = [max(cell_len(row[k]) for row in everything if k < len(row)) for k in range(len(header))]

    def line(row: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=False)]
        return "  ".join(cell + gaps[k] if k == 1 else gaps[k] + cell for k, cell in enumerate(row)).rstrip()

    lines = [*map(line, above), line(header)]
    for group, outcomes in comparison.groups.items():
        lines += ["", group] if group else []
        lines += [line(rows[outcome.row]) for outcome in outcomes]
    if notes := comparison.notes():
        lines += ["", *(textwrap.fill(note, _NOTE_WIDTH, subsequent_indent="  ") for note in notes)]
    return "\n".join(lines)


def as_json(comparison: Comparison) -> str:
    records = [
        _figures(comparison, outcome)
        | {
            "values": outcome.variant.values,
            "closed": outcome.variant.closed,
            "in_doubt_with": [other.variant.name for other in comparison.in_doubt_with(outcome)],
        }
        for outcome in comparison.outcomes
    ]
    return json.dumps(records, indent=2, allow_nan=False)


def as_csv(comparison: Comparison) -> str:
    """The JSON's figures, then a column for each varied key, which is what a pivot table needs."""
    records = [
        _figures(comparison, outcome) | {"closed": "|".join(outcome.variant.closed)} | outcome.variant.values
        for outcome in comparison.outcomes
    ]
    return "".join(map(csv_line, [records[0], *(record.values() for record in records)]))


def _figures(comparison: Comparison, outcome: Outcome) -> dict[str, object]:
    plan, baseline, difference = outcome.plan, comparison.baseline(outcome), comparison.difference(outcome)
    figures: dict[str, object] = {
        "name": outcome.variant.name,
        "case": outcome.variant.case.name,
        "date": plan.date.isoformat(),
        "status": plan.status,
        "stopped_by": plan.stopped_by,
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "fixed_cost": outcome.fixed_cost,
        "distance_cost": outcome.distance_cost,
        "trunk_cost": outcome.trunk_cost,
        "km": sum(tour.km for tour in plan.tours),
        "tours": len(plan.tours),
        "replenishments": len(plan.replenishments),
        "recoveries": len(plan.recoveries),
        "unserved": outcome.unserved_customers,
        "unserved_units": outcome.unserved_units,
        "shortfall_units": outcome.shortfall_units,
        "solve_seconds": plan.solve_seconds,
        "baseline": baseline.variant.name,
        "difference": difference,
        "difference_in_doubt": None if difference is None else is_in_doubt(outcome, baseline),
        "trucks_cost": outcome.trucks_cost,
        "trucks": outcome.trucks.trucks,
        "paid_hours": outcome.trucks.paid_hours,
        "waiting_hours": outcome.trucks.waiting_hours,
        "short_lines": len(plan.short_lines),
        "short_items": outcome.short_items,
        "overflow_units": outcome.overflow_units,
    }
    return {name: round(figure, 6) if isinstance(figure, float) else figure for name, figure in figures.items()}
