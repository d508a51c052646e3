"""Against a server that answers as Nominatim's search API does."""

import csv
import socket

import pytest
from typer.testing import CliRunner

from fwdrev.flows.cli import app
from fwdrev.ingest import InputError, read_case
from fwdrev.places import ServiceError, geocode_case
from tests.flows.cases import contents
from tests.ingest.cases import DAY, write
from tests.ledger.holding import hold


def place(lat, lon, name, rank=30):
    return {"lat": str(lat), "lon": str(lon), "display_name": name, "place_rank": rank}


GAZETTEER = {
    "Urquiza 900": [place(-31.64, -60.71, "900, Urquiza"), place(-31.6401, -60.71, "Café, 900, Urquiza")],
    "Belgrano 5": [place(-31.63, -60.70, "5, Belgrano, Santa Fe"), place(-31.67, -60.77, "5, Belgrano, Santo Tomé")],
    "Centro": [place(-31.65, -60.71, "Centro", rank=19)],
    "Florida 1": [place(-34.6, -58.37, "1, Florida, Buenos Aires")],
}


@pytest.fixture
def case(tmp_path, service):
    service.answer = lambda path, query: (200, GAZETTEER.get(query["q"].removesuffix(", Argentina"), []))

    def make(*addresses, settings="min_delay_s = 0"):
        rows = "".join(f"c{k};{address};;;2,5;kept\n" for k, address in enumerate(addresses))
        return write(
            tmp_path,
            sites="id,kind,lat,lon\nP,plant,-31.65,-60.70\n",
            customers=f"id;address;lat;lon;service_min;memo\n007;Known 1;-31,6;-60,7;;\n{rows}",
            orders="customer,quantity\n007,1\n",
            stocks="site,full\nP,9\n",
            settings=f'[geocoding]\nprovider = "nominatim"\nurl = "{service.url}"\n{settings}',
        )

    return make


def test_only_gaps_are_filled_and_only_in_a_copy(case, service):
    folder = case("Urquiza 900", settings='min_delay_s = 0\naddress_suffix = "Argentina"')
    original = (folder / "customers.csv").read_bytes()
    ((copy, replaces),) = geocode_case(folder).copies
    assert (folder / "customers.csv").read_bytes() == original
    assert [(path, query["q"]) for path, query in service.requests] == [("/search", "Urquiza 900, Argentina")]
    assert "kept" in copy.read_text("utf-8")
    copy.replace(folder / replaces)
    known, found = read_case(folder, DAY).customers
    assert (known.id, known.lat, found.lat, found.lon, found.service_min) == ("007", -31.6, -31.64, -60.71, 2.5)
    assert geocode_case(folder).lookups == ()


def test_tables_without_coordinate_columns_get_them(case):
    folder = case()
    (folder / "sites.csv").write_text("id,kind,address\nP,plant,Urquiza 900\n")
    (folder / "customers.csv").write_text("id,address\n007,Belgrano 5\n")
    for copy, replaces in geocode_case(folder).copies:
        copy.replace(folder / replaces)
    located = read_case(folder, DAY)
    assert (located.sites[0].lat, located.customers[0].lat) == (-31.64, -31.63)


def test_failures_and_doubts_are_listed(case):
    folder = case("Urquiza 900", "Belgrano 5", "Centro", "Florida 1", "=Nowhere", "")
    result = CliRunner().invoke(app, ["geocode", str(folder)])
    assert (result.exit_code, result.stdout.splitlines()[0]) == (3, "1 found, 3 doubtful, 2 failed.")
    rows = list(csv.DictReader((folder / "geocoded" / "review.csv").read_text("utf-8-sig").splitlines()))
    reasons = ["also matches 5, Belgrano, Santo Tomé", "town or district", "km from the rest", "no such", "no address"]
    assert [reason in row["reason"] for reason, row in zip(reasons, rows, strict=True)] == [True] * 5
    assert (rows[3]["row"], rows[3]["address"]) == ("7", "'=Nowhere")


def test_an_address_is_asked_once_even_across_runs_and_a_torn_cache(case, service):
    folder = case("Urquiza 900", "URQUIZA  900", "Nowhere")
    first = geocode_case(folder)
    with (folder / "geocoded" / "cache.jsonl").open("a") as cache:
        cache.write('\n{"service": "nomi')
    assert (geocode_case(folder), len(service.requests)) == (first, 2)


