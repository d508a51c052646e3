"""The scenarios of Tables 3 to 6 in R. Dondo and C. Méndez, "Operational planning of forward and reverse logistic
activities on multi-echelon supply-chain networks", Computers & Chemical Engineering, 2016.

Each is a part of the demo day with other stocks and costs. That day is in part a reconstruction, which its README.md
describes, so costs cannot be compared with the paper's. Of Table 5, only four rows were legible in our copy.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from tempfile import TemporaryDirectory

from fwdrev.ingest import read_case
from fwdrev.model import Case, Customer, Site, Stock
from fwdrev.samples import write_demo

from . import DAY

_AMPLE = 20_000
_TRUNK_TO_TOUR_FIXED_COST = 1.5
# A smaller day takes the first customers of each town, whose ids are a prefix and a number.
_TAKEN = {
    21: {"sf": 13, "s": 3, "p": 5},
    28: {"sf": 18, "s": 4, "p": 6},
    45: {"sf": 30, "s": 5, "p": 10},
    82: {"sf": 52, "s": 12, "p": 18},
}
# Customers; full units at ST and at PA; empties at each of those depots; empties that the plant SF requires.
_TABLE_4 = (
    (21, 200, 400, 0, 0),
    (21, 200, 400, 1200, 800),
    (21, 200, 280, 1200, 800),
    (21, 200, 280, 1200, 1600),
    (28, 800, 400, 1200, 0),
    (28, 800, 400, 1200, 1200),
    (28, 400, 200, 1200, 1200),
    (28, 60, 100, 1200, 1600),
    (45, 400, 400, 0, 0),
    (45, 400, 400, 1200, 2000),
    (45, 160, 200, 1200, 4000),
    (82, _AMPLE, _AMPLE, 0, 0),
    (82, 400, 800, 0, 0),
    (82, 400, 400, 1200, 2000),
    (82, 160, 200, 1200, 4000),
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    customers: int = 82
    full: Mapping[str, int]  # by depot; plants have ample stock
    empties: Mapping[str, int] = field(default_factory=dict)
    required: Mapping[str, int] = field(default_factory=dict)
    windows: bool = False
    fixed_cost: float = 50
    enlarged: bool = False  # PA is a plant, and Santa Fe has the depot SF2


def _scenarios() -> Iterator[tuple[str, Scenario]]:
    for row, (customers, at_st, at_pa, empties, required) in enumerate(_TABLE_4, 1):
        scenario = Scenario(
            customers=customers,
            full={"ST": at_st, "PA": at_pa},
            empties={"ST": empties, "PA": empties},
            required={"SF": required},
        )
        yield f"t4a-{row:02}", scenario
        yield f"t4b-{row:02}", replace(scenario, windows=True)
        if customers == 21:
            yield from ((f"t3-{row}-fixed{cost}", replace(scenario, fixed_cost=cost)) for cost in (0, 100, 200))
    for row, full, windows in ((1, _AMPLE, False), (2, 400, False), (6, _AMPLE, True), (7, 400, True)):
        yield f"t5-{row:02}", Scenario(full={"ST": full, "SF2": full}, windows=windows, enlarged=True)
    held, needed = {"ST": 2400, "SF2": 2400}, {"SF": 3000, "PA": 2000}
    yield "t6", Scenario(full={"ST": 200, "SF2": 320}, empties=held, required=needed, windows=True, enlarged=True)


SCENARIOS = dict(sorted(_scenarios()))


def paper_case(name: str) -> Case:
    scenario, demo = SCENARIOS[name], _demo_day()
    sites, usual = _sites(scenario), demo.settings
    costs = {
        "vehicle": usual.vehicle.model_copy(update={"fixed_cost": scenario.fixed_cost}),
        "trunk": usual.trunk.model_copy(update={"fixed_cost": _TRUNK_TO_TOUR_FIXED_COST * scenario.fixed_cost}),
    }
    return Case(
        name=name,
        date=DAY,
        settings=usual.model_copy(update=costs),
        sites=sites,
        customers=tuple(_customers(scenario)),
        stocks=tuple(
            Stock(
                site=site.id,
                full=_AMPLE if site.kind == "plant" else scenario.full[site.id],
                empties=scenario.empties.get(site.id, 0),
                empties_required=scenario.required.get(site.id, 0),
            )
            for site in sites
        ),
    )


def _sites(scenario: Scenario) -> tuple[Site, ...]:
    sites = _demo_day().sites
    if scenario.enlarged:
        return sites
    return tuple(replace(site, kind="depot") if site.id == "PA" else site for site in sites if site.id != "SF2")


def _customers(scenario: Scenario) -> Iterator[Customer]:
    taken = {f"{town}{k + 1}" for town, count in _TAKEN[scenario.customers].items() for k in range(count)}
    for customer in _demo_day().customers:
        if customer.id in taken:
            yield customer if scenario.windows else replace(customer, earliest_min=None, latest_min=None)


@cache
def _demo_day() -> Case:
    with TemporaryDirectory() as folder:
        write_demo(folder)
        return read_case(folder, DAY)
