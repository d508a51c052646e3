import math
import re
from dataclasses import replace

import pytest

from fwdrev.model import Break, TruckRules
from fwdrev.whatif import Source, VariationError, build_variants, new_warnings, parse_vary
from tests.builders import customer, day, depot, plant, trucks

RULES = TruckRules(
    tours_per_truck=3, reload_min=15, shift_end_min=300, rest=Break(minutes=30, start_min=120, end_min=180)
)
PLACES = plant("P"), depot("D.1"), customer("c")
CASE = day(*PLACES, replace(trucks("P", "van", 1), rules=RULES), trucks("P", "3.5t", 1), trucks("D.1", "van", 1))


def variants(*vary, case=CASE):
    return build_variants([Source(case, lambda new: replace(case, settings=new))], [*map(parse_vary, vary)])


def fleet(*vary, case=CASE):
    [variant] = variants(*vary, case=case)
    return variant.case.vehicle_types


@pytest.mark.parametrize(
    ("vary", "counts"),
    [
        (["fleet.count=5"], [5, 5, 5]),
        (["fleet.P.count=5"], [5, 5, 1]),
        (["fleet.D.1.*.count=0"], [1, 1, 0]),
        (["fleet.van.count=inf"], [None, 1, None]),
        (["fleet.*.3.5t.count=5"], [1, 5, 1]),
        (["fleet.D.1.van.count=5"], [1, 1, 5]),
        (["fleet.D.1.van.count=2", "fleet.van.count=3", "fleet.P.count=4", "fleet.count=5"], [3, 4, 2]),
    ],
)
def test_a_key_reaches_all_rows_a_site_a_type_or_one_row_and_the_narrowest_wins(vary, counts):
    assert fleet(*vary) == tuple(replace(truck, count=n) for truck, n in zip(CASE.fleet, counts, strict=True))


@pytest.mark.parametrize(
    ("figure", "change"),
    [
        ("tours_per_truck=inf", {"tours_per_truck": math.inf}),
        ("reload_min=0", {"reload_min": 0}),
        ("day_cost=90", {"day_cost": 90}),
        ("cost_per_hour=18.5", {"cost_per_hour": 18.5}),
        ("shift_start=7am", {"shift_start_min": 60}),
        ("shift_end=11:30", {"shift_end_min": 330}),
        ("max_shift_min=200", {"max_shift_min": 200}),
        ("break_min=0", {"rest": None}),
        ("break_min=45", {"rest": replace(RULES.rest, minutes=45)}),
        ("break_start=09:30 with fleet.P.van.break_end=10:00", {"rest": Break(minutes=30, start_min=210, end_min=240)}),
    ],
)
def test_each_rule_can_be_varied_alone(figure, change):
    assert fleet(f"fleet.P.van.{figure}") == (replace(CASE.fleet[0], rules=replace(RULES, **change)), *CASE.fleet[1:])


@pytest.mark.parametrize(
    ("vary", "limits"),
    [
        ("fleet.count=5", [1200, None]),
        ("fleet.max_kg=900.5", [900.5, 900.5]),
        ("fleet.van.max_kg=inf", [None, None]),
    ],
)
def test_a_weight_limit_stays_unless_it_is_varied(vary, limits):
    case = day(trucks(max_kg=1200), trucks("P", "lorry"), vehicle={"max_kg": 3000})
    assert [truck.max_kg for truck in fleet(vary, case=case)] == limits


def test_the_usual_weight_limit_can_be_varied():
    assert [truck.max_kg for truck in fleet("vehicle.max_kg=800", "fleet.count=2", case=day(*PLACES))] == [800, 800]


def test_trucks_can_be_counted_without_a_fleet_table():
    made = fleet("fleet.P.count=2", "vehicle.tours_per_truck=3", case=day(*PLACES))
    assert [(truck.site, truck.count, truck.rules.tours_per_truck) for truck in made] == [("P", 2, 3), ("D.1", None, 3)]


def test_a_break_can_be_added_as_the_refusal_says():
    with pytest.raises(VariationError, match="Vary break_start and break_end too"):
        variants("fleet.break_min=0,20")
    made = variants("fleet.break_start=08:00", "fleet.break_end=09:00", "fleet.break_min=0,20")
    assert [each.case.fleet[2].rules.rest for each in made] == [None, replace(RULES.rest, minutes=20)]
    assert new_warnings(made) == []


def test_a_figure_without_effect_is_warned_of():
    (warning,) = new_warnings(variants("fleet.reload_min=45"))
    assert "For the 3.5t at P, van at D.1, fleet.reload_min=45 has no effect" in warning
    assert new_warnings(variants("fleet.tours_per_truck=1,2")) == []


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("fleet.shift_start=11:30", "for the van at P: the shift from 11:30 to 11:00 ends before it starts"),
        ("fleet.max_shift_min=20", "fleet.max_shift_min=20 cannot be kept for the van at P: a break of 30 min"),
        ("fleet.shift_end=late", "fleet.shift_end=late: the value should be a clock time"),
        ("fleet.tours_per_truck=1.5", "=1.5: the value should be a whole number, or inf."),
        ("fleet.count=-1", "greater than or equal to 0"),
        ("fleet.capacity=0", "greater than 0"),
        ("fleet.day_cost=1e300", "at most 1e+12"),
        ("fleet.cuont=1", "Did you mean fleet.count?"),
        ("count=1", "Did you mean fleet.count"),
        ("vehicle.count=1", "Did you mean fleet.count?"),
        ("fleet.D.1.3.5t.count=1", "Its fleet table has P.van, P.3.5t, D.1.van."),
        ("report.reload_min=5", "vary vehicle.reload_min"),
    ],
)
def test_a_bad_key_or_value_is_refused_with_advice(vary, message):
    with pytest.raises(VariationError, match=re.escape(message)):
        variants(vary)


def test_a_name_that_is_both_a_site_and_a_type():
    case = day(*PLACES, trucks("P", "van"), trucks("D.1", "P"))
    with pytest.raises(VariationError, match=re.escape("Write fleet.P.*.count or fleet.*.P.count")):
        variants("fleet.P.count=1", case=case)
    assert [truck.count for truck in fleet("fleet.P.*.count=1", "fleet.*.P.count=2", case=case)] == [1, 2]
