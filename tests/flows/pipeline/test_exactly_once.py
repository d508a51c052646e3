"""An order with a range of days is on one published day, whatever happens. A coin stands in for the solver."""

import datetime as dt
import os
import random
from collections import Counter

import pytest

from fwdrev.flows.pipeline import steps
from fwdrev.flows.pipeline.closing import close
from fwdrev.flows.pipeline.loading import read_day
from fwdrev.flows.pipeline.request import Request
from fwdrev.flows.pipeline.runner import Pipeline
from fwdrev.ingest import read_plan
from fwdrev.ledger import Archive, next_revisions
from fwdrev.model.plan import Deferred
from fwdrev.model.settled import settled
from fwdrev.model.week import Expected
from tests.builders import plan_of, tour
from tests.flows.cases import write_tables

DAYS = [dt.date(2091, 3, 5) + dt.timedelta(offset) for offset in range(4)]
NAMES = "abcdefgh"
SETTINGS = "[lookahead]\ndays = 2\n[schedule]\nholidays = [2091-03-12]\n[backlog]\ncarry = {}\n"


class Killed(BaseException):
    pass


class Depot:
    def __init__(self, folder, monkeypatch, takes, carry="false"):
        self.folder, self.out, self.takes, self.meanwhile = folder, folder / "plans", takes, []
        customers = "id,x,y\n" + "".join(f"{name},{k},1\n" for k, name in enumerate(NAMES))
        files = {"sites": "id,kind,x,y\nP,plant,0,0\n", "stocks": "site,full\nP,9000\n", "customers": customers}
        write_tables(folder, SETTINGS.format(carry), **files)
        monkeypatch.setattr(steps, "solve", self._solve)
        monkeypatch.setattr(steps, "render", lambda *args, **kwargs: "")

    def export(self, *rows):
        lines = ["order_id,customer,quantity,earliest_date,date", *(",".join(map(str, row)) for row in rows), ""]
        write_tables(self.folder, orders="\n".join(lines))

    def plan(self, day, **options):
        return Pipeline(Request(folder=self.folder, out=self.out, date=day, **options)).run()

    def close(self, day, failed):
        write_tables(self.folder, actuals=f"date,customer,delivered\n{day},{failed},0\n")
        close(self.folder, day, self.out)

    def visits(self):
        """From the files, not the ledger."""
        plans = [read_plan(self.out / f"{day}/r{n - 1}/plan.json") for day, n in next_revisions(self.out).items()]
        return [(plan.date, stop.customer) for plan in plans for each in plan.tours for stop in each.stops]

    def _solve(self, case, network, **_):
        going = [order for order in case.week.open if self.takes(order)]
        if self.meanwhile:
            self.meanwhile.pop()()
        day = settled(case, going)
        deferred = [
            Deferred(
                customer=order.customer,
                earliest_date=order.earliest,
                latest_date=order.latest,
                deliver=order.lines[0].deliver,
                collect=0,
            )
            for order in case.week.open
            if order not in going
        ]
        return plan_of(day, *(tour(day, "P", each.id) for each in day.customers if each.deliver), deferred=deferred)


