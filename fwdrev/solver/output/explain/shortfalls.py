"""Why a site closes with too few empties, or too many."""

from collections import defaultdict

import numpy as np

from ....model import Overflow, Plan, Shortfall, product_accounts
from ....model.causes import Obstacle, in_measure, pack, word
from ....model.plan import Figures
from ....model.products import room_of
from ...problem.day import Day
from ...problem.solution import Solution
from ...problem.supply import BACK
from .leftovers import serves_all
from .stock import share_out
from .trunk_count import trunk_count


def explain_shortfalls(day: Day, solution: Solution, plan: Plan) -> tuple[Shortfall, ...]:
    case, trunk, closing = day.case, day.problem.trunk, solution.closing
    short = {
        key: missing
        for key, account in sorted(product_accounts(case, plan).items())
        if (missing := case.stock_of(*key).empties_required - account.closing_empties) > 0
    }
    if not short:
        return ()
    lanes, lack = np.isfinite(trunk.recover_cost), -closing.spare_empties
    # Partial loads may serve more customers too, which comes first and can leave their empties anywhere.
    tours_would_stand = serves_all(day, solution) and not (day.orders.unsettled or day.is_overdrawn or solution.supply)
    partial_loads_suffice = tours_would_stand and not trunk.partial_loads and (share_out(lack, lanes, 1) <= 0).all()
    shortfalls = []
    for (site, product), missing in short.items():
        figures: Figures = {"site": site, "missing": missing, "required": case.stock_of(site, product).empties_required}
        if partial_loads_suffice:
            spare = int(np.maximum(-lack, 0)[lanes[:, day.network.travel.site_index[site]]].sum())
            figures |= {"spare": spare, "trunk_capacity": trunk.capacity}
            obstacles = [Obstacle("empties_need_partial_loads", figures)]
        else:
            obstacles = [Obstacle("empties_short" if plan.stopped_by == "proof" else "empties_short_so_far", figures)]
            if product:
                obstacles = [Obstacle("product_empties_short", figures | {"product": product})]
            if len(short) > 1:
                obstacles.append(Obstacle("empties_short_elsewhere", {}))
        cause, figures = pack([*obstacles, *trunk_count(day, solution, BACK)])
        message = word(cause, in_measure(figures, case.settings.measure, product))
        shortfalls.append(
            Shortfall(site=site, quantity=missing, message=message, cause=cause, figures=figures, product=product)
        )
    return tuple(shortfalls)


def explain_overflows(day: Day, solution: Solution, plan: Plan) -> tuple[Overflow, ...]:
    case, closing = day.case, defaultdict[str, list[tuple[str, int]]](list)
    for (name, product), account in product_accounts(case, plan).items() if case.has_trunk_rules else ():
        closing[name].append((product, account.closing_empties))
    rooms = ((site, room_of(closing[site.id], case.product_by_id if case.by_product else {})) for site in case.sites)
    over = [
        (site.id, room, site.max_empties)
        for site, room in rooms
        if site.max_empties is not None and room > site.max_empties
    ]
    overflows = []
    for name, room, limit in over:
        own = Obstacle("yard_overflows", {"site": name, "room": room, "limit": limit, "excess": room - limit})
        elsewhere = [Obstacle("yard_overflows_elsewhere", {})] * (len(over) > 1)
        cause, figures = pack([own, *elsewhere, *trunk_count(day, solution, BACK)])
        message = word(cause, in_measure(figures, case.settings.measure))
        overflows.append(Overflow(site=name, quantity=room - limit, message=message, cause=cause, figures=figures))
    return tuple(overflows)
