"""Hand-planned days with the days ahead in view."""

import datetime as dt
from dataclasses import replace

from fwdrev.model import StopLine
from fwdrev.model.notes import LOW_STOCK
from fwdrev.model.plan import Deferred, RunOut, SiteOutlook, Target
from tests.builders import DATE, edited
from tests.dispatch.days import town
from tests.dispatch.stock_days import stock_day

WED, THU, FRI = (DATE + dt.timedelta(days) for days in (1, 2, 3))


def later(site, date, demand=100, ordered=40, **stated):
    return SiteOutlook(site=site, date=date, demand=demand, ordered=ordered, **{"forecast": "table"} | stated)


def deferred(customer, deliver=10, collect=0, **stated):
    range_of_days = {"earliest_date": DATE, "latest_date": FRI}
    return Deferred(customer=customer, deliver=deliver, collect=collect, **range_of_days | stated)


def town_ahead(**settings):
    """The depot closes with 1,130 of its safety stock of 1,200. It runs out on Thursday, and the plant on Friday."""
    case, plan = town(**settings)
    case = replace(
        case,
        sites=(case.sites[0], replace(case.sites[1], max_full=1900)),
        stocks=(case.stocks[0], replace(case.stocks[1], full_target=1200)),
    )
    both = RunOut(quantity=300, cause="trunk_trucks"), RunOut(quantity=100, cause="site_trucks")
    outlook = (
        later("P", WED, trunk_trucks=2, closing=900),
        later("P", THU, closing=50),
        later("P", FRI, runs_out=[RunOut(quantity=50, cause="plants")]),
        later("D", WED, 1500, 500, trunk_trucks=2, recoveries=1, closing=1000, closing_empties=77),
        later("D", THU, 1300, 0, runs_out=both),
        later("D", FRI, 20, 20, runs_out=[RunOut(quantity=20, cause="trunk_trucks")]),
    )
    return case, edited(
        plan,
        notes=(f"{LOW_STOCK}D closes below its full_target: 1,130 of 1,200.",),
        status="optimal",
        outlook=outlook,
        targets=(Target(site="D", quantity=1130),),
        deferred=(deferred("idle", 25, 5, expected_date=THU),),
        replenishments=(edited(plan.replenishments[0], spare=1130),),
    )


def stock_day_ahead(*products, **settings):
    """By product. On Wednesday the depot runs out of all five."""
    case, plan = stock_day(*products, **settings)
    case = replace(case, stocks=tuple(replace(row, full_target=4 * (row.product == "CAN")) for row in case.stocks))
    lacks = [RunOut(product=own.id, quantity=k, cause="max_full") for k, own in enumerate(case.products, 1)]
    lines = StopLine(product="PIL", deliver=7), StopLine(product="KEG", collect=1)
    return case, edited(
        plan,
        outlook=(later("P", WED), later("D", WED, runs_out=lacks)),
        targets=(Target(site="D", product="PIL", quantity=35, next_need=60), Target(site="D", max_empties=5)),
        deferred=(deferred("c", 7, 3, lines=lines),),
    )
