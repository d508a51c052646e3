"""Against a server that answers as OSRM's table service does."""

import math

import pytest
from typer.testing import CliRunner

from fwdrev.flows.cli import app
from fwdrev.ingest import InputError, read_case
from fwdrev.ingest.faults import limits
from fwdrev.places import ServiceError, write_distances
from tests.ingest.cases import DAY, write

LONGITUDES = {"P": -60.70, **{f"c{k}": round(-60.69 + k / 100, 2) for k in range(6)}}


def metres(a, b):
    """Westward trips take a detour."""
    return round(abs(a - b) * 100_000 + (500 if b < a else 0), 1)


def osrm(max_table_size=100, island=None, roadless=None, off_map=None):
    def answer(path, query):
        service, _, coordinates = path.rpartition("/")
        assert (service, query["annotations"]) == ("/table/v1/driving", "distance,duration")
        points = [float(pair.split(",")[0]) for pair in coordinates.split(";")]
        sources, targets = ([points[int(k)] for k in query[side].split(";")] for side in ("sources", "destinations"))
        if len(sources) * len(targets) > max_table_size**2:
            return 400, {"code": "TooBig", "message": "Too many table coordinates"}
        if roadless in points:
            return 400, {"code": "NoSegment", "message": "Could not find a matching segment for coordinate 0"}
        table = [[None if a != b == island else metres(a, b) for b in targets] for a in sources]
        return 200, {
            "code": "Ok",
            "distances": table,
            "durations": [[cell and cell * 0.12 for cell in row] for row in table],
            "sources": [{"distance": 9000 if point == off_map else 4} for point in sources],
            "destinations": [{"distance": 9000 if point == off_map else 4} for point in targets],
        }

    return answer


@pytest.fixture
def folder(tmp_path, service):
    service.answer = osrm()
    customers = "".join(f"{name},-31.6,{lon}\n" for name, lon in LONGITUDES.items() if name != "P")
    sites = "id,kind,lat,lon\nP,plant,-31.6,-60.70\n"
    tables = {"orders": "customer,quantity\nc0,1\n", "stocks": "site,full\nP,9\n"}
    return write(tmp_path, sites=sites, customers=f"id,lat,lon\n{customers}", **tables)


def legs(folder):
    roads = read_case(folder, DAY).roads
    rows = zip(roads.origin, roads.destination, roads.km, roads.minutes, strict=True)
    return {(roads.ids[a], roads.ids[b]): (km, minutes) for a, b, km, minutes in rows}


def expected(without=None):
    kept = {name: lon for name, lon in LONGITUDES.items() if name != without}
    km = {(a, b): metres(kept[a], kept[b]) / 1000 for a in kept for b in kept if a != b}
    return {pair: (length, length * 2) for pair, length in km.items()}


@pytest.mark.parametrize(("size", "requests"), [(100, 1), (6, 9), (2, 49)])
def test_blocks_stay_within_the_size_and_add_up_to_the_whole_table(folder, service, size, requests):
    result = CliRunner().invoke(app, ["distances", str(folder), "--osrm", service.url, "--max-table-size", str(size)])
    assert (result.exit_code, "42 rows between 7 places" in result.stdout) == (0, True)
    assert legs(folder) == expected()
    assert len(service.requests) == requests
    assert max(path.count(";") + 1 for path, _ in service.requests) <= size


def test_blocks_shrink_for_a_stricter_server(folder, service):
    service.answer = osrm(max_table_size=3)
    write_distances(folder, service.url)
    assert legs(folder) == expected()


def test_an_unreachable_pair_is_written_as_no_road(folder, service):
    service.answer = osrm(island=LONGITUDES["c3"])
    assert write_distances(folder, service.url).unreachable == 6
    assert (legs(folder)["P", "c3"][0], legs(folder)["c3", "P"][0]) == (math.inf, 4.5)


@pytest.mark.parametrize("trouble", ["roadless", "off_map"])
def test_a_place_far_from_any_road_is_left_out_and_named(folder, service, trouble):
    service.answer = osrm(**{trouble: LONGITUDES["c3"]})
    (warning,) = write_distances(folder, service.url, table_size=6).warnings
    assert '"c3" is over 2 km from any road' in warning
    assert legs(folder) == expected(without="c3")


def test_a_busy_server_is_asked_again(folder, service, waits):
    service.script = [(429, "", ("Retry-After", 5)), (502, "")]
    write_distances(folder, service.url)
    assert (legs(folder), waits) == (expected(), [5, 2])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((500, ""), "HTTP 500"),
        ((404, "<html>"), "is not OSRM's"),
        ((200, ""), "is not OSRM's"),
        ((200, {"code": "Ok"}), "lacks a full table"),
        ((200, {"code": "Ok", "distances": [], "durations": []}), "lacks a full table"),
        ((400, {"code": "InvalidUrl", "message": "URL string malformed"}), "InvalidUrl: URL string malformed"),
        ((400, {"code": "TooBig"}), "TooBig whatever it is asked"),
        ((400, {"code": "NoTable"}), "finds no road"),
        ((400, {"code": "NoSegment"}), "finds no road"),
    ],
)
def test_a_failure_leaves_the_old_table(folder, service, waits, answer, message):
    (folder / "distances.csv").write_text("old")
    service.answer = lambda path, query: answer
    with pytest.raises(ServiceError, match=message):
        write_distances(folder, service.url, overwrite=True)
    assert (folder / "distances.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("distances.csv", "from,to,km\n", "--overwrite"),
        ("distances.xlsx", "", "Move it away"),
        ("customers.csv", "id,lat,lon\nP,-31.6,-60.6\n", "is also a site's id"),
        ("customers.csv", "id,address\nc0,Centro\n", "fewer than two places"),
        ("customers.csv", "id,lat,lon\nc0,-60.6,-31.6\n", "swapped"),
    ],
)
def test_refusals_come_before_any_request(folder, service, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=message):
        write_distances(folder, service.url)
    assert service.requests == []


def test_a_table_too_large_to_read_is_not_fetched(folder, service, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 500)
    with pytest.raises(InputError, match="all pairs of 7 places"):
        write_distances(folder, service.url)
