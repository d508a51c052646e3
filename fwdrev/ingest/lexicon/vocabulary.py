"""The usual headers in English, Spanish, Portuguese, French, German and Italian.

Each entry is a list of patterns for a folded header, the surest first. They yield to the names in `schema`.
"""

_LINK = "(?:de|del|dela|do|da|du|des|di|della|d|of)?"


def _of(one: str, other: str) -> str:
    """Two words in either order, as in "customer code" and "código de cliente"."""
    return f"(?:{one}){_LINK}(?:{other})|(?:{other}){_LINK}(?:{one})"


def _maybe(one: str, other: str) -> str:
    return f"{one}|{_of(one, other)}"


def _said(*lists: str) -> str:
    """To be sought in `words_of` a header. A long word may begin or end a compound; a short one stands alone."""
    return "|".join(rf"\b{word}|{word}\b" if len(word) > 4 else rf"\b{word}s?\b" for word in "|".join(lists).split("|"))


_CODE = "id|code|cod|codigo|codice|clave|no|nr|n|nro|num|number|numero|nummer|ref|reference"
_NAME = "name|nombre|nome|nom|bezeichnung"
_TYPE = "types?|tipos?|tipi|typ|typen|art|kind|class|clase"
_CUSTOMER = "customer|cust|client|cliente|cli|kunden?|kd"
_OUTLET = "account|outlet|shop|store|shipto|consignee|debitor|destinatario|destinataire|pdv|puntodeventa|tienda|loja"
_DEPOT = "depot|plant|warehouse|planta|deposito|almacen|bodega|armazem|fabrica|entrepot|usine|lager|werk|magazzino"
_SITE = f"{_DEPOT}|site|sitio|standort|stabilimento|sede"
_PRODUCT = "product|producto|produto|produit|produkt|prodotto|item|article|articulo|artigo|artikel|articolo|material"
_TRUCK = "vehicles?|trucks?|vehiculos?|camion|camiones|camions|veiculos?|caminhao|vehicules?|fahrzeuge?|lkw|veicol[oi]"
DRIVER = "driver|conductor|chofer|repartidor|motorista|chauffeur|conducteur|livreur|fahrer|autista"
AMOUNT = "quantity|qty|cantidad|cant|quantidade|qtde?|quantite|qte|menge|anzahl|quantita|qta"
_PACKS = (
    "units|cases|crates|boxes|pallets|pieces|pcs|packages|unidades|cajas|cajones|bultos|palets|caixas|volumes|unites"
    "|caisses|colis|palettes|einheiten|kisten|kasten|kaesten|stuck|stk|paletten|unita|casse|colli|pezzi"
)
_ORDERED = (
    "order|ordered|delivery|deliver|pedida|pedido|entrega|encomendada|commandee?|livraison|bestell|bestellt|liefer"
    "|ordinata|consegna"
)
_EMPTIES = "empties|vacios|envases|envasesvacios|vazios|vasilhames?|vides|leergut|vuoti"
TAKEN_BACK = (
    f"{_EMPTIES}|collect|pickups?|returns|recogidas?|devoluciones|recolha|coleta|retours|reprises?|retouren|resi|ritiro"
)
_RETURN = f"{TAKEN_BACK}|empty|return|returned|collection|devolucion|retorno|devolucao|retour|ruck|reso"
_DELIVERY = (
    "delivery|entrega|reparto|livraison|liefer|lieferung|anlieferung|consegna|recepcion|recebimento|reception|receiving"
)
_DATE = "date|fecha|data|datum"
_SLOT = (
    "(?:time)?window|(?:time)?slot|tw|(?:ventana|franja|janela|fascia|finestra)(?:h?oraria)?"
    "|(?:creneau|plage|fenetre)(?:horaire)?|(?:zeit)?fenster"
)
_TIME = "time|hour|hora|horario|heure|horaire|zeit|uhrzeit|ora|orario"
_WHEN = _maybe(f"{_SLOT}|{_TIME}", _DELIVERY)
_OPENS = "opens?|opening|apertura|abre|abertura|ouverture|o?e?ffnung|offnet|geoffnet"
_CLOSES = "closes?|closing|cierre|cierra|fecho|fechamento|fermeture|schliesst|schliessung|chiusura"
STARTS = f"{_OPENS}|start|from|begin|earliest|inicio|inicial|ini|desde|debut|von|ab|beginn|anfang|inizio|dalle"
ENDS = f"{_CLOSES}|end|to|until|latest|fin|final|hasta|fim|(?<!d)ate|bis|ende|fine|alle"
_WEIGHT = "weight|peso|poids|gewicht"
_MOST = "max|maximum|maxim[oa]|maximal|massim[oa]"
_CAPACITY = "capacity|capacidad|capacidade|capacite|kapazita?e?t|capacita"
_COST = "cost|costo|coste|custo|cout|kosten"
_MINUTES = "min|mins|minutes|minutos|minuten|minuti"
_IN = "(?:in|en|em)?"
_LENGTH = "distance|dist|distancia|distanz|entfernung|strecke|distanza"
_DURATION = "duration|(?:travel|drive|driving)?time|duracion|tiempo|duracao|tempo|duree|temps|dauer|fahrt?zeit|durata"
_METRES, _MILES = "meters|metres|metros|meter|metri", "miles|millas"
_SECONDS = "secs?|seconds|seg|segundos|secondes|sek|sekunden|secondi"

