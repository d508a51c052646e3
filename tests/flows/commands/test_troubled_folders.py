"""What the commands say of a damaged ledger, and of a failure that comes once something is published."""

import errno
import os
import sqlite3
import subprocess
from pathlib import Path

import pytest

from fwdrev import dispatch
from fwdrev.flows.pipeline import closing, runner
from fwdrev.ledger import archive
from tests.flows.cases import COMMAND, DAY, contents, query, write_tables
from tests.ledger.holding import hold

ON_THE_DAY = ("--date", DAY, "--direct")
PUBLISHERS = [
    pytest.param(("plan", "--force"), "revision 2", "r2", id="plan"),
    pytest.param(("replan", "--force"), "revision 2", "r2", id="replan"),
    pytest.param(("close",), "closing 1", "close-1.json", id="close"),
]


@pytest.fixture
def planned(fwdrev, case, monkeypatch):
    monkeypatch.setattr(dispatch, "render", lambda *args, **kwargs: None)
    write_tables(case, stocks=f"date,site,full\n{DAY},P,5000\n")
    assert fwdrev("plan", case, *ON_THE_DAY).code == 0
    return case


def recorded(case):
    return query(case / "plans", "SELECT (SELECT count(*) FROM revisions) + (SELECT count(*) FROM closings)")[0][0]


def test_every_command_gives_the_remedy_for_a_ledger_that_is_damaged_past_its_schema(fwdrev, planned):
    ledger = planned / "plans" / "ledger.sqlite"
    ((size,),) = query(planned / "plans", "PRAGMA page_size")
    with ledger.open("r+b") as file:
        for (page,) in query(planned / "plans", "SELECT rootpage FROM sqlite_master WHERE rootpage"):
            file.seek((page - 1) * size)
            file.write(bytes(size))
    before, next_day = contents(planned), ("--date", "2091-03-05")
    for command in (
        *((name, *ON_THE_DAY) for name in ("plan", "replan", "close")),
        *((name, *next_day) for name in ("plan", "solve", "check")),
        ("compare", *next_day, "--vary", "vehicle.capacity=300"),
        ("history",),
        ("schedule",),
    ):
        result = fwdrev(*command, planned)
        assert (result.code, f"{ledger} is damaged. Move it away" in result.err) == (2, True), command
    assert contents(planned) == before
    ledger.unlink()
    assert DAY in fwdrev("history", planned).out


def test_damage_that_a_run_of_days_meets_later_does_not_hide_the_days_before(fwdrev, planned, monkeypatch):
    def ingest(request, ingest=runner.steps.ingest):
        if str(request.date) == "2091-03-06":
            (request.out / "ledger.sqlite").write_text("damaged " * 100)
        return ingest(request)

    monkeypatch.setattr(runner.steps, "ingest", ingest)
    result = fwdrev("plan", planned, "--from", "2091-03-05", "--to", "2091-03-06", "--direct")
    assert (result.code, "the days before it are published" in result.err, "damaged" in result.err) == (1, True, True)


@pytest.mark.parametrize(
    "mishap", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()], ids=["disk", "Ctrl-C"]
)
@pytest.mark.parametrize(("command", "what", "name"), PUBLISHERS)
def test_a_failure_after_the_rename_says_what_is_out_and_its_remedy_works(
    fwdrev, planned, monkeypatch, command, what, name, mishap
):
    def fail(_):
        raise mishap

    with monkeypatch.context() as patch:
        patch.setattr(archive, "_replace_page", fail)
        result = fwdrev(*command, planned, *ON_THE_DAY)
    assert (result.code, recorded(planned)) == (1, 1)
    assert f"{what} of {DAY} is published, in {planned / 'plans' / DAY / name}" in result.err
    assert (str(mishap) or "interrupted") in result.err
    assert "The ledger lacks it" in result.err
    assert (fwdrev("history", planned).code, recorded(planned)) == (0, 2)
    newest = "r2/" if name == "r2" else "r1/"
    assert all(newest in (planned / "plans" / page).read_text() for page in ("index.html", f"{DAY}/index.html"))


@pytest.mark.parametrize(("command", "what", "name"), PUBLISHERS)
def test_a_failure_after_the_commit_says_that_it_is_recorded(fwdrev, planned, monkeypatch, command, what, name):
    def fail(*_):
        raise sqlite3.OperationalError("database is locked")

    for module in (runner, closing):
        monkeypatch.setattr(module, "warn_of_stale_days", fail)
    result = fwdrev(*command, planned, *ON_THE_DAY)
    assert (result.code, recorded(planned)) == (1, 2)
    assert all(words in result.err for words in (f"{what} of {DAY} is published", "is locked", "whole and recorded"))


@pytest.mark.parametrize(("command", "what", "name"), PUBLISHERS)
def test_a_failure_of_the_rename_itself_claims_nothing(fwdrev, planned, monkeypatch, command, what, name):
    for operation in ("rename", "replace"):
        hold(monkeypatch, operation, name, code=errno.EIO)
    result = fwdrev(*command, planned, *ON_THE_DAY)
    assert (result.code, os.strerror(errno.EIO) in result.err, "is published" in result.err) == (1, True, False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that takes no output")
@pytest.mark.parametrize(("command", "what"), [("plan", "revision 1"), ("close", "closing 1")])
def test_output_that_cannot_be_written_does_not_hide_what_is_out(planned, command, what):
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, command, planned, *ON_THE_DAY], stdout=full, stderr=subprocess.PIPE, text=True)
    assert f"{what} of {DAY} is published" in run.stderr
    assert "Traceback" not in run.stderr
