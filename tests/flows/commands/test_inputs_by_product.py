"""`check`, `init` and `compare` on a day with stock by product."""

import json

import pytest

from fwdrev import read_case
from tests.flows.commands.test_init_from import fill_in
from tests.ingest.cases import DAY, write

BEER = {
    "settings": "[stock]\nby_product = true\n",
    "products": "id,units\nlager,1\nkeg,2\n",
    "orders": "customer,product,quantity\n007,lager,40\n7,keg,30\n",
    "stocks": "site,product,full\nP,lager,500\nP,keg,20\nD,keg,0\n",
}


def test_check_names_the_products_that_run_short(fwdrev, tmp_path):
    case = write(tmp_path / "case", **BEER)
    result = fwdrev("check", case, "--date", DAY, "--json", tmp_path / "check.json")
    assert "540 full units for 100 ordered\n" in result.out
    assert '2 ordered, 1 SHORT: "keg" 20 for 30\n' in result.out
    totals = json.loads((tmp_path / "check.json").read_text())["totals"]
    assert (totals["products"], totals["scarce"]) == (2, [{"product": "keg", "held": 20, "ordered": 30}])


def test_a_varied_setting_keeps_the_products_apart_and_check_passes_the_plan(fwdrev, tmp_path):
    case, options = write(tmp_path / "case", **BEER), ("--date", DAY, "--out", tmp_path / "out", "--json")
    vary = "--vary", "trunk.count=1", "--vary", "stocks.P.keg.full=20,30"
    rows = json.loads(fwdrev("compare", case, *vary, *options, "-").out)
    assert [(row["status"], row["short_items"]) for row in rows] == [("partial", 10), ("optimal", 0)]
    pooling = fwdrev("compare", case, "--vary", "stock.by_product=false,true", *options, "-")
    assert [row["short_items"] for row in json.loads(pooling.out)] == [0, 10]
    fwdrev("solve", case, *options, tmp_path / "plan.json")
    result = fwdrev("check", case, "--plan", tmp_path / "plan.json")
    assert (result.code, result.out.splitlines()[1]) == (0, "It declares 1 short line and 0 overflows.")


@pytest.mark.parametrize(
    ("stocks", "by_product"),
    [("VA;RUB;100\nVA;TOS;50", True), ("VA;0001;100\nVA;0002;50", False), ("VA;RUB;100\nVA;TOS;5\nVA;TOS;45", False)],
    ids=["the same names", "other names", "a row for each lot"],
)
def test_a_draft_keeps_products_apart_where_the_files_allow(fwdrev, tmp_path, stocks, by_product):
    exports = {
        "Pedidos.csv": "Cliente;Lat;Lon;Artículo;Cajas\n41;41,6523;-4,7286;RUB;40\n107;41,6401;-4,7412;TOS;85\n",
        "Existencias.csv": f"Almacén;Artículo;Existencias\n{stocks}\n",
        "Articulos.csv": "Artículo;Peso kg;Peso palet;Cajas por palet\nRUB;18;750;40\nTOS;18;890;48\n",
    }
    for name, text in exports.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert fwdrev("init", tmp_path / "case", "--from", *(tmp_path / name for name in exports)).code == 0
    setting = f"\n{'' if by_product else '# '}by_product = true"
    assert setting in (tmp_path / "case" / "settings.toml").read_text("utf-8")
    fill_in(tmp_path / "case", sites=[41.62, -4.73], settings=[200])
    if by_product:
        case = read_case(tmp_path / "case", DAY)
        assert (case.by_product, case.product_by_id["TOS"].pallet) == (True, 48)
