"""Reruns and remedies on random days with stock by product and real trunk trucks."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from fwdrev import audit, solve
from fwdrev.model import Line, Rerun
from fwdrev.model.plan import Wishes
from fwdrev.model.rerun import BrokenWish
from tests.builders import plant, trucks
from tests.days.remedies import assert_remedies_work
from tests.days.solving import planned
from tests.days.test_short_lines import delivered, short, with_more
from tests.days.test_supply_days import KINDS
from tests.supply_days import holding, ordering, stocked_day, supply_day


def audited(case, rerun=None):
    plan = solve(case, time_limit_s=20, rerun=rerun)
    assert [str(violation) for violation in audit(case, plan, rerun).violations] == []
    return plan


def some_rerun(rng, previous):
    moment = rng.choice([None, -30, 0, *(tour.depart_min + rng.choice([-5, 1]) for tour in previous.tours)])
    locked = frozenset(tour.id for tour in previous.tours if rng.random() < 0.2)
    return Rerun(previous, moment, locked, loaded_min=moment and rng.choice([None, moment + 20]))


def with_news(rng, case):
    who, row = rng.choice(case.customers), rng.choice(case.stocks)
    more = [Line(rng.choice(case.products).id, rng.randint(1, 4), 0)]
    people = (own.plus(more, case.product_by_id) if own is who else own for own in case.customers)
    return with_more(replace(case, customers=tuple(people)), row.site, row.product, rng.randint(-row.full, 4))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["all", "everything"])
def test_a_rerun_with_news_and_wishes_passes_the_audit(kind, seed):
    rng, case = random.Random(seed), supply_day(seed, *KINDS[kind], customers=5)
    rerun = some_rerun(rng, audited(case))
    free = [tour for tour in rerun.previous.tours if tour.id not in {own.id for own in rerun.frozen_tours}]
    if free and rng.random() < 0.4:
        rerun = replace(rerun, wishes=Wishes(moves={rng.choice(rng.choice(free).stops).customer: rng.choice(free).id}))
    try:
        audited(with_news(rng, case), rerun)
    except BrokenWish:
        assert rerun.wishes.moves


# What a kept tour was short of is still due, and on this day a depot can bring one keg of it on a second visit.
BROUGHT_LATER = {("with trucks", 7): {("c3", "keg"): 1}}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["products", "with trucks"])
def test_a_rerun_without_news_cuts_the_same_lines(kind, seed):
    case = supply_day(seed, *KINDS[kind], customers=5)
    again = audited(case, some_rerun(random.Random(seed), first := audited(case)))
    assert Counter(short(again)) + Counter(BROUGHT_LATER.get((kind, seed))) == short(first)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["all", "pooled"])
def test_the_remedies_work(kind, seed):
    case = supply_day(seed, *KINDS[kind])
    assert_remedies_work(case, planned(case))


def test_what_a_tour_has_brought_counts_toward_its_customers_share():
    shops = (
        ordering("a", stout=40, fields={"latest_min": 300}),
        ordering("b", -1, stout=40, fields={"earliest_min": 99}),
    )
    first = planned(case := stocked_day(*shops, *holding("P", stout=40), trucks(capacity=25, fixed_cost=0)))
    (tour_to_a,) = (tour.id for tour in first.tours if tour.stops[0].customer == "a")
    again = audited(with_more(case, "P", "stout", 20), Rerun(first, locked=frozenset({tour_to_a})))
    assert (delivered(first, "stout"), delivered(again, "stout")) == ({"a": 20, "b": 20}, {"a": 30, "b": 30})


def test_a_wished_tour_takes_only_its_share():
    shops = ordering("a", stout=40), ordering("b", stout=40), ordering("c", -1, stout=40)
    first = planned(case := stocked_day(*shops, *holding("P", stout=60), trucks(capacity=45)))
    (alone,), (pair,) = ([tour for tour in first.tours if len(tour.stops) == size] for size in (1, 2))
    again = audited(case, Rerun(first, wishes=Wishes(moves={pair.stops[0].customer: alone.id})))
    assert delivered(again, "stout") == {"a": 20, "b": 20, "c": 20}


def test_a_move_to_a_site_that_lacks_the_product_names_it():
    rows = plant("W", 0, 0), plant("E", 8, 0), *holding("W", cider=50, stout=4), *holding("E", stout=50)
    first = planned(case := stocked_day(*rows, ordering("a", 1, cider=10), ordering("b", 7, stout=10)))
    with pytest.raises(BrokenWish, match=r"would load 10 items of stout \(stock\): W has 4 left"):
        solve(case, rerun=Rerun(first, wishes=Wishes(moves={"b": "W-1"})))
