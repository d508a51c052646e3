"""What-ifs on stock by product, trunk trucks and yards."""

import json
import re
from dataclasses import replace

import pytest

from fwdrev.model import Overflow, ShortLine
from fwdrev.whatif import (
    Comparison,
    Figures,
    Source,
    VariationError,
    as_json,
    as_text,
    build_variants,
    new_warnings,
    parse_vary,
)
from tests.auditor.stocked_days import holding, plan_with, shop, stocked
from tests.builders import customer, day, depot, plant

ROWS = plant(), depot("D.1", max_empties=9), shop("a", pils=5), *holding("P", pils=50, keg=7)
CASE = stocked(*ROWS, trunk={"count": 1, "partial_loads": False})
POOLED = day(plant(), depot(), customer("a"))


def variants(vary, case=CASE):
    return build_variants([Source(case, lambda settings: replace(case, settings=settings))], [parse_vary(vary)])


@pytest.mark.parametrize(
    ("vary", "figure", "values"),
    [
        ("stocks.P.pils.full=0,9", lambda case: case.stock_of("P", "pils").full, [0, 9]),
        ("stocks.P.pils.full=0,9", lambda case: case.stock_by_site["P"].full, [14, 23]),
        ("stocks.D.1.keg.empties_required=3", lambda case: case.stock_of("D.1", "keg").empties_required, [3]),
        ("stocks.P.ready_at=7:00", lambda case: (case.ready_min("P"), case.stock_of("P", "keg").full), [(60, 7)]),
        ("stocks.D.1.ready_at=7:00", lambda case: case.ready_min("D.1"), [60]),
        ("sites.D.1.max_empties=0,inf", lambda case: case.site_by_id["D.1"].max_empties, [0, None]),
        ("sites.D.1.max_full=5", lambda case: case.site_by_id["D.1"].max_full, [5]),
        ("products.keg.pallet=1,50", lambda case: case.product_by_id["keg"].pallet, [1, 50]),
        ("trunk.count=0,inf", lambda case: case.settings.trunk.count, [0, None]),
        ("trunk.backhaul=false,true", lambda case: case.settings.trunk.backhaul, [False, True]),
        ("trunk.max_kg=900", lambda case: case.settings.trunk.max_kg, [900]),
    ],
)
def test_each_figure_can_be_varied(vary, figure, values):
    made = variants(vary)
    assert ([figure(each.case) for each in made], new_warnings(made)) == (values, [])


@pytest.mark.parametrize(
    ("case", "vary", "words"),
    [
        (CASE, "stocks.P.full=1", "vary stocks.P.PRODUCT.full. The products are cans, keg, pils, stout."),
        (CASE, "stocks.P.pilz.full=1", "Did you mean stocks.P.pils.full?"),
        (CASE, "stocks.P.pils.ready_at=7:00", "Did you mean stocks.P.ready_at?"),
        (POOLED, "stocks.P.pils.full=1", "products are pooled, so vary stocks.P.full"),
        (CASE, "products.keg.pallet=51", "takes 102 units of room"),
        (CASE, "products.keg.pallet=0", "greater than or equal to 1"),
        (POOLED, "products.keg.pallet=2", "Its products table has no rows."),
        (CASE, "sites.P.max_empties=-1", "greater than or equal to 0"),
        (CASE, "trunk.count=1.5", "integer"),
    ],
)
def test_what_cannot_be_varied_says_what_can(case, vary, words):
    with pytest.raises(VariationError, match=re.escape(words)):
        variants(vary, case)


@pytest.mark.parametrize(
    ("case", "key"), [(CASE, "stocks.P.keg.empties_used"), (CASE, "sites.P.max_full"), (POOLED, "sites.D.max_full")]
)
def test_a_figure_without_effect_draws_a_warning(case, key):
    (warning,) = new_warnings(variants(f"{key}=1,2", case))
    assert f"{key} has no effect" in warning


def test_short_lines_and_overflows_are_counted_and_named():
    short, over = ShortLine(customer="a", product="pils", quantity=5), Overflow(site="D.1", quantity=3)
    figures = Figures.of(CASE, plan_with(CASE, short_lines=[short], overflows=[over]))
    comparison = Comparison(variants("trunk.count=0"), [[figures]])
    [record] = json.loads(as_json(comparison))
    assert [record[name] for name in ("short_lines", "short_items", "overflow_units")] == [1, 5, 3]
    assert "has 1 short line (5 items of pils) and leaves 3 units of empties above" in comparison.notes()[0]
    assert as_text(comparison).splitlines()[0].split()[-2:] == ["short", "gap"]
