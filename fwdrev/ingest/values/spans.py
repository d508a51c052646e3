"""Hours as people type them: "8-12 y 16-20", "Mon-Fri 9am to 5pm", "closed Mondays", "bis 10 Uhr", "24 dic cerrado".

A word that is not understood makes the whole text unreadable, since it might turn the sense round.
"""

import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from ...model.clock_times import CLOCK, MINUTES_PER_DAY, matched_minutes
from ...model.texts import LONGEST_TEXT
from ..lexicon.spelling import unaccented
from ..lexicon.weekdays import HOLIDAY, WEEK, Days, Span, days_of, is_day, is_mar_a_month, month_of, through

ALL_DAY: Span = (0, MINUTES_PER_DAY)
_NOON = 12 * 60
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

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
    r"-feiras?\b|(?<=[0-9])(st|nd|rd|er)\b": "",
}
_TOKEN = re.compile(rf"{CLOCK}(?!a\b)|[2-6]a\b|(?P<date>[A-Z][a-z]{{2}}[0-9]*)|[a-z]+|\S|\n")
# A text's shape has a sign for each token: one of these, T for a time, D for days, M for a month or a date.
_WORDS = {
    "-": "- – — − ‐ ‑ ~ → to till til until thru through a al as ate hasta au bis alle",
    ",": ", / & + | and y e et und",
    ";": "; \n",
    "<": "< before by antes avant vor entro prima",
    ">": "> after from desde despues depois apos apres ab nach dopo dalle",
    "B": "between entre zwischen tra",
    "C": "closed off cerrado fechado encerrado ferme geschlossen ruhetag chiuso",
    "H": "ph holiday holidays festivo festivos feriado feriados feries feiertag feiertage feiertags festivi",
    "": ": . ( ) [ ] de del das du von vom dal delle of las los la le les il el on at in en em im ore dias jours giorni"
    " public bank open abierto aberto ouvert aperto",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split(" ")}
_DAY = r"(?<![0-9a-z:.])([0-9]{1,2})(?![0-9:]|\.[0-9])"
_TO = r"\.? ?(?:[-–]|to|al?|au|bis) ?"
_DATES = {
    rf"{_DAY}{_TO}{_DAY}(?:\.|th| de| of)? ([A-Z]..)": r"\3\1-\3\2",
    rf"{_DAY}(?:\.|th| de| of)? ?([A-Z]..)(?![0-9])": r"\2\1",
    rf"([A-Z]..)\.? {_DAY}{_TO}{_DAY}": r"\1\2-\1\3",
    rf"([A-Z]..)\.? {_DAY}(?:th)?": r"\1\2",
}
# The small words between two runs go with the times.
_RUN = re.compile(r"(?P<S>[^TDMC]*T(?:[^TDMC]*T)*)|(?P<D>[-<>]?[DM](?:[^TDMC;]*[DM])*)|(?P<C>C(?:[^TDM]*C)*)")
# D: days, L: a list of them, S: spans, C: closed. Days stand before their hours, or else after them.
_DAYS_FIRST = re.compile(r"(?P<lead>S|C[DL]S|C[DL](?=[DL]))?(?:[DL][SC])*(?:C[DL])*")
_DAYS_LAST = re.compile(r"(?:[SC][DL])+(?:[DL]C)?")


class Rule(NamedTuple):
    dates: str = ""  # in OpenStreetMap's syntax; blank for all the year
    days: Days = frozenset()
    spans: tuple[Span, ...] = ()  # none: closed


class _Time(NamedTuple):
    minutes: int
    half: str  # "a", "p" or ""
    is_padded: bool  # as in 05:00, which is never the afternoon
    is_bare: bool  # a number that might be anything


Token = str | _Time | Days


