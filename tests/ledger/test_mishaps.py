"""Whatever befalls a run, only whole revisions are left, and the next run brings ledger and folders level."""

import datetime as dt
import errno
import itertools
import multiprocessing
import os
import re
import shutil
import signal
import sqlite3

import pytest

from fwdrev.ledger import backlog_size, carried_stocks, database, finish_interrupted, latest_revision, open_archive
from tests.builders import AMPLE, DATE, customer, day, plan_of, tour
from tests.flows.cases import contents, query
from tests.ledger.publishing import UNFINISHED, close, close_again, publish, publish_with_mishap, simple_day


@pytest.fixture(scope="module")
def children():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.ledger.warmed_up", "pandas", "pytest"])
    return context


def assert_level(out, whole):
    folders = sorted(out.glob("*/r*"))
    assert all(contents(folder).keys() == whole for folder in folders)
    if folders:
        recorded = query(out, "SELECT date, 'r' || revision FROM revisions ORDER BY revision")
        assert recorded == [(folder.parent.name, folder.name) for folder in folders]
        assert query(out, "SELECT count(*) FROM stops") == [(len(folders),)]
        assert query(out, "PRAGMA integrity_check") == [("ok",)]
        assert f"{folders[-1].name}/" in (out / str(DATE) / "index.html").read_text()
        assert f"../{folders[-1].name}/" in (out / str(DATE) / "status.js").read_text()
        assert f"{DATE}/{folders[-1].name}/" in (out / "index.html").read_text()
    left = {path.name for path in out.iterdir() if not path.name.startswith("ledger.sqlite")}
    assert left == {".lock", *(name for folder in folders for name in (folder.parent.name, "index.html"))}


@pytest.mark.parametrize(
    "earlier", [pytest.param(0, marks=pytest.mark.thorough), 1], ids=["first revision", "second revision"]
)
@pytest.mark.parametrize(("mishap", "exit_code"), [("kill", -signal.SIGKILL), ("full disk", errno.ENOSPC)])
def test_a_mishap_at_any_step_of_publishing(tmp_path, children, mishap, exit_code, earlier):
    first = contents(publish(tmp_path / "model", *simple_day()))
    revisions_left = set()
    for step in itertools.count(1):
        out = tmp_path / str(step)
        shutil.copytree(tmp_path / "model", out) if earlier else out.mkdir()
        child = children.Process(target=publish_with_mishap, args=(out, mishap, step))
        child.start()
        child.join()
        if child.exitcode == 0:
            break
        visible = list(out.glob("[0-9]*/r*"))
        assert child.exitcode == (UNFINISHED if mishap == "full disk" and len(visible) > earlier else exit_code)
        assert all(contents(folder).keys() == first.keys() for folder in visible)
        revisions_left.add(len(visible) - earlier)
        with open_archive(out):
            pass
        assert_level(out, first.keys())
        if earlier:
            assert contents(out / str(DATE) / "r1") == first
    assert revisions_left == {0, 1}  # mishaps fell on both sides of the rename


@pytest.mark.parametrize(("mishap", "exit_code"), [("kill", -signal.SIGKILL), ("full disk", errno.ENOSPC)])
def test_a_mishap_at_any_step_of_closing(tmp_path, children, mishap, exit_code):
    publish(tmp_path / "model", *simple_day())
    close(tmp_path / "model", *simple_day(), a=8)
    states = set()
    for step in itertools.count(1):
        out = shutil.copytree(tmp_path / "model", tmp_path / str(step))
        child = children.Process(target=publish_with_mishap, args=(out, mishap, step, close_again))
        child.start()
        child.join()
        if child.exitcode == 0:
            break
        files = sorted(path.name for path in out.glob("2*/close-*"))
        assert child.exitcode == (UNFINISHED if mishap == "full disk" and len(files) > 1 else exit_code)
        finish_interrupted(out)
        assert query(out, "SELECT 'close-' || closing || '.json' FROM closings") == [(name,) for name in files]
        fill_rate = re.search(r"(\d+)\.0%</title>", (out / "index.html").read_text())[1]
        assert f">{fill_rate}.0%<" in (out / str(DATE) / "close.html").read_text("utf-8")
        states.add((len(files), backlog_size(out, DATE).full, carried_stocks(out, dt.date.max)["P"].full, fill_rate))
    assert states == {(1, 2, AMPLE - 8, "80"), (2, 7, AMPLE - 3, "30")}


