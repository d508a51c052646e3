"""The cases that come with the package."""

from importlib.resources import files
from pathlib import Path

__all__ = ["write_demo", "write_starter"]


def write_demo(folder: str | Path) -> None:
    """Write the 82-customer Santa Fe day of Dondo and Méndez (2016). Its README.md says what was reconstructed."""
    _copy("demo", Path(folder))


def write_starter(folder: str | Path) -> None:
    """Write a small case to edit, with a fleet, and every table explained."""
    _copy("starter", Path(folder))


def _copy(sample: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files(__name__).joinpath(sample).iterdir():
        (folder / file.name).write_bytes(file.read_bytes())
