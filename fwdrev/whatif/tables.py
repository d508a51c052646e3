"""A comparison as a table: to read, for a spreadsheet, and for a script."""

import itertools
import json
import textwrap
from collections.abc import Callable, Mapping
from functools import partial

from rich.cells import cell_len

from ..ingest.saving.case_files import csv_line
from .comparison import Comparison, Outcome, is_in_doubt
from .figures import Figures
from .wording import PLAIN, ComparisonWords, plain

_PARTS_OF_COST = ("fixed", "distance", "trunk", "site cost", "wages", "strangers")
_ROOM = (
    *("unserved_units", "shortfall_units", "overflow_units"),
    *("ordered", "delivered", "depot_stock_change", "plant_stock_change"),
)
_NOTE_WIDTH = 100


def cells(comparison: Comparison, outcome: Outcome, t: ComparisonWords = PLAIN) -> dict[str, str]:
    """One row by its headings, for people. A question mark follows a change that the gaps leave in doubt."""
    difference = comparison.difference(outcome)
    change = "" if difference is None else t.change_of_cost(difference)
    if change and is_in_doubt(outcome, comparison.baseline(outcome)):
        change += "?"
    row = _cells(comparison, outcome.total, t)
    return {"cost": row["cost"], "change": change} | row


def day_cells(comparison: Comparison, figures: Figures, t: ComparisonWords = PLAIN) -> dict[str, str]:
    """One day of a run."""
    row = {name: cell for name, cell in _cells(comparison, figures, t).items() if name not in _PARTS_OF_COST}
    return row | _working_cells(figures, t) if comparison.is_about_drivers else row


def driver_cells(comparison: Comparison, outcome: Outcome, t: ComparisonWords = PLAIN) -> dict[str, str]:
    """One row of the second table, which gives the price of regular rounds and of even days."""
    figures, first = outcome.total, comparison.baseline(outcome).total
    change = "" if comparison.difference(outcome) is None else t.change_of_cost(figures.money_cost - first.money_cost)
    return {
        "money": t.money(figures.money_cost),
        "change": change + "?" * bool(change and is_in_doubt(outcome, comparison.baseline(outcome))),
        **_working_cells(figures, t),
        "day costs": t.money(figures.truck_day_cost),
        "hourly pay": t.money(figures.wages_cost),
        "least pay": t.money(figures.least_pay_cost),
        "overtime pay": t.money(figures.overtime_cost),
    }


def _working_cells(figures: Figures, t: ComparisonWords) -> dict[str, str]:
    hours = {
        "shortest h": figures.shortest_hours,
        "longest h": figures.longest_hours,
        "overtime h": figures.overtime_hours,
    }
    return {"usual driver": _rate_text(figures.usual_share, t)} | {
        name: "-" if own is None else t.number(own, 1) for name, own in hours.items()
    }


def _cells(comparison: Comparison, figures: Figures, t: ComparisonWords) -> dict[str, str]:
    row = {
        "cost": t.money(figures.cost),
        "fixed": t.money(figures.fixed_cost),
        "distance": t.money(figures.distance_cost),
        "trunk": t.money(figures.trunk_cost),
        "site cost": t.money(figures.day_cost),
        "wages": t.money(figures.trucks_cost),
        "strangers": t.money(figures.strangers_cost),
        "trucks": t.number(figures.trucks),
        "paid h": t.number(figures.paid_hours, 1),
        "waiting h": t.number(figures.waiting_hours, 1),
        "tours": t.number(figures.tours),
        "replen.": t.number(figures.replenishments),
        "recov.": t.number(figures.recoveries),
        "unserved": t.number(figures.unserved_customers),
        "short": t.number(figures.short_lines),
        "fill rate": _rate_text(figures.fill_rate, t),
        "overflow": t.amount(figures.overflow_units),
        "depot stock": t.change(figures.depot_stock_change),
        "gap": gap_text(figures, t),
    }
    shown = {
        "short": comparison.has_stock_by_product,
        "site cost": comparison.has_day_costs,
        "strangers": comparison.has_strangers_cost,
        **dict.fromkeys(("wages", "trucks"), comparison.has_truck_rules),
        **dict.fromkeys(("paid h", "waiting h"), comparison.has_truck_rules and not comparison.is_run),
        **dict.fromkeys(("fill rate", "overflow", "depot stock"), comparison.is_run),
    }
    return {name: cell for name, cell in row.items() if shown.get(name, True)}


def headings(comparison: Comparison) -> list[str]:
    return list(cells(comparison, comparison.outcomes[0]))


def gap_text(figures: Figures, t: ComparisonWords = PLAIN) -> str:
    """Of a run, its days' gaps together."""
    if figures.status != "feasible":
        return t("compare_proven" if figures.status == "optimal" else "compare_partial")
    if (saving := figures.possible_saving) is None:
        return t("compare_unknown")
    return t.percent(max(saving / figures.cost, 0.0001) if saving else 0, 2)


def _rate_text(rate: float | None, t: ComparisonWords) -> str:
    """Nothing that is missing is rounded away."""
    return "-" if rate is None else t.percent(1 if rate > 1 - 1e-9 else min(rate, 0.999), 1)