def rules_of(text: str) -> list[Rule] | None:
    """One for each set of days, the widest first: the narrower rule is the exception."""
    text = _plain(text)
    if (rules := _rules(text)) is not None:
        return rules
    for day in ("mar", ""):  # Tuesday if it can be, else March
        dated = named = re.sub(r"[a-z]+", partial(_month, but=day), text)
        for spelling, date in _DATES.items():
            dated = re.sub(spelling, date, dated)
        # "8-12 Aug closed" may give hours, or dates.
        if readings := [rules for each in {named, dated} if (rules := _rules(each))]:
            return None if readings[1:] else readings[0]
    return None


def week_of(text: str) -> dict[int, list[Span]] | None:
    """The spans of each day of the week, and of holidays if they are named; none for a closed one."""
    rules = _rules(_plain(text))
    return None if rules is None else {day: [] for day in WEEK} | by_day(rules)


def by_day(rules: Iterable[Rule]) -> dict[int, list[Span]]:
    return {day: list(rule.spans) for rule in rules if not rule.dates for day in rule.days}


def daily_spans(text: str) -> list[Span] | None:
    """The spans of a text that treats all days alike."""
    week = week_of(text)
    return week[0] if week is not None and all(spans == week[0] for spans in week.values()) else None


def named_days(text: str) -> Days | None:
    """The days of the week, of a text that holds nothing else."""
    shape, runs = _runs(_plain(text))
    days = frozenset().union(*(run.days for run in runs))
    return days if re.fullmatch("[DL]+", shape) and days <= WEEK else None


def days_by_text(texts: Iterable[str]) -> dict[str, Days]:
    """Those that name days. Some tell their language only together."""
    words = {text: unaccented(text).rstrip(".") for text in texts}
    together = days_of(filter(is_day, words.values())) or {}
    return {text: days for text, word in words.items() if (days := together.get(word) or named_days(text))}


def says_closed(text: str) -> bool:
    return any(_ROLES.get(word) == "C" for word in re.findall("[a-z]+", unaccented(text)))


def _plain(text: str) -> str:
    text = unaccented(re.sub(r"(?i)\bmär\b", "märz", text)) if len(text) <= LONGEST_TEXT else ""
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    return text


def _month(word: re.Match[str], but: str) -> str:
    month = None if word[0] in _ROLES or word[0] in (but, "jui") else month_of(word[0])  # juin, or juillet
    return word[0] if month is None else _MONTHS[month - 1]


def _rules(text: str) -> list[Rule] | None:
    """Days pair with the hours beside them, and hours that are left over hold on every day."""
    shape, runs = _runs(text)
    if re.fullmatch("[DL]+", shape) and not any(run.dates for run in runs):
        rules = [run._replace(spans=(ALL_DAY,)) for run in runs]
    elif shape in ("", "SLC", "CLS"):  # in "8-12 Mo-Fr, Su closed", only the sense tells where the list ends
        return None
    elif (first := _DAYS_FIRST.fullmatch(shape)) or _DAYS_LAST.fullmatch(shape) or shape == "C":
        pairs = re.finditer(("^S|" if first else "") + "[DL][SC]|[SC][DL]|.", shape)
        ends = ((runs[pair.start()], runs[pair.end() - 1]) for pair in pairs)
        rules = [Rule(a.dates or b.dates, a.days | b.days or WEEK, a.spans or b.spans) for a, b in ends]
    else:
        return None
    if not any(rule.spans for rule in rules):
        rules.insert(0, Rule("", WEEK, (ALL_DAY,)))
    joined: dict[tuple[str, Days], tuple[Span, ...]] = {}
    for dates, days, spans in rules:
        joined[dates, days] = joined.get((dates, days), ()) + spans if spans else ()
    order = sorted(joined, key=lambda key: (-_length(key[0]), -len(key[1])))
    return [Rule(*key, joined[key]) for key in order]


def _length(dates: str) -> int:
    """About how many days the first of these dates or ranges lasts."""
    ends = re.findall("([A-Z]..)([0-9]*)", dates.partition(",")[0] or "Jan0-Dec")
    (first, since), (last, until) = ends[0], ends[-1]
    return (32 * (_MONTHS.index(last) - _MONTHS.index(first)) + int(until or 31) - int(since or 1)) % (12 * 32)


