import re
from pathlib import Path
from string import Formatter

import pytest

import fwdrev.dispatch
import fwdrev.reports
from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.wording import Words, catalogue
from fwdrev.model import Settings, Shortfall
from fwdrev.model.causes import MESSAGES
from tests.dispatch.days import pdf_pages, town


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
    assert changes_summary(case, plan, plan).endswith("No hay que reimprimir ninguna hoja.")
