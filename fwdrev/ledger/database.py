"""Opening the ledger, and bringing its schema up to date."""

import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path, PurePath
from urllib.parse import quote

from pydantic import ValidationError

from .layout import LEDGER

Row = dict[str, object]
APPLICATION_ID = int.from_bytes(b"fwrv")
_BUSY_TIMEOUT_S = 60
_REBUILD = "Move it away, and the next `fwdrev plan` or `fwdrev history` rebuilds it from the published folders."
_GARBLED_TEXT = ("Could not decode to UTF-8", "malformed JSON")  # these have no code of their own


class LedgerError(Exception):
    """The ledger is not one that this version can use. It was left as it was."""


@cache
def migrations() -> list[str]:
    """The scripts in order. A ledger's `user_version` counts those that it has had."""
    scripts = sorted((files("fwdrev.sql") / "migrations").iterdir(), key=lambda script: script.name)
    return [script.read_text(encoding="utf-8") for script in scripts if script.name.endswith(".sql")]


@contextmanager
def reading(out: Path) -> Iterator[sqlite3.Connection]:
    """The ledger in today's schema. A missing or older one is made up for in memory, so nothing is written."""
    path = out / LEDGER
    with _explaining_damage(path), closing(_connect(":memory:")) as memory:
        if path.exists():
            # Not read-only, which could not roll back the journal of a run that was killed.
            with closing(_connect(uri_of(path.resolve()))) as ledger:
                if _schema_version(ledger, path) == len(migrations()):
                    yield ledger
                    return
                ledger.backup(memory)
        _migrate(memory, _schema_version(memory, path))
        yield memory


@contextmanager
def writing(out: Path) -> Iterator[sqlite3.Connection]:
    """One transaction on the ledger, which is created or migrated within it. The caller holds the folder's lock."""
    path = out / LEDGER
    # SQLite would create it as 0644 at most. This way the umask decides, and SQLite gives its journal the same mode.
    with suppress(FileExistsError):
        path.touch(exist_ok=False)
    if not os.access(path, os.W_OK):
        raise PermissionError(
            f"{path} is read-only for this user. To share it with its group, its owner runs `chmod g+w` on it."
        )
    with _explaining_damage(path), closing(_connect(uri_of(path.resolve()))) as ledger:
        version = _schema_version(ledger, path)
        ledger.execute("PRAGMA foreign_keys = ON")
        ledger.execute("BEGIN IMMEDIATE")
        _migrate(ledger, version)
        yield ledger
        ledger.execute("COMMIT")


def insert(ledger: sqlite3.Connection, table: str, row: Mapping[str, object]) -> None:
    ledger.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()])


def uri_of(path: PurePath) -> str:
    """Not `as_uri`, which makes a share's server the URI's host. SQLite refuses a host, and wants it in the path."""
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{'' if text.startswith('/') else '/'}{text}?mode=rw"


def _connect(uri: str) -> sqlite3.Connection:
    connection = sqlite3.connect(uri, uri=True, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    connection.row_factory = sqlite3.Row
    return connection


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    """SQLite finds a damaged page only once it needs it, and cannot tell if the page is the end of a long text."""
    try:
        yield
    except (sqlite3.DatabaseError, json.JSONDecodeError, ValidationError) as error:
        if not _is_damage(error):
            raise
        raise LedgerError(f"{path} is damaged. {_REBUILD}") from error


def _is_damage(error: Exception) -> bool:
    if isinstance(error, ValidationError):
        return error.errors()[0]["type"] == "json_invalid"
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # the rest says in what kind of page
    is_garbled = isinstance(error, json.JSONDecodeError) or str(error).startswith(_GARBLED_TEXT)
    return is_garbled or code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)


def _schema_version(ledger: sqlite3.Connection, path: Path) -> int:
    version, owner, tables = ledger.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if version > len(migrations()):
        raise LedgerError(
            f"{path} was written by a newer version of fwdrev: its schema is number {version}, and this version"
            f" knows up to {len(migrations())}. Upgrade fwdrev. The ledger was not changed."
        )
    if tables and owner != APPLICATION_ID:
        raise LedgerError(f"{path} is not a ledger of fwdrev. {_REBUILD}")
    return int(version)


def _migrate(ledger: sqlite3.Connection, version: int) -> None:
    for number, script in enumerate(migrations()[version:], start=version + 1):
        # Statement by statement, because `executescript` would commit the caller's transaction.
        statement = ""
        for line in script.splitlines(keepends=True):
            statement += line
            if sqlite3.complete_statement(statement):
                ledger.execute(statement)
                statement = ""
        ledger.execute(f"PRAGMA user_version = {number}")
        ledger.execute(f"PRAGMA application_id = {APPLICATION_ID}")
