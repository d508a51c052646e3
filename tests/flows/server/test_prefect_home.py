import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from fwdrev.flows.server.prefect_home import choose_home
from tests.flows.cases import COMMAND, contents


@pytest.fixture
def usual(tmp_path, monkeypatch):
    """Prefect's usual home, with another project's runs."""
    others = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    monkeypatch.setattr(os, "environ", others | {"HOME": str(tmp_path)})
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".prefect").mkdir()
    add_flow(tmp_path / ".prefect", "payroll")
    return tmp_path / ".prefect"


def add_flow(home, name):
    with closing(sqlite3.connect(home / "prefect.db", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("CREATE TABLE IF NOT EXISTS flow (name)")
        database.execute("INSERT INTO flow VALUES (?)", [name])


def chosen():
    choose_home()
    return os.environ.get("PREFECT_HOME")


def test_other_projects_runs_are_left_alone_and_the_users_profile_still_counts(usual, tmp_path):
    (usual / "profiles.toml").write_text('active = "x"\n[profiles.x]\nPREFECT_API_URL = "http://127.0.0.1:1/api"\n')
    before = contents(usual)
    script = """
import fwdrev.flows.server.prefect_setup
from prefect.settings import get_current_settings
settings = get_current_settings()
print(settings.server.database.connection_url.get_secret_value(), settings.api.url)
"""
    database, server = subprocess.check_output([sys.executable, "-Pc", script], env=os.environ, text=True).split()
    assert (database, server) == (
        f"sqlite+aiosqlite:///{tmp_path}/.fwdrev/prefect/prefect.db",
        "http://127.0.0.1:1/api",
    )
    assert contents(usual) == before


@pytest.mark.parametrize("trace", ["the server's log", "our flow"])
def test_an_install_keeps_its_runs_until_our_own_home_is_made(usual, tmp_path, trace):
    add_flow(usual, "fwdrev-plan") if trace == "our flow" else (usual / "fwdrev-server.log").touch()
    assert chosen() is None
    (own := tmp_path / ".fwdrev" / "prefect").mkdir(parents=True)
    assert chosen() == str(own)


def test_a_home_in_the_environment_is_kept(usual):
    os.environ["PREFECT_HOME"] = "elsewhere"
    assert chosen() == "elsewhere"


@pytest.mark.parametrize(
    ("name", "text"),
    [(".env", "PREFECT_HOME=x"), ("prefect.toml", 'home = "x"'), ("pyproject.toml", '[tool.prefect]\nhome = "x"')],
)
def test_a_home_in_one_of_prefects_files_is_kept(usual, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert chosen() is None


def test_a_home_that_cannot_be_written_is_named_with_the_remedy(usual, tmp_path, case):
    (tmp_path / ".fwdrev").touch()
    run = subprocess.run([*COMMAND, "plan", case], env=os.environ, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (1, False)
    assert "Set PREFECT_HOME to a writable folder" in run.stderr
