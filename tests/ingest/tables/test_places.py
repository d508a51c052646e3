import pytest

from tests.ingest.cases import CLEAN, only_problem, read, refusal

SITES = "id,kind,lat,lon\nP,plant,-31.65,-60.70\nD,depot,-31.66,-60.76\n"
CUSTOMERS = "id,lat,lon\n007,-31.64,-60.70\n7,-31.63,-60.69\nNA,-31.67,-60.77\n"
CORDOBA = '[day]\ntimezone = "America/Argentina/Cordoba"'


def swapped(table):
    return table.replace("lat,lon", "lon,lat")


def test_lat_and_lon_under_their_synonyms(tmp_path):
    case = read(tmp_path, sites=SITES, customers=CUSTOMERS.replace("lat,lon", "Latitude,lng"), settings=CORDOBA)
    assert (case.customers[0].lat, case.customers[0].lon, case.warnings) == (-31.64, -60.70, ())


@pytest.mark.parametrize("east", ["-60.", "-122."])
def test_one_swapped_customer_is_named_and_the_rest_go_on(tmp_path, east):
    sites, customers = SITES.replace("-60.", east), CUSTOMERS.replace("-31.63,-60.69", "-60.69,-31.63")
    case = read(tmp_path, sites=sites, customers=customers.replace("-60.", east))
    assert [customer.lat for customer in case.customers] == [-31.64, None, -31.67]
    (warning,) = case.warnings
    assert ("row 3" in warning, "swapped" in warning) == (True, True)


def test_one_swapped_site_is_refused(tmp_path):
    problem = only_problem(tmp_path, sites=SITES.replace("-31.66,-60.76", "-60.76,-31.66"), customers=CUSTOMERS)
    assert (problem.file, problem.row, "swapped" in problem.cause) == ("sites.csv", 3, True)


@pytest.mark.parametrize("table", ["sites", "customers"])
def test_a_whole_swapped_table_is_refused(tmp_path, table):
    tables = {"sites": SITES, "customers": CUSTOMERS}
    problem = only_problem(tmp_path, settings=CORDOBA, **tables | {table: swapped(tables[table])})
    assert (problem.file, "swapped in the whole table" in problem.cause) == (f"{table}.csv", True)


def test_both_tables_swapped_show_against_the_time_zone(tmp_path):
    case = read(tmp_path, settings=CORDOBA, sites=swapped(SITES), customers=swapped(CUSTOMERS))
    assert "swapped in both tables" in case.warnings[0]


def test_both_tables_swapped_beyond_the_poles(tmp_path):
    sites, customers = (swapped(table).replace("-60.", "-122.") for table in (SITES, CUSTOMERS))
    assert all("swapped" in problem.cause for problem in refusal(tmp_path, sites=sites, customers=customers).problems)


def test_a_far_customer_is_not_blamed_on_a_swap(tmp_path):
    case = read(tmp_path, sites=SITES, customers=CUSTOMERS.replace("-31.63,-60.69", "-34.6,-58.4"))
    assert (case.customer_by_id["7"].lat, case.warnings) == (-34.6, ())


def test_degrees_off_the_globe_are_refused(tmp_path):
    problem = only_problem(tmp_path, sites=SITES, customers=CUSTOMERS.replace("-31.63", "-3163"))
    assert (problem.row, problem.cause) == (3, "is not on the globe")


@pytest.mark.parametrize("point", [",", "-31.63,", "0,0", "NULL,NULL"])
def test_a_customer_without_a_location_stays_with_a_warning(tmp_path, point):
    case = read(tmp_path, sites=SITES, customers=CUSTOMERS.replace("-31.63,-60.69", point))
    lost = case.customer_by_id["7"]
    assert (lost.lat, lost.lon, lost.deliver) == (None, None, 1250)
    assert 'row 3, column id: "7" has no location' in case.warnings[-1]


def test_an_idle_customer_needs_no_location(tmp_path):
    assert read(tmp_path, customers=CLEAN["customers.csv"] + "idle,,\n").warnings == ()


def test_a_site_needs_one(tmp_path):
    assert only_problem(tmp_path, sites="id,kind,x,y\nP,plant,0,0\nD,depot,,\n").cause == "has no location"


def test_a_table_without_coordinate_columns_is_pointed_to_geocode(tmp_path):
    assert "fwdrev geocode" in only_problem(tmp_path, customers="id,address\n007,a\n7,b\nNA,c\n").remedy


def test_the_two_systems_cannot_be_mixed(tmp_path):
    assert "other places are given by x and y" in refusal(tmp_path, sites=SITES).problems[0].cause


def test_degrees_under_x_and_y_draw_a_warning(tmp_path):
    sites, customers = (table.replace("lat,lon", "y,x") for table in (SITES, CUSTOMERS))
    assert "look like degrees" in read(tmp_path, sites=sites, customers=customers).warnings[0]


def test_one_id_with_two_different_rows_names_both(tmp_path):
    problem = only_problem(tmp_path, customers=CLEAN["customers.csv"] + "7,3,5\n")
    assert (problem.row, problem.value, problem.cause) == (5, "7", "is also in row 3, which differs in y")


def test_the_same_row_twice_counts_once(tmp_path):
    case = read(tmp_path, customers=CLEAN["customers.csv"] + "7,3.0,1\n")
    assert (len(case.customers), "repeats row 3" in case.warnings[0]) == (3, True)


def test_a_zone_that_nobody_serves_gets_a_suggestion(tmp_path):
    sites = "id,kind,x,y,zones\nP,plant,0,0,Paraná\nD,depot,10,0,Paraná\n"
    case = read(tmp_path, sites=sites, customers="id,x,y,zone\n007,1,2,parana\n7,3,1,\nNA,9,-1,Paraná\n")
    assert case.warnings == (
        'customers.csv, row 2, column zone: "parana" is a zone that no site serves. Did you mean "Paraná"?',
    )
