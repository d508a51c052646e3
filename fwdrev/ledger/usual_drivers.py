"""A customer's usual driver, learnt from who came on the days before."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..model import Case
from .database import reading

_LAST_VISITS = 20  # so many that a fortnight's stand-in does not take over a daily customer
_LATELY = dt.timedelta(weeks=26)

_VISITS = "SELECT customer, driver FROM driver_visits WHERE date >= ? AND date < ? ORDER BY date, driver"


def with_learnt_drivers(case: Case, out: Path) -> Case:
    """Of two who came equally often, the one who came first stays, so that one visit never displaces anybody."""
    if not (case.settings.drivers.learn and case.drivers):
        return case
    first, came = max(case.date, dt.date.min + _LATELY) - _LATELY, defaultdict[str, list[str]](list)
    with reading(out) as ledger:
        for customer, driver in ledger.execute(_VISITS, [first.isoformat(), case.date.isoformat()]):
            if driver in case.driver_by_id:
                came[customer].append(driver)
    usual = {customer: Counter(own[-_LAST_VISITS:]).most_common(1)[0][0] for customer, own in came.items()}
    return with_usual_drivers(case, usual)


def with_usual_drivers(case: Case, learnt: Mapping[str, str]) -> Case:
    """In place of any that were learnt before. A stated one stays."""
    customers = (
        replace(each, driver=learnt.get(each.id, ""), driver_is_learnt=each.id in learnt)
        if each.driver_is_learnt or (each.id in learnt and not each.driver)
        else each
        for each in case.customers
    )
    return replace(case, customers=tuple(customers))
