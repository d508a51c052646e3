"""Who takes over what in a new revision, and whom to phone."""

from dataclasses import replace

import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.model.plan import Setback, Wishes
from tests.builders import edited, plan_of, tour, unserved
from tests.dispatch.days import assert_in_order, page_text
from tests.dispatch.roster_days import roster_day

CASE, PLAN = roster_day()
P1, P2, P3 = PLAN.tours


def summary(case, plan):
    return changes_summary(case, PLAN, plan, previous_case=CASE)


def calls(text):
    return [line.removeprefix("! Phone ") for line in text.splitlines() if line.startswith("! Phone")]


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        (
            "en",
            [
                *("Zoe is off.", "Cy takes over P-1, with its 2 stops.", "Cy takes over P-2, with its 1 stop."),
                "Phone Cy. Takes over 3 stops from Zoe. Had no tour, and now drives 06:00–08:40.",
                *("+44 7700 900002", "Driver: Cy, was Zoe", "Truck: 002 KX (van), was 000 KX (van)"),
            ],
        ),
        ("es", ["Zoe no trabaja hoy.", "Cy se hace cargo de P-1", "Llame a Cy.", "Conductor: Cy, antes Zoe"]),
    ],
)
def test_a_spare_driver_takes_over_from_one_who_is_off(tmp_path, language, phrases):
    case, plan = roster_day("cy", off=("ana", "di"), report={"language": language})
    render(case, plan, tmp_path, previous=PLAN, previous_case=CASE)
    for text in page_text(tmp_path / "changes.html"), summary(case, plan):
        assert_in_order(text, *phrases)
        assert "Ábel" not in text
    assert "Cy (002 KX), no" in page_text(tmp_path / "changes.html")


def test_one_whom_the_dispatcher_took_off_is_off_whatever_the_table_says():
    plan = edited(roster_day("cy")[1], wishes=Wishes(off=("ana",)))
    assert_in_order(changes_summary(CASE, PLAN, plan), "Zoe is off.", "Cy takes over", "Wishes that hold: Zoe is off.")


def test_one_who_is_struck_from_the_table_keeps_the_name():
    text = summary(replace(CASE, drivers=CASE.drivers[1:]), roster_day("cy")[1])
    assert_in_order(text, "Zoe is off.", "3 stops from Zoe", "Driver: Cy, was Zoe")


def test_stops_are_shared_out_and_what_is_left_is_named():
    case = roster_day(off=("ana", "di"))[0]
    longer = tour(case, "P", "c", "a", "b", vehicle_type="van", truck="bo", depart_min=30, id="P-3")
    text = summary(case, plan_of(case, longer, unserved=(unserved(case, "d"),)))
    assert_in_order(text, "Zoe is off.", "Ábel takes, on P-3: Shop a (a), Shop b (b).", "Nobody takes: Shop d (d).")
    assert calls(text) == [
        "Shop d (d). No truck comes today. Not served: 10 units.",
        "Ábel. Takes over 2 stops from Zoe. The day is now 06:30–08:30, not 06:30–07:10. +44 7700 900001",
    ]


def test_one_who_hands_over_everything_is_told_so():
    text = summary(*roster_day(second="cy"))
    assert "Ábel hands over:\n    Cy takes over P-3" in text
    assert calls(text)[0] == "Ábel. Has no tour any more. +44 7700 900001"


@pytest.mark.parametrize(("leaves", "is_called"), [(25, True), (30, False), (55, False), (60, True)])
def test_an_earlier_start_is_worth_a_call_and_so_is_a_much_later_one(leaves, is_called):
    assert len(calls(summary(*roster_day(second_leaves=leaves)))) == is_called


def test_a_spare_driver_who_goes_off_changes_only_the_roster():
    text = summary(*roster_day(off=("cy", "di")))
    assert "Cy is off.\n    There is nothing to take over." in text
    assert text.splitlines()[-1] == "Reprint: site-P.pdf"
    assert "drivers.pdf" not in text


def test_a_new_name_reprints_every_page_that_has_it():
    text = summary(*roster_day(names={"bo": "Abel"}))
    assert_in_order(text, "Driver: Abel, was Ábel", "Shop b (b): the usual driver", "drivers.pdf: P-3, P-1\n")


@pytest.mark.parametrize(
    ("language", "why"), [("en", "Its driver, Ábel, was not at"), ("es", "Su conductor, Ábel, no")]
)
def test_a_tour_cannot_have_left_without_its_driver(language, why):
    case, plan = roster_day(second="cy", off=("bo",), report={"language": language})
    setback = Setback(cause="no_driver", planned=P3, figures={"driver": "Ábel"})
    assert why in summary(case, edited(plan, setbacks=(setback,)))


def test_a_breakdown_names_whom_to_phone_and_who_is_out(tmp_path):
    cut = edited(P1, stops=P1.stops[:1], stranded=P1.stops[1:], broken=True, frozen=True)
    rescue = tour(CASE, "P", "b", "d", vehicle_type="van", truck="cy", depart_min=60, id="P-4")
    setbacks = Setback(cause="broken", planned=P1), Setback(cause="broken", planned=P3)
    plan = plan_of(CASE, cut, rescue, setbacks=setbacks, now_min=20)
    assert_in_order(
        summary(CASE, plan),
        *("Phone Zoe, on P-1. Make no more stops.", "+44 7700 900000", "Zoe broke down on P-1"),
        *(
            "Ábel, who was to run P-3, has a broken truck",
            "Zoe hands over:",
            "Cy takes, on P-4: Shop b (b), Shop d (d).",
        ),
    )
    render(CASE, plan, tmp_path)
    assert_in_order(page_text(tmp_path / "site-P.html"), "Zoe Truck broke down", "Truck broke down Ábel")


def test_a_load_stays_on_a_truck_that_only_changes_its_driver(tmp_path):
    plates = {"ana": {"plate": "VAN 1"}, "cy": {"plate": "VAN 1"}}
    (before, first), (case, plan) = roster_day(fields=plates), roster_day("cy", fields=plates)
    render(case, edited(plan, revision=2), tmp_path, previous=first, previous_case=before)
    assert "Its load goes on" not in page_text(tmp_path / "changes.html")