UNITS = {  # that a header of the distances table may state
    "km": f"(?:{_LENGTH})?{_IN}(?:kms?|kilomet(?:er|re|ro)s?|chilometri)",
    "m": f"{_METRES}|(?:{_LENGTH}){_IN}(?:m|{_METRES})",
    "mi": f"{_MILES}|(?:{_LENGTH}){_IN}(?:mi|{_MILES})",
    "min": f"(?:{_DURATION})?{_IN}(?:{_MINUTES})",
    "s": f"{_SECONDS}|(?:{_DURATION}){_IN}(?:s|{_SECONDS})",
    "h": f"(?:{_DURATION}){_IN}(?:h|hrs|hours|horas|heures|std|stunden|ore)",
}
BESIDE_A_WEEKDAY = {  # the rest of a header, by the ending of our column
    "": f"(?:{_WHEN}|(?:opening)?hours|horarios|horaires|orari|feira)?",
    "_start": f"(?:{_maybe(STARTS, _WHEN)})1?",
    "_end": f"(?:{_maybe(ENDS, _WHEN)})1?",
}

CUSTOMER = (_of(_CODE, _CUSTOMER), _of(_CODE, _OUTLET), _CUSTOMER, _OUTLET)
CUSTOMER_ID = (*CUSTOMER[:2], _CODE, *CUSTOMER[2:])
SITE = (_of(_CODE, _SITE), _SITE)
SITE_ID = (SITE[0], _CODE, SITE[1])
PRODUCT = (_of(_CODE, f"{_PRODUCT}|art|sku") + "|sku", _PRODUCT)
PRODUCT_ID = (PRODUCT[0], _CODE, PRODUCT[1])
LINE = (_maybe("line|orderline|linea|renglon|linha|ligne|pos|position|riga", _CODE),)

NAME = (_maybe("nombre|nome|nom", f"{_CUSTOMER}|{_SITE}") + "|kundenname|ra(?:zon|zao|ison|gione)sociale?|firma",)
PRODUCT_NAME = (_maybe(f"{_NAME}|description|descripcion|descricao|designation|libelle|descrizione", _PRODUCT),)
ADDRESS = (_maybe("direccion|domicilio|endereco|morada|adresse|anschrift|indirizzo", _DELIVERY), "strasse|calle|rua")
PHONE = ("telefone?|telefonnummer|celular|telemovel|cellulare",)
NOTES = ("observacion|comentarios?|observac(?:ao|oes)|remarques?|commentaires?|bemerkung(?:en)?|hinweise?",)
ZONE = ("(?:liefer)?gebiete?|" + _of("zona|zone", "entrega|reparto|livraison|consegna"),)
KIND = (_maybe(_TYPE, _SITE),)

_GEO = "geo|gps|coord|coordenada|customer|cliente?|delivery"
LAT = (_maybe("lat|latitud|latitude|latitudine", _GEO) + "|breitengrad|geobreite",)
LON = (_maybe("lon|lng|long|longitud|longitude|longitudine", _GEO) + "|lae?ngengrad|geolae?nge",)
COORDINATES = (
    "(?:gps|geo)?(?:coord(?:s|inates?|enadas?|onnees)|koordinaten)(?:gps)?|lat[a-z]*l(?:on|ng)[a-z]*|l(?:on|ng)[a-z]*lat"
    "|gps|geo|geolocation|geolocalizacion|geoloc|geopoint|geom|geometry|wkt",
    "location|position|point|ubicacion|localizacao|localisation|standort|posizione",
)

