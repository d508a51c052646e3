from fwdrev.model.notes import with_notes
from fwdrev.network.regions import merge_plans
from tests.builders import customer, day, edited, plan_of, plant, tour
from tests.truck_days import truck_day


def test_a_wait_of_over_an_hour_is_noted_with_its_setting():
    assert with_notes(*truck_day()).notes == (
        "Long wait: P-1 stands 64 min at b, until 07:30. Under [vehicle] or in fleet, max_shift_min = 236 rules out"
        " such a day for its truck, and a higher cost_per_hour makes waiting dearer.",
    )


def test_a_wait_for_a_shop_to_open_says_so():
    case = day(customer("a", 1, window=(90, None), open_spans=((-60, 0), (90, 200))))
    (note,) = with_notes(case, plan_of(case, tour(case, "P", "a"))).notes
    assert "until 07:30. The shop is closed until then." in note


def test_an_hour_is_not_a_long_wait_and_neither_is_a_break():
    case = day(customer("a", 1, window=(63, None)))
    assert with_notes(case, plan_of(case, tour(case, "P", "a"))).notes == ()
    assert with_notes(*truck_day("before_stop")).notes == ()


def test_no_setting_is_offered_for_a_tour_that_is_kept():
    case = day(customer("a", 1, window=(64, None)))
    plan = plan_of(case, tour(case, "P", "a", frozen=True))
    assert with_notes(case, plan).notes == ("Long wait: P-1 stands 61 min at a, until 07:04.",)


def test_of_many_waits_the_longest_are_named():
    case = day(*(customer(f"c{n}", 1, window=(100 + n, None)) for n in range(12)))
    notes = with_notes(case, plan_of(case, *(tour(case, "P", each.id) for each in case.customers))).notes
    assert [note.split()[7] for note in notes[:-1]] == [f"c{n}," for n in range(11, 1, -1)]
    assert notes[-1] == "Long wait: 2 more of over an hour; the sheets list all."


def test_a_plan_merged_from_regions_keeps_its_waits():
    case = day(plant("P"), plant("Q", 100), customer("p"), customer("q", 101, window=(200, None)))
    plans = [edited(plan_of(case, tour(case, site, site.lower())), notes=("Its own.",)) for site in "PQ"]
    [note] = merge_plans(case, plans).notes
    assert note.startswith("Long wait: Q-1 stands 197 min at q")
