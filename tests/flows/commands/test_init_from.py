"""Three unlike exports get from `init --from` to their tidy twins, by edits to the settings and the stubs alone."""

import datetime as dt
import json
from pathlib import Path

import pytest
import xlsxwriter

from fwdrev.ingest import InputError, case_digest, read_case
from tests.ingest.cases import DAY, write

ERP_LINES = Path(__file__).parents[3] / "docs" / "pedidos.csv"


def fill_in(folder, **values):
    """Each file's stubs in turn."""
    for name, given in values.items():
        path = folder / ("settings.toml" if name == "settings" else f"{name}.csv")
        head, *rest = path.read_text("utf-8-sig").split('"<fill in>"' if name == "settings" else "<fill in>")
        path.write_text(head + "".join(f"{value}{text}" for value, text in zip(given, rest, strict=True)), "utf-8")


def confirm_unused(folder, *titles):
    settings, line = folder / "settings.toml", f"ignore = {json.dumps(titles, ensure_ascii=False)}"
    settings.write_text(settings.read_text("utf-8").replace(f"# {line}", line), "utf-8")


def twin(folder, horizon_min, capacity=300, **tables):
    settings = (
        f"[day]\nhorizon_min = {horizon_min}\n[travel]\nservice_radius_km = inf\n[vehicle]\ncapacity = {capacity}"
    )
    return write(folder, settings=settings, **tables)


def erp_case(fwdrev, folder):
    assert fwdrev("init", folder / "case", "--from", ERP_LINES).code == 0
    fill_in(folder / "case", sites=[41.62, -4.73], stocks=[5000], settings=[200])
    confirm_unused(folder / "case", "Nº pedido", "Fecha pedido", "Importe")
    return folder / "case", twin(
        folder / "twin",
        780,
        200,
        sites="id,kind,lat,lon\nmain,plant,41.62,-4.73\n",
        stocks="site,full\nmain,5000\n",
        customers="id,name,lat,lon,window_start,window_end\n0041,Bar La Plaza,41.6523,-4.7286,08:00,11:00\n"
        "0107,Mesón Núñez,41.6401,-4.7412,,\n0230,Café del Río,41.661,-4.7195,10:00,13:00\n"
        "0312,Súper Delicias,41.6338,-4.7169,07:00,09:00\n0455,Hostal Peña,41.6472,-4.753,,\n",
        orders="customer,product,quantity\n0041,RUB33,40\n0041,TOS33,12\n0107,RUB33,85\n0230,SIN33,30\n"
        "0312,RUB33,110\n0312,SIN33,25\n",
        returns="customer,product,quantity\n0041,CAJ24,35\n0107,CAJ24,60\n0455,CAJ24,20\n",
    )


def workbook_case(fwdrev, folder):
    with xlsxwriter.Workbook(folder / "Week 52.xlsx", {"default_date_format": "ddd d mmm"}) as book:
        run, pubs, hours, vans = map(book.add_worksheet, ["Run sheet", "Pubs", "Opening hours", "Vans"])
        run.merge_range("A1:E1", "Fen Brewery: drays for week 52")
        run.write_row("A3", ["Day", "Pub no.", "Casks out", "Empties back", "Checked by"])
        for cells, day in (("A4:A5", DAY - dt.timedelta(1)), ("A6:A8", DAY)):
            run.merge_range(cells, "")
            run.write_datetime(cells[:2], day)
        for row, cells in enumerate([[11, 9, 2], [13, 4], [11, 12, 10], [12, 30], [13, None, 6]], 3):
            run.write_row(row, 1, cells)
        pubs.write("A1", "Our pubs")
        pubs.write_row("A2", ["Pub no.", "Pub name", "GPS N", "GPS E"])
        for row, cells in enumerate(
            [[11, "Eel", 52.3991, 0.2625], [12, "Mill", 52.412, 0.2904], [13, "Punt", 52.3712, 0.2451]], 2
        ):
            pubs.write_row(row, 0, cells)
        hours.write_row("A1", ["Pub", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])
        hours.write_row("A2", [11, "closed", "9:00-11:00", "9:00-11:00", "closed", "8:00-9:00"])
        hours.write("A3", 12)
        hours.merge_range("B3:F3", "7:00-8:00, 14:00-16:00")
        vans.write_row("A1", ["Reg", "Capacity"])
        vans.write_row("A2", ["FEN 1", 40])
        vans.write_row("A3", ["FEN 2", 25])
    assert fwdrev("init", folder / "case", "--from", folder / "Week 52.xlsx").code == 0
    fill_in(folder / "case", sites=[52.39, 0.27], stocks=[500])
    return folder / "case", twin(
        folder / "twin",
        720,
        sites="id,kind,lat,lon\nmain,plant,52.39,0.27\n",
        stocks="site,full\nmain,500\n",
        customers='id,name,lat,lon,hours\n11,Eel,52.3991,0.2625,"Tu,We 09:00-11:00, Fr 08:00-09:00"\n'
        '12,Mill,52.412,0.2904,"Mo-Fr 07:00-08:00,14:00-16:00"\n13,Punt,52.3712,0.2451,\n',
        orders="customer,quantity\n11,12\n12,30\n",
        returns="customer,quantity\n11,10\n13,6\n",
        fleet="site,type,count,capacity\nmain,FEN 1,1,40\nmain,FEN 2,1,25\n",
    )