DATE = (
    _of(_DATE, f"{_DELIVERY}|ship|shipping|dispatch|route|visit|despacho|visita|tournee|tour") + "|liefertag",
    "datum|data",
)
WEEKDAY = (
    "dow|wochentage?|" + _of("days?|dias?|jours?|giorn[oi]", "week|theweek|semana|semaine|settimana"),
    "days?|dias?|tag|jours?|giorn[oi]",
)
_EDGE_OF = f"{_WHEN}|{_DELIVERY}|deliver|{_OPENS}"
_NO_SOONER = "notbefore|deliverafter|frue?hestens|auplustot|noantesde"
_NO_LATER = "notafter|deliverbefore|spae?testens|auplustard|amastardar"
WINDOW_START = (f"(?:{_of(_EDGE_OF, STARTS)})1?|(?:{STARTS})(?:at|a|um)|{_NO_SOONER}", STARTS)
WINDOW_END = (f"(?:{_of(_EDGE_OF, ENDS)})1?|(?:{_CLOSES})(?:at|a|um)|{_NO_LATER}", ENDS)
WINDOW = (_maybe(_SLOT, _DELIVERY), _of(_TIME, _DELIVERY))
HOURS = (
    _of("hours|times|horarios?|horaires?|heures|orario?", f"{_OPENS}|{_DELIVERY}|business|atencion|funcionamento")
    + "|(?:oe?ffnungs|annahme|warenannahme)zeit(?:en)?",
    "horarios?|horaires?|orario?",
)
PRIORITY = (_maybe("prio|priority|prioridade?|priorite|priorita(?:e?t)?", f"{_CUSTOMER}|{_ORDERED}"),)
_SERVICE = "service|unloading|stop|servicio|descarga|servico|dechargement|entlade|scarico"
SERVICE = (f"(?:{_of(f'{_DURATION}|zeit|{_MINUTES}', _SERVICE)}){_IN}(?:{_MINUTES})?",)
VEHICLE_TYPES = (_of(f"{_TYPE}|allowed|permitted|permitidos?|autorises?|erlaubte|ammessi", _TRUCK),)

_COUNT = f"{AMOUNT}|{_PACKS}"
ORDERED = (_of(_COUNT, _ORDERED), _maybe(AMOUNT, _PACKS), _PACKS, "delivery|demanda")
COLLECT = (_of(_COUNT, _RETURN) + f"|{TAKEN_BACK}",)
RETURNED = (*COLLECT, *ORDERED[1:3])

_STOCK = "stock|inventory|onhand|existencias?|inventario|estoque|bestand|lagerbestand|giacenza|scorte"
FULL = (_maybe("full|llenos|cheios|pleins|vollgut|pieni", f"{_STOCK}|{_COUNT}"), _maybe(_STOCK, _COUNT), _COUNT)
EMPTIES = (_maybe(_EMPTIES, f"{_STOCK}|{_COUNT}"),)
PRODUCED = ("producido|producao|produzido|produktion|produziert|produzione",)
READY_AT = ("readytime|available(?:at|from)|disponible(?:desde|alas|a)|disponivelas|verfue?gbarab|bereitab|prontoalle",)

TRUCK_TYPE = (_of(_TYPE, _TRUCK) + "|typ", _TRUCK)
TRUCK_COUNT = (
    _maybe("anzahl|quantidade|quantite|quantita", _TRUCK) + f"|{_of('number|numero|nombre|cantidad', _TRUCK)}",
)
CAPACITY = (_maybe(_CAPACITY, _PACKS),)
FIXED_COST = (_of(_COST, "fix|fijo|fixo|fixe|fisso"),)
COST_PER_KM = (f"(?:{_COST})(?:per|por|par|pro|je|al)?km|kmkosten",)
MAX_KG = (
    f"(?:{_of(_MOST, f'{_WEIGHT}|kg')}|payload|cargautil|chargeutile|nutzlast|zuladung|portata)(?:kg)?"
    f"|(?:{_CAPACITY}|{_of(_MOST, 'load|carga|charge|carico')}){_IN}kg",
)
_STAFF = "employee|staff|personal|empleado|funcionario|mitarbeiter"
DRIVER_ID = (_of(_CODE, DRIVER), f"{_CODE}|{_of(_CODE, _STAFF)}|legajo", DRIVER)
DRIVER_NAME = (_maybe("name|nombre|nome|nom", DRIVER), DRIVER)
USUAL_DRIVER = (_of(f"{_CODE}|usual|regular|habitual|habituel|stamm|abituale", DRIVER), DRIVER)
DRIVERS_TRUCK_TYPE = (_of(_TYPE, _TRUCK), "tipo|typ")
PLATE = ("registration|reg|matricula|patente|placa|immatriculation|(?:kfz)?kennzeichen|targa",)
OFF = ("absente|abwesend|krank|assente|baja|folga",)
UNITS_OF_ROOM = ("room|space",)
_GROSS = "gross|full|unit|bruto|lleno|unitario|cheio|brut|plein|brutto|voll|lordo|pieno"
KG = (f"fullkg|(?:{_maybe(_WEIGHT, _GROSS)})(?:kg)?",)
EMPTY_KG = (f"(?:{_of(f'{_WEIGHT}|kg', 'empty|tare|vacio|vazio|a?vide|leer|a?vuoto')}|tar[ae])(?:kg)?",)

