"""revision.json: what the ledger knows of a revision beyond its plan and inputs."""

import datetime as dt
import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

from .. import __version__
from ..ingest import case_digest
from ..model import Case, Customer, Line
from ..model.backlog import Backlog
from ..model.week import Order
from .layout import STAMP


class StampedOrder(BaseModel):
    customer: str
    earliest_date: dt.date
    latest_date: dt.date
    order_ids: tuple[str, ...]
    lines: tuple[Line, ...]

    @classmethod
    def of(cls, order: Order) -> Self:
        dates = {"earliest_date": order.earliest, "latest_date": order.latest}
        return cls(customer=order.customer, order_ids=order.ids, lines=order.lines, **dates)


class Stamp(BaseModel):
    format: Literal[1] = 1
    published_at: dt.datetime
    case_name: str
    command: str
    version: str
    input_hash: str
    orders_hash: str
    full_carried_from: dict[str, dt.date]
    empties_carried_from: dict[str, dt.date]
    backlog: Backlog = Backlog()
    # By site, on a day that carries stock by product: the products whose figure it did not carry.
    full_counted: dict[str, list[str]] = {}
    empties_counted: dict[str, list[str]] = {}
    orders: tuple[StampedOrder, ...] | None = None  # where some may have a range of days
    learnt_drivers: dict[str, str] | None = None  # by customer, on a day that learns them

    @classmethod
    def of(cls, case: Case, command: str) -> Self:
        sites = case.stock_by_site.values()
        learnt = {each.id: each.driver for each in case.customers if each.driver_is_learnt}
        return cls(
            published_at=dt.datetime.now(dt.UTC),
            case_name=case.name,
            command=command,
            version=__version__,
            input_hash=case_digest(case),
            orders_hash=orders_hash(case),
            full_carried_from={s.site: s.full_carried_from for s in sites if s.full_carried_from},
            empties_carried_from={s.site: s.empties_carried_from for s in sites if s.empties_carried_from},
            backlog=case.backlog,
            full_counted=_counted(case, "full_carried_from"),
            empties_counted=_counted(case, "empties_carried_from"),
            orders=None if case.week.due is None else tuple(map(StampedOrder.of, case.week.due)),
            learnt_drivers=learnt if case.settings.drivers.learn else None,
        )

    def completing(self, inputs: Case) -> Case:
        """The day as read from inputs/, with what its tables cannot say."""
        learnt = self.learnt_drivers or {}
        customers = (replace(each, driver_is_learnt=True) if each.id in learnt else each for each in inputs.customers)
        return replace(inputs, customers=tuple(customers), backlog=self.backlog)

    @classmethod
    def read(cls, revision: Path) -> Self:
        return cls.model_validate_json((revision / STAMP).read_bytes())


def carries_products(case: Case) -> bool:
    return case.by_product and any(row.full_carried_from or row.empties_carried_from for row in case.stocks)


def _counted(case: Case, carried_from: str) -> dict[str, list[str]]:
    counted: dict[str, list[str]] = {}
    for row in case.stocks if carries_products(case) else ():
        if getattr(row, carried_from) is None:
            counted.setdefault(row.site, []).append(row.product)
    return counted


def fixed_orders(case: Case) -> list[Customer]:
    """The customers that order something for that day alone, with only that."""
    customers = {each.id: each for each in case.own_customers}
    for order in (order for order in case.week.due or () if order.earliest < order.latest):
        who = customers[order.customer]
        customers[who.id] = who.plus(order.lines, case.product_by_id, own=order.own_products, times=-1)
    return [each for each in customers.values() if each.deliver > 0]


def orders_hash(case: Case) -> str:
    orders = sorted(
        (
            customer.id,
            customer.deliver,
            *sorted((line.product, line.deliver) for line in customer.lines if line.deliver),
        )
        for customer in fixed_orders(case)
    )
    return hashlib.sha256(json.dumps(orders).encode()).hexdigest()