def app_case(fwdrev, folder):
    (folder / "tasks.csv").write_text(
        "taskId,createdAt,scheduledFor,recipientId,recipientName,dropoff,slot,parcels,state,courierNote\n"
        'k3f9,2026-12-20T09:14:00Z,2026-12-21T23:30:00Z,u-17,=Ada,"48.1501,11.5802",AM,3,assigned,ring twice\n'
        'k4a0,2026-12-20T10:02:00Z,2026-12-22T07:00:00Z,u-17,=Ada,"48.1502,11.5802",AM,2,assigned,\n'
        'k4b7,2026-12-21T11:40:00Z,2026-12-22T13:00:00Z,u-22,Ben,"48.1377,11.6013",14:00 - 16:00,6,assigned,\n'
        'k5c1,2026-12-21T12:00:00Z,2026-12-22T13:00:00Z,u-22,Ben,"48.1377,11.6013",AM,9,canceled,\n'
        'k5d8,2026-12-21T18:25:00Z,2026-12-22T08:00:00Z,u-40,Cy,"48.1205,11.5499",,1,assigned,\n'
    )
    (folder / "hubs.csv").write_text('hub,position\nWest,"48.14,11.52"\n')
    assert fwdrev("init", folder / "case", "--from", folder / "tasks.csv", folder / "hubs.csv").code == 0
    fill_in(folder / "case", stocks=[99], settings=['"Europe/Berlin"', 10])
    confirm_unused(folder / "case", "taskId", "createdAt")
    settings = folder / "case" / "settings.toml"
    settings.write_text(settings.read_text().replace("# replace", "replace"))
    tidy = twin(
        folder / "twin",
        720,
        10,
        sites="id,kind,lat,lon\nWest,plant,48.14,11.52\n",
        stocks="site,full\nWest,99\n",
        customers="id,name,lat,lon,notes,window_start,window_end\nu-17,=Ada,48.1501,11.5802,ring twice,08:00,12:00\n"
        "u-22,Ben,48.1377,11.6013,,14:00,16:00\nu-40,Cy,48.1205,11.5499,,,\n",
        orders="customer,quantity\nu-17,5\nu-22,6\nu-40,1\n",
    )
    (tidy / "settings.toml").write_text(
        (tidy / "settings.toml").read_text().replace("[day]", '[day]\ntimezone = "Europe/Berlin"')
    )
    return folder / "case", tidy


@pytest.mark.parametrize("make", [erp_case, workbook_case, app_case])
def test_an_export_is_read_and_planned_as_its_tidy_twin(fwdrev, tmp_path, make):
    folders = make(fwdrev, tmp_path)
    first, second = (read_case(folder, DAY) for folder in folders)
    assert (first.warnings, first.sites, first.customers) == ((), second.sites, second.customers)
    assert case_digest(first) == case_digest(second)
    plans = [json.loads(fwdrev("solve", folder, "--date", DAY, "--json", "-").out) for folder in folders]
    assert (plans[0]["status"], plans[0]["tours"]) == ("optimal", plans[1]["tours"])


@pytest.mark.parametrize("left", ["sites", "stocks", "settings"])
def test_a_stub_that_is_left_is_an_error(fwdrev, tmp_path, left):
    fwdrev("init", tmp_path, "--from", ERP_LINES)
    values = {"sites": [41.62, -4.73], "stocks": [5000], "settings": [200]}
    fill_in(tmp_path, **{name: given for name, given in values.items() if name != left})
    with pytest.raises(InputError) as caught:
        read_case(tmp_path, DAY)
    assert all(each.file.startswith(left) and "still to be filled in" in each.cause for each in caught.value.problems)


def test_no_file_of_the_users_is_changed(fwdrev, tmp_path):
    mine = {"export.csv": ERP_LINES.read_bytes(), "sites.csv": b"my notes"}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    code, out, _ = fwdrev("init", tmp_path, "--from", tmp_path / "export.csv")
    assert (code, "1. sites-2.csv: lat and lon" in out) == (0, True)
    assert fwdrev("init", tmp_path, "--from", tmp_path / "export.csv").code == 2
    assert {name: (tmp_path / name).read_bytes() for name in mine} == mine


@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02", b"Dear Sir,\nthank you.\n"])
def test_nothing_is_written_for_a_file_that_is_no_export(fwdrev, tmp_path, content):
    if content is not None:
        (tmp_path / "a.csv").write_bytes(content)
    code, _, err = fwdrev("init", tmp_path / "case", "--from", tmp_path / "a.csv")
    assert (code, "a.csv" in err, (tmp_path / "case").exists()) == (2, True, False)


def test_a_draft_ends_with_the_days_totals_in_the_files_measure(fwdrev, tmp_path):
    (tmp_path / "stops.csv").write_text("Shop,x,y,Volume m3,Weight kg\na,1,1,0.45,90\nb,2,2,1.3,210\n")
    said = fwdrev("init", tmp_path / "case", "--from", tmp_path / "stops.csv").out.splitlines()
    assert "2 customers to visit: 1.75" in said[-4]
    assert said[-2].split() == ["out", "1.75", "units,", "300", "kg"]


def test_no_totals_are_told_while_the_quantity_is_in_doubt(fwdrev, tmp_path):
    (tmp_path / "stops.csv").write_text("Shop,x,y,Cases,Units\na,1,1,2,48\nb,2,2,3,36\n")
    said = fwdrev("init", tmp_path / "case", "--from", tmp_path / "stops.csv").out
    assert ("totals cannot be told yet" in said, "to deliver" in said, "quantity =" in said) == (True, False, False)