def _runs(text: str) -> tuple[str, list[Rule]]:
    """Days with days and times with times, and a letter for each such run. None at all if one is unreadable."""
    signs, tokens = _tokens(text)
    shape, runs = "", []
    for found in _RUN.finditer(signs):
        own, kind = tokens[found.start() : found.end()], found.lastgroup or ""
        run = _days(found[0], own) if kind == "D" else _spans(found[0], own) if kind == "S" else Rule()
        if run is None:
            return "", []
        shape += "L" if kind == "D" and re.search(",[DM]", found[0]) else kind
        runs.append(run)
    return shape, runs


def _tokens(text: str) -> tuple[str, list[Token]]:
    found = [match for match in _TOKEN.finditer(text) if _ROLES.get(match[0]) != ""]
    words = {match[0] for match in found if not match["hour"] and not match["date"] and match[0] not in _ROLES}
    if not all(map(is_day, words)) or (days := days_of(words)) is None:
        return "", []
    if "mar" in words and is_mar_a_month(words):
        return "", []
    tokens: list[tuple[str, Token]] = []
    for match in found:
        if match["hour"]:
            if (minutes := matched_minutes(match)) is None or minutes >= MINUTES_PER_DAY + 60:
                return "", []
            is_padded = match["hour"].startswith("0") or bool(match["unit"])
            tokens.append(("T", _Time(int(minutes), match["half"] or "", is_padded, match[0].isdecimal())))
        elif match[0] in days or _ROLES.get(match[0]) == "H":
            tokens.append(("D", days.get(match[0], frozenset({HOLIDAY}))))
        else:
            tokens.append((_ROLES.get(match[0], "M"), match[0]))
    return "".join(sign for sign, _ in tokens), [token for _, token in tokens]


def _days(signs: str, run: list[Token]) -> Rule | None:
    """Months come first, and limit the days. "Until August" and "Sundays and August" would mean something else."""
    if "M" in signs and not re.fullmatch(r"(?:>?M-M|M)(?:,M(?:-M)?)*(?:D[^M]*)?", signs):
        return None
    days: set[int] = set()
    last: Days = frozenset()
    for before, token in zip(f" {signs}", run, strict=False):
        if isinstance(token, frozenset):
            if before == "-" and last and (len(last) + len(token) != 2 or HOLIDAY in last | token):
                return None
            days |= through(min(last), min(token)) if before == "-" and last else token
            last = token
    dates = (
        str(token) if sign == "M" else sign for sign, token in zip(signs[: signs.rfind("M") + 1], run, strict=False)
    )
    return Rule("".join(dates).lstrip(">"), frozenset(days))


def _spans(signs: str, run: list[Token]) -> Rule | None:
    times = [token for token in run if isinstance(token, _Time)]
    if len(times) == 1:
        if re.search("[-<]T", signs):
            return Rule(spans=((0, times[0].minutes),))
        return Rule(spans=((times[0].minutes, MINUTES_PER_DAY),)) if ">" in signs else None
    plain = "|T,?T" if len(times) == 2 and not any(time.is_bare for time in times) else ""
    if not re.fullmatch(f"(?:(?:[,;]|^-)*(?:>?T-+T|BT,T{plain}))+", signs):
        return None
    spans: list[Span] = []
    for opens, closes in zip(times[::2], times[1::2], strict=True):
        spans.append(_span(opens, closes, spans[-1][1] if spans else 0))
    return Rule(spans=tuple(spans))


def _span(opens: _Time, closes: _Time, after: float) -> Span:
    """In "9-5", "2-4pm" and "8-12, 2-6", the small hours are the afternoon's."""
    first, last = opens.minutes, closes.minutes
    if not opens.half and not opens.is_padded and first < _NOON:
        is_afternoon = first + _NOON < last if closes.half == "p" else first < after <= first + _NOON
        first += _NOON * is_afternoon
    if not closes.half and not closes.is_padded and 0 < last < first < last + _NOON < MINUTES_PER_DAY:
        last += _NOON
    return first, last + MINUTES_PER_DAY * (last < first or last == 0)