def _table_lines(comparison: Comparison, cells_of: Callable[[Comparison, Outcome], dict[str, str]]) -> list[str]:
    *upper_headings, heading = comparison.outcomes[0].variant.heading
    rows: list[list[str] | str] = [["", upper] for upper in upper_headings]
    rows.append(["row", heading, *cells_of(comparison, comparison.outcomes[0])])
    for group, outcomes in comparison.groups.items():
        rows += ["", group] if group else []
        rows += [[str(each.row), each.variant.label, *cells_of(comparison, each).values()] for each in outcomes]
    return _aligned(rows)


def as_text(comparison: Comparison) -> str:
    t = plain(comparison.outcomes[0].variant.case.settings)
    lines = _table_lines(comparison, partial(cells, t=t))
    if comparison.is_about_drivers:
        lines += ["", "The drivers' days:", *_table_lines(comparison, driver_cells)]
    if comparison.is_run:
        lines = [*_aligned(_day_rows(comparison, t)), "", f"In all, for {_span_text(comparison)}:", *lines]
    if notes := comparison.notes(t):
        lines += ["", *(textwrap.fill(note, _NOTE_WIDTH, subsequent_indent="  ") for note in notes)]
    return "\n".join(lines)


def _span_text(comparison: Comparison) -> str:
    dates = comparison.dates
    if comparison.is_run and len(dates) > 1:
        return f"the {len(dates):,} working days from {dates[0]} to {dates[-1]}"
    return ", ".join(map(str, dates))


def _day_rows(comparison: Comparison, t: ComparisonWords) -> list[list[str] | str]:
    rows: list[list[str] | str] = [["row", "day", *day_cells(comparison, comparison.outcomes[0].total)]]
    for outcome in comparison.outcomes:
        rows += ["", outcome.variant.name]
        rows += [
            [str(outcome.row), f"{day.date:%a %Y-%m-%d}", *day_cells(comparison, day, t).values()]
            for day in outcome.days
        ]
    return rows


def _aligned(rows: list[list[str] | str]) -> list[str]:
    """The second column to the left, and the others to the right. A lone text stands as it is."""
    columns = itertools.zip_longest(*(row for row in rows if isinstance(row, list)), fillvalue="")
    widths = [max(map(cell_len, column)) for column in columns]

    def line(row: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=False)]
        return "  ".join(cell + gaps[k] if k == 1 else gaps[k] + cell for k, cell in enumerate(row)).rstrip()

    return [row if isinstance(row, str) else line(row) for row in rows]


def as_json(comparison: Comparison) -> str:
    records = [
        _figures(comparison, outcome)
        | {
            "values": outcome.variant.values,
            "closed": outcome.variant.closed,
            "in_doubt_with": [other.variant.name for other in comparison.in_doubt_with(outcome)],
            "days": [_rounded(_record(outcome, day)) for day in outcome.days],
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
    baseline, difference = comparison.baseline(outcome), comparison.difference(outcome)
    against = {
        "baseline": baseline.variant.name,
        "difference": difference,
        "difference_in_doubt": None if difference is None else is_in_doubt(outcome, baseline),
    }
    names = {"name": outcome.variant.name, "case": outcome.variant.case.name}
    return _rounded(
        names | _record(outcome, outcome.total, **against) | {"last_date": outcome.days[-1].date.isoformat()}
    )


def _record(outcome: Outcome, figures: Figures, **against: object) -> dict[str, object]:
    """New figures go last, so that the CSV's columns keep their places."""
    record = {
        "date": figures.date.isoformat(),
        "status": figures.status,
        "stopped_by": figures.stopped_by,
        "cost": figures.cost,
        "lower_bound": figures.lower_bound,
        "gap": figures.gap,
        "fixed_cost": figures.fixed_cost,
        "distance_cost": figures.distance_cost,
        "trunk_cost": figures.trunk_cost,
        "km": figures.km,
        "tours": figures.tours,
        "replenishments": figures.replenishments,
        "recoveries": figures.recoveries,
        "unserved": figures.unserved_customers,
        "unserved_units": figures.unserved_units,
        "shortfall_units": figures.shortfall_units,
        "solve_seconds": figures.solve_seconds,
        **against,
        "trucks_cost": figures.trucks_cost,
        "trucks": figures.trucks,
        "paid_hours": figures.paid_hours,
        "waiting_hours": figures.waiting_hours,
        "short_lines": figures.short_lines,
        "short_items": figures.short_items,
        "overflow_units": figures.overflow_units,
        "day_cost": figures.day_cost,
        "ordered": figures.ordered,
        "delivered": figures.delivered,
        "fill_rate": figures.fill_rate,
        "deferred": figures.deferred,
        "depot_stock_change": figures.depot_stock_change,
        "plant_stock_change": figures.plant_stock_change,
        "truck_day_cost": figures.truck_day_cost,
        "wages_cost": figures.wages_cost,
        "least_pay_cost": figures.least_pay_cost,
        "overtime_cost": figures.overtime_cost,
        "strangers_cost": figures.strangers_cost,
        "money_cost": figures.money_cost,
        "usual_share": figures.usual_share,
        "regular_visits": figures.regular_visits,
        "stranger_visits": figures.stranger_visits,
        "overtime_hours": figures.overtime_hours,
        "shortest_hours": figures.shortest_hours,
        "longest_hours": figures.longest_hours,
    }
    return outcome.variant.case.settings.measure.stated_in(record, _ROOM)


def _rounded(record: Mapping[str, object]) -> dict[str, object]:
    return {name: round(figure, 6) if isinstance(figure, float) else figure for name, figure in record.items()}
