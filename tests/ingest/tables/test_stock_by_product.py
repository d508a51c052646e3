"""Stock by product, pallets, yards and trunk trucks, from the files to the case and back."""

import datetime as dt
from dataclasses import replace

import pytest

from fwdrev.ingest import case_digest, read_case, write_case
from fwdrev.model import Stock
from tests.ingest.cases import DAY, only_problem, read, refusal, write

ON = "[stock]\nby_product = true\n"
BEER = {
    "settings": ON,
    "products": "id,units,kg,pallet\npils,1,18,40\nkeg,2.5,60,\n",
    "orders": "customer,product,quantity\n007,pils,40\n7,keg,3\n",
    "stocks": "site,product,full,empties\nP,pils,500,7\nP,keg,21,\nD,keg,2,3\n",
}
YARDS = "id,kind,x,y,max_empties,max_full\nP,plant,0,0,inf,\nD,depot,10,0,0,900\n"
YESTERDAY = DAY - dt.timedelta(1)


def held(case):
    return {(row.site, row.product): (row.full, row.empties) for row in case.stocks}


def test_the_figures_count_items_and_a_sites_total_counts_room(tmp_path):
    case = read(tmp_path, **BEER)
    assert held(case) == {("P", "pils"): (500, 7), ("P", "keg"): (21, 0), ("D", "keg"): (2, 3)}
    assert (case.stock_by_site["P"].full, case.stock_of("D", "pils").full, case.warnings) == (553, 0, ())
    assert {product.id: product.pallet for product in case.products} == {"pils": 40, "keg": 1}


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"stocks": "site,product,full\nP,keg,1\nP,pilz,5\n"}, ("stocks.csv", 3, "product"), 'Did you mean "pils"?'),
        ({"stocks": "site,SKU,full\nP,pilz,5\n"}, ("stocks.csv", 2, "SKU"), "is not a known product"),
        ({"orders": "customer,SKU,quantity\n7,mead,1\n"}, ("orders.csv", 2, "SKU"), "is not a known product"),
        ({"stocks": "site,product,full\nP,keg,5\nD,keg,5\nP,keg,5\n"}, ("stocks.csv", 4, "site"), '"keg", row 2'),
        ({"settings": ON + "[trunk]\ncapacity = 39"}, ("products.csv", 2, "pallet"), "takes 40 units"),
        ({"settings": ON + "[trunk]\nmax_kg = 700"}, ("products.csv", 2, "pallet"), "weighs 720 kg"),
        ({"stocks": "site,full\nP,50\n"}, ("stocks.csv", None, None), "has no column product"),
        ({"orders": "customer,quantity\n7,5\n"}, ("orders.csv", None, None), "has no column product"),
    ],
)
def test_bad_input_is_refused_with_its_row(tmp_path, change, place, words):
    problem = only_problem(tmp_path, **BEER | change)
    assert (problem.file, problem.row, problem.column or None) == place
    assert words in str(problem)


@pytest.mark.parametrize("line", ["count = -1", "count = 1.5", "count = true", "max_kg = 0", 'backhaul = "maybe"'])
def test_a_bad_trunk_setting_is_refused(tmp_path, line):
    (problem,) = refusal(tmp_path, settings=f"[trunk]\n{line}").problems
    assert line.split()[0] in str(problem)


def test_inf_lifts_the_count_of_trunk_trucks(tmp_path):
    assert read(tmp_path, settings="[trunk]\ncount = inf").settings.trunk.count is None


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"stocks": "site,product,full\nP,a,1\nD,a,1\n"}, "they are pooled"),
        ({"products": "id,pallet\npils,40\n"}, "has no effect while products are pooled"),
        ({"sites": YARDS}, '"max_full" has no effect while products are pooled'),
        ({"settings": "[trunk]\nmax_kg = 9000"}, "max_kg has no effect while products are pooled"),
    ],
)
def test_what_needs_stock_by_product_names_that_setting(tmp_path, files, words):
    (warning,) = read(tmp_path, **files).warnings
    assert words in warning
    assert "[stock] by_product = true" in warning


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sites": YARDS.replace("inf,", "inf,5")}, "no effect at a plant"),
        ({"sites": YARDS, "settings": ON + "[trunk]\npartial_loads = true"}, "with [trunk] partial_loads"),
        ({"sites": YARDS.replace("900", "big")}, '"big"'),
        ({"sites": YARDS, "stocks": "site,product,full,empties_required\nP,keg,9,\nD,keg,0,2\n"}, "close with 5 units"),
        ({"products": "id,pallet\npils,half\nkeg,1\n"}, '"half"'),
        ({"products": "id,pallet\npils,900\nkeg,900\nTotal,1800\n"}, "taken for the table's total"),
        ({"products": "id,units\npils,1\nkeg,1300\n"}, "fits no trunk truck"),
        ({"stocks": "site,product,full,ready_at\nP,keg,9,\nD,keg,0,8:00\nD,pils,0,9:00\n"}, "not the latest time"),
        ({"stocks": "site,product,full,empties_used\nP,keg,9,4\nD,keg,0,\n"}, "without dates"),
        ({"stocks": "site,product,full\nP,keg,9\nD,,5\n"}, "has goods without a product"),
        ({"stocks": "site,product,full\nP,keg,9\n"}, "has no row"),
    ],
)
def test_what_cannot_be_used_draws_a_warning(tmp_path, change, words):
    assert [words in warning for warning in read(tmp_path, **BEER | change).warnings].count(True) == 1


