"""Days of very many tours or trunk trips are refused or warned of, but only for what would really be planned."""

import pytest

from fwdrev import solve
from fwdrev.ingest.reading.case_folder import read_folder
from fwdrev.ingest.tables.workload import workload_of
from tests.ingest.cases import DAY, read

FAR_DEPOT = "id,kind,x,y\nP,plant,-40,0\nD,depot,0,0\n"
TINY_TRUNKS = "[trunk]\ncapacity = 2\n"
HUGE_TRUCKS = "[vehicle]\ncapacity = 1000000000\n[service]\nper_unit_min = 0\n"
AMPLE = "site,full\nP,1000000000\nD,0\n"


def shops(count, quantity, cells=""):
    return {
        "customers": "id,x,y,hours,vehicle_types\n" + "".join(f"s{n},1,{n % 3},{cells}\n" for n in range(count)),
        "orders": "customer,quantity\n" + "".join(f"s{n},{quantity}\n" for n in range(count)),
    }


def empties(required, held):
    stocks = f"site,full,empties,empties_required\nP,99,0,{required}\nD,99,{held},0\n"
    return {"sites": FAR_DEPOT, "settings": TINY_TRUNKS, "stocks": stocks, **shops(1, 5)}


def replenished(quantity, **tables):
    usual = {"sites": FAR_DEPOT, "settings": TINY_TRUNKS + HUGE_TRUCKS, "stocks": AMPLE}
    return usual | shops(2, quantity) | tables


def collected(quantity):
    returns = f"customer,quantity\ns0,{quantity}\n"
    return empties(quantity, 0) | {"returns": returns, "settings": TINY_TRUNKS + HUGE_TRUCKS}


def refusal_of_commands(folder, **tables):
    """The library reads the day, and warns in the same words."""
    warnings = read(folder, **tables).warnings
    (problem,) = read_folder(folder, DAY, carried=None).outcome.problems
    assert str(problem) in warnings
    return problem


def doubts(case):
    return [warning for warning in case.warnings if "looks wrong" in warning]


@pytest.mark.parametrize(
    ("tables", "trips", "reason"),
    [
        (empties(10**7 + 2, 10**9), "5,000,001", "empties_required of stocks.csv"),
        (collected(10**8), "50,000,000", "empties_required of stocks.csv"),
        (replenished(10**7), "10,000,000", "what orders.csv asks"),
        (replenished(10**7, sites=f"{FAR_DEPOT}dry,plant,1,1\n"), "10,000,000", "what orders.csv asks"),
    ],
)
def test_more_trunk_trips_than_the_limit_are_refused(tmp_path, tables, trips, reason):
    said = str(refusal_of_commands(tmp_path, **tables))
    assert said.startswith(f"settings.toml: [trunk] capacity = 2 makes about {trips} trunk trips")
    assert reason in said and "the limit is 5,000,000" in said


@pytest.mark.parametrize(("trips", "is_doubted"), [(100, False), (101, True), (5_000_000, True)])
def test_fewer_draw_a_warning(tmp_path, trips, is_doubted):
    said = doubts(read(tmp_path, **empties(2 * trips, 10**9)))
    assert [f"about {trips:,} trunk trips" in each for each in said] == [True] * is_doubted


@pytest.mark.parametrize(
    "tables",
    [
        pytest.param(empties(10**9, 20), id="no empties to send"),
        pytest.param(empties(20, 10**9), id="none wanted"),
        pytest.param(empties(10**9, 10**9) | {"distances": "from,to,km\nD,P,inf\n"}, id="no road"),
        pytest.param(replenished(10**8, stocks="site,full\nP,50\nD,0\n"), id="no stock to send"),
        pytest.param(replenished(10**8, stocks="site,full\nP,1000000000\nD,200000000\n"), id="the depot has it"),
        pytest.param(replenished(10**8, sites="id,kind,x,y\nP,plant,1,1\nD,depot,0,0\n"), id="the plant serves"),
        pytest.param(replenished(10**8, fleet="site,type,count,capacity\nD,van,2,50\n"), id="few trucks"),
        pytest.param(
            replenished(10**8, settings=f"{TINY_TRUNKS}[vehicle]\ncapacity = 1000000000\n"), id="endless stops"
        ),
    ],
)
def test_trips_that_could_not_run_do_not_count(tmp_path, tables):
    assert not [each for each in read(tmp_path, **tables).warnings if "trunk trips" in each]


def test_more_tours_than_the_limit_are_refused(tmp_path):
    problem = refusal_of_commands(tmp_path, stocks=AMPLE, **shops(300, 120_000))
    assert str(problem).startswith(
        'orders.csv, column quantity: "s0" alone fills 400 truckloads, and the day would take over 119,700 tours;'
        " the limit is 100,000."
    )


@pytest.mark.parametrize(
    "tables",
    [
        pytest.param(shops(200, 10**6), id="500 loads of each order"),
        pytest.param({"stocks": "site,full\nP,9000\nD,0\n"}, id="little stock"),
        pytest.param({"fleet": "site,type,count,tours_per_truck\nP,van,40,inf\n"}, id="few trucks"),
        pytest.param({"settings": "[day]\nhorizon_min = 100\n"}, id="a short day"),
        pytest.param(shops(300, 120_000, "off,"), id="closed"),
        pytest.param(
            shops(300, 120_000, ",small") | {"fleet": "site,type,count\nP,small,3\nP,large,\n"}, id="barred trucks"
        ),
    ],
)
def test_truckloads_that_could_not_run_draw_only_a_warning(tmp_path, tables):
    (said,) = doubts(read(tmp_path, **{"stocks": AMPLE, **shops(300, 120_000), **tables}))
    assert said.startswith('orders.csv, column quantity: "s0" alone fills')


@pytest.mark.parametrize(
    ("count", "loads", "is_doubted"), [(1, 50, False), (1, 51, True), (100, 11, True), (400, 5, False)]
)
def test_very_many_truckloads_look_like_a_wrong_unit(tmp_path, count, loads, is_doubted):
    said = doubts(read(tmp_path, stocks=AMPLE, **shops(count, 300 * loads)))
    assert [f"{loads} truckloads, and the day {count * loads:,}," in each for each in said] == [True] * is_doubted


def test_truckloads_go_by_weight_too_and_returns_are_named(tmp_path):
    tables = {"products": "id,kg,empty_kg\nkeg,60,10\n", "returns": "customer,product,quantity\ns0,keg,600\n"}
    (said,) = doubts(read(tmp_path, settings="[vehicle]\nmax_kg = 100\n", **tables, **shops(1, 5)))
    assert said.startswith('returns.csv, column quantity: "s0" alone fills 60 truckloads')


@pytest.mark.parametrize("tables", [empties(300, 500), collected(300), replenished(150)])
def test_the_trips_that_are_estimated_are_those_that_are_planned(tmp_path, tables):
    case = read(tmp_path, **tables)
    work, plan = workload_of(case), solve(case)
    assert (work.replenishments, work.recoveries) == (len(plan.replenishments), len(plan.recoveries))
    assert work.replenishments + work.recoveries == 150
