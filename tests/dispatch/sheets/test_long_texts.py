"""A text of more than 1,000 characters is shortened on the sheets, and nowhere else."""

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.sheets.file_names import site_file_stems
from fwdrev.ingest import case_digest, read_case, write_case
from tests.builders import customer, day, plan_of, plant, tour, trucks, unserved
from tests.dispatch.days import page_text, pdf_pages

LONG = "Ring twice. " * 3000 + "END"
SITE = f"P {LONG}"
TWINS = [f"{LONG} {middle} {LONG}" for middle in "ab"]
SETTINGS = ("company", "currency", "unit", "unit_plural", "logo", "templates")
WRITTEN = day(
    plant(SITE, name=LONG, address=LONG),
    customer(TWINS[0], deliver=11, name=LONG, address=LONG, phone=LONG, notes=LONG, zone=LONG),
    customer(TWINS[1], deliver=22),
    customer("missed", name=LONG),
    trucks(SITE, LONG),
    report=dict.fromkeys(SETTINGS, LONG),
)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    write_case(WRITTEN, folder / "case")
    case = read_case(folder / "case")
    missed = unserved(case, "missed", message=f"Too far from {SITE}.")
    plan = plan_of(case, tour(case, SITE, *TWINS, vehicle_type=LONG), unserved=[missed])
    render(case, plan, folder, previous=plan_of(case), previous_case=case)
    return case, plan, folder


def test_reading_warns_of_each_and_keeps_it_whole(published):
    case, _, _ = published
    assert case_digest(case) == case_digest(WRITTEN)
    said = " ".join(case.warnings)
    assert all(f"[report] {key} has more than 1,000 characters" in said for key in SETTINGS)
    assert all(f"column {name}:" in said for name in ("id", "name", "address", "phone", "notes", "zone", "type"))


def test_no_sheet_has_more_than_a_thousand_characters_of_it(published):
    case, plan, folder = published
    assert len(pages := list(folder.glob("*.html"))) == 5
    assert not any(LONG[:1001] in page.read_text("utf-8") for page in pages)
    assert LONG[:1001] not in changes_summary(case, plan_of(case), plan)
    assert LONG[:999] + "…" in page_text(folder / "drivers.html")
    assert "so the sheets shorten it" in page_text(folder / "index.html")
    assert all(len(pdf_pages(pdf)) <= 5 for pdf in folder.glob("*.pdf"))


def test_shortened_ids_stay_apart_and_files_keep_their_names(published):
    _, _, folder = published
    assert "No order today" not in page_text(folder / "index.html")
    assert (folder / "index.html").read_text("utf-8").partition('id="customers"')[2].count("<li><p><b>") == 3
    assert (folder / f"{site_file_stems([SITE])[SITE]}.pdf").exists()


def test_exports_keep_all_that_they_can_hold(published):
    _, _, folder = published
    assert pq.read_table(folder / "stops.parquet")["notes"].to_pylist() == [LONG, ""]
    assert openpyxl.load_workbook(folder / "plan.xlsx")["stops"]["K2"].value == LONG[:32_766] + "…"


def test_a_note_at_the_limit_is_whole_and_its_many_lines_run_on(tmp_path):
    note = "a\n" * 498 + "last"
    write_case(day(customer("a", notes=note)), tmp_path)
    case = read_case(tmp_path)
    render(case, plan_of(case, tour(case, "P", "a")), tmp_path / "r1")
    pages = pdf_pages(tmp_path / "r1" / "drivers.pdf")
    assert (len(note), case.warnings) == (1000, ())
    assert len(pages) <= 2
    assert "a last" in " ".join(pages)
