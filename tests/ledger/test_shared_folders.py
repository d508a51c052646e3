"""A folder of plans that a group publishes to, that lies on a Windows share, or whose files other programs hold."""

import errno
import logging
import os
import sqlite3
import stat
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from fwdrev.ledger import database, open_archive, read_history
from tests.builders import DATE
from tests.flows.cases import contents, query
from tests.ledger.holding import hold
from tests.ledger.publishing import publish, simple_day


@pytest.fixture
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr("fwdrev.held_files.sleep", seconds.append)
    return seconds


@pytest.mark.parametrize("umask", [0o002, 0o007, 0o022, 0o077], ids=oct)
def test_every_file_has_the_mode_that_the_umask_allows(tmp_path, umask):
    out, usual = tmp_path / "plans", os.umask(umask)
    try:
        publish(out, *simple_day())
        with database.writing(out) as ledger:
            ledger.execute("UPDATE tours SET km = km + 1")
            modes = {path: stat.S_IMODE(path.stat().st_mode) & 0o666 for path in (out, *out.rglob("*"))}
    finally:
        os.umask(usual)
    assert modes.keys() >= {out / "ledger.sqlite", out / "ledger.sqlite-journal", out / ".lock"}
    assert modes == dict.fromkeys(modes, 0o666 & ~umask)


def test_a_ledger_that_only_its_owner_may_write_is_named_with_the_remedy(tmp_path, monkeypatch):
    publish(tmp_path, *simple_day())
    before = contents(tmp_path)
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # a mode would not stop root
    with pytest.raises(PermissionError, match=r"ledger\.sqlite is read-only.*chmod g\+w"):
        publish(tmp_path, *simple_day(20))
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\my plans\l.sqlite"), "file:////server/share/my%20plans/l.sqlite"),
        (PureWindowsPath(r"C:\plans #1\l.sqlite"), "file:///C:/plans%20%231/l.sqlite"),
        (PurePosixPath("/srv/100%?/año/l.sqlite"), "file:///srv/100%25%3F/a%C3%B1o/l.sqlite"),
    ],
)
def test_the_ledgers_address_has_no_host(path, uri):
    assert database.uri_of(path) == f"{uri}?mode=rw"


def test_sqlite_opens_the_address_of_a_share(tmp_path):
    """Here //tmp/x is /tmp/x, so the first folder can stand for a server."""
    out = tmp_path / "50% of #1?"
    publish(out, *simple_day())
    share = PureWindowsPath(f"/{out}/ledger.sqlite")
    assert share.drive.startswith("\\\\")
    with closing(sqlite3.connect(database.uri_of(share), uri=True)) as ledger:
        assert ledger.execute("SELECT count(*) FROM revisions").fetchone() == (1,)


@pytest.mark.parametrize("code", [errno.EACCES, errno.EBUSY])
@pytest.mark.parametrize(
    ("operation", "name"),
    [("rename", "r2"), ("replace", "index.html"), ("replace", ".index.next"), ("open", "plan.json"), ("unlink", "old")],
)
def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, waits, operation, name, code):
    publish(tmp_path, *simple_day())
    (tmp_path / ".staging" / "revision").mkdir(parents=True)
    (tmp_path / ".staging" / "revision" / "old").touch()
    hold(monkeypatch, operation, name, times=3, code=code)
    folder = publish(tmp_path, *simple_day(20))
    assert (len(waits), (folder / "old").exists()) == (3, False)
    assert "r2/" in (folder.parent / "index.html").read_text()
    assert query(tmp_path, "SELECT revision FROM revisions") == [(1,), (2,)]


def test_another_error_is_not_waited_for(tmp_path, monkeypatch, waits):
    hold(monkeypatch, "rename", "r1", code=errno.EIO)
    with pytest.raises(OSError, match=os.strerror(errno.EIO)):
        publish(tmp_path, *simple_day())
    assert waits == []


def test_a_draft_that_stays_held_publishes_nothing(tmp_path, monkeypatch, waits):
    publish(tmp_path, *simple_day())
    before = contents(tmp_path)
    hold(monkeypatch, "rename", "r2")
    with pytest.raises(PermissionError, match=r"r2 cannot be written.*Close any program"):
        publish(tmp_path, *simple_day(20))
    assert (contents(tmp_path), round(sum(waits))) == (before, 10)


@pytest.mark.usefixtures("waits")
def test_an_index_that_stays_held_stops_no_run_and_is_replaced_later(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(logging.getLogger("fwdrev"), "propagate", True)
    publish(tmp_path, *simple_day())
    index, replace = tmp_path / str(DATE) / "index.html", os.replace

    def replace_unless_held(source, target):
        if target == index:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace_unless_held)
        assert [publish(tmp_path, *simple_day(quantity)).name for quantity in (20, 30)] == ["r2", "r3"]
    assert f"{index} cannot be written" in caplog.text
    assert ("r1/" in index.read_text(), read_history(tmp_path).rows[0]["revision"]) == (True, 3)
    with open_archive(tmp_path):
        assert "r3/" in index.read_text()
    assert {path.name for path in index.parent.iterdir()} == {"index.html", "status.js", "r1", "r2", "r3"}
