"""What suggests that a column is one of ours. Looser than the reader's synonyms, since each guess is reviewed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from ..lexicon import vocabulary
from ..tables.likeness import PACKS, is_span
from ..values.absence import AWAY, is_off
from ..values.clock import clock_minutes
from ..values.dates import possible_dates
from ..values.points import degrees_of, point_of
from ..values.spans import named_days
from . import words
from .exports import Column

Test = Callable[[Column], bool]


@dataclass(frozen=True)
class Clue:
    strong: str
    weak: str = ""
    against: str = ""
    fits: Test = lambda column: bool(column.values)
    shows: Test = lambda _: False  # the cells alone are enough


def is_date(column: Column) -> bool:
    dates = possible_dates(column.values[:50], None, ZoneInfo("UTC"))
    return bool(dates) and sum(any(2000 <= day.year < 2100 for day in days) for days in dates.values()) >= 0.7 * len(
        dates
    )


def _is_time(column: Column) -> bool:
    return column.mostly(lambda text: clock_minutes(text) is not None)


def _is_point(column: Column) -> bool:
    return not column.is_numeric and column.mostly(lambda text: re.search(r"[.,]\d{3}|°", text) and point_of(text))


def _is_pair(column: Column) -> bool:
    return not column.is_numeric and column.mostly(point_of)


def _is_angle(most: int) -> Test:
    def test(text: str) -> bool:
        degrees = degrees_of(text)
        return abs(degrees) <= most if degrees is not None else bool(re.fullmatch(r"-?\d{1,3}([.,]\d+)?", text))

    return lambda column: column.mostly(test)


def _is_text(column: Column) -> bool:
    return bool(column.values) and not column.is_numeric and not _is_point(column)


def _is_figure(column: Column) -> bool:
    return column.is_numeric


def _is_id(column: Column) -> bool:
    return (
        bool(column.values)
        and not _is_point(column)
        and not column.mostly(lambda text: re.fullmatch(r"-?\d+[.,]\d+|.*\d:\d\d.*", text))
    )


def _has_hours(column: Column) -> bool:
    return column.mostly(is_span, 0.5)


def _both(one: str, other: str) -> str:
    return f"^(?=.*({one}))(?=.*({other}))"


def _word(pattern: str) -> str:
    return rf"\b({pattern})\b"


_NOT_AN_ID = f"{words.TRAIT}|{words.ORIGIN}|{words.MONEY}|{words.AMOUNT}|{words.WEIGHT}|{words.TIME}|\\b(lat|lon|lng)"
CUSTOMER = Clue(
    _both(words.CUSTOMER, words.CODE),
    f"{words.CUSTOMER}|{_both(words.STOP, words.CODE)}",
    f"{_NOT_AN_ID}|{words.ORDER}|{words.PRODUCT}|{words.ADDRESS}",
    _is_id,
)
ANY_ID = Clue("", words.CODE, f"{_NOT_AN_ID}|{words.PRODUCT}|{words.TRUCK}|{words.SITE}|route|ruta|tour|\\blin", _is_id)
SITE = Clue(
    _both(f"{words.SITE}|\\bsite", words.CODE),
    f"{words.SITE}|\\bsite|centro|standort|\\bbase\\b|filial|sucursal",
    f"{_NOT_AN_ID}|{words.ADDRESS}",
    _is_id,
)
PRODUCT = Clue(
    f"{_both(words.PRODUCT, words.CODE)}|\\bsku", words.PRODUCT, f"{_NOT_AN_ID}|count|famil|\\bitems\\b", _is_id
)
QUANTITY = Clue(
    f"{words.AMOUNT}|{PACKS}",
    r"\bunits\b|unidades|\buds?\b|pieces|\bpcs|stu?e?ck|\bitems\b|\bload\b|carga|amount|\bsize\b|pezzi|bottles|botellas",
    f"{words.MONEY}|{words.BACK}|{words.WEIGHT}|{words.CODE}|\\b(per|por|pro|x)\\b|stock|capac|type|tipo",
    _is_figure,
)
BULK = Clue(words.WEIGHT, words.VOLUME, f"{words.MONEY}|{words.BACK}|capac|\\bmax", _is_figure)
COLLECT = Clue(
    words.BACK,
    "",
    f"{words.MONEY}|{words.CODE}|{words.TIME}|{words.WEIGHT}|\\b(lat|lon|lng)|date|{words.POSTCODE}|phone",
    _is_figure,
)
_DATE = Clue(
    _both(r"date|\bdt\b|fecha|\bf\b|data|datum|\bday\b|\bdia\b|tag\b|jour|termin|\bfor\b|\bon\b", words.DELIVERY),
    r"date|fecha|\bdata\b|datum|\bday\b|\bdia\b|\btag\b|jour|giorno",
    words.RECORD,
    is_date,
    lambda column: not column.is_numeric and is_date(column),
)
_PLACE = {
    "lat": Clue(r"\blat|lat\b|latitud|breite", "", f"{words.ORIGIN}|{words.SITE}|\\blate|{words.TIME}", _is_angle(90)),
    "lon": Clue(r"\blon|\blng|(lon|lng)\b|longitud|lae?nge", "", f"{words.ORIGIN}|{words.SITE}", _is_angle(180)),
    "coordinates": Clue(r"coord|gps|\bgeo|\blat", "", f"{words.ORIGIN}|{words.SITE}", _is_pair, _is_point),
    "x": Clue(r"\bx\b|\bx ?coord|easting", "", "", _is_figure),
    "y": Clue(r"\by\b|\by ?coord|northing", "", "", _is_figure),
    "address": Clue(
        _both(words.ADDRESS, words.DELIVERY), words.ADDRESS, f"mail|{words.ORIGIN}|{words.CODE}|\\b2$", _is_text
    ),
}
NOT_A_WINDOW = f"{words.RECORD}|{words.ORIGIN}|\\b2$"
_WINDOW = {
    "window_start": Clue(
        _both(words.TIME, _word(f"{vocabulary.STARTS}|inicia|ready|after|min")),
        _word(f"{vocabulary.STARTS}|after"),
        NOT_A_WINDOW,
        _is_time,
    ),
    "window_end": Clue(
        _both(words.TIME, _word(f"{vocabulary.ENDS}|termina|due|before|by|limite|max")),
        _word(f"{vocabulary.ENDS}|before|by|deadline"),
        NOT_A_WINDOW,
        _is_time,
    ),
    "window": Clue(words.TIME, "", NOT_A_WINDOW, _has_hours, _has_hours),
}

_PLATE = r"plate|matric|patente|placa|kennz|targa|immat|\breg(istration)?\b"
_NOT_A_SHIFT = "break|lunch|descanso|pause"

CLUES: dict[str, dict[str, Clue]] = {
    "orders": {"quantity": QUANTITY, "date": _DATE, "product": PRODUCT, **_WINDOW},
    "returns": {
        "quantity": replace(
            QUANTITY,
            strong=words.BACK,
            weak=f"{QUANTITY.strong}|{QUANTITY.weak}",
            against=f"{words.MONEY}|{words.CODE}",
        ),
        "date": _DATE,
        "product": PRODUCT,
    },
    "customers": {
        **_PLACE,
        "name": Clue(
            _both(words.NAME, f"{words.CUSTOMER}|{words.STOP}"),
            f"name|nombre|\\bnome?\\b|razon|razao|raison|ragione|firma|enseigne|{words.CUSTOMER}",
            f"{words.PRODUCT}|{words.ORIGIN}|{words.TRAIT}|{words.SITE}|{words.ADDRESS}|{words.CODE}|route|ruta|contact|user|\\brep\\b",
            _is_text,
        ),
        "phone": Clue(r"phone|\btel|mobil|movil|celular|\btlf|\bfone", "", words.ORIGIN),
        "notes": Clue(
            r"\bnot[ea]s?\b|comment|coment|remar|observ|instruc|bemerk|hinweis|\bobs\b", "", "intern|fiscal", _is_text
        ),
        "service_min": Clue(
            _both(r"servic|unload|descarga|\bstop|dwell", r"\bmin"), "", r"\bsec|\bseg|\bs$", _is_figure
        ),
        "weekday": Clue(
            r"week ?day|day of week|dia (de (la )?)?semana|wochentag",
            r"\bday\b|\bdia\b|\btag\b|\bjour\b|giorno",
            "",
            lambda column: column.mostly(lambda text: text in "01234567" or named_days(text)),
        ),
        **_WINDOW,
    },
    "sites": {
        "id": replace(SITE, weak=f"{SITE.weak}|{words.CODE}|{words.NAME}"),
        **{name: replace(clue, against="mail|\\blate") for name, clue in _PLACE.items()},
    },
    "stocks": {
        "site": SITE,
        "full": Clue(
            r"\bfull|llen|chei|plein|vollgut|pien|stock|bestand|existenc|estoque|giacenza|on hand|disponi|availab",
            QUANTITY.strong,
            f"{words.BACK}|{words.MONEY}|{words.CODE}|\\bmin|\\bmax",
            _is_figure,
        ),
        "empties": replace(COLLECT, against=f"{COLLECT.against}|requ|need|\\bmin"),
        "date": _DATE,
        "product": PRODUCT,
    },
    "fleet": {
        "site": SITE,
        "type": Clue(
            _both(words.TRUCK, "type|tipo|typ"),
            f"{words.TRUCK}|type|tipo|\\btyp|plate|matric|patente|placa|kennz|targa|immat|\\breg|model|{words.CODE}|{words.NAME}",
            f"{words.SITE}|{words.ORIGIN}|{words.MONEY}|capac|{words.WEIGHT}",
            _is_id,
        ),
        "count": Clue(
            r"\bcount|how many|anzahl|number of|availab|disponib",
            words.AMOUNT,
            f"{PACKS}|{words.WEIGHT}",
            _is_figure,
        ),
        "capacity": Clue(
            _both(r"capa[cz]|kapaz|\bmax|\bcap\b", PACKS),
            f"capa[cz]|kapaz|{PACKS}",
            f"{words.WEIGHT}|{words.VOLUME}|{words.MONEY}",
            _is_figure,
        ),
        "max_kg": Clue(
            r"\bkgs?\b|payload|nutzlast|carga util",
            "weight|peso|poids|gewicht",
            f"{words.MONEY}|\\btar[ae]|empty|\\blbs?\\b|\\bt$|ton",
            _is_figure,
        ),
    },
    "drivers": {
        "id": Clue(
            _both(f"{words.DRIVER}|employee|staff|personal|emplead", words.CODE),
            f"{words.CODE}|legajo",
            f"{words.TRUCK}|{words.SITE}|{_PLATE}|phone|\\btel|mobil|licen|\\bsite",
            _is_id,
        ),
        "site": SITE,
        "name": Clue(
            _both(words.NAME, words.DRIVER),
            f"{words.NAME}|{words.DRIVER}",
            f"{words.CODE}|{words.SITE}|{words.TRUCK}|{words.TRAIT}|\\bsite",
            _is_text,
        ),
        "phone": Clue(r"phone|\btel|mobil|movil|celular|\btlf|\bfone|handy", "", "emergen"),
        "plate": Clue(_PLATE, "", "date|fecha", _is_id),
        "shift_start": Clue(_word(f"{vocabulary.STARTS}|starts|entrada"), "", _NOT_A_SHIFT, _is_time),
        "shift_end": Clue(_word(f"{vocabulary.ENDS}|ends|finish|salida"), "", _NOT_A_SHIFT, _is_time),
        "off": Clue(
            _word(f"{AWAY}|absence|ausencia"),
            "status|estado",
            "days",
            lambda column: column.mostly(lambda text: is_off(text) is not None, 1),
        ),
        "date": replace(_DATE, against=f"{words.RECORD}|hire|start|since|licen|ingreso|nacim", shows=lambda _: False),
    },
    "products": {
        "id": replace(PRODUCT, weak=f"{words.PRODUCT}|{words.CODE}"),
        "name": Clue(words.NAME, "", words.CUSTOMER, _is_text),
        "kg": Clue(
            r"\bkgs?\b",
            "weight|peso|poids|gewicht",
            f"{words.BACK}|\\btar[ae]|\\bleer|{words.MONEY}|\\blbs?\\b|\\bgr?\\b|\\bnet",
            _is_figure,
        ),
        "empty_kg": Clue(f"{_both(words.WEIGHT, words.BACK + '|leer')}|\\btar[ae]\\b", "", "", _is_figure),
        "pallet": Clue(
            r"pal+et", "", f"{words.WEIGHT}|{words.MONEY}|height|alt[ou]|hohe|haut|layer|lage|typ|tipo", _is_figure
        ),
    },
    "distances": {
        "from": Clue(r"\bfrom|origin|origen|origem|\bvon\b|desde|source", "", "\\b(lat|lon|lng)", _is_id),
        "to": Clue(r"\bto\b|destin|\bnach\b|hasta|target", "", "\\b(lat|lon|lng)", _is_id),
        "km": Clue(r"\bkms?\b|\bdist|entfern|met(er|re|ro)s|miles", "", "", _is_figure),
        "minutes": Clue(r"\bmin|durat|durac|duree|dauer|time|tiempo|tempo|\bsec", "", "", _is_figure),
    },
}
