"""A week of a small operation, with random mishaps, and books of its own on what really happened."""

import datetime as dt
import itertools
import random
import re
from collections import Counter

from fwdrev import audit, read_case
from fwdrev.flows.pipeline.closing import close
from fwdrev.flows.pipeline.request import Request
from fwdrev.flows.pipeline.runner import Pipeline
from fwdrev.flows.process.errors import Refusal
from fwdrev.ingest import read_plan
from fwdrev.ledger import stale_days
from tests.flows.cases import contents, write_tables

DAYS = [dt.date(2091, 3, 5) + dt.timedelta(days=offset) for offset in range(5)]
CUSTOMERS = {"a": (2, 1), "b": (3, -2), "c": (7, 1), "d": (11, 2), "e": (13, -1)}
OPENING = {"P": 150, "D": 40}
START_MIN = 6 * 60
SETTINGS = "[day]\nhorizon_min = 480\n[trunk]\ncapacity = 120\n[backlog]\ncarry = true\n[solver]\ntime_limit_s = 2\n"
BY_PRODUCT = "count = 1\nbackhaul = true\n[stock]\nby_product = true\n"


class Week:
    def __init__(self, folder, seed, by_product=False):
        self.folder, self.out, self.draw = folder, folder / "plans", random.Random(seed)
        self.room = {"crate": 1, "keg": 3} if seed % 2 or by_product else {"": 1}
        self.stocked = list(self.room) if by_product else [""]
        self.orders, self.returns = self._quantities(70), self._quantities(30)
        self.produced = {day: self.draw.choice([80, 200, 300]) for day in DAYS}
        self.late_days, self.short_handed = set(), set()
        self.plans, self.reported, self.happened = {}, {}, Counter()
        terms = {name: (self.draw.choice([0, 0, 1]), self.draw.choice([0, 150, 240])) for name in CUSTOMERS}
        write_tables(
            folder,
            SETTINGS.replace("[backlog]", BY_PRODUCT * by_product + "[backlog]"),
            sites="id,kind,x,y\nP,plant,0,0\nD,depot,12,0\n",
            customers=_csv(
                "id,x,y,priority,earliest_min", ((name, *at, *terms[name]) for name, at in CUSTOMERS.items())
            ),
            products=_csv("id,units", (row for row in self.room.items() if row[0])),
        )
        self._tours_per_truck = self.draw.choice([1, 2])

    def play(self):
        unclosed = None
        habits = self.draw.sample(["at once", "twice", "late", "late", "never"], len(DAYS))
        ledger_lost = self.draw.choice(DAYS)
        for day, habit in zip(DAYS, habits, strict=True):
            self._run(day)
            if unclosed:
                self._close(unclosed)
            self._morning(day)
            # The pipeline audits every revision. This shows that the files it published say the same.
            inputs = self.out / str(day) / f"r{self.plans[day].revision}" / "inputs"
            assert audit(read_case(inputs), self.plans[day]).violations == ()
            unclosed = day if habit == "late" and day != DAYS[-1] else None
            if not unclosed and (habit != "never" or day in stale_days(self.out)):
                for _ in range(1 + (habit == "twice")):
                    self._close(day)
            if day == ledger_lost:
                (self.out / "ledger.sqlite").unlink()

    def moved(self, way):
        """The items that really changed hands, by customer and product."""
        items = Counter()
        for day in DAYS:
            for key, planned in planned_items(self.plans[day], way).items():
                items[key] += self.reported.get(day, {}).get((way, *key), planned)
        return items

    def items_in(self, units, product):
        """A stock row's share of so many units. Kegs are scarce."""
        return units // {"": 1, "crate": 2, "keg": 12}[product]

    def _quantities(self, most):
        keys = ((day, name, product) for day in DAYS for name in CUSTOMERS for product in self.room)
        return {key: self._quantity(key[2], most) for key in keys if self.draw.random() < 0.75}

    def _quantity(self, product, most):
        return self.draw.randint(1, most // len(self.room) // self.room[product])

    def _morning(self, day):
        now_min = 0
        for turn in range(self.draw.randint(1, 3)):
            now_min += self.draw.randint(5, 120)
            before = self.plans[day]
            gone = [tour for tour in before.tours if tour.depart_min < now_min]
            # These two are known from the start, and tell that some tours cannot have left.
            of_the_dawn = [self._late_replenishment, self._ill_driver] * (turn == 0)
            events = [self._changed_order, self._move, self._reversed_tour, self._held, self._broken, *of_the_dawn]
            self.draw.shuffle(events)
            for event in sorted(events, key=lambda event: self.happened[event.__name__]):  # the rarest that can happen
                if (told := event(day, gone, now_min)) is not None:
                    break
            options, in_doubt = told
            options["now"] = "{:02}:{:02}".format(*divmod(START_MIN + now_min, 60))
            if self._replan(day, options):
                self.happened[event.__name__] += 1
                after = {tour.id: tour for tour in self.plans[day].tours}
                for tour in (tour for tour in gone if tour not in in_doubt):
                    assert _as_driven(after[tour.id]) == _as_driven(tour), (day, options)
                for name, _, made in (text.partition(":") for text in options.get("broken", ())):
                    assert after[name].stops == in_doubt[0].stops[: int(made)]

    def _changed_order(self, day, gone, now_min):
        product = self.draw.choice(list(self.room))
        self.orders[day, self.draw.choice(list(CUSTOMERS)), product] = self.draw.choice(
            [0, self._quantity(product, 150)]
        )
        return {}, []

    def _late_replenishment(self, day, gone, now_min):
        self.late_days.add(day)
        return {}, [tour for tour in gone if tour.site == "D"]

    def _ill_driver(self, day, gone, now_min):
        self.short_handed.add(day)
        return {}, [tour for tour in gone if tour.site == "P"]

    def _move(self, day, gone, now_min):
        if len(waiting := [tour for tour in self.plans[day].tours if tour not in gone]) < 2:
            return None
        source, target = self.draw.sample(waiting, 2)
        return {"moves": (f"{min(source.stops, key=lambda stop: stop.deliver).customer}={target.id}",)}, []

    def _reversed_tour(self, day, gone, now_min):
        if not (waiting := [tour for tour in self.plans[day].tours if tour not in gone]):
            return None
        tour = self.draw.choice(waiting)
        return {"tours": (f"{tour.id}={','.join(stop.customer for stop in reversed(tour.stops))}",)}, []

    def _held(self, day, gone, now_min):
        if not (just_due := [tour for tour in gone if not tour.frozen]):
            return None
        tour = max(just_due, key=lambda tour: tour.depart_min)
        return {"held": (tour.id,)}, [tour]

    def _broken(self, day, gone, now_min):
        if not (on_the_road := [tour for tour in gone if now_min < tour.return_min and not tour.broken]):
            return None
        tour = self.draw.choice(on_the_road)
        made = self.draw.randint(0, sum(stop.start_min < now_min for stop in tour.stops))
        return {"broken": (f"{tour.id}:{made}",)}, [tour]

    def _replan(self, day, options):
        """Only a wish may be refused. Neither that nor a dry run changes what is published."""
        published, is_dry_run = contents(self.out / str(day)), self.draw.random() < 0.15
        try:
            if is_dry_run:
                self._run(day, replan=True, dry_run=True, **options)
                assert contents(self.out / str(day)) == published
            return self._run(day, replan=True, **options)
        except Refusal as refusal:
            assert contents(self.out / str(day)) == published
            if options.keys() & {"moves", "tours"}:
                return False
            (wish,) = re.findall(r"--forget (\S+) takes back", str(refusal))  # an earlier one is in the way
            return self._replan(day, options | {"forget": (*options.get("forget", ()), wish)})

    def _run(self, day, **options):
        self._write_tables()
        outcome = Pipeline(Request(folder=self.folder, out=self.out, date=day, **options)).run()
        self.plans[day] = read_plan(outcome.folder / "plan.json")
        return outcome.is_new

    def _close(self, day):
        self.reported[day] = {
            (way, *key): self.draw.choice([0, self.draw.randint(0, planned + 5 * (way == "collect"))])
            for way in ("deliver", "collect")
            for key, planned in planned_items(self.plans[day], way).items()
            if self.draw.random() < 0.25
        }
        rows = (
            (day, name, product, *((items, "") if way == "deliver" else ("", items)))
            for (way, name, product), items in self.reported[day].items()
        )
        write_tables(self.folder, actuals=_csv("date,customer,product,delivered,collected", rows))
        close(self.folder, day, self.out)

    def _write_tables(self):
        def counted(day, site, product):
            return day, site, product, *((self.items_in(OPENING[site], product), 0) if day == DAYS[0] else ("", ""))

        stocks = []
        for day, product in itertools.product(DAYS, self.stocked):
            made, required = (self.items_in(units, product) for units in (self.produced[day], 40))
            stocks.append((*counted(day, "P", product), made, required, ""))
            stocks.append((*counted(day, "D", product), 0, 0, "10:00" * (day in self.late_days)))
        counts = (("P", day, 1 if day in self.short_handed else 2) for day in DAYS)
        trucks = [*counts, *(("D", day, 2) for day in DAYS)]
        write_tables(
            self.folder,
            orders=_csv("date,customer,product,quantity", ((*key, items) for key, items in self.orders.items())),
            returns=_csv("date,customer,product,quantity", ((*key, items) for key, items in self.returns.items())),
            stocks=_csv("date,site,product,full,empties,produced,empties_required,ready_at", stocks),
            fleet=_csv(
                "site,date,count,type,capacity,tours_per_truck",
                ((*row, "van", 100, self._tours_per_truck) for row in trucks),
            ),
        )


def planned_items(plan, way):
    items = Counter()
    for sign, loads in ((1, [stop for tour in plan.tours for stop in tour.stops]), (-1, plan.cancellations)):
        for load in loads:
            for line in load.lines or [load]:
                items[load.customer, getattr(line, "product", "")] += sign * getattr(line, way)
    return +items


def _as_driven(tour):
    return tour.model_dump(exclude={"frozen"})


def _csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])
