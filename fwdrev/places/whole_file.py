import os
from contextlib import suppress
from pathlib import Path

from ..held_files import move


def write_whole(path: Path, text: str, encoding: str = "utf-8") -> None:
    """A nightly run that reads `path` meanwhile sees the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding, newline="")
        move(draft, path)
    finally:
        with suppress(OSError):  # a draft that is held too must not hide the first error
            draft.unlink()