def test_yard_limits_may_be_zero_or_lifted(tmp_path):
    sites = read(tmp_path, **BEER, sites=YARDS).site_by_id
    assert [(sites[name].max_empties, sites[name].max_full) for name in "PD"] == [(None, None), (0, 900)]


def closed(site, parts):
    dates = {"full_carried_from": YESTERDAY, "empties_carried_from": YESTERDAY}
    rows = parts and tuple(Stock(site=site, product=name, full=n, empties=m, **dates) for name, n, m in parts)
    return Stock(site=site, full=100, empties=10, parts=rows, **dates)


def carrying(folder, stocks, **closes):
    return read_case(write(folder, **BEER | {"stocks": stocks}), DAY, carried=lambda _: closes)


def test_each_product_carries_over_unless_it_is_counted(tmp_path):
    closes = {"P": closed("P", [("pils", 60, 4), ("keg", 16, 2)]), "D": closed("D", [("keg", 40, 4)])}
    case = carrying(tmp_path, f"site,product,date,full,empties\nP,pils,{DAY},55,\n", **closes)
    assert held(case) == {("P", "pils"): (55, 4), ("P", "keg"): (16, 2), ("D", "keg"): (40, 4)}
    pils = case.stock_of("P", "pils")
    assert (pils.full_carried_from, pils.empties_carried_from, case.warnings) == (None, YESTERDAY, ())


def test_a_pooled_close_is_not_carried_over_by_product(tmp_path):
    stocks = f"site,product,date,full,empties\nP,pils,{DAY},100,10\nD,keg,{DAY},2,\n"
    case = carrying(tmp_path, stocks, P=closed("P", None), D=closed("D", None))
    assert held(case) == {("P", "pils"): (100, 10), ("D", "keg"): (2, 0)}
    (warning,) = case.warnings
    assert '"D" closed on 2026-12-21 with 100 full units' in warning


def test_a_days_row_replaces_only_its_own_products_standing_row(tmp_path):
    stocks = f"site,product,date,full\nP,pils,,50\nP,keg,,30\nP,pils,{DAY},1\nD,keg,{DAY},0\n"
    case = read(tmp_path, **BEER | {"stocks": stocks})
    assert held(case) == {("P", "pils"): (1, 0), ("P", "keg"): (30, 0), ("D", "keg"): (0, 0)}


def full_case(folder, settings=ON):
    stocks = (
        "site,product,date,full,empties,empties_required,produced,empties_used,ready_at\n"
        f"P,pils,{DAY},500,7,30,80,20,8:00\nP,keg,{DAY},21,0,,,,\nD,keg,{DAY},2,3,,,,\n"
    )
    trunk = "[trunk]\ncount = 0\nbackhaul = true\nmax_kg = 9000\n"
    return read(folder, **BEER | {"settings": settings + trunk, "stocks": stocks, "sites": YARDS})


@pytest.mark.parametrize("settings", [ON, ""], ids=["by product", "pooled"])
def test_a_written_case_reads_back_the_same(tmp_path, settings):
    case = full_case(tmp_path / "given", settings)
    write_case(case, tmp_path / "written")
    again = read_case(tmp_path / "written")
    for part in ("sites", "stocks", "products"):
        assert set(getattr(again, part)) == set(getattr(case, part))
    assert (again.settings.trunk, again.by_product) == (case.settings.trunk, case.by_product)
    assert case_digest(again) == case_digest(case)
    assert case.stock_by_site["P"].empties_used == 20


def test_each_new_figure_changes_the_fingerprint(tmp_path):
    case = full_case(tmp_path)
    changed = [case]
    for table, change in (
        ("sites", {"max_empties": 1}),
        ("sites", {"max_full": 1}),
        ("products", {"pallet": 2}),
        ("stocks", {"empties_used": 1}),
        ("stocks", {"product": "pils"}),
    ):
        first, *rest = getattr(case, table)
        changed.append(replace(case, **{table: (replace(first, **change), *rest)}))
    for change in ({"count": 1}, {"backhaul": False}, {"max_kg": 1}):
        trunk = case.settings.trunk.model_copy(update=change)
        changed.append(replace(case, settings=case.settings.model_copy(update={"trunk": trunk})))
    assert len(set(map(case_digest, changed))) == len(changed)