FROM = (_maybe("from|origin|origen|origem|origine|von|desde|depart|partenza|start", _CODE), "de|da")
TO = (_maybe("to|destination|dest|destino|destinazione|nach|ziel|hasta|arrivee|arrivo", _CODE), "a|para|vers|end")
KM = (UNITS["km"], f"{UNITS['m']}|{UNITS['mi']}", _LENGTH)
MINUTES = (UNITS["min"], f"{UNITS['s']}|{UNITS['h']}", _DURATION)

# Other names for our columns, too unsure to read them by. They are only suggested.
AKIN = {
    "date": "due_date requested_date",
    "kg": "weight net_weight peso peso_neto poids gewicht",
    "room": "volume volumen cbm m3 volume_m3",
    "window_start": "opens opening open_from earliest_time ready_time desde",
    "window_end": "closes closing deadline cutoff latest_time due_time deliver_by hasta",
    "service_min": "service dwell_time stop_duration",
    "priority": "vip urgency urgent urgencia rush",
    "vehicle_types": "vehicle truck required_vehicle vehiculo camion",
    "fixed_cost": "tour_cost cost_per_tour cost_per_trip",
    "tours_per_truck": "tours trips viajes tours_per_day trips_per_day",
    "reload_min": "reload loading loading_time turnaround_time",
    "cost_per_hour": "wage rate_per_hour",
    "max_shift_min": "shift_length jornada",
    "max_km": "range max_range autonomia reichweite",
    "max_stops": "stops drops max_drops max_visits paradas",
    "phone": "movil tlf fone handy",
    "product": "matnr",
    "off": "absence holiday vacation day_off",
}

