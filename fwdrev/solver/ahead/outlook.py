"""What is expected of the later days, once today is planned."""

import datetime as dt
from collections.abc import Iterable, Iterator

import numpy as np

from ...model import Case, Plan, product_accounts
from ...model.plan import Deferred, RunOut, SiteOutlook
from ...model.products import bulk_of, with_own
from ...model.week import Order
from ..problem.goods import stop_lines
from ..problem.supply import OUT
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.deadline import Deadline
from .horizon import Horizon
from .projection import Projection

_LACKS = "On {date}, {site} is expected to lack {quantity:,} {goods}. "
_CAUSES = {
    "plants": "No plant can send them by then. Get that much more to {site}.",
    "trunk_trucks": "Too few trunk trucks run until then. Raise count under [trunk].",
    "max_full": "It has no room to stock up sooner. Raise its max_full, or count under [trunk].",
    "site_trucks": "Its trucks cannot carry so much. Add trucks there, unless a site nearby has some free.",
}


def deferred_of(case: Case, expected: Iterable[tuple[Order, dt.date | None]]) -> tuple[Deferred, ...]:
    entries = []
    for order, date in sorted(expected, key=lambda own: own[0].key):
        bulk = bulk_of(order.lines, with_own(case.product_by_id, order.own_products))
        lines = [line for line in order.lines if line.product]
        entry = Deferred(
            customer=order.customer,
            earliest_date=order.earliest,
            latest_date=order.latest,
            deliver=bulk.deliver,
            collect=bulk.collect,
            lines=stop_lines(order.lines if lines else ()),
            expected_date=date,
        )
        entries.append(entry)
    return tuple(entries)


def outlook_of(
    case: Case, plan: Plan, horizon: Horizon, most_units: Floats, deadline: Deadline
) -> tuple[SiteOutlook, ...]:
    """`most_units` is what each site's trucks could carry, by day from today."""
    if not case.week.days:
        return ()
    shelves, sites = horizon.shelves, {site.id: k for k, site in enumerate(case.sites)}
    full, empties, number = 0 * horizon.counted[0], np.zeros(len(sites)), {n: k for k, n in enumerate(shelves.names)}
    for (place, name), account in product_accounts(case, plan).items():
        if name in number:
            full[number[name], sites[place]] = max(account.closing_full, 0)
            empties[sites[place]] += max(account.closing_empties, 0) * shelves.units[number[name]]
    projection, rows = Projection(later := horizon.after(full, empties), deadline), []
    sent_today = np.bincount(ints([sites[trip.origin] for trip in plan.replenishments]), minlength=len(sites))
    for site, own in enumerate(case.sites):
        for d, (day, played) in enumerate(zip(case.week.days, projection.days, strict=True)):
            demand, ordered, closing = (
                round(float(shelves.units @ items[:, site]))
                for items in (later.demand[d], later.ordered[d], played.closing)
            )
            recoveries = projection.chosen.recoveries[d]
            lacks = [
                *_lacks(projection, d, site, sent_today),
                ("", int(max(demand - most_units[d + 1, site], 0)), "site_trucks"),
            ]
            row = SiteOutlook(
                site=own.id,
                date=day.date,
                demand=demand,
                ordered=ordered,
                forecast=day.basis,
                averaged=day.averaged,
                trunk_trucks=int(played.trucks[site].sum() + played.trucks[:, site].sum()),
                recoveries=int(recoveries[site].sum() + recoveries[:, site].sum()),
                closing=closing,
                closing_empties=round(played.empties[site]),
                runs_out=tuple(_run_out(case, own.id, day.date, *lack) for lack in lacks if lack[1]),
            )
            rows.append(row)
    return tuple(rows)


def _lacks(projection: Projection, day: int, site: int, sent_today: Ints) -> Iterator[tuple[str, int, str]]:
    horizon, played = projection.horizon, projection.days[day]
    shelves, plants = horizon.shelves, np.isfinite(horizon.trunk.replenish_cost[:, site])
    sent = sent_today, *(own.trucks.sum(axis=1) for own in projection.days[:day])
    had_trucks = any((own < shelves.trucks[OUT])[plants].any() for own in sent)
    cause = "max_full" if had_trucks and shelves.stores[site] < np.inf else "trunk_trucks"
    for k in np.flatnonzero(played.lost[:, site]).tolist():
        late, lot = horizon.produced[day, k] - horizon.produced_early[day, k], shelves.lots[OUT, k]
        left = np.maximum(played.closing[k] - late, 0)[plants]
        asked_before = sum(own.lost[k].sum() for own in projection.days[:day]) + played.lost[k, :site].sum()
        sendable = int(np.clip((left - left % lot).sum() - asked_before, 0, played.lost[k, site]))
        yield shelves.names[k], sendable, cause
        yield shelves.names[k], int(played.lost[k, site]) - sendable, "plants"


def _run_out(case: Case, site: str, date: dt.date, product: str, quantity: int, cause: str) -> RunOut:
    goods, shown = f"× {product}" if product else "units", case.settings.measure.figure(quantity, product)
    message = (_LACKS + _CAUSES[cause]).format(site=site, quantity=shown, goods=goods, date=date)
    return RunOut.model_validate({"product": product, "quantity": quantity, "cause": cause, "message": message})