def test_a_ledger_without_room_publishes_nothing(tmp_path, monkeypatch):
    publish(tmp_path, *simple_day())
    before = contents(tmp_path)
    case = day(*(customer(f"c{n}") for n in range(100)))
    plan = plan_of(case, *(tour(case, "P", who.id) for who in case.customers))

    def connect_without_room(uri, connect=database._connect):
        connection = connect(uri)
        if uri != ":memory:":
            connection.execute("PRAGMA max_page_count = 1")  # SQLite raises this to the present size
        return connection

    monkeypatch.setattr(database, "_connect", connect_without_room)
    with pytest.raises(sqlite3.OperationalError, match="full"):
        publish(tmp_path, case, plan)
    assert contents(tmp_path) == before


def test_runs_at_once_get_a_revision_each(tmp_path, children):
    out = tmp_path / "plans"
    runs = [children.Process(target=publish, args=(out, *simple_day(quantity))) for quantity in (1, 2, 3, 4)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert [run.exitcode for run in runs] == [0] * 4
    assert sorted(query(out, "SELECT deliver FROM stops")) == [(1,), (2,), (3,), (4,)]
    assert_level(out, contents(out / str(DATE) / "r1").keys())


def test_a_lost_ledger_is_rebuilt_from_the_folders(tmp_path):
    for quantity in (10, 20):
        publish(tmp_path, *simple_day(quantity))
        close(tmp_path, *simple_day(quantity), a=5)
    tables = [name for (name,) in query(tmp_path, "SELECT name FROM sqlite_master WHERE type = 'table'")]
    before = {table: query(tmp_path, f"SELECT * FROM {table}") for table in tables}
    (tmp_path / "ledger.sqlite").unlink()
    finish_interrupted(tmp_path)
    assert {table: query(tmp_path, f"SELECT * FROM {table}") for table in tables} == before


def test_a_folder_that_is_no_revision_is_left_alone_and_its_number_skipped(tmp_path):
    first = publish(tmp_path, *simple_day())
    copy = shutil.copytree(first, first.with_name("r2"))
    assert publish(tmp_path, *simple_day(20)).name == "r3"
    assert contents(copy) == contents(first)
    assert query(tmp_path, "SELECT revision FROM revisions") == [(1,), (3,)]


def test_a_renamed_folder_is_not_recorded_under_the_name_that_it_had(tmp_path):
    first = publish(tmp_path, *simple_day())
    first.rename(first.with_name("r2"))
    (tmp_path / "ledger.sqlite").unlink()
    finish_interrupted(tmp_path)
    assert latest_revision(tmp_path, DATE) is None


def test_what_is_published_is_on_the_disk_before_it_has_its_name(tmp_path, monkeypatch):
    """A kill leaves the system's cache, so only this stands for a power cut."""
    final, flushed = [tmp_path / str(DATE) / name for name in ("r1", "close-1.json")], [set(), set()]

    def fsync(descriptor):
        for path, in_time in zip(final, flushed, strict=True):
            if not path.exists():
                in_time.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", fsync)
    revision = publish(tmp_path, *simple_day())
    flushed[1].clear()  # the numbers of deleted files are used again
    close(tmp_path, *simple_day(), a=3)
    assert {path.stat().st_ino for path in (revision, *revision.rglob("*"))} <= flushed[0]
    assert final[1].stat().st_ino in flushed[1]


def test_a_damaged_folder_does_not_stop_the_rest_from_being_rebuilt(tmp_path):
    damaged = publish(tmp_path, *simple_day()) / "plan.json"
    publish(tmp_path, *simple_day(20))
    stranger = '{"customer": "z", "deliver": 1, "collect": 0, "reason": "stock", "message": ""}'
    damaged.write_text(damaged.read_text().replace('"unserved": []', f'"unserved": [{stranger}]'))
    (tmp_path / "ledger.sqlite").unlink()
    finish_interrupted(tmp_path)
    assert query(tmp_path, "SELECT revision FROM revisions UNION SELECT revision FROM stops") == [(2,)]


def test_an_archived_day_keeps_its_record_and_its_numbers(tmp_path):
    shutil.rmtree(publish(tmp_path, *simple_day()).parent)
    assert not latest_revision(tmp_path, DATE).is_on_disk
    assert publish(tmp_path, *simple_day()).name == "r2"
