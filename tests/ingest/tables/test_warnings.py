"""Nothing that matters is passed over in silence, and nothing else is complained of."""

import re

import pytest

from fwdrev.ingest.tables.likeness import resemblance
from tests.ingest.cases import deliveries, read


@pytest.mark.parametrize(
    ("what", "table", "columns"),
    [
        ("status", "orders", "Absagegrund=;zu teuer|Remarks=ring twice;Cancelled by phone"),
        ("return", "orders", "is_return=yes;no"),
        ("status", "orders", "Estado=A;C|Flag=ok;Anulado|storniert=;x|Statut=livré|active=1;0"),
        ("status", "customers", "Situação=ativo;bloqueado|Closed=X|Activo=N"),
        ("kind", "orders", "Tipo de línea=V;D|Belegart=1;2|Descripción=Rubia 1 l;Cajón vacío|Gruppe=Bier;Leergut"),
        (None, "orders", "Status=open;Confirmed|Line type=sale|Pickup window=8-9;9-10|Price per kg=2"),
        (None, "orders", "Descripción=Rubia retornable;Jamón al vacío|Notes=return the key|Payment status=due;paid"),
        (None, "orders", "Not cancelled=yes;no|Flag=ok;not cancelled|Terms=no return;sale|No returns=yes;no"),
        (None, "orders", "Barrio=Retiro;Palermo|Ciudad=Retiro;Bello|District=Holding;Vide"),
        (None, "customers", "Estado=Jalisco;Puebla|Opening balance=1200.5|Rep=Van der Berg;Ana|Building=Block C"),
    ],
)
def test_what_a_column_looks_like(what, table, columns):
    cells = dict(column.split("=") for column in columns.split("|"))
    found = {header: resemblance(table, header, cells[header].split(";")) for header in cells}
    assert {header: each and each.what for header, each in found.items()} == dict.fromkeys(cells, what)


LINES = "customer,line_kind,quantity,status\n007,beer,10,open\n007,empty crate,7,open\n7,beer,30,cancelled\n"


def test_the_lines_of_settings_in_the_warnings_work(tmp_path):
    (warning,) = read(tmp_path, orders=LINES).warnings
    empties, cancelled = re.findall(r"drop = \{(.*?)\}", warning)
    returns = re.search(r"\[tables.returns\] (.*) and (keep = .*?\})", warning)
    settings = f"[tables.orders]\ndrop = {{{empties},{cancelled}}}\n[tables.returns]\n{returns[1]}\n{returns[2]}"
    case = read(tmp_path, orders=LINES, settings=settings)
    assert (deliveries(case), case.customers[0].collect, case.warnings) == ({"007": 10}, 7, ())


def test_ignore_silences_them(tmp_path):
    assert read(tmp_path, orders=LINES, settings='[tables.orders]\nignore = ["line_kind", "status"]').warnings == ()


def test_only_the_rows_that_the_day_uses_count(tmp_path):
    orders = "customer,quantity,date,status\n007,1,2026-12-22,open\n007,1,2026-12-21,cancelled\n"
    warnings = read(tmp_path, orders=orders, customers="id,x,y,blocked\n007,1,1,\nidle,1,1,x\n").warnings
    assert ["drop" in warning for warning in warnings] == [False, False]


def test_empties_among_the_products(tmp_path):
    orders = "customer,product,quantity\n007,lager,4\n007,E1,4\n"
    (warning,) = read(tmp_path, orders=orders, products="id,name\nlager,\nE1,Empty keg\n").warnings
    assert '"E1", which look like empties' in warning
    assert read(tmp_path, orders=orders, settings="[tables.orders]\ndrop = { product = [] }").warnings == ()


def test_a_note_that_cancels(tmp_path):
    customers = "id,x,y,notes\n007,1,1,ANULADO ayer\n7,1,1,Cancel nothing\nNA,1,1,\nidle,1,1,cancelled\n"
    (warning,) = read(tmp_path, customers=customers).warnings
    assert warning.startswith('customers.csv, row 2, column notes: "ANULADO ayer" is only a note')


def test_the_further_lines_of_a_cancelled_order(tmp_path):
    orders = "customer,quantity,status\n007,1,void\n,2,\n7,4,open\n,8,\n"
    settings = '[tables.orders]\ndrop = { status = "void" }\nfill_down = ["customer"]'
    (warning,) = read(tmp_path, orders=orders, settings=settings).warnings
    assert warning.startswith('orders.csv, row 3: continues a row that is dropped by "status"')
    case = read(tmp_path, orders=orders, settings=settings.replace('["customer"', '["customer", "status"'))
    assert (deliveries(case), case.warnings) == ({"7": 12}, ())


def test_a_second_date_that_is_likelier_the_visits(tmp_path):
    (warning,) = read(tmp_path, orders="customer,quantity,Fecha,Fecha de entrega\n7,1,2026-12-22,2026-12-23\n").warnings
    assert '[columns.orders] date = "Fecha de entrega"' in warning


ONE = "customer,quantity\n007,1\n"
GLOBE = {"sites": "id,kind,lat,lon\nP,plant,48,11\nD,depot,48.1,11\n", "customers": "id,lat,lon\n007,48.05,11\n"}
KEGS = {"orders": "customer,product,quantity\n007,keg,1\n"}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"distances": "from,to,km\nP,007,3200\n"}, 'distance_unit = "m"'),
        ({"distances": "from,to,km,minutes\nP,007,3,540\n"}, 'duration_unit = "s"'),
        ({"distances": "from,to,km,minutes\nP,007,3,0.15\n"}, 'duration_unit = "h"'),
        ({"distances": "from,to,km,duration\nP,007,3,540\n"}, "do not look like minutes"),
        (GLOBE | {"distances": "from,to,km\nP,007,4.2\n"}, 'distance_unit = "mi"'),
        ({"customers": "id,x,y\n007,2500,1800\n"}, "km_per_unit = 0.001"),
        (
            {"sites": "id,kind,x,y\nP,plant,-0.128,51.507\nD,depot,0.9,51.2\n", "customers": "id,x,y\n007,0.3,52\n"},
            "degrees",
        ),
        ({"customers": "id,x,y,service_min\n007,1,2,600\n"}, "look like seconds"),
        ({"settings": "[day]\nhorizon_min = 28800"}, "horizon_min = 28,800 looks like seconds"),
        ({"settings": "[vehicle]\nmax_shift_min = 8"}, "looks like hours"),
        ({"settings": "[vehicle]\nmax_kg = 1200"}, "max_kg has no effect"),
        (KEGS | {"products": "id,kg\nkeg,63\n", "fleet": "site,type,max_kg\nP,van,3.5\n"}, "looks like tonnes"),
        (KEGS | {"products": "id,kg\nkeg,63000\n"}, "look like grams"),
    ],
)
def test_figures_in_another_unit(tmp_path, files, words):
    assert words in " ".join(read(tmp_path, **{"orders": ONE} | files).warnings)
