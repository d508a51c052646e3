"""Bytes to text, whichever way the file was saved."""

import codecs
import re
import unicodedata
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from ..faults.problems import Findings, Problem, quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp850", "cp1251")  # likeliest first
_ALPHABETS = (
    "áéíóúüñ",
    "áàâãçéêíóôõú",
    "àâçéèêëîïôùûüœ",
    "àèéìòù",
    "äöüßé",
    "åäöæøé",
    "ąćęłńóśźż",
    "áäčďéěíľňóôřšťúůýž",
    "áéíóöőúüű",
    "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",
)
_COMMON_SIGNS = "\N{NO-BREAK SPACE}°ºª€£–—‘’“”«»¿¡´·…"
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")
_WORDS_SAMPLED = 500
_PART_BYTES, _PARTS_SAMPLED = 50_000, 100
_SAVE_AS_UTF8 = "Save the file as UTF-8."


def decode(file: str, content: bytes, encoding: str | None, findings: Findings) -> str:
    """A byte-order mark or valid UTF-8 decides; then the `encoding` setting; then a guess, with a warning."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or (not encoding and _is_mostly_utf8(content)):
            raise _undecodable(file, content, error) from None
        try:
            text = content.decode(encoding or _guess(file, content, findings))
        except UnicodeDecodeError as second_error:
            raise _undecodable(file, content, second_error) from None
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
    if "\0" in text:
        row, remedy = text.count("\n", 0, text.index("\0")) + 1, "Remove it, or save the file as UTF-8."
        raise refusal(file, "is not a text file: it has a NUL sign", remedy, row=row, unfinished=text.endswith("\0"))
    return text


def as_utf8(file: str, content: bytes, encoding: str | None, findings: Findings) -> bytes:
    """As `decode` and `unix_lines`. A large file that is UTF-8 already is never made a string, which takes long."""
    if b"\0" in content or content.endswith(b"\x1a") or not _is_utf8(content):
        content = decode(file, content, encoding, findings).encode(errors="replace")
    while content.startswith(codecs.BOM_UTF8):
        content = content[len(codecs.BOM_UTF8) :]
    return unix_lines(content) if b"\r" in content else content


def whole_text(content: bytes | pa.Buffer) -> pa.Array:
    """An array of one text, which shares the bytes."""
    edges = pa.array([0, len(content)], pa.int64()).buffers()[1]
    return pa.Array.from_buffers(pa.large_string(), 1, [None, edges, pa.py_buffer(content)])


def _is_utf8(content: bytes) -> bool:
    try:
        whole_text(content).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def unix_lines(content: bytes) -> bytes:
    """A file that was converted twice ends its lines in CR CR LF, which is one line end too."""
    if not pc.match_substring_regex(whole_text(content), r"\r(?:[^\n]|$)")[0].as_py():
        return content.replace(b"\r", b"")
    return re.sub(rb"(?<!\r)\r+\n|\r", b"\n", content)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) // 4 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _foreign_parts(content: bytes) -> bytes:
    """Enough of the parts that are not ASCII to judge by."""
    parts = (content[start : start + _PART_BYTES] for start in range(0, len(content), _PART_BYTES))
    return b"".join(islice((part for part in parts if not part.isascii()), _PARTS_SAMPLED))


def _is_mostly_utf8(content: bytes) -> bool:
    text = _foreign_parts(content).decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return foreign >= 2 * text.count("\N{REPLACEMENT CHARACTER}")


def _undecodable(file: str, content: bytes, error: UnicodeDecodeError) -> Exception:
    row = content[: error.start].count(b"\n") + 1
    cause = f"has bytes that are not valid {error.encoding}, so it is damaged or mixes encodings"
    return refusal(file, cause, _SAVE_AS_UTF8, row=row, unfinished=error.end >= len(content))


def _guess(file: str, content: bytes, findings: Findings) -> str:
    """Detection libraries need running prose; on a few place names, a spelling test tells the code pages apart."""
    words = list(
        dict.fromkeys(match[0] for match in islice(_FOREIGN_WORD.finditer(_foreign_parts(content)), _WORDS_SAMPLED))
    )
    oddities = {page: _oddity([word.decode(page, "replace") for word in words]) for page in _CODE_PAGES}
    encoding = min(oddities, key=oddities.__getitem__)
    if oddities[encoding] > 2 * len(words):
        from charset_normalizer import from_bytes

        encoding = match.encoding if (match := from_bytes(content[:100_000]).best()) else encoding
    findings.encodings[file] = encoding, (word := words[0].decode(encoding, "replace"))
    cause = f"is not UTF-8, and was read as {encoding}, which gives {quoted(word)}"
    remedy = f'Set [input] encoding = "{encoding}" to confirm that, or name another.'
    findings.warnings.append(Problem(file, cause, remedy))
    return encoding


def _oddity(words: list[str]) -> int:
    """How many signs no single language would write that way."""
    letters = [sign.lower() for word in words for sign in word if not sign.isascii() and sign not in _COMMON_SIGNS]
    strangers = min(sum(letter not in alphabet for letter in letters) for alphabet in _ALPHABETS)
    return strangers + sum(_is_odd_pair(word, k) for word in words for k in range(1, len(word)))


def _is_odd_pair(word: str, k: int) -> bool:
    before, sign = word[k - 1], word[k]
    if before.isascii() and sign.isascii():
        return False
    if not (before.isalpha() and sign.isalpha()):
        return before.isalpha() and sign in "‘“«¿¡€£–—…°" + ("’" if word[k + 1 : k + 2] in ("", "n") else "")
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in (before, sign)}
    if scripts == {"LATIN", "CYRILLIC"}:
        return True
    if scripts == {"LATIN"} and k > 1 and not word[k - 2 : k + 1].encode("ascii", "ignore"):
        return True  # three accented letters in a row
    return (before.islower() and sign.isupper()) or (k > 1 and word[:k].isupper() and sign.islower())
