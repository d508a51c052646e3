import re
from pathlib import Path
from string import Formatter

import pytest

import fwdrev.closing
import fwdrev.dispatch
import fwdrev.ingest
import fwdrev.reports
from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.sheets.remarks import input_warnings
from fwdrev.dispatch.wording import Words, catalogue
from fwdrev.ingest import read_case
from fwdrev.model import Settings, Shortfall
from fwdrev.model.causes import MESSAGES
from tests.dispatch.days import page_text, pdf_pages, town


def words(**report):
    return Words(Settings.model_validate({"report": report}))


def fields(phrase):
    forms = [phrase] if isinstance(phrase, str) else phrase
    return [{name for _, name, _, _ in Formatter().parse(form) if name} for form in forms]


def test_spanish_has_every_phrase_with_the_same_fields():
    english, spanish = (
        {key: fields(text) for key, text in catalogue(code)["phrases"].items()} for code in ("en", "es")
    )
    assert spanish == english


def test_spanish_has_every_cause_with_the_same_fields():
    spanish = {cause: fields(text) for cause, text in catalogue("es")["causes"].items()}
    assert spanish == {cause: fields(message) for cause, (_, message) in MESSAGES.items()}


def test_every_phrase_that_a_sheet_asks_for_exists():
    sources = [*Path(fwdrev.dispatch.__file__).parent.rglob("*.py")]
    sources += Path(fwdrev.reports.__file__).with_name("templates").glob("*.html")
    calls = r"""(?:\bt|words|_warn)\(["'](\w+)["'](?! ~)"""
    asked = {key for source in sources for key in re.findall(calls, source.read_text("utf-8"))}
    assert len(asked) > 100
    assert asked <= set(catalogue("en")["phrases"])


@pytest.mark.parametrize(
    ("cause", "figures", "start"),
    [
        ("too_far", {"km": 1214.2, "site": "PA", "limit_km": 12.0}, "Está a 1.214,2 km del centro"),
        ("too_far", {"km": 3}, "As the plan says."),
        ("from_a_later_release", {}, "As the plan says."),
    ],
)
def test_exceptions_are_translated_or_else_left_as_they_are(cause, figures, start):
    exception = Shortfall(site="P", quantity=1, message="As the plan says.", cause=cause, figures=figures)
    assert words(language="es").explain(exception).startswith(start)
    assert words().explain(exception) == "As the plan says."


def test_known_remarks_are_translated_and_others_kept():
    stale = "The orders have no dates and are identical to those of 2026-12-21. Check that they are new."
    assert "idénticos a los del 2026-12-21." in words(language="es").remark(stale)
    assert words(language="es").remark("Mind {this}.") == "Mind {this}."


def test_only_a_warning_that_concerns_the_yard_heads_a_sheet(tmp_path):
    stale = "The orders have no dates and are identical to those of 2026-12-21. Check that they are new."
    harmless = "orders.csv, row 4: repeats row 2, and counts once."
    case, plan = town(warnings=(harmless, stale))
    render(case, plan, tmp_path, previous=plan)
    texts = {page.stem: page_text(page) for page in tmp_path.glob("*.html")}
    assert {page for page, text in texts.items() if harmless in text} == {"index"}
    assert {page for page, text in texts.items() if stale in text} == {"index", "changes", "site-P", "site-D"}
    assert texts["index"].index(stale) < texts["index"].index("Cost of the day") < texts["index"].index(harmless)


def test_warnings_about_the_input_are_summed_up_in_spanish(tmp_path):
    lost = [f"c{k}" for k in range(7)]
    for name, rows in {
        "sites": ["id,kind,x,y", "P,plant,0,0", "D,depot,1,1"],
        "stocks": ["site,full", "P,99"],
        "customers": ["id,x,y", *(f"{name},," for name in lost), "a,1,1"],
        "orders": ["customer,quantity", *(f"{name},1" for name in lost)],
    }.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(rows))
    warnings = *read_case(tmp_path).warnings, "x.csv, row 2: is of a kind to come.", "So is this."
    assert sorted(input_warnings(warnings, words(language="es"))) == [
        "customers.csv, columna id: el cliente no tiene ubicación, y queda sin atender"
        ' (fila 2 "c0"; fila 3 "c1"; fila 4 "c2"; fila 5 "c3"; fila 6 "c4"; 2 más).',
        "hay algo que revisar.",
        'stocks.csv: el centro no tiene fila, y se toma sin existencias ("D").',
        "x.csv: hay algo que revisar (fila 2).",
    ]


def test_each_kind_of_warning_is_known_by_words_that_the_reading_uses():
    files = [
        file for package in (fwdrev.ingest, fwdrev.closing) for file in Path(package.__file__).parent.rglob("*.py")
    ]
    source = "".join(file.read_text("utf-8") for file in files)
    assert [mark for mark in catalogue("es")["warnings"] if mark not in source] == []


def test_numbers_money_and_units():
    assert words(currency="$").money(-1234.5) == "−$1,234.50"
    assert words(language="es", currency="€").money(1234.5, signed=True) == "+€1.234,50"
    assert words().money(-0.001, signed=True) == "0.00"
    assert [words(unit="keg").quantity(count) for count in (1, 2)] == ["1 keg", "2 kegs"]
    assert words(unit="crates").quantity(2) == "2 crates"
    assert words(unit="cajón", unit_plural="cajones", language="es").goods(1200, 1) == "1.200 cajones y 1 vacío"


def test_spanish_sheets(tmp_path):
    case, plan = town(report={"language": "es"})
    render(case, plan, tmp_path, previous=plan)
    page = pdf_pages(tmp_path / "drivers.pdf")[2]
    expected = "Martes 22 de diciembre de 2026", "Espere el reabastecimiento", "80 unidades", "Página 1 de 1"
    assert all(text in page for text in expected)
    assert all('<html lang="es">' in file.read_text("utf-8") for file in tmp_path.glob("*.html"))
    assert changes_summary(case, plan, plan, previous_case=town()[0]).endswith("No hay que reimprimir ninguna hoja.")