def test_the_rate_limit_is_kept(case, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("geopy.extra.rate_limiter.default_timer", lambda: clock[0])
    monkeypatch.setattr("geopy.extra.rate_limiter.sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds))
    geocode_case(case("Urquiza 900", "Centro", "Nowhere", settings=""))
    assert clock == [2]


def test_a_busy_provider_is_given_the_time_it_asks_for(case, service, waits):
    service.script = [(429, "", ("Retry-After", 7)), (503, "")]
    assert geocode_case(case("Urquiza 900")).lookups[0].result == "found"
    assert waits == [7, 0]


def test_a_rejected_address_fails_alone(case, service):
    service.script = [(400, {"error": {"code": 400, "message": "Nothing to search for."}})]
    assert [lookup.result for lookup in geocode_case(case("???", "Urquiza 900")).lookups] == ["failed", "found"]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(403, "")], "refuses access"),
        ([(402, "")], "quota"),
        ([(500, "")] * 3, "answers with an error"),
        ([(200, "<html>")] * 3, "not a list of places"),
        ([(200, "")] * 3, "not a list of places"),
        ([(200, [{"display_name": "no coordinates"}])] * 3, "not a list of places"),
    ],
)
def test_a_failing_provider_stops_the_run_which_can_go_on_later(case, service, waits, script, message):
    folder = case("Urquiza 900", "Centro")
    service.script = [(200, GAZETTEER["Urquiza 900"]), *script]
    with pytest.raises(ServiceError, match=message):
        geocode_case(folder)
    assert not (folder / "geocoded" / "customers.csv").exists()
    service.requests.clear()
    assert len(geocode_case(folder).lookups) == 2
    assert [query["q"] for _, query in service.requests] == ["Centro"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("", "names no geocoding provider"),
        ('provider = "nominatum"', 'Did you mean "nominatim"'),
        ('provider = "opencage"', "does not suit opencage"),
        ('provider = "opencage"\napi_key_env = "FWDREV_TEST_KEY"', "which is not set"),
    ],
)
def test_no_provider_is_chosen_for_the_user(case, service, settings, message):
    folder = case("Centro")
    (folder / "settings.toml").write_text(f'[geocoding]\nurl = "{service.url}"\n{settings}')
    with pytest.raises(InputError, match=message):
        geocode_case(folder)
    assert service.requests == []


def test_the_key_comes_from_the_environment_and_is_never_shown(case, service, monkeypatch, waits):
    monkeypatch.setenv("FWDREV_TEST_KEY", "hush")
    folder = case("Centro")
    settings = f'[geocoding]\nprovider = "opencage"\nurl = "{service.url}"\napi_key_env = "FWDREV_TEST_KEY"'
    (folder / "settings.toml").write_text(settings)
    service.script = [(401, "bad key hush")]
    with pytest.raises(ServiceError) as caught:
        geocode_case(folder)
    assert (service.requests[0][1]["key"], "hush" in str(caught.value)) == ("hush", False)


def keyed_case(case, service, monkeypatch, provider):
    monkeypatch.setenv("FWDREV_TEST_KEY", "hush")
    folder = case("Centro", "Urquiza 900")
    settings = f'provider = "{provider}"\nurl = "{service.url}"\napi_key_env = "FWDREV_TEST_KEY"\nmin_delay_s = 0'
    (folder / "settings.toml").write_text(f"[geocoding]\n{settings}")
    return folder


@pytest.mark.parametrize("more", [{}, {"error_message": "hush is no key", "results": []}])
def test_a_key_that_google_denies_stops_the_run_and_blames_no_address(case, service, monkeypatch, more):
    answer = {"status": "REQUEST_DENIED", **more}
    service.answer = lambda path, query: (200, answer)
    with pytest.raises(ServiceError, match=r"refuses access\. Check the API key") as caught:
        geocode_case(keyed_case(case, service, monkeypatch, "google"))
    assert (len(service.requests), "hush" in str(caught.value)) == (1, False)


def test_a_key_that_baidu_denies_stops_the_run(case, monkeypatch):
    """Its address cannot be set, so its request is replaced by geopy's reading of the refusal."""
    monkeypatch.setattr("geopy.geocoders.Baidu.geocode", lambda baidu, *_, **__: baidu._check_status(5))
    monkeypatch.setenv("FWDREV_TEST_KEY", "hush")
    folder = case("Centro")
    (folder / "settings.toml").write_text('[geocoding]\nprovider = "baidu"\napi_key_env = "FWDREV_TEST_KEY"')
    with pytest.raises(ServiceError, match="refuses access"):
        geocode_case(folder)


def test_an_address_that_google_cannot_read_fails_alone(case, service, monkeypatch):
    service.answer = lambda path, query: (200, {"status": "INVALID_REQUEST"})
    lookups = geocode_case(keyed_case(case, service, monkeypatch, "google")).lookups
    assert [lookup.reason for lookup in lookups] == ["the provider rejected the address"] * 2


def test_a_refused_connection_is_not_taken_for_a_bad_answer(case, service, waits):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        service.url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(ServiceError, match=r"cannot be reached \(.*refused"):
            geocode_case(case("Centro"))
    assert len(waits) == 2


def test_a_table_that_a_viewer_holds_is_waited_for_and_then_named(case, waits, monkeypatch):
    folder = case("Urquiza 900")
    refusals = hold(monkeypatch, "replace", "customers.csv", times=2)
    ((copy, _),) = geocode_case(folder).copies
    assert (len(refusals), len(waits), "-31,64" in copy.read_text("utf-8")) == (2, 2, True)
    before = contents(folder)
    hold(monkeypatch, "replace", "customers.csv")
    with pytest.raises(PermissionError, match=r"customers\.csv cannot be written.*Close any program"):
        geocode_case(folder)
    assert contents(folder) == before
