"""Whatever the tables hold stays text."""

import json
import os
import subprocess
import sys
import unicodedata
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest

import fwdrev.dispatch
import fwdrev.reports
from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.sheets.file_names import site_file_stems
from tests.builders import customer, day, edited, plan_of, plant, tour
from tests.dispatch.days import csv_rows, page_text, pdf_pages, shop

NAMES = [
    "<b>",
    "{{ 7*7 }}",
    "=1+2",
    "{=1+2}",
    "@SUM(A1)",
    "</style></svg>",
    "\"&amp;'",
    "<r>x</r>",
    "http://127.0.0.1/",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd") / "r1"
    shops = [shop(f"00{k}", k, 1, name=name) for k, name in enumerate(NAMES)]
    site = plant("../<i>", lat=-31.6, lon=-60.7, name='</style>"\\')
    case = day(site, *shops, report={"company": "<u>Co", "unit": "<s>{n}"})
    route = tour(case, site.id, *case.customer_by_id)
    paying = tuple(stop.model_copy(update={"amount_due": 1.0}) for stop in route.stops)  # so the settlement names them
    render(case, plan_of(case, route.model_copy(update={"stops": paying})), folder)
    return folder


def test_in_pages_and_pdfs(folder):
    for file in folder.glob("*.html"):
        assert [name for name in [*NAMES, "<u>Co", "<s>{n}", "../<i>-1"] if name not in page_text(file)] == []
        assert file.read_text("utf-8").count("</style>") == 1
    for file in folder.glob("*.pdf"):
        assert [name for name in NAMES if name not in " ".join(pdf_pages(file))] == []


def test_in_the_footer_of_a_site_sheet(folder):
    (pdf,) = folder.glob("site-*.pdf")
    assert all('</style>"\\ · Tuesday' in page for page in pdf_pages(pdf))


def test_in_exports(folder):
    defused = [f"'{name}" if name[0] in "=@" else name for name in NAMES]
    assert [row["name"] for row in csv_rows(folder / "stops.csv")] == defused
    assert pq.read_table(folder / "stops.parquet")["name"].to_pylist() == NAMES
    features = json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]
    assert [each["properties"]["name"] for each in features if each["properties"]["kind"] == "stop"] == NAMES
    rows = list(openpyxl.load_workbook(folder / "plan.xlsx")["stops"].iter_rows(min_row=2))
    assert [(row[6].value, row[7].value) for row in rows] == [(f"00{k}", name) for k, name in enumerate(NAMES)]
    assert not any(cell.data_type == "f" or cell.hyperlink for row in rows for cell in row)


def test_an_id_cannot_steer_a_file_name(folder):
    assert list(folder.parent.iterdir()) == [folder]
    assert all(file.is_file() for file in folder.iterdir())


def test_file_names_differ_on_every_file_system():
    ids = ["SF", "sf", "../a", "..\\a", "a", "a.", "a:b", "é", "e\u0301", "x" * 300, "x" * 301, "北" * 99, "Río 2", "?"]
    stems = site_file_stems(ids)
    assert len({unicodedata.normalize("NFD", stem).casefold() for stem in stems.values()}) == len(ids)
    assert not any(set(stem) & set('/\\:?*"<>|') or len(stem.encode()) > 240 for stem in stems.values())
    assert (stems["a"], stems["Río 2"]) == ("site-a", "site-Río 2")


def test_control_characters_do_not_reach_the_terminal():
    case = day(customer("a", name="\x1b[2Jwiped\u202e"))
    summary = changes_summary(case, plan_of(case), edited(plan_of(case, tour(case, "P", "a")), revision=2))
    assert "wiped" in summary
    assert not {"\x1b", "\u202e"} & set(summary)


def test_the_bundled_font_prints_latin_greek_and_cyrillic(tmp_path):
    names = ["Łódź Çağrı", "Phở Hà Nội", "Ταβέρνα", "Пивная №1"]
    case = day(*(customer(f"c{k}", name=name) for k, name in enumerate(names)))
    render(case, plan_of(case, tour(case, "P", *case.customer_by_id)), tmp_path)
    assert all(name.replace(" ", "") in pdf_pages(tmp_path / "drivers.pdf")[0].replace(" ", "") for name in names)


def test_the_sheets_own_signs_print_on_a_machine_without_fonts(tmp_path):
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")
    reports, dispatch = Path(fwdrev.reports.__file__).parent, Path(fwdrev.dispatch.__file__).parent
    sources = [*reports.glob("languages/*"), *reports.glob("templates/*"), *dispatch.rglob("*.py")]
    script = "import sys, fwdrev.dispatch.printing.glyphs as g; print(*g.unprintable_characters(sys.stdin))"
    missing = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", script],
        input="".join(source.read_text("utf-8") for source in sources) + "ΩЖở€ א",
        env=os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")},
        encoding="utf-8",
    )
    assert missing.split() == ["א"]


def test_characters_that_no_font_has_are_reported(tmp_path, caplog):
    rare = "\U00030edd"  # a Han character that hardly any font has
    case = day(customer("a", name=f"Noodles {rare}"))
    render(case, plan_of(case, tour(case, "P", "a")), tmp_path)
    assert "U+30EDD" in caplog.text
    assert "Install a font" in page_text(tmp_path / "index.html")
    assert "Some letters cannot be printed" in pdf_pages(tmp_path / "drivers.pdf")[0]
