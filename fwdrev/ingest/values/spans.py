"""Hours as people type them: "8-12 y 16-20", "Mon-Fri 9am to 5pm", "closed Mondays", "bis 10 Uhr".

A word that is not understood makes the whole text unreadable, since it might turn the sense round.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...model.clock_times import MINUTES_PER_DAY
from ...model.texts import LONGEST_TEXT
from ..lexicon.spelling import unaccented
from ..lexicon.weekdays import WEEK, Days, Span, days_of, is_day, through

ALL_DAY: Span = (0, MINUTES_PER_DAY)
_NOON = 12 * 60

_PHRASES = {
    r"^(morning|manana|manha|matin|vormittags?|mattin[ao])\W+(?=[0-9])": "",
    # In "evening 7-9", the word is more than a label.
    r"^(afternoon|evening|tarde|apres-midi|nachmittags?|pomeriggio)\W+(?=1[2-9]|2[0-3]|[0-9:]+ ?pm)": "",
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}t?|\b[0-9]{1,2}/[0-9]{1,2}/[0-9]{4}|\b[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}": " ",
    r"\b24 ?[/x] ?(7|24)\b": "0:00-24:00",
    r"(?<![-0-9:] )(?<![-0-9:])\b24 ?(h|hs|hrs|hours|horas|heures|ore)\b(?! ?[-0-9])": "0:00-24:00",
    r"\b(all day|any ?time|todo el dia|(o )?dia todo|toute la journee|ganztags|tutto il giorno)\b": "0:00-24:00",
    r"\b(every day|todos (los|os) dias|tous les jours|tutti i giorni)\b": "daily",
    r"\b(noon|midday|mediodia|meio-dia|midi|mezzogiorno)\b": "12:00",
    r"\b(midnight|medianoche|meia-noite|minuit|mitternacht|mezzanotte)\b": "24:00",
    r"\ba partir\b": "after",
    r"\bfino\b|\bjusqu'": "until ",
    r"\bm ?- ?f\b": "mo-fr",
    r"-feiras?\b": "",
}
_TOKEN = re.compile(
    r"(?P<hour>[0-9]{1,2}?)(?:(?:[:.]| ?h ?)?(?P<minute>[0-5][0-9])(?::[0-5][0-9])?)?(?![0-9])"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?|(?P<unit> ?h(?:rs?|s|oras)?\b| ?uhr\b))?(?!a\b)"
    r"|[2-6]a\b|[a-z]+|\S|\n"
)
_WORDS = {
    "to": "- – — − ‐ ‑ ~ → to till til until thru through a al as ate hasta au bis alle",
    "and": ", / & + | and y e et und",
    "stop": "; \n",
    "by": "< before by antes avant vor entro prima",
    "from": "> after from desde despues depois apos apres ab nach dopo dalle",
    "between": "between entre zwischen tra",
    "closed": "closed off cerrado fechado encerrado ferme geschlossen ruhetag chiuso",
    "": ": . ( ) [ ] de del das du von dal delle las los la le les il on at ore dias open abierto aberto ouvert aperto",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split(" ")}
# D: days, L: a list of them, S: spans, C: closed. Days stand before their hours, or else after them.
_DAYS_FIRST = re.compile(r"(?P<lead>S|C[DL]S|C[DL](?=[DL]))?(?:[DL][SC])*(?:C[DL])?")
_DAYS_LAST = re.compile(r"(?:[SC][DL])+(?:[DL]C)?")


class _Time(NamedTuple):
    minutes: int
    half: str  # "a", "p" or ""
    is_padded: bool  # as in 05:00, which is never the afternoon
    is_bare: bool  # a number that might be anything


Token = str | _Time | Days


def week_of(text: str) -> dict[int, list[Span]] | None:
    """The spans of each day of the week; none for a closed one."""
    groups = _groups(_tokens(text) or [])
    if not groups:
        return None
    shape = "".join(kind for kind, _, _ in groups)
    rules: list[tuple[Days, list[Span]]]
    if re.fullmatch("[DL]+", shape):
        rules = [(days, [ALL_DAY]) for _, days, _ in groups]
    elif shape == "C":
        rules = [(WEEK, [])]
    elif shape in ("SLC", "CLS"):  # in "8-12 Mo-Fr, Su closed", only the sense tells where the list ends
        return None
    elif _DAYS_FIRST.fullmatch(shape) or _DAYS_LAST.fullmatch(shape):
        rules = _rules(groups, shape)
    else:
        return None
    if not any(spans for _, spans in rules):
        rules.insert(0, (WEEK, [ALL_DAY]))
    week: dict[int, list[Span]] = {day: [] for day in WEEK}
    by_days: dict[Days, list[Span]] = {}
    for days, spans in rules:
        by_days[days] = by_days.get(days, []) + spans if spans else []
    for days in sorted(by_days, key=len, reverse=True):  # the narrower rule is the exception
        week |= dict.fromkeys(days, by_days[days])
    return week


def daily_spans(text: str) -> list[Span] | None:
    """The spans of a text that treats all days alike."""
    week = week_of(text)
    return week[0] if week is not None and all(spans == week[0] for spans in week.values()) else None


def named_days(text: str) -> Days | None:
    """The days of a text that holds nothing else."""
    groups = _groups(_tokens(text) or [])
    if not groups or any(kind not in "DL" for kind, _, _ in groups):
        return None
    return frozenset().union(*(days for _, days, _ in groups))


def days_by_text(texts: Iterable[str]) -> dict[str, Days]:
    """Those that name days. Some tell their language only together."""
    words = {text: unaccented(text).rstrip(".") for text in texts}
    together = days_of(filter(is_day, words.values())) or {}
    return {text: days for text, word in words.items() if (days := together.get(word) or named_days(text))}


def _rules(groups: list[tuple[str, Days, list[Span]]], shape: str) -> list[tuple[Days, list[Span]]]:
    """Days pair with the hours beside them, and hours that are left over hold on every day."""
    rules = []
    k = int(shape[0] == "S" and _DAYS_FIRST.fullmatch(shape) is not None)
    if k:
        rules.append((WEEK, groups[0][2]))
    while k < len(groups):
        pair = groups[k : k + 2]
        if len(pair) == 2 and (pair[0][0] in "DL") != (pair[1][0] in "DL"):
            rules.append((pair[0][1] | pair[1][1], pair[0][2] + pair[1][2]))
            k += 2
        else:
            rules.append((WEEK, pair[0][2]))
            k += 1
    return rules


def _tokens(text: str) -> list[Token] | None:
    if len(text) > LONGEST_TEXT:
        return None
    text = unaccented(text)
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    found = list(_TOKEN.finditer(text))
    words = {match[0] for match in found if not match["hour"] and match[0] not in _ROLES}
    days = days_of(words) if all(map(is_day, words)) else None
    if days is None:
        return None
    tokens: list[Token] = []
    for match in found:
        if not match["hour"]:
            tokens.append(days.get(match[0]) or _ROLES[match[0]])
            continue
        hour, half = int(match["hour"]), match["half"] or ""
        if hour > (12 if half else 24):
            return None
        hour = hour % 12 + 12 * (half == "p") if half else hour
        is_padded = match["hour"].startswith("0") or bool(match["unit"])
        tokens.append(_Time(hour * 60 + int(match["minute"] or 0), half, is_padded, match[0].isdecimal()))
    return [token for token in tokens if token]


def _groups(tokens: list[Token]) -> list[tuple[str, Days, list[Span]]] | None:
    groups: list[tuple[str, Days, list[Span]]] = []
    for kind, run in _runs(tokens):
        days, spans = _days(run) if kind == "D" else frozenset(), _spans(run) if kind == "S" else []
        if days is None or spans is None:
            return None
        is_list = kind == "D" and "and" in run[:-1] and isinstance(run[run.index("and") + 1], frozenset)
        groups.append(("L" if is_list else kind, days, spans))
    return groups


def _runs(tokens: list[Token]) -> Iterator[tuple[str, list[Token]]]:
    """Days with days and times with times. The small words between two runs go with the times."""
    kind = ""
    run: list[Token] = []
    pending: list[Token] = []
    for token in tokens:
        own = "S" if isinstance(token, _Time) else "D" if isinstance(token, frozenset) else "C" * (token == "closed")
        if not own:
            pending.append(token)
            continue
        if kind and (own != kind or (own == "D" and "stop" in pending)):
            yield kind, run
            run = []
        kind, run, pending = own, [*run, *(pending if run or own == "S" else []), token], []
    if kind:
        yield kind, run


def _days(run: list[Token]) -> Days | None:
    days: set[int] = set()
    last: Days = frozenset()
    for before, token in zip(["", *run], run, strict=False):
        if isinstance(token, frozenset):
            if before == "to" and len(last) + len(token) != 2:
                return None
            days |= through(min(last), min(token)) if before == "to" else token
            last = token
    return frozenset(days)


def _spans(run: list[Token]) -> list[Span] | None:
    times = [token for token in run if isinstance(token, _Time)]
    shape = "".join("T" if isinstance(token, _Time) else f"<{token}>" for token in run)
    if len(times) == 1:
        if re.search("<(to|by)>T", shape):
            return [(0, times[0].minutes)]
        return [(times[0].minutes, MINUTES_PER_DAY)] if "<from>" in shape else None
    plain = "|T(?:<and>)?T" if len(times) == 2 and not any(time.is_bare for time in times) else ""
    span = f"(?:<from>)?T(?:<to>)+T|<between>T<and>T{plain}"
    if not re.fullmatch(f"(?:(?:<and>|<stop>|^<to>)*(?:{span}))+", shape):
        return None
    spans: list[Span] = []
    for opens, closes in zip(times[::2], times[1::2], strict=True):
        spans.append(_span(opens, closes, spans[-1][1] if spans else 0))
    return spans


def _span(opens: _Time, closes: _Time, after: float) -> Span:
    """In "9-5", "2-4pm" and "8-12, 2-6", the small hours are the afternoon's."""
    first, last = opens.minutes, closes.minutes
    if not opens.half and not opens.is_padded and first < _NOON:
        is_afternoon = first + _NOON < last if closes.half == "p" else first < after <= first + _NOON
        first += _NOON * is_afternoon
    if not closes.half and not closes.is_padded and 0 < last < first < last + _NOON < MINUTES_PER_DAY:
        last += _NOON
    return first, last + MINUTES_PER_DAY * (last < first or last == 0)