# The rest is sought in `words_of` a header.
STATUS = r"status|\bstatut|\bestado\b|estatus|situac|\betat\b|\bstato\b|\b(order|line|delivery) state"
LINE_KIND = (
    r"\b(line|row|doc\w*|order|movement|transaction|entry|stop|task|job|operation|item) ?(kind|type|categ)"
    r"|\b(kind|type|tipo|clase|nature) (\w+ )?(lin|lig|rig|doc|mov|mouv|ord|ped|com|oper|trans)|movimi?ento|mouvement"
    r"|(beleg|positions|auftrags|bewegungs|vorgangs|zeilen) ?(art|typ)|causale|^(kind|direction|operation|sentido)$"
)
KEGS = r"\bkegs?\b|\bcasks?\b|barril|barrel|\bfuts?\b|\bfae?sser|\bfusti|\bbarris"
PACKS = (
    rf"{KEGS}|crate|\bcases?\b|\bbox|pall?et|parcel|package|carton|\bcajas?\b|cajon|bulto|caixa|caisse|casier|firkin"
    r"|\bcoll?is?\b|kisten|ka?e?sten|gebinde|\bcasse\b|\btotes?\b|\bcages?\b|engradado|\bgrades\b|\bfardo|garraf|bidon"
    r"|\btrays?\b|\bpacks?\b|\bsacos|\bbags\b"
)
MEASURE = (
    r"^((sales|order) )?(u ?[od]? ?m|me|vrkme|unit( of measure)?|unidade?( de)?( medida)?|unite|unita( di misura)?"
    r"|(mengen)?einheit)$"
)
OUTSTANDING = r"outstanding|remaining|\bopen\b|to deliver|pendi?ente|restante?|reste a|\boffen|residu|da evadere"
REMARK = r"note|nota|comment|coment|remar|observ|instruc|bemerk|hinweis|name|nombre|\bnom|address|direcc|street|mail"
PRICE = rf"\b({_COST})s?\b|kosten|" + _said(
    "price|value|precio|import[eo]|preco|valor|prix|montant|preis|betrag|prezzo|eur|usd|tax|iva|discount"
)
MONEY = rf"{PRICE}|amount|pay|pago|invoice|factur|\bcredit"
WEIGHT = rf"{_WEIGHT}|\bwg?t\b|\bkgs?\b|kilo(?!m)|\blbs?\b|\bton(ne)?s\b|tonelad"
NOT_KG = r"\b(lbs?|gr?|grams?|oz|t|tar[ae]|net\w*)\b|\bton|\bleer"
VOLUME = r"lit(er|re|ro|ri)|\b(lts?|hl|m3|cbm)\b|hecto|volum(?!es)|cubi"
BULK = f"{WEIGHT}|{VOLUME}"
BULK_UNITS = (
    r"\bkg|kilo",
    r"\blb",
    r"\bt\b|\bton",
    r"\bg(r|rams?)?\b",
    r"lit[er]|\bl(ts?)?\b",
    r"\bhl|hecto",
    "m3|cbm|cubi",
)
EACH = r"\b(per|por|pro|par|je|size|unit|unitario|each)\b"
COUNT = f"{PACKS}|{_said(AMOUNT, 'lfimg|aantal|ctd|bottles|botellas')}"
HOLDS = _said(_CAPACITY, "payload")
IDENTIFIER = rf"{_said(_CODE, 'key')}|\w(nr|code)\b"
RECIPIENT = _said(_CUSTOMER, _OUTLET, r"kunnr|deudor|acct|klant|recipient|empfa|pub|\bvenue|comercio|magasin|buyer")
DEPOT = _said(_DEPOT, "depo|hub|dc|cd|cedis|brewery")
NUMBER_PLATE = _said(*PLATE, "plate")
DOCUMENT = _said("order|pedido|albaran|remito|invoice|factura|commande|auftrag|beleg|ordine|doc|document|encomenda|nf")
SHIPPING = _said(_DELIVERY, "deliver|ship|shipping|shipment|dispatch|despach|due|schedul|plann|visit")
SENDER = _said(r"pick ?up|origin|origen|origem|sender|remit|bill\w*|factur|invoice|rechnung|courier|seller|vendedor")
RECORD = r"creat|updat|modif|stamp|placed|print|regist|erstell|emis|invoice|factur|birth|expir|caduc|actual|\breal"
BACK = _said(_RETURN, "pick ?up|vacio|envase|devol|recog")
TIME = rf"{_said(_TIME, 'tm')}|\b({_SLOT})\b|time|zeit|fenster"
DURATION = f"{_DURATION}|zeit"
FIRST = rf"\b({STARTS}|first|early|ready|after|entrada)\b"
LAST = rf"\b({ENDS}|last|late|due|before|by|deadline|limite|salida)\b"
TOWN = _said(r"city|town|ciudad|poblac|localidad|municip|\bcidade|ville|ort|stadt|citta|comun[ae]")
POSTCODE = r"\bzip|post ?code|postal|\bc ?p\b|\bplz|\bcep\b"
AREA = rf"{TOWN}|{POSTCODE}|zon[ae]|region|country|district|distrito|barrio|bairro|quartier|bezirk"
CATEGORY = rf"{STATUS}|{LINE_KIND}|{MEASURE}|\b({_TYPE}|state)\b|categ|famil|\bgro?up|\w{{3}}(art|typ)\b|operat"
FILE_NAMES = {  # of a table's file or sheet; the first that fits counts
    "distances": _said(_LENGTH, "matri[xzc]"),
    "hours": _said("hours|opening|window|horari|horaire|zeiten|orari|ventana|janela|franja"),
    "drivers": _said(DRIVER, "roster|rota|crew|staff|dienstplan"),
    "fleet": _said(_TRUCK, "fleet|flota|frota|flott[ae]|fuhrpark|lorry|van|caminh|furgon"),
    "stocks": _said(_STOCK),
    "returns": _said(_EMPTIES, "return|devoluc|retour|resi"),
    "orders": _said(
        "order|pedido|commande|auftr|bestell|ordini|encomenda|deliveries|entregas|livraisons|linea?s|ventas|sales|demand"
    ),
    "customers": f"{RECIPIENT}|address|direcci|adres|coord",
    "products": _said(_PRODUCT, "sku|prodotti|articoli|catalog"),
    "sites": f"{DEPOT}|{_said(_SITE, 'centros')}",
}
