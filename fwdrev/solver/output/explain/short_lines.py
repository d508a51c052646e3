"""Why a line is short, and what would mend it."""

from collections import Counter, defaultdict

import numpy as np

from ....model import Plan, ShortLine
from ....model.accounts import stock_lines
from ....model.causes import Obstacle, in_measure, pack, word
from ....model.plan import Figures
from ....model.products import bulk_of
from ...problem.day import Day, Short
from ...problem.goods import Goods, products_of
from ...problem.routes import by_truck, drive
from ...problem.solution import Solution
from ...problem.supply import OUT
from .trunk_count import trunk_count
from .usual_speed import at_usual_speed


def explain_short_lines(day: Day, solution: Solution, plan: Plan) -> tuple[ShortLine, ...]:
    """One for each customer and product. With what is missing added to the opening stocks, the same sites could
    deliver every line whole."""
    missing, lacks, first = Counter[tuple[int, int]](), Counter[tuple[int, int]](), dict[tuple[int, int], Short]()
    for short in day.short:
        missing[short.product, short.site] += short.items
        lacks[short.position, short.product] += short.items
        first.setdefault((short.position, short.product), short)
    entries, departures = [], {stop.customer: tour.depart_min for tour in reversed(plan.tours) for stop in tour.stops}
    shares_trucks = day.case.settings.trunk.count is not None and len({product for product, _ in missing}) > 1
    hurried = _hurried_by_traffic(day, solution)
    for key, short in first.items():
        assert day.problem.shelves
        name, site = day.problem.shelves.names[short.product], day.case.sites[short.site].id
        figures: Figures = {
            "product": name or "(no product)",
            "site": site,
            "missing": missing[short.product, short.site],
        }
        others = [
            f"{day.case.sites[at].id} ({day.case.settings.measure.figure(items, name)})"
            for (product, at), items in sorted(missing.items())
            if product == short.product and at != short.site
        ]
        too = [Obstacle("product_short_too", {"sites": ", ".join(others)})] if others else []
        too += [Obstacle("products_short_too", {})] * shares_trucks
        leaves_min = departures.get(day.case.customers[short.position].id, -1)
        is_early = short.is_early and leaves_min < day.problem.sites.ready[short.site]
        why = _held_back(day, solution, short._replace(is_early=is_early), hurried)
        cause, figures = pack([Obstacle("product_short", figures), *too, *why])
        entry = ShortLine(
            customer=day.case.customers[short.position].id,
            product=name,
            quantity=lacks[key],
            site=site,
            message=word(cause, in_measure(figures, day.case.settings.measure, name)),
            cause=cause,
            figures=figures,
        )
        entries.append(entry)
    return tuple(sorted(entries, key=lambda entry: (entry.customer, entry.product)))


def still_short(day: Day, plan: Plan) -> Plan:
    """What a frozen stop lacked, and no second visit can bring, stays a short line with the same words."""
    before = defaultdict[str, list[ShortLine]](list)
    for line in day.rerun.previous.short_lines if day.rerun and day.case.by_product else ():
        before[line.customer] += [line] * (line.customer in day.history.calls)
    if not before:
        return plan
    short, unserved = {(line.customer, line.product): line for line in plan.short_lines}, []
    for entry in plan.unserved:
        due = {line.product: line for line in stock_lines(entry, by_product=True)}
        lacked = [line for line in before[entry.customer] if (line.customer, line.product) not in short]
        for line in (line for line in lacked if line.product in due):
            if items := min(line.quantity, due[line.product].deliver):
                short[line.customer, line.product] = line.model_copy(update={"quantity": items})
                due[line.product] = due[line.product]._replace(deliver=due[line.product].deliver - items)
        left = tuple(line for line in due.values() if line.deliver or line.collect)
        if lacked and left:
            products = products_of(day.case, day.case.customer_by_id[entry.customer])
            entry = entry.model_copy(update=Goods(*bulk_of(left, products), left if entry.lines else ()).as_listed())
        unserved += [entry] * bool(left)
    return plan.model_copy(
        update={"short_lines": tuple(short[key] for key in sorted(short)), "unserved": tuple(unserved)}
    )


def _hurried_by_traffic(day: Day, solution: Solution) -> set[int]:
    """The positions of short customers whose tours could wait for the incoming stock, were it not for the traffic."""
    if not (day.case.traffic and day.short):
        return set()
    usual, short, hurried = at_usual_speed(day), {own.position for own in day.short}, set[int]()
    for routes in by_truck(solution.routes):
        drafts = [route.draft for route in routes]
        for rank, route in enumerate(routes):
            if route.early and (own := short & {day.calls[visit].position for visit in route.visits}):
                waiting = [*drafts[:rank], drafts[rank]._replace(late=True), *drafts[rank + 1 :]]
                if drive(usual, waiting) and not drive(day.problem, waiting):
                    hurried |= own
    return hurried


def _held_back(day: Day, solution: Solution, short: Short, hurried: set[int]) -> list[Obstacle]:
    """Why what is left of the product elsewhere, or later, is of no use."""
    assert day.problem.shelves and solution.supply
    case, shelves, left = day.case, day.problem.shelves, solution.supply.left.of_product(short.product)
    is_plant = np.array([site.kind == "plant" for site in case.sites])
    spare = np.minimum(left.full, left.opening) * is_plant * (not is_plant[short.site])
    could_come = spare.any() and day.history.replenishments is None
    if short.is_early and left.opening[short.site] <= 0 and (could_come or left.full[short.site] > 0):
        arrival = case.settings.day.clock(day.problem.sites.ready[short.site])
        traffic = [Obstacle("hurried_by_traffic", {})] * (short.position in hurried)
        return [Obstacle("product_not_in_time", {"arrival": arrival}), *traffic, *trunk_count(day, solution, OUT)]
    if not spare.any():
        return []
    plant, pallet = int(spare.argmax()), int(shelves.lots[OUT, short.product])
    figures: Figures = {"plant": case.sites[plant].id, "spare": int(spare[plant])}
    if day.history.replenishments is not None:
        return [Obstacle("product_convoy_left", figures)]
    if spare[plant] < pallet:
        return [Obstacle("product_needs_pallet", figures | {"pallet": pallet})]
    return [Obstacle("product_needs_trunk", figures), *trunk_count(day, solution, OUT)]
