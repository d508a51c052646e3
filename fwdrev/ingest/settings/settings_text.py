"""From the settings file to a TOML document, within limits that keep the parser quick."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..faults.limits import MAX_SETTINGS_BYTES, MAX_SETTINGS_DEPTH
from ..faults.problems import Findings, Problem, abridged, quoted, refusal
from ..formats.decoding import as_utf8
from ..formats.files import read_bytes

Document = dict[str, Any]
Fault = tuple[Sequence[str | int], str, str]  # the path to a key, the cause, the remedy

# Closing quotes are optional, so that a text that is never closed is passed over once.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]++){{{MAX_SETTINGS_DEPTH}}}")
_ENDLESS_NUMBER = re.compile(r"=[ \t]*+[+-]?[0-9]\w{500}|[\[,]\s*+[+-]?[0-9]\w{500}")  # Python will not convert one


def read_document(path: Path, findings: Findings) -> tuple[Document, str]:
    """The file's keys as they stand, unchecked, and its text."""
    content = read_bytes(path, MAX_SETTINGS_BYTES + 1)
    if len(content) > MAX_SETTINGS_BYTES:
        cause = f"is larger than the limit of {MAX_SETTINGS_BYTES // 10**6} MB"
        raise refusal(path.name, cause, "Check that it is the right file.")
    text = as_utf8(path.name, content, None, findings).decode()
    text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
    if not text.strip():
        remedy = "If a copy failed, restore the file; if not, remove it."
        findings.warnings.append(Problem(path.name, "is empty, so every setting takes its default", remedy))
    _check_shape(path.name, text)
    return _parsed(path.name, text), text


def _check_shape(file: str, text: str) -> None:
    """`tomllib` recurses on brackets, and needs memory by the square of a dotted key's length."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "_" + "\n" * match[0].count("\n"), text)

    def place(match: re.Match[str]) -> str:
        line = bare.count("\n", 0, match.end()) + 1
        return f"{file}, line {line}"

    if deep := _DEEP_KEY.search(bare) or _bracket_too_deep(bare):
        cause = f"is nested deeper than the limit of {MAX_SETTINGS_DEPTH} levels"
        raise refusal(place(deep), cause, "Write each setting as key = value below its [section].")
    if endless := _ENDLESS_NUMBER.search(bare):
        raise refusal(place(endless), "has a number of more than 500 digits", "Shorten it.")


def _bracket_too_deep(bare: str) -> re.Match[str] | None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_SETTINGS_DEPTH:
            return bracket
    return None


def _parsed(file: str, text: str) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        position = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(position[1]) - 1] if position else text.rstrip().rpartition("\n")[2]
        remedy = 'Text and clock times go in straight quotes, as in start = "06:00"; numbers are written as 1200.5.'
        raise refusal(file, f"{quoted(line.strip())} is not valid TOML: {abridged(str(error))}", remedy) from None
