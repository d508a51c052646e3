import datetime as dt
import math
import re
from dataclasses import replace

import pytest

from fwdrev.whatif import Source, VariationError, build_variants, parse_closures, parse_vary
from tests.builders import customer, day, depot, plant, stock, trucks

CASE = day(plant("P"), depot("D.1"), depot("a,b"), customer("c"), stock("D.1", 5), name="town")
WITH_FLEET = day(plant("P"), depot("D"), customer("c"), trucks("P", count=2), trucks("D"), name="fleet")


def variants(*vary, close=(), cases=(CASE,)):
    sources = [Source(case, lambda new, case=case: replace(case, settings=new)) for case in cases]
    axes = [*map(parse_vary, vary), *([parse_closures(close, sources)] if close else [])]
    return build_variants(sources, axes)


def test_cases_alone_keep_their_names_and_order():
    assert [each.name for each in variants(cases=(CASE, WITH_FLEET))] == ["town", "fleet"]


def test_several_keys_give_every_combination_in_the_order_given():
    made = variants("vehicle.fixed_cost=100,0", "stocks.D.1.full=7,8")
    figures = [(each.case.settings.vehicle.fixed_cost, each.case.stock_by_site["D.1"].full) for each in made]
    assert figures == [(100, 7), (100, 8), (0, 7), (0, 8)]
    assert (made[1].name, made[1].group) == ("vehicle.fixed_cost=100, stocks.D.1.full=8", "vehicle.fixed_cost=100")


def test_stock_can_be_ready_at_another_time():
    made = variants("stocks.P.ready_at=05:00,08:30,9am")
    assert [each.case.ready_min("P") for each in made] == [0, 150, 180]
    with pytest.raises(VariationError, match="should be a clock time"):
        variants("stocks.P.ready_at=soon")


def test_keys_can_move_together():
    made = variants("vehicle.fixed_cost=0, 50 with trunk.fixed_cost=0, 75")
    costs = [(each.case.vehicle_types[0].fixed_cost, each.case.settings.trunk.fixed_cost) for each in made]
    assert costs == [(0, 0), (50, 75)]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("trunk.partial_loads", "true", True),
        ("travel.service_radius_km", "inf", math.inf),
        ("travel.metric", "euclidean", "euclidean"),
        ("day.start", "07:30", dt.time(7, 30)),
        ("day.timezone", "Europe/Rome", "Europe/Rome"),
        ("vehicle.capacity", "120", 120),
        ("solver.time_limit_s", "1e1", 10),
    ],
)
def test_a_value_takes_the_type_of_its_setting(key, text, value):
    section, name = key.split(".")
    assert getattr(getattr(variants(f"{key}={text}")[0].case.settings, section), name) == value


def test_a_site_without_a_stock_row_can_be_given_stock():
    assert variants("stocks.a,b.empties=9")[0].case.stock_by_site["a,b"].empties == 9


def test_the_fleet_and_the_kind_of_a_site_can_be_varied():
    [changed] = variants("fleet.P.van.count=0", "sites.D.kind=plant", cases=(WITH_FLEET,))
    assert [truck.count for truck in changed.case.vehicle_types] == [0, None]
    assert changed.case.site_by_id["D"].kind == "plant"


def test_a_closed_site_takes_its_stock_and_trucks_with_it():
    as_it_is, closed = (each.case for each in variants(close=["P"], cases=(WITH_FLEET,)))
    assert as_it_is.sites == WITH_FLEET.sites
    assert ([site.id for site in closed.sites], closed.stocks, closed.fleet) == (["D"], (), (trucks("D"),))


def test_commas_close_several_sites_unless_they_are_part_of_an_id():
    assert [each.closed for each in variants(close=["P, D.1", "a,b"])] == [(), ("P", "D.1"), ("a,b",)]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["vehicle.fixed_cots=1"], "Did you mean vehicle.fixed_cost?"),
        (["capacity=1"], "Did you mean vehicle.capacity or trunk.capacity?"),
        (["stocks.p.full=1"], "Did you mean stocks.P.full?"),
        (["stocks.P.fulls=1"], "Did you mean stocks.P.full?"),
        (["stocks.Rosario.full=1"], "Its stocks table has P, D.1, a,b."),
        (["zzz=1"], "such as vehicle.fixed_cost"),
        (["report.company=A,B"], "[report] has no bearing"),
        (["fleet.P.van.count=1"], "has no fleet table"),
        (["vehicle.capacity=100,0"], "vehicle.capacity=0: the value should be greater than 0."),
        (["vehicle.fixed_cost=nan"], "finite number"),
        (["travel.service_radius_km=nan"], "greater than or equal to 0"),
        (["stocks.P.full=1.5"], "the value should be a valid integer."),
        (["stocks.P.full=-1"], "greater than or equal to 0"),
        (["trunk.partial_loads=perhaps"], "true or false"),
        (["travel.metric=straight"], "'manhattan', 'euclidean' or 'geodesic'"),
        (["day.start=early"], "a clock time such as 06:30"),
        (["day.start=420"], "a clock time such as 06:30"),
        (["day.timezone=Europe/Rom"], "Did you mean Europe/Rome?"),
        (["vehicle.capacity"], "should read KEY=V1,V2"),
        (["vehicle.capacity=1,,2"], "should read KEY=V1,V2"),
        (["vehicle.capacity=1,trunk.capacity=2"], "should read KEY=V1,V2"),
        (["vehicle.capacity=1,2 with trunk.capacity=3"], "vehicle.capacity has 2, trunk.capacity has 1"),
        (["vehicle.capacity=1", "vehicle.capacity=2"], "varied more than once"),
        (["vehicle.capacity=1,1"], "asked for more than once"),
        ([f"{name}.capacity={','.join(map(str, range(1, 41)))}" for name in ("vehicle", "trunk")], "1,600 variants"),
    ],
)
def test_a_bad_key_or_value_is_refused_with_advice(vary, message):
    with pytest.raises(VariationError, match=re.escape(message)):
        variants(*vary)


@pytest.mark.parametrize(("close", "message"), [("d", "Did you mean D?"), ("X", "sites are P, D"), ("P,D", "Keep one")])
def test_a_bad_closure_is_refused_with_advice(close, message):
    with pytest.raises(VariationError, match=re.escape(message)):
        variants(close=[close], cases=(WITH_FLEET,))


def test_a_variant_of_more_trunk_trips_than_the_limit_is_refused():
    case = day(plant("P"), depot("D", 9), stock("P", 0, required=9_000_000), stock("D", 0, 9_000_000))
    with pytest.raises(VariationError, match=r"with trunk.capacity=1: .* the limit is 5,000,000"):
        variants("trunk.capacity=1000,1", cases=[case])
