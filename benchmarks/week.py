"""Play a brewery's working days night by night, audit every plan, and print what they come to as a Markdown table.

    python -m benchmarks.week --customers 200 --seeds 1 2 3 --lookahead 4

Friday has 1.4 times the mean day's orders, and the trunk trucks have room for 1.15 times. A third of the orders are
known three nights ahead and the others on the eve, so later days are seen mostly through a forecast, which is their
true mean. What is not delivered on its day is lost. For one seed, every mode has the same orders.

Net cost is the plans' cost, less what the depots' stock has grown by, at a trunk truck's price for its room.
"""

import argparse
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fwdrev import audit, solve
from fwdrev.model import Case, Plan, Stock, product_accounts
from fwdrev.model.case import with_solver_options
from fwdrev.model.products import product_of
from fwdrev.model.settled import as_planned
from fwdrev.model.week import OrderKey
from fwdrev.network import Travel
from fwdrev.whatif.figures import Figures, total_of

from .cases.brewery_weeks import Weeks, brewery_weeks

_PLENTY = 10**6
_HEADINGS = ("Mode", "Seed", "Fill rate", "Net cost", "Overflow", "Trunk trucks", "By day")


@dataclass(frozen=True)
class Played:
    days: list[Figures]
    stock_gain: float  # what the depots' stock has grown by, in money

    @property
    def net_cost(self) -> float:
        return total_of(self.days).cost - self.stock_gain


def play(weeks: Weeks, days: int, *, ideal: bool = False) -> Played:
    """With `ideal` every depot always has everything. It pays for trunk room by the unit, as its stock runs down."""
    prices = _prices_of_room(weeks.first)
    if ideal:
        weeks = replace(weeks, first=_with_plenty(weeks.first))
    stocks, figures, gone = list(weeks.first.stocks), [], set[OrderKey]()
    for date in weeks.dates[:days]:
        case = weeks.night_before(date, stocks, gone)
        plan = solve(case)
        if violations := audit(case, plan).violations:
            raise SystemExit(f"The plan of {case.name} for {date} fails its audit: {violations[0]}")
        case = as_planned(case, plan)
        gone.update(order.key for order in case.week.due or ())
        figures.append(Figures.of(case, plan))
        stocks = _closing_stocks(case, plan)
    return Played(figures, _worth(stocks, weeks.first, prices) - _worth(weeks.first.stocks, weeks.first, prices))


def _closing_stocks(case: Case, plan: Plan) -> list[Stock]:
    return [
        replace(case.stock_of(*cell), full=account.closing_full, empties=account.closing_empties)
        for cell, account in product_accounts(case, plan).items()
    ]


def _with_plenty(case: Case) -> Case:
    return replace(
        case,
        sites=tuple(replace(site, kind="plant", max_empties=None) for site in case.sites),
        stocks=tuple(replace(row, full=_PLENTY) for row in case.stocks),
    )


def _prices_of_room(case: Case) -> dict[str, float]:
    """For each depot, of one unit on a full truck from its nearest plant."""
    trunk, travel = case.settings.trunk, Travel(case)
    plants = [travel.site_index[site.id] for site in case.sites if site.kind == "plant"]
    km = {
        site.id: travel.legs(plants, travel.site_index[site.id])[0].min() for site in case.sites if site.kind == "depot"
    }
    fixed = trunk.fixed_cost + trunk.handling_cost
    return {site: float(fixed + trunk.cost_per_km * own) / trunk.capacity for site, own in km.items()}


def _worth(stocks: Iterable[Stock], case: Case, prices: dict[str, float]) -> float:
    return sum(prices.get(row.site, 0) * row.full * product_of(row.product, case.product_by_id).units for row in stocks)


def _row(mode: str, seed: object, plays: Sequence[Played]) -> str:
    """The mean of several."""
    totals = [total_of(each.days) for each in plays]
    cells = (
        mode,
        seed,
        f"{statistics.fmean(total.fill_rate or 0 for total in totals):.2%}",
        f"{statistics.fmean(each.net_cost for each in plays):,.0f}",
        f"{statistics.fmean(total.overflow_units for total in totals):,.0f}",
        f"{round(statistics.fmean(total.replenishments for total in totals), 1):g}",
        " ".join(str(day.replenishments) for day in plays[0].days) if len(plays) == 1 else "",
    )
    return _line(cells)


def _line(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--customers", type=int, default=200, help="who order on the mean day")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--days", type=int, default=10, help="working days to play, from a Monday")
    parser.add_argument("--brands", type=int, default=10, help="of four products each")
    parser.add_argument("--pooled", action="store_true", help="keep stock in units, not by product")
    parser.add_argument("--lookahead", type=int, default=0, metavar="N", help="days in view after the planned one")
    parser.add_argument("--flexible", action="store_true", help="an order that is known ahead may go a day early")
    parser.add_argument("--ideal", action="store_true", help="every depot has everything: a reference, not a bound")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each day")
    parser.add_argument("--threads", type=int, help="default: every core")
    options = parser.parse_args(arguments)
    for name in ("customers", "days", "brands", "time_limit", "threads"):
        if (value := getattr(options, name)) is not None and not value > 0:
            parser.error(f"--{name.replace('_', '-')} must be above 0")
    if not 0 <= options.lookahead <= 30:
        parser.error("--lookahead must be from 0 to 30")
    if options.flexible and not options.lookahead:
        parser.error("--flexible needs --lookahead, without which every order goes on its date")
    return options


def main(arguments: Sequence[str] | None = None) -> None:
    options = _options(arguments)
    traits = {"ideal": options.ideal, f"{options.lookahead} ahead": options.lookahead, "flexible": options.flexible}
    mode = ", ".join(trait for trait, holds in traits.items() if holds) or "a day at a time"
    print(_line(_HEADINGS), _line(["---", *["---:"] * (len(_HEADINGS) - 2), "---"]), sep="\n")
    plays = []
    for seed in options.seeds:
        kinds = {name: getattr(options, name) for name in ("lookahead", "flexible", "pooled", "brands")}
        weeks = brewery_weeks(options.customers, seed, options.days, **kinds)
        first = with_solver_options(weeks.first, time_limit_s=options.time_limit, threads=options.threads)
        plays.append(play(replace(weeks, first=first), options.days, ideal=options.ideal))
        print(_row(mode, seed, plays[-1:]), flush=True)
    if len(plays) > 1:
        print(_row(mode, "mean", plays))


if __name__ == "__main__":
    main()
