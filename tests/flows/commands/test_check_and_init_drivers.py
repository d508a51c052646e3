import json
from dataclasses import replace

from fwdrev.flows.commands.check_report import as_json, description
from fwdrev.ingest import read_case
from fwdrev.model.driver import Driver
from tests.flows.commands.test_init_from import confirm_unused, fill_in
from tests.ingest.cases import DAY, read, write

STAFFED = {
    "fleet": "site,type,count,capacity\nP,van,3,500\nD,van,1,100\n",
    "drivers": "id,site,off\nann,P,\nbo,P,sick\n",
    "customers": "id,x,y,driver\n007,1,2,bo\n7,3,1,\nNA,9,-1,\n",
}


def test_check_counts_only_the_trucks_that_have_a_driver(fwdrev, tmp_path):
    result = fwdrev("check", write(tmp_path, **STAFFED), "--date", DAY, "--json", tmp_path / "check.json")
    assert [" ".join(line.split()) for line in result.out.splitlines()[-5:]] == [
        "trucks 2 with room for 600; the day needs 1,350: 750 SHORT",
        "drivers 1 at work, 1 off",
        '"D" "van": no named drivers',
        '"P" "van": 1 at work; 3 trucks, 2 without a driver; off: "bo"',
        "usual 1 of the day's customers has a usual driver; for 1, that driver is not at work",
    ]
    crews = json.loads((tmp_path / "check.json").read_text())["totals"]["drivers"]["crews"]
    assert crews[1] == {"site": "P", "type": "van", "trucks": 3, "at_work": ["ann"], "off": ["bo"]}


def test_check_shows_what_was_learnt(tmp_path):
    case = read(tmp_path, **STAFFED)
    learnt = (each if each.driver else replace(each, driver="ann", driver_is_learnt=True) for each in case.customers)
    case = replace(case, customers=tuple(learnt))
    assert " ".join(description(case, []).split()).endswith('learnt 2 of those, from earlier days "ann": "7", "NA"')
    assert as_json(case, [])["totals"]["drivers"]["learnt"] == {"7": "ann", "NA": "ann"}


def drafted(fwdrev, folder, exports, unused=(), **stubs):
    (folder / "exports").mkdir()
    for name, text in exports.items():
        (folder / "exports" / name).write_text(text, "utf-8")
    assert fwdrev("init", folder / "case", "--from", folder / "exports").code == 0
    fill_in(folder / "case", sites=[41.6, -4.7], stocks=[5000], **stubs)
    confirm_unused(folder / "case", *unused)
    return read_case(folder / "case", DAY)


ORDERS = "Cliente;Lat;Lon;Cajas;Repartidor\n0041;41,6523;-4,7286;40;Malta\n0107;41,6401;-4,7412;85;Lúpulo\n"


def test_a_roster_is_drafted_with_its_trucks_and_the_usual_drivers(fwdrev, tmp_path):
    exports = {
        "pedidos.csv": ORDERS,
        "flota.csv": "Matrícula;Capacidad\n1111 AAA;200\n2222 BBB;300\n",
        "choferes.csv": "Legajo;Nombre;Móvil;Matrícula;Hora entrada;Hora salida;Estado\n"
        "1;Malta;0600;1111 AAA;07:00;14:00;\n2;Lúpulo;0601;2222 BBB;08:00;15:00;\n3;Cebada;0602;2222 BBB;;;baja\n",
    }
    case = drafted(fwdrev, tmp_path, exports, unused=["Legajo"])
    malta = Driver(id="Malta", site="main", type="1111 AAA", name="Malta", phone="0600", plate="1111 AAA")
    assert case.driver_by_id["Malta"] == replace(malta, shift_start_min=60, shift_end_min=480)
    assert [driver.id for driver in case.drivers if driver.off] == ["Cebada"]
    assert ([each.driver for each in case.customers], case.warnings) == (["Malta", "Lúpulo"], ())


def test_a_list_of_names_is_a_roster_whatever_its_file_is_called(fwdrev, tmp_path):
    exports = {"pedidos.csv": ORDERS, "lista.csv": "Conductor;Teléfono;Tipo\nMalta;0600;fijo\nLúpulo;0601;eventual\n"}
    case = drafted(fwdrev, tmp_path, exports, settings=[200])
    assert ([(each.id, each.phone) for each in case.drivers], case.warnings) == (
        [("Lúpulo", "0601"), ("Malta", "0600")],
        (),
    )


def test_a_column_of_drivers_alone_makes_no_roster(fwdrev, tmp_path):
    case = drafted(fwdrev, tmp_path, {"pedidos.csv": ORDERS}, unused=["Repartidor"], settings=[200])
    assert (case.drivers, case.warnings) == ((), ())
