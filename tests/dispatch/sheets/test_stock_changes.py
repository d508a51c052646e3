"""What a rerun says of trunk loads and short lines."""

from dataclasses import replace

from fwdrev.dispatch import changes_summary, render
from fwdrev.model.plan import Setback
from tests.builders import edited, stock, unserved
from tests.dispatch.days import assert_in_order, page_text
from tests.dispatch.stock_days import bringing, haul, short_line, stock_day
from tests.product_days import whole_order

CASE, PLAN = stock_day()


def changes(plan, case=CASE):
    return changes_summary(case, PLAN, plan, previous_case=CASE).replace("\xa0", " ")


def with_stout(items):
    """For Anchor, which ordered 9."""
    first = edited(bringing(CASE, "P", "a", STO=items), id="P-1")
    short = [short_line("a", "STO", 9 - items, "P")] if items < 9 else []
    return edited(PLAN, revision=2, tours=(first, PLAN.tours[1]), short_lines=(*short, PLAN.short_lines[1]))


def test_the_same_plan_needs_no_call_and_no_reprint():
    text = changes(PLAN)
    assert "Phone" not in text and text.endswith("No sheet needs reprinting.")


def test_other_lines_in_the_same_room_are_told_and_reprinted_at_both_ends(tmp_path):
    second = haul(CASE, "P", "D", {"CAN": 80, "KEG": 2}, {"CAN": 80})
    assert second.quantity == PLAN.replenishments[1].quantity
    plan = edited(PLAN, revision=2, replenishments=(PLAN.replenishments[0], second))
    render(CASE, plan, tmp_path, previous=PLAN, previous_case=CASE)
    text = page_text(tmp_path / "changes.html")
    steps = "truck 2: Take off 20 × Pils crate. Put on 80 × Can tray."
    assert_in_order(text, "Unload and load", steps, "site-P.pdf", "site-D.pdf")
    assert "truck 1" not in text and "No tour or trunk trip changes" not in text and steps in changes(plan)


def test_a_trunk_truck_that_no_longer_runs_is_unloaded():
    text = changes(edited(PLAN, replenishments=PLAN.replenishments[:1]))
    assert "truck 2: Take off 20 × Pils crate, 2 × Keg 50 l." in text


def test_a_customer_who_gets_even_less_is_phoned_and_the_lack_is_not_called_settled(tmp_path):
    render(CASE, with_stout(3), tmp_path, previous=PLAN, previous_case=CASE)
    text = page_text(tmp_path / "changes.html")
    assert_in_order(text, "Phone Anchor (a). Stout crate: ordered 9, gets 3, short 6 (was 4).", "555-0101", "Tour P-1")
    assert "Crown" not in text and "No longer so" not in text


def test_a_line_that_is_whole_again_is_told():
    text = changes(with_stout(9))
    assert "Phone Anchor (a). Stout crate: no longer short." in text
    assert "No longer so: Brewery (P) lacks 4 × Stout crate" in text


def test_a_short_line_of_a_customer_who_is_now_unserved_is_not_called_whole():
    missed = (whole_order(CASE, unserved(CASE, "a")),)
    text = changes(edited(with_stout(9), tours=PLAN.tours[1:], unserved=missed))
    assert "Anchor (a) is not served" in text and "no longer short" not in text


def test_a_recount_that_moves_stock_between_products_reprints_the_site():
    recounted = replace(CASE, stocks=(stock("P", 7, product="STO2"), *CASE.stocks[1:]))
    assert recounted.stock_by_site == CASE.stock_by_site
    assert changes(PLAN, recounted).endswith("Reprint: site-P.pdf")


def test_a_tour_that_cannot_have_left_names_the_product():
    figures = {"product": "STO", "load": 5, "stock": 2}
    setback = Setback(tour="P-1", cause="no_stock", at_min=30, planned=PLAN.tours[0], figures=figures)
    assert "It loads 5 × Stout crate, and P had 2 left." in changes(edited(PLAN, setbacks=(setback,)))
