"""A day without any order may be one whose export is missing, so no sheet may look as if all were well."""

import pytest

from fwdrev.dispatch import changes_summary, render
from tests.builders import customer, day, depot, plan_of, plant, tour
from tests.dispatch.days import page_text, pdf_pages

ONLY_RETURNS = "There are no orders for this day, only returns."


@pytest.mark.parametrize(
    ("language", "empties", "notice", "calm"),
    [
        ("en", 5, ONLY_RETURNS, "No exceptions"),
        ("en", 0, "There are no orders for this day.", "No exceptions"),
        ("es", 5, "No hay pedidos para este día, solo devoluciones.", "Sin incidencias"),
        ("es", 0, "No hay pedidos para este día.", "Sin incidencias"),
    ],
)
def test_every_sheet_says_so_at_its_top(tmp_path, language, empties, notice, calm):
    shops = [customer(name, deliver=0, collect=empties) for name in "ab"]
    case = day(plant(), depot(), *shops, report={"language": language})
    plan = plan_of(case, *(tour(case, "P", shop.id) for shop in shops if empties))
    render(case, plan, tmp_path, previous=plan)
    texts = [page_text(page) for page in tmp_path.glob("*.html")]
    tops = [*pdf_pages(tmp_path / "drivers.pdf"), *(pdf_pages(pdf)[0] for pdf in tmp_path.glob("site-*.pdf"))]
    assert (len(texts), len(tops)) == (6, 4 if empties else 3)
    assert all(notice in text[:400] and calm not in text for text in texts + tops)


def test_the_plans_own_note_is_not_repeated(tmp_path):
    case = day(customer("a", deliver=0, collect=5))
    render(case, plan_of(case, tour(case, "P", "a"), notes=[ONLY_RETURNS, "Mind the gate."]), tmp_path)
    text = page_text(tmp_path / "index.html")
    assert (text.count(ONLY_RETURNS), text.count("Mind the gate.")) == (1, 1)


def test_one_order_anywhere_is_enough(tmp_path):
    case = day(plant(), depot(), customer("a"), customer("b", 20, deliver=0, collect=5))
    render(case, plan_of(case, tour(case, "P", "a"), tour(case, "D", "b")), tmp_path)
    assert not any("no orders" in page_text(page) for page in tmp_path.glob("*.html"))
    assert "No exceptions" in page_text(tmp_path / "site-D.html")


def test_an_idle_site_is_reprinted_once_the_orders_are_in():
    before, after = (day(plant(), depot(), customer("a", deliver=units)) for units in (0, 10))
    summary = changes_summary(after, plan_of(before), plan_of(after, tour(after, "P", "a")), previous_case=before)
    assert "site-D.pdf" in summary
