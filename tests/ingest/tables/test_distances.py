import math

import pytest

from fwdrev.ingest import case_digest
from fwdrev.network import Travel
from tests.ingest.cases import only_problem, read, refusal

UNPLACED = {
    "sites": "id,kind\nP,plant\n",
    "customers": "id\na\nb\nidle\n",
    "orders": "customer,quantity\na,1\nb,1\n",
    "stocks": "site,full\nP,9\n",
}
COMPLETE = "from,to,km,minutes\nP,a,1,\nb,P,2,9\na,b,3,\n"


def leg(case, origin, destination):
    travel = Travel(case)
    number = travel.site_index | travel.customer_index
    km, minutes = travel.legs(number[origin], number[destination])
    return km[0], minutes[0]


def test_a_complete_table_needs_no_coordinates_and_one_direction_serves_for_both(tmp_path):
    case = read(tmp_path, distances=COMPLETE, **UNPLACED)
    assert (leg(case, "P", "b"), leg(case, "b", "a"), case.warnings) == ((2, 9), (3, 9), ())


@pytest.mark.parametrize(("cell", "km"), [("5", 5), ("inf", math.inf), ("No road", math.inf)])
def test_direction_is_respected(tmp_path, cell, km):
    case = read(tmp_path, distances=COMPLETE + f"b,a,{cell},\n", **UNPLACED)
    assert (leg(case, "a", "b")[0], leg(case, "b", "a")[0]) == (3, km)


def test_a_missing_pair_without_coordinates_is_an_error(tmp_path):
    problem = only_problem(tmp_path, distances=COMPLETE.replace("a,b,3,\n", ""), **UNPLACED)
    assert problem.cause == 'has no row between "a" and "b"'


def test_a_pair_that_no_tour_can_use_may_be_missing(tmp_path):
    assert read(tmp_path, distances="from,to,km\nP,a,1\nP,b,13\n", **UNPLACED).warnings == ()


def test_a_missing_pair_with_coordinates_falls_back_with_a_warning(tmp_path):
    case = read(tmp_path, distances="from,to,km\nP,007,5\n")
    assert (leg(case, "007", "P")[0], leg(case, "P", "7")[0]) == (5, 4)
    assert "lacks 9 pairs" in case.warnings[0]


def test_a_new_customer_without_rows_does_not_stop_the_day(tmp_path):
    case = read(tmp_path, distances=COMPLETE, **UNPLACED | {"orders": "customer,quantity\na,1\nidle,1\n"})
    assert '"idle" has no location' in case.warnings[0]


def test_rows_of_unknown_places_are_left_out_with_a_suggestion(tmp_path):
    case = read(tmp_path, distances=COMPLETE + "A,b,7,\nA,P,7,\na,a,0,\n", **UNPLACED)
    assert len(case.roads.km) == 3
    assert len(case.warnings) == 1
    assert case.warnings[0].endswith('Did you mean "a"?')


@pytest.mark.parametrize(
    ("row", "cause"), [("a,b,4,", "is also in row 4"), ("b,a,-1,", "is negative"), ("b,a,,", "is blank")]
)
def test_faulty_rows(tmp_path, row, cause):
    problem = only_problem(tmp_path, distances=f"{COMPLETE}{row}\n", **UNPLACED)
    assert (problem.row, problem.cause.startswith(cause)) == (5, True)


def test_an_id_shared_by_a_site_and_a_customer_is_ambiguous(tmp_path):
    files = {"customers": "id,x,y\nP,1,1\n", "orders": "customer,quantity\nP,5\n", "distances": "from,to,km\nP,D,4\n"}
    assert "both a site and a customer" in only_problem(tmp_path, **files).cause


@pytest.mark.parametrize(
    ("units", "km", "minutes"), [(("m", "s"), 0.09, 0.5), (("mi", "h"), 144.84096, 1800), (("km", "min"), 90, 30)]
)
def test_other_units(tmp_path, units, km, minutes):
    settings = '[input]\ndistance_unit = "{}"\nduration_unit = "{}"'.format(*units)
    roads = read(tmp_path, distances="from,to,distance,minutes\nP,7,90,30\n", settings=settings).roads
    assert (*roads.km, *roads.minutes) == pytest.approx((km, minutes))


@pytest.mark.parametrize("corner", ["", "from", "from/to", "Road km\n\n"])
def test_a_square_table_has_origins_for_rows(tmp_path, corner):
    square = f"{corner},P,007,7\nP,0,5,4\n007,6,-,\n7,,2.5,0\n"
    pairs = "from,to,km\nP,007,5\nP,7,4\n007,P,6\n7,007,2.5\n"
    first, second = (read(tmp_path, distances=text) for text in (square, pairs))
    assert case_digest(first) == case_digest(second)


@pytest.mark.parametrize("square", ["P,007,7\n0,5,4\n6,0.0,\n,2.5,-\n", "7;P;007\n0;;2,5\n4;0;5\n;6;0\n"])
def test_rows_without_ids_are_in_the_order_of_the_headers(tmp_path, square):
    pairs = "from,to,km\nP,007,5\nP,7,4\n007,P,6\n7,007,2.5\n"
    assert case_digest(read(tmp_path, distances=square)) == case_digest(read(tmp_path, distances=pairs))


def test_rows_without_ids_in_another_order_are_refused(tmp_path):
    assert "has no column" in str(refusal(tmp_path, distances="P,007,7\n6,0,9\n0,5,4\n8,3,0\n"))


TIMED = '[input]\ndistance_unit = "m"\nduration_unit = "s"\n[tables.distances]\njoin = { file = "times.csv" }'
METRES = ",P,a,b\nP,0,3000,4000\na,,0,2000\nb,,,0\n"


def test_a_second_square_gives_the_times(tmp_path):
    case = read(tmp_path, **UNPLACED, distances=METRES, times="b,a,P\n0,,480\n120,0,360\n,300,0\n", settings=TIMED)
    legs = [leg(case, *pair) for pair in ("Pa", "aP", "Pb", "ba")]
    assert (legs, case.warnings) == ([(3, 5), (3, 6), (4, 8), (2, 2)], ())


def test_a_time_that_is_not_used_is_named_in_its_own_file(tmp_path):
    times = "Seconds\n,P,a,idle\nP,0,soon,60\na,300,0,\n"
    warnings = read(tmp_path, **UNPLACED, distances=METRES, times=times, settings=TIMED).warnings
    assert [warning.split('"')[:2] for warning in warnings] == [
        ["times.csv, row 3: has a time from ", "P"],
        ["times.csv, row 3, column duration: ", "soon"],
    ]
    assert "not a square" in only_problem(tmp_path, **UNPLACED, distances=COMPLETE, times=times, settings=TIMED).cause