@pytest.mark.parametrize("seed", range(int(os.environ.get("FWDREV_WEEKS", "2"))))
def test_each_order_is_on_one_day_after_any_events(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    depot = Depot(tmp_path, monkeypatch, lambda order: draw.random() < 0.5)
    rows = {name: [name.upper() * (k % 2), name, 10, *sorted(draw.choices(DAYS, k=2))] for k, name in enumerate(NAMES)}

    def kill(day):
        def die(*_):
            raise Killed

        with monkeypatch.context() as patch:  # the folder is in place by then, and the ledger not yet committed
            patch.setattr(Archive, "_place", die)
            with pytest.raises(Killed):
                depot.plan(day, force=True)

    def change(day):
        for went, name in draw.sample(visits := depot.visits(), min(2, len(visits))):
            if draw.random() < 0.5 and not widened[name]:
                rows[name][2] += 1
                raised[name] += 1
            elif rows[name][0] or not raised[name]:  # without an id, a change of both would be a new order
                rows[name][3:] = min(rows[name][3], max(went - dt.timedelta(1), DAYS[0])), DAYS[-1]
                widened[name] += 1
        depot.export(*rows.values())

    def fail_a_call(day):
        for went, name in depot.visits()[:1]:
            depot.close(went, name)

    def rerun(day):
        depot.plan(day, force=True, replan=day in next_revisions(depot.out))

    def force(day):
        depot.plan(day, force=True)

    def lose_the_ledger(day):
        (depot.out / "ledger.sqlite").unlink(missing_ok=True)

    raised, widened = Counter(), Counter()
    depot.export(*rows.values())
    depot.plan(draw.choice(DAYS))
    events = [kill, change, fail_a_call, rerun, force, lose_the_ledger, change, depot.plan]
    for event in draw.sample(events, len(events)):
        event(draw.choice(DAYS))
        assert max(Counter(name for _, name in depot.visits()).values(), default=1) == 1, event.__name__
    for day in draw.sample(DAYS, len(DAYS)):
        depot.plan(day)
    assert sorted(name for _, name in depot.visits()) == list(NAMES)
    assert all(rows[name][3] <= day <= rows[name][4] for day, name in depot.visits())
    assert not any(depot.plan(day).is_new for day in DAYS)


def test_an_order_that_a_rerun_drops_is_open_again(tmp_path, monkeypatch):
    depot = Depot(tmp_path, monkeypatch, lambda order: True)
    depot.export(("", "a", 10, DAYS[0], DAYS[1]))
    depot.plan(DAYS[0])
    assert read_day(tmp_path, DAYS[1]).week.due == ()
    depot.takes = lambda order: False
    depot.plan(DAYS[0], force=True, replan=True)
    depot.plan(DAYS[1])
    assert depot.visits() == [(DAYS[1], "a")]


def test_a_day_is_planned_again_for_an_order_that_another_gave_up(tmp_path, monkeypatch):
    depot, order = Depot(tmp_path, monkeypatch, lambda order: True), ("", "a", 10, DAYS[0], DAYS[1])
    depot.export(order)
    for day in DAYS[:2]:
        depot.plan(day)
    depot.export()
    depot.plan(DAYS[0])
    depot.export(order)
    depot.plan(DAYS[1])
    assert depot.visits() == [(DAYS[1], "a")]


@pytest.mark.parametrize(("own", "other"), [(0, 1), (1, 0)])
def test_two_runs_at_once_do_not_both_take_an_order(tmp_path, monkeypatch, own, other):
    depot = Depot(tmp_path, monkeypatch, lambda order: True)
    depot.export(("", "a", 10, DAYS[0], DAYS[1]))
    depot.meanwhile.append(lambda: depot.plan(DAYS[other]))
    depot.plan(DAYS[own])
    assert depot.visits() == [(DAYS[other], "a")]


def test_an_order_is_not_left_for_a_day_that_is_published_meanwhile(tmp_path, monkeypatch):
    depot = Depot(tmp_path, monkeypatch, lambda order: True)
    depot.export(("", "a", 10, DAYS[0], DAYS[1]))
    depot.plan(DAYS[0])
    depot.takes = lambda order: False
    depot.meanwhile.append(lambda: depot.plan(DAYS[1]))
    depot.plan(DAYS[0], force=True)
    assert depot.visits() == [(DAYS[0], "a")]


def test_a_forecast_from_history_averages_what_was_ordered_on_that_weekday(tmp_path, monkeypatch):
    depot = Depot(tmp_path, monkeypatch, None, carry="true")
    mondays = [DAYS[0] + dt.timedelta(weeks=k) for k in range(-3, 4)]  # the fifth is a holiday
    depot.export(*(("", "a", 2**k, "", day) for k, day in enumerate(mondays[:-1])), ("", "b", 99, "", DAYS[1]))
    for day in sorted([*mondays[:-1], DAYS[1]]):
        depot.plan(day)
        if day == mondays[1]:
            depot.close(day, "a")  # so the next Monday delivers a backlog too
    monday, tuesday = read_day(tmp_path, mondays[-1] - dt.timedelta(1)).week.days
    assert (monday.basis, monday.averaged) == ("history", (*mondays[1:4], mondays[5]))
    assert (monday.forecast, tuesday.forecast) == ((Expected("P", "", 11.5, 0),), (Expected("P", "", 99, 0),))


def test_only_orders_without_any_date_can_be_an_old_export(tmp_path, monkeypatch):
    depot = Depot(tmp_path, monkeypatch, lambda order: True)
    for plain, is_old in (("", False), ("b,5,\n", True)):
        write_tables(tmp_path, orders=f"customer,quantity,latest_date\na,10,{DAYS[-1]}\n{plain}")
        depot.plan(DAYS[0])
        assert any("identical" in warning for warning in depot.plan(DAYS[1]).warnings) == is_old
