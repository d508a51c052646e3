"""What a column looks like, by its header or by its cells, where that would matter to the plan."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ..formats.table import NULL_WORDS
from ..lexicon import vocabulary
from ..lexicon.spelling import folded, words_of
from ..values.clock import clock_minutes
from ..values.spans import ALL_DAY, days_by_text, week_of

What = Literal["window", "weight", "return", "status", "kind", "priority", "truck", "scope"]

_LINES = ("orders", "returns")
_SAMPLE = 30  # of the different cells, to tell the sort of a column
_LONGEST_LABEL = 80  # a longer cell is a remark

# Each pattern is sought in a header's words, which are in lower case and have spaces between them.
_NAMES: dict[What, str] = {
    "window": r"window|slot|\btw\d?\b|\bhours?\b|deadline|cutoff|curfew|\bopen(s|ing)?\b|\bclos(es?|ing)\b|earliest"
    r"|latest|\bcomplete (before|after)"
    r"|\b(deliver|due|ready|arriv|appointment|request)\w* (time|by|before|after)|ventana|franja|\bhora|apertura|cierre"
    r"|janela|abertura|fechamento|creneau|\bplage|\bheure|ouverture|fermeture|[fv]enster|uhrzeit|ffnung|lieferzeit|annahme"
    r"|\borari|fascia|finestra|chiusura|ruhetag",
    "weight": r"weight|\bw[g]?t\b|\bkgs?\b|\bkilos?\b|kilogram|\blbs?\b|\bton(ne)?s\b|tonelad|\bpeso\b|poids|gewicht",
    "return": r"\breturn(s|ed)?\b|\bempt(y|ies)|pick ?up|\bcollect|backhaul|\bvacios?\b|envase|devoluc|retorno|recog"
    r"|\bvazio|vasilhame|recolha|\bcoleta|\bretour|\bvides?\b|reprise|leergut|rue?ckgabe|abholung|\bvuot|\bres[oi]\b"
    r"|ritiro",
    "status": r"status|\bstatut|\bestado\b|estatus|situac|\betat\b|\bstato\b|\b(order|line|delivery) state",
    "kind": r"\b(line|row|doc\w*|order|movement|transaction|entry|stop|task|job|operation|item) ?(kind|type|categ)"
    r"|\b(kind|type|tipo|clase|nature) (\w+ )?(lin|lig|rig|doc|mov|mouv|ord|ped|com|oper|trans)|(beleg|positions"
    r"|auftrags"
    r"|bewegungs|vorgangs|zeilen) ?(art|typ)|movimiento|movimento|mouvement|causale|^(kind|direction|operation"
    r"|sentido)$",
    "priority": r"\bprio|urgen|\bvip\b|\brush\b|importan|dringlich|\beilig|must serve",
    "truck": r"vehic|truck|lorry|\bvan only|\bonly van|camion|veicul|caminh|fahrzeug|\blkw|veicol|\bmezzo|furgon"
    r"|tail ?(lift|gate)|lift ?gate|\bhayon|hebebu|restri|\bacces+o?\b(?! code)|\bacesso|zufahrt|\bztl\b|\bskills?\b"
    r"|max\w* (height|length|tonnage)",
    "scope": rf"\b({vocabulary.SITE[1]}|zon[ae]|region|area|city|town|ciudad|road|street|route|ruta|calle|via)s?\b"
    rf"|\b({vocabulary.TRUCK_TYPE[1]})\b",
}
PACKS = (
    r"crate|\bcases?\b|\bbox|pallet|parcel|package|carton|\bkegs?\b|\bcajas?\b|cajon|bulto|palet|caixa|caisse"
    r"|casier|\bcoll?is?\b"
    r"|kisten|ka?e?sten|gebinde|\bcasse\b|barril|\btotes?\b|\bcages?\b|\bcasks?\b|firkin|barrel|\bfuts?\b"
    r"|\bfae?sser|\bfusti|\bbarris|engradado|\bgrades\b|\bfardo|garraf|bidon|\btrays?\b|\bpacks?\b|\bsacos|\bbags\b"
)
_KEGS = r"\bkegs?\b|\bcasks?\b|barril|barrel|\bfuts?\b|\bfae?sser|\bfusti|\bbarris"
OUTSTANDING = (
    r"outstanding|remaining|\bopen\b|to deliver|pendiente|pendente|restante?|reste a|\boffen|residu|da evadere"
)
_STOPPED = (
    r"cancel|refund|\bvoid|delet|reject|refus|\bhold\b|block|suspend|inactiv|\bdraft|\bquot(e|ation)|\ban+ul|rechaz|bloqu"
    r"|\bbaja\b"
    r"|borrador|eliminad|retenid|inativ|rejeit|suspens|inactif|supprim|storn|gesperrt|geloe?scht|abgelehnt|inaktiv"
    r"|sospes|blocca|inattiv|absage|abgesagt|vervallen|geannul"
)
_CLOSED = r"\bclosed\b|cerrad|fechad|\bferme\b|geschlossen|\bchius[oa]\b"
_LIVE = (
    r"open|ok|new|active?|confirm\w*|pend\w+|released|approved|accepted|ready|planned|scheduled|abiert[oa]"
    r"|a[ck]?tiv[oa]?"
    r"|aprobad[oa]|abert[oa]|aprovad[oa]|ouverte?|actif|validee?|offen|bestatigt|freigegeben|apert[oa]|attivo"
    r"|confermat[oa]|unfulfilled|liberad[oa]"
)
_RETURNED = (
    r"\bempt(y|ies)\b|\breturn(s|ed)?\b|\bpick ?up\b|^collect(ion)?\b|\bdeposit\b|(?<!\bal )\bvaci[oa]s?\b|^envases?\b"
    r"|devoluc|\bretorno\b|recogida|^retiro\b|\bvazi[oa]s?\b|^vasilhame|recolha|^coleta|(?<!sous )\bvides?\b"
    r"|\bretoure?\b"
    r"|^reprise|deconsign|leergut|\bleer|^pfand|rue?ck(gabe|nahme)|abholung|(?<!sotto )\bvuot[oiae]\b|^res[oi]\b"
    r"|^ritiro"
)
_NO = r"|0+([.,]0*)?|n|no|nao|non|nein|nee|nej|nie|false|falso|faux|falsch"
_RECORD = r"creat|updat|modif|stamp|placed|printed|order(ed)? (time|at)|regist|pedido|erstell|commande|actual"
_REMARK = r"note|nota|comment|coment|remar|observ|instruc|bemerk|hinweis|name|nombre|\bnom|address|direcc|street|mail"
_MONEY = r"price|cost|amount|value|precio|importe|preco|prix|preis|prezzo|pay|pago|invoice|factur|\btax|\bcredit"
_RANKS = r"high|medium|normal|low|urgente?|vip|express|alta|media|baja|baixa|haute|basse|hoch|mittel|niedrig|bassa"
_TRUCK_WORDS = r"\b(van|vans|truck|lorry|furgon\w*|camion\w*|caminhao|carrinha|transporter|lkw)\b"
_TABLES: dict[What, tuple[str, ...]] = {
    "window": (*_LINES, "customers", "sites"),
    "weight": (*_LINES, "customers", "products", "fleet"),
    "return": ("orders", "customers"),
    "status": (*_LINES, "customers", "sites", "fleet", "drivers", "stocks"),
    "kind": _LINES,
    "priority": (*_LINES, "customers"),
    "truck": (*_LINES, "customers"),
    "scope": ("traffic",),
}


@dataclass(frozen=True, slots=True)
class Likeness:
    what: What
    column: str | None = None  # ours that would read it
    values: tuple[str, ...] = ()  # the cells that mark rows to leave out: the cancelled ones, or the returns


def is_cancelled(cell: str) -> bool:
    return _says(_STOPPED, cell)


def calls_off(remark: str) -> bool:
    return re.match(r"(cancel+(ed|ad[oa])|an+ul+(ad[oa]|at[oa]|ee?)|storn(o|iert))\b", _words(remark)) is not None


def is_return(cell: str) -> bool:
    return _says(_RETURNED, cell)


def names_packs(header: str) -> bool:
    """As "Lager crates" does, but not "Empty crates" or "Cases per pallet"."""
    unlike = rf"{_MONEY}|{_NAMES['weight']}|{_NAMES['return']}|total|stock|size|type|tipo|\b(per|por|pro|id|code)\b"
    return _says(PACKS, header) and not _says(unlike, header)


def counts_other_goods(header: str, cells: "pd.Series[str]", quantity: str, quantities: "pd.Series[str]") -> bool:
    """The same goods in another measure, such as pallets, are on no row without them, and on nearly all with them."""
    if not names_packs(header) or _says("total", quantity) or not cells.str.fullmatch(r"[0-9.,-]*").all():
        return False
    here, there = (each.str.contains("[1-9]").to_numpy(bool) for each in (cells, quantities))
    if (here & ~there).any() or (here.any() and _says(_KEGS, header) and names_packs(quantity)):
        return True
    is_variety = len(words := set(_words(header).split())) > 1 and words & set(_words(quantity).split())
    differs = (here != there).any() or (is_variety and not cells.equals(quantities))
    return bool(here.any() and differs and not _says("palet|pallet", header))


def is_measure(header: str) -> bool:
    names = r"u ?o ?m|u ?m|u ?d ?m|me|vrkme|unit( of measure)?|unidade?( de)?( medida)?|unite|unita( di misura)?"
    return _says(rf"^((sales|order) )?({names}|(mengen)?einheit)$", header)


def resemblance(table: str, header: str, cells: Iterable[str], truck_types: Collection[str] = ()) -> Likeness | None:
    """None also for a column whose cells could change nothing, such as a status that is always "open"."""
    values = [cell for cell in dict.fromkeys(cells) if cell.lower() not in NULL_WORDS]
    if all(re.fullmatch(_NO, folded(cell[:20])) for cell in values[:_SAMPLE]) and not _is_live_flag(header, values):
        return None
    words = _words(header)
    found = (*_by_marks(table, words, values), *_by_name(table, words, values), *_by_sort(words, values, truck_types))
    what, marks = next((each for each in found if table in _TABLES[each[0]]), (None, ()))
    return None if what is None else Likeness(what, _column(table, what, words, values, marks), marks)


Clue = tuple[What, tuple[str, ...]]


def _by_marks(table: str, words: str, values: list[str]) -> Iterator[Clue]:
    if re.fullmatch(rf"(is |ist )?({_LIVE}|enabled)", words) and _mostly(_is_flag, values):
        if marks := tuple(cell for cell in values if re.fullmatch(_NO, folded(cell))):
            yield "status", marks
    elif re.search(f"{_STOPPED}|{_CLOSED}", words):
        yield "status", tuple(cell for cell in values if not re.fullmatch(_NO, folded(cell[:20])))
    elif not re.search(f"{_REMARK}|{_MONEY}", words) or re.search(vocabulary.PRODUCT[1], words):
        if marks := tuple(
            cell for cell in values if _starts(_STOPPED, cell) or (table not in _LINES and _starts(_CLOSED, cell))
        ):
            yield "status", marks
        if table == "orders" and (marks := tuple(filter(is_return, values))):
            yield "kind", marks
    elif table in _LINES and (marks := tuple(filter(calls_off, values))):
        yield "status", marks


def _by_name(table: str, words: str, values: list[str]) -> Iterator[Clue]:
    if re.search(_MONEY, words) and "payload" not in words:
        return
    for what, pattern in _NAMES.items():
        if not re.search(pattern, words):
            continue
        if what == "window":
            counts = not re.search(_RECORD, words) and _has_times(words, values)
        elif what == "status":  # "estado" is also a province
            is_province = words == "estado" and table != "orders" and not any(map(_is_live, values))
            counts = not is_province and not all(map(_is_live, values))
        else:
            counts = len(values) > 1 or what != "kind"
        if counts:
            yield what, ()


def _by_sort(words: str, values: list[str], truck_types: Collection[str]) -> Iterator[Clue]:
    if not re.search(_RECORD, words) and (are_clock_times(values) or _mostly(_is_time, values)):
        yield "window", ()
    if _mostly(lambda cell: _says(r"^[0-9][0-9 ]* ?(kgs?|kilos|lbs?)$", cell), values):
        yield "weight", ()
    if len(values) > 1 and _mostly(lambda cell: _says(f"^({_RANKS})$", cell), values):
        yield "priority", ()
    if not re.search(_REMARK, words) and _mostly(lambda cell: _is_truck(cell, truck_types), values):
        yield "truck", ()


def _column(table: str, what: What, words: str, values: list[str], marks: tuple[str, ...]) -> str | None:
    match what:
        case "window" if 2 * len(days_by_text(sample := values[:_SAMPLE])) > len(sample):
            return None
        case "window" if not _mostly(is_span, values):
            if any(re.fullmatch(vocabulary.ENDS + "|by|before|due|deadline|limite", word) for word in words.split()):
                return "window_end"
            return (
                "window_start"
                if are_clock_times(values) or re.search(f"{vocabulary.STARTS}|after", words)
                else "window"
            )
        case "window":
            return "window"
        case "weight":
            is_empty = _says(_RETURNED, words)
            return {"fleet": "max_kg", "products": "empty_kg" if is_empty else "kg"}.get(table)
        case "return" if table == "orders" and not marks and _mostly(lambda cell: cell[0].isdecimal(), values):
            return "collect"
        case "priority":
            return "priority"
        case "truck" if table == "customers":
            return "vehicle_types"
    return None


def _words(header: str) -> str:
    return words_of(header[:_LONGEST_LABEL])


def _says(pattern: str, cell: str) -> bool:
    return len(cell) <= _LONGEST_LABEL and re.search(pattern, _words(cell)) is not None


def _starts(pattern: str, cell: str) -> bool:
    """A status is a word or three. "Baja" is also a low priority, and "Block C" an address."""
    return len(cell.split()) <= 3 and _says(pattern, cell) and not _says(r"^(block|bloque|baja)\b", cell)


def _mostly(test: Callable[[str], bool], values: list[str]) -> bool:
    sample = values[:_SAMPLE]
    return 2 * sum(map(test, sample)) > len(sample)


def _is_flag(cell: str) -> bool:
    return (
        re.fullmatch(f"{_NO}|1|x|y|s|j|yes|si|sim|oui|ja|true|verdadero|vrai|wahr|vero", folded(cell[:20])) is not None
    )


def _is_live(cell: str) -> bool:
    return _says(f"^({_LIVE})$", cell)


def _is_live_flag(header: str, values: list[str]) -> bool:
    return bool(values) and _is_live(header)


def _is_clock(cell: str) -> bool:
    return (
        len(cell) <= len("10:30:00 a. m.")
        and _says("[0-9][ h][0-9]{2}|[0-9] ?[ap] ?m", cell)
        and ("." not in cell[:3] and "," not in cell and clock_minutes(cell) is not None)
    )


def _is_time(cell: str) -> bool:
    return _is_clock(cell) or is_span(cell)


def are_clock_times(values: list[str]) -> bool:
    """Beside 08:00, even 9.30 is a time."""
    return any(map(_is_clock, values[:_SAMPLE])) and _mostly(lambda cell: clock_minutes(cell[:40]) is not None, values)


def is_span(cell: str) -> bool:
    """ "1-12" may be a house number or a pack, so a time must show itself."""
    week = week_of(cell) if re.search(r"(?i)[0-9](:[0-9]| ?h| ?[ap]\.?m| uhr)|[a-z]{2}.* [0-9]", cell[:200]) else None
    return week is not None and any(spans not in ([], [ALL_DAY]) for spans in week.values())


def _has_times(words: str, values: list[str]) -> bool:
    """An opening balance, or the date on which an account was opened, is no window."""
    if re.search(r"\b(open|clos|apertura|cierre|abertura|ouverture|latest|earliest)", words):
        return _mostly(lambda cell: clock_minutes(cell[:40]) is not None or is_span(cell), values)
    return True


def _is_truck(cell: str, truck_types: Collection[str]) -> bool:
    is_type = not cell[0].isdecimal() and len(cell) > 1 and all(part.strip() in truck_types for part in cell.split("|"))
    return is_type or (len(cell.split()) <= 3 and _says(_TRUCK_WORDS, cell) and not re.match("[Vv]an [a-zA-Z]+ ", cell))
