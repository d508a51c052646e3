import datetime as dt
import math

import pytest

from fwdrev.ingest import InputError, read_settings
from fwdrev.model import Settings
from tests.ingest.cases import only_problem, read, refusal, write


def test_no_file_gives_the_defaults(tmp_path):
    assert read_settings(tmp_path) == Settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_saved_in_any_way(tmp_path, encoding, newline):
    lines = ["[report]", 'company =\u00a0"Cervecería"', "[travel]", 'metric = "Geodesic"', "service_radius_km = inf"]
    settings = read_settings(write(tmp_path, settings=newline.join(lines).encode(encoding)))
    assert settings.report.company == "Cervecería"
    assert (settings.travel.metric, settings.travel.service_radius_km) == ("geodesic", math.inf)


@pytest.mark.parametrize("start", ['"19:30"', '"7:30 PM"', "19:30:00"])
def test_clock_times(tmp_path, start):
    assert read_settings(write(tmp_path, settings=f"[day]\nstart = {start}")).day.start == dt.time(19, 30)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[day]\n[vehicle]\ncapacty = 3", 'line 3: [vehicle] capacty is not a setting. Did you mean "capacity"?'),
        ("[vehicles]\ncapacity = 3", 'Did you mean "vehicle"?'),
        ("[travel]\nradius = 3", 'Did you mean "service_radius_km"?'),
        ("speed_kmh = 30", "It belongs under [travel]."),
        ("day = 3", "must be a section"),
        ("[day]\nstart = 6", "should be a clock time"),
        ('[day]\nstart = "25:00"', "before midnight"),
        ('[day]\ntimezone = "Madrid"', 'Did you mean "Europe/Madrid"?'),
        ('[day]\ntimezone = ""', "is not a time zone"),
        ("[travel]\nspeed_kmh = 0", "greater than 0"),
        ("[travel]\nspeed_kmh = nan", "finite"),
        ("[travel]\nservice_radius_km = nan", "service_radius_km"),
        ("[vehicle]\nfixed_cost = 1e300", "is too large"),
        ("[vehicle]\ncapacity = true", "is not a number"),
        ('[trunk]\ncapacity = "1.000"', "is not a number"),
        ("[travel]\nspeed_kmh = 22,5", '"speed_kmh = 22,5" is not valid TOML'),
        ('[schedule]\ncron = "at ten"', "[schedule] cron"),
        ('[schedule]\nworking_days = ["mon", "someday"]', "[schedule] working_days"),
        ('[input]\nencoding = "klingon"', "is not an encoding"),
        ('[columns.order]\nquantity = "Crates"', 'Did you mean "orders"?'),
        ('[columns]\nquantity = "Crates"', "[columns.orders]"),
        ('[columns.orders]\nCrates = "quantity"', 'Our name comes first: quantity = "Crates".'),
    ],
)
def test_a_fault_is_named_with_its_remedy(tmp_path, text, message):
    assert message in str(only_problem(tmp_path, settings=text))
    with pytest.raises(InputError):
        read_settings(tmp_path)


def test_every_fault_is_listed(tmp_path):
    assert len(refusal(tmp_path, settings="[day]\nstart = 6\nhorizon = 5\n[trunk]\ncapacity = -1").problems) == 3


@pytest.mark.parametrize("text", ["", "\r\n", "\N{BYTE ORDER MARK}"])
def test_an_empty_file_draws_a_warning(tmp_path, text):
    case = read(tmp_path, settings=text)
    assert case.settings == Settings()
    assert case.warnings[0].startswith("settings.toml: is empty, so every setting takes its default.")


def test_a_file_of_comments_is_not_empty(tmp_path):
    assert read(tmp_path, settings="# All as in the paper.\n").warnings == ()


def test_the_limit_of_one_megabyte(tmp_path):
    assert read(tmp_path, settings="#" * 10**6).settings == Settings()
    assert "the limit of 1 MB" in only_problem(tmp_path, settings="#" * (10**6 + 1)).cause


@pytest.mark.parametrize(
    "line",
    ["a = " + "[" * 5000, "a = " + "{a = " * 5000, "a." * 5000 + "a = 1", "[" + '"a" . ' * 5000 + "a]"],
    ids=["arrays", "inline tables", "dotted key", "section"],
)
def test_deep_nesting_is_refused(tmp_path, line):
    problem = only_problem(tmp_path, settings=f'[report]\ncompany = """A\nB"""\n{line}')
    assert str(problem).startswith("settings.toml, line 4: is nested deeper than the limit of 10 levels.")


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_brackets_and_dots_in_texts_and_comments_are_not_nesting(tmp_path, quote):
    name = "[{" * 20 + "a." * 20
    settings = f"# {name}\n[report]\ncompany = {quote}{name}{quote}"
    assert read(tmp_path, settings=settings).settings.report.company == name


@pytest.mark.parametrize(
    "text",
    [
        "[day]\nhorizon_min = " + "9" * 9000,
        "[day]\nstart = [0x" + "f" * 9000 + "]",
        "[day]\nstart = [" + "1," * 9000 + "]",
        "k" * 20_000 + " = 1",
        f"[{'k' * 20_000}]\n" * 2,
        "".join(f"k{k} = 1\n" for k in range(5000)),
    ],
    ids=["number", "hexadecimal", "list", "key", "repeated section", "many keys"],
)
def test_a_vast_fault_gets_a_short_report(tmp_path, text):
    report = str(refusal(tmp_path, settings=text))
    assert "settings.toml" in report
    assert len(report) < 10_000
