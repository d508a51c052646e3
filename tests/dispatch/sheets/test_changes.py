from dataclasses import replace

from fwdrev.dispatch import changes_summary, render
from fwdrev.model import Cancellation
from tests.builders import edited, plan_of, tour, trip, unserved
from tests.dispatch.days import csv_rows, page_text, pdf_pages, town

CASE, FIRST = town()
P1, D1, D2 = FIRST.tours


def revised(*tours, case=CASE, **fields):
    trunk = {"replenishments": FIRST.replenishments, "recoveries": FIRST.recoveries}
    return plan_of(case, *tours, **{"revision": 2} | trunk | fields)


def cancelling(deliver, collect, **fields):
    cancelled = Cancellation(tour="P-1", customer="a", deliver=deliver, collect=collect)
    return revised(edited(P1, frozen=True), D1, D2, cancellations=[cancelled], **{"now_min": 10} | fields)


def test_the_same_plan_needs_no_reprint():
    unnoticeable = edited(P1, return_min=P1.return_min + 1e-7, frozen=True)
    summary = changes_summary(CASE, FIRST, revised(unnoticeable, D1, D2))
    assert "No tour or trunk trip changes." in summary
    assert summary.endswith("No sheet needs reprinting.")


def test_a_changed_order_names_its_sheets_and_pages(tmp_path):
    plan = revised(P1, D1, tour(CASE, "D", ("d", 90, 0), depart_min=100, id="D-2", cost=D2.cost + 12.5))
    summary = changes_summary(CASE, FIRST, plan)
    assert "Dock Inn (d): deliver 90, was 80" in summary
    assert "(+12.50)" in summary
    assert summary.endswith("Reprint from drivers.pdf: D-2\nReprint: site-D.pdf, settlement.html")
    render(CASE, plan, tmp_path, previous=FIRST)
    reprints = "Tour D-2 drivers.pdf, page 3 Depot East depot site-D.pdf Settlement: Tour D-2 settlement.html All other"
    assert reprints in page_text(tmp_path / "changes.html")
    pages = pdf_pages(tmp_path / "drivers.pdf")
    assert ["Same as in revision 1" in page for page in pages] == [True, True, False]
    assert "Replaces the earlier sheet" in pages[2]


def test_moved_customers_and_new_and_withdrawn_tours():
    tours = (
        tour(CASE, "P", "a", id="P-1"),
        tour(CASE, "P", "b", id="P-2"),
        tour(CASE, "D", "d", "c", depart_min=100, id="D-2"),
    )
    summary = changes_summary(CASE, FIRST, revised(*tours))
    for line in "Hands Bar Two (b) to P-2", "Tour P-2: new", "Takes Corner Shop (c) from D-1: 50 units and 5 empties":
        assert line in summary
    assert "Reprint from drivers.pdf: P-1, P-2, D-2" in summary
    assert "Take back the sheets of: D-1" in summary


def test_another_order_of_stops_is_a_change():
    summary = changes_summary(CASE, FIRST, revised(tour(CASE, "P", "b", "a", id="P-1"), D1, D2))
    assert "The stops come in another order" in summary


def test_a_trunk_change_reprints_both_ends_and_no_tour():
    summary = changes_summary(CASE, FIRST, revised(P1, D1, D2, replenishments=[trip(CASE, "P", "D")] * 2))
    assert "Replenishment from Brewery (P) to East depot (D): 2 × 1,200, was 1 × 1,200" in summary
    assert "Reprint: site-P.pdf, site-D.pdf" in summary
    assert "drivers.pdf" not in summary


def test_a_new_address_or_stock_count_is_reprinted_though_the_plan_is_the_same():
    moved = replace(CASE, customers=(replace(CASE.customers[0], address="Mill Lane 6"), *CASE.customers[1:]))
    assert "drivers.pdf: P-1\n" in changes_summary(moved, FIRST, revised(P1, D1, D2), previous_case=CASE)
    recounted = replace(CASE, stocks=(CASE.stocks[0], replace(CASE.stocks[1], empties=1300)))
    assert changes_summary(recounted, FIRST, revised(P1, D1, D2), previous_case=CASE).endswith("Reprint: site-D.pdf")


def test_a_customer_who_left_the_case_is_a_phone_call_and_not_a_reprint(tmp_path):
    case, plan = replace(CASE, customers=CASE.customers[1:]), cancelling(60, 20)
    call = "Phone the driver of P-1. Skip stop 1, Café Ñandú (a): it is cancelled. Bring back 60 units."
    summary = changes_summary(case, FIRST, plan, previous_case=CASE)
    assert call in summary
    assert "drivers.pdf" not in summary
    render(case, plan, tmp_path, previous=FIRST, previous_case=CASE)
    assert all(call in page_text(tmp_path / page) for page in ("changes.html", "site-P.html", "index.html"))
    assert "Cancelled: do not stop here." in pdf_pages(tmp_path / "drivers.pdf")[0]
    assert "Cancelled, brought back +60" in page_text(tmp_path / "site-P.html")
    rows = csv_rows(tmp_path / "stops.csv")[:2]
    figures = [(row["cancelled_deliver"], row["full_after"], row["empties_after"]) for row in rows]
    assert figures == [("60", "100", "0"), ("0", "60", "70")]
    assert "Skip stop 1, a: it is cancelled." in changes_summary(case, FIRST, plan)


def test_the_driver_is_phoned_once_for_each_change():
    reduced = cancelling(15, 0)
    assert "deliver 45 units and collect 20 empties. Bring back 15 units." in changes_summary(CASE, FIRST, reduced)
    assert "Phone" not in changes_summary(CASE, reduced, cancelling(15, 0, revision=3))
    restored = revised(edited(P1, frozen=True), D1, D2, revision=3, now_min=20)
    assert "Phone the driver of P-1. At stop 1, Café Ñandú (a), deliver 60" in changes_summary(CASE, reduced, restored)


def test_a_locked_tour_that_has_not_left_is_reprinted():
    assert "Reprint from drivers.pdf: P-1" in changes_summary(CASE, FIRST, cancelling(15, 0, now_min=None))


def test_exceptions_that_arise_and_are_settled():
    partial = revised(P1, D1, unserved=[unserved(CASE, "d")])
    assert "! Dock Inn (d) is not served: 80 units. Too little stock." in changes_summary(CASE, FIRST, partial)
    assert "No longer so: Dock Inn (d) is not served" in changes_summary(CASE, partial, FIRST)


def test_a_site_that_left_the_case_still_renders(tmp_path):
    case = replace(CASE, sites=CASE.sites[:1], stocks=CASE.stocks[:1])
    render(case, plan_of(case, P1, revision=2), tmp_path, previous=FIRST)
    assert "Take back the sheets of: D-1, D-2" in page_text(tmp_path / "changes.html")


def test_a_further_visit_is_not_announced_as_a_moved_one():
    sooner = tour(CASE, "P", ("d", 5, 0), depart_min=20, id="P-2")
    summary = changes_summary(CASE, FIRST, revised(P1, D1, D2, sooner, now_min=10))
    assert "Phone Dock Inn (d). The visits are now at 06:55, 07:46. Before: 07:46." in summary
