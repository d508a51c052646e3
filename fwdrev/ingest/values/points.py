"""Degrees that are more than a number: with a compass point, in minutes and seconds, or two to a cell."""

import re

_LONGEST_POINT = 500
_NUMBER = r"[+-]?[0-9]{1,3}(?:[.,][0-9]+)?"
_SIXTIETHS = r"[0-5]?[0-9](?:[.,][0-9]+)?"
_SIZE = rf"""({_NUMBER}) ?(?:[°º] ?(?:({_SIXTIETHS}) ?['′’] ?(?:({_SIXTIETHS}) ?(?:"|″|”|''))?)?)?"""
_ANGLE = re.compile(rf"([NSEW])? ?{_SIZE} ?([NSEW])?")  # O is west in Spanish, and east in German
_PLAIN = r"[+-]?[0-9]{1,3}\.[0-9]+"
_LON_FIRST = re.compile(
    rf"(?i)(?:srid=4326;)?point ?z? ?\( ?({_NUMBER}) +({_NUMBER})(?: +[-0-9.]+)? ?\)"
    rf'|\{{.*"coordinates" ?: ?\[ ?({_NUMBER}) ?, ?({_NUMBER}) ?\].*\}}'
)
_IN_LINK = re.compile(rf"!3d({_PLAIN})!4d({_PLAIN})|(?:[=@/]|^geo:)({_PLAIN})(?:,|%2C)[ +]?({_PLAIN})")


def degrees_of(text: str) -> float | None:
    match = _ANGLE.fullmatch(text.replace("\N{MINUS SIGN}", "-")) if len(text) <= _LONGEST_POINT else None
    if match is None or (match[1] and match[5]):
        return None
    compass = match[1] or match[5] or ""
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    size = abs(whole) + minutes / 60 + seconds / 3600
    return -size if match[2].startswith("-") or compass in ("S", "W") else size


def point_of(text: str, *, lon_first: bool = False) -> tuple[float, float] | None:
    """Latitude and longitude. `lon_first` is the order of two bare numbers."""
    if len(text) > _LONGEST_POINT:
        return None
    text = " ".join(text.split())
    if match := _LON_FIRST.fullmatch(text):
        lon, lat = (float(part.replace(",", ".")) for part in match.groups() if part)
        return lat, lon
    if text.startswith(("http", "geo:")):
        match = max(_IN_LINK.finditer(text), key=lambda found: bool(found[1]), default=None)
        return None if match is None else (float(match[1] or match[3]), float(match[2] or match[4]))
    named = [re.search(rf"""(?i)\b(?:{name})[a-z]*["']? ?[:=] ?"?({_PLAIN})""", text) for name in ("lat", "lon|lng")]
    if named[0] and named[1]:
        return float(named[0][1]), float(named[1][1])
    return _two_angles(text.strip("()[] "), lon_first)


def _two_angles(text: str, lon_first: bool) -> tuple[float, float] | None:
    """The text must part in just one way, or else in one way with decimals on both sides."""
    partings = {(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r" ?[,;/|] ?| ", text)}
    found = {
        (second, first) if re.search("[EW]", one) or (lon_first and not re.search("[NS]", one)) else (first, second)
        for one, other in partings
        if (first := degrees_of(one)) is not None and (second := degrees_of(other)) is not None
        if first == second == 0 or all(re.search("[0-9][.,][0-9]|[°º]", part) for part in (one, other))
    }
    return found.pop() if len(found) == 1 else None
