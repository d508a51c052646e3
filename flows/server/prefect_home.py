"""Where Prefect keeps our runs. Its usual home holds the user's other projects, and a server migrates what it opens."""

import os
import re
import sqlite3
import tomllib
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

SERVER_LOG = "fwdrev-server.log"


def choose_home() -> None:
    """Sets PREFECT_HOME, unless the user has, or our runs are in Prefect's usual home already."""
    if _is_set("home"):
        return
    usual, own = Path.home() / ".prefect", Path.home() / ".fwdrev" / "prefect"
    if not os.path.isdir(own) and _holds_our_runs(usual):  # noqa: PTH112  (Path.is_dir raises in a closed folder)
        return
    with suppress(OSError):  # only a server of our own has to write there, and it says so
        own.mkdir(mode=0o700, parents=True, exist_ok=True)
    os.environ["PREFECT_HOME"] = str(own)
    with suppress(OSError):
        if not _is_set("profiles_path") and (usual / "profiles.toml").is_file():  # it may name the user's server
            os.environ["PREFECT_PROFILES_PATH"] = str(usual / "profiles.toml")


def _holds_our_runs(home: Path) -> bool:
    database = home / "prefect.db"
    with suppress(OSError, sqlite3.Error):
        if database.is_file() and (home / SERVER_LOG).is_file():
            return True
        # Immutable, so that looking takes no lock and leaves no file.
        with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro&immutable=1", uri=True)) as runs:
            return bool(runs.execute("SELECT 1 FROM flow WHERE name IN ('fwdrev-plan', 'fwdrev-replan')").fetchone())
    return False


def _is_set(setting: str) -> bool:
    """In the environment, or in a file of the working folder that Prefect reads."""
    variable = f"PREFECT_{setting.upper()}"
    return bool(
        os.environ.get(variable)
        or re.search(rf"^\s*(export\s+)?{variable}\s*=", _text(".env"), re.MULTILINE)
        or setting in _toml("prefect.toml")
        or setting in _toml("pyproject.toml").get("tool", {}).get("prefect", {})
    )


def _text(name: str) -> str:
    with suppress(OSError):
        if Path(name).is_file():
            return Path(name).read_text(encoding="utf-8", errors="replace")
    return ""


def _toml(name: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(_text(name))
    return {}
