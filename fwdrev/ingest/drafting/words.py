"""Patterns for the words of a header, which are in lower case, without accents, and have spaces between them."""

from ..lexicon import vocabulary

CODE = r"\b(id|ids|code|cod|codigo|codice|clave|no|nr|n|nro|num|number|numero|nummer|ref|reference|key)\b|\w(nr|nummer|code)\b"
RECIPIENT = r"custom|client|kunde|kunnr|debit|deudor|\bacct|klant|recipient|empfa|\bpub\b|venue|comercio|magasin|buyer"
SITE = (
    r"depot|\bdepo\b|deposit|warehouse|almacen|bodega|armazem|entrepot|lager\b|\bwerk|magazz|\bplant|\bhubs?\b|\bdc\b|\bcd\b"
    r"|cedis|brewery"
)
ORDER = r"order|pedido|albaran|remito|invoice|factura|commande|auftrag|beleg|ordine|\bdoc|encomenda|\bnf\b"
DELIVERY = r"deliver|entrega|reparto|livr|liefer|consegna|\bship|dispatch|despach|\bdue\b|schedul|plann|visit"
MONEY = r"price|cost|value|precio|import[eo]|preco|valor|prix|montant|preis|betrag|prezzo|\beur|\busd|\btax|\biva\b|discount"
ORIGIN = r"pick ?up|origin|origen|origem|sender|remit|\bbill|factur|invoice|rechnung|courier|seller|vendedor"
RECORD = r"creat|updat|modif|stamp|placed|print|regist|erstell|emis|invoice|factur|birth|expir|caduc|actual|\breal|cancel|an+ul|storn"
WEIGHT = r"weight|\bwg?t\b|\bkgs?\b|kilo(?!m)|\bpeso|poids|gewicht|\blbs?\b|\bton(ne)?s\b|tonelad"
NOT_KG = r"\b(lbs?|gr?|grams?|oz|t|tar[ae]|net\w*)\b|\bton|\bleer"
VOLUME = r"lit(er|re|ro|ri)|\blts?\b|\bhl\b|hecto|volum(?!es)|\bm3\b|\bcbm\b|cubi"
BULK = f"{WEIGHT}|{VOLUME}"
AMOUNT = r"meng|lfimg|aantal|\bctd|bottles|botellas"
PHONE = r"phone|\btel|mobil|movil|\btlf|\bfone|handy"
EACH = r"\b(per|por|pro|par|je|size|unit|unitario|each)\b"
CAPACITY = r"capa[cz]|kapaz|payload"
BACK = r"empt(y|ies)|return|pick ?up|collect|vacio|envase|devol|retorno|recog|vazio|vasilhame|retour|\bvides?\b|leergut|vuot|reprise"
TIME = r"time|\btm\b|hour|hora|heure|zeit|\bora|window|slot|\btw|ventana|franja|janela|[fv]enster|fascia|creneau"
DURATION = r"\btimes?\b|durat|durac|duree|dauer|tiempo|temp[os]|zeit"
FIRST = rf"\b({vocabulary.STARTS}|first|early|ready|after|entrada)\b"
LAST = rf"\b({vocabulary.ENDS}|last|late|due|before|by|deadline|limite|salida)\b"
PLATE = r"plate|matric|patente|placa|kennz|targa|immat|\breg(istration)?\b"
TOWN = r"\bcity|\btown|ciudad|poblac|localidad|municip|cidade|ville|\bort\b|stadt|citta|comune|comuna"
POSTCODE = r"\bzip|post ?code|postal|\bc ?p\b|\bplz|\bcep\b"
AREA = rf"{TOWN}|{POSTCODE}|zon[ae]|region|country"
KIND = (
    r"\bkind|\btype|\btipo|\btyp\b|\bclase|\bclass|categ|famil|\bgrup|\bgroup|status|\bstate\b|estado|estatus|situac"
    r"|\betat\b|statut|\bstato|\w{3}art\b|\wtyp\b|nature|\bu ?o ?m\b|movim|operat|causale"
)
NAMES = {  # of a file or a sheet; the first that fits counts
    "distances": r"distan|matri[xzc]|entfernung",
    "hours": r"hours|opening|window|horari|horaire|zeiten|\borari|ventana|janela|franja",
    "drivers": f"{vocabulary.DRIVER}|roster|\\brota\\b|\\bcrew|\\bstaff|dienstplan",
    "fleet": r"fleet|flota|frota|flott[ae]|fuhrpark|vehic|truck|lorry|\bvans?\b|camion|veic|caminh|fahrzeug|\blkw|furgon",
    "stocks": r"stock|invent|existenc|estoque|bestand|giacenz",
    "returns": r"return|empties|devoluc|envases|vacios|retour|leergut|\bresi\b|\bvuoti|vasilhame",
    "orders": r"order|pedido|commande|auftr|bestell|ordini|encomenda|deliveries|entregas|livraisons|\blinea?s|ventas|sales|demand",
    "customers": r"customer|client|kunde|outlet|shops|stores|accounts|\bpubs|address|direcci|adres|tiendas|lojas|\bpdv|coord",
    "products": r"produ[ckit]|prodott|\bsku|item|arti[ckg]|material|catalog",
    "sites": f"\\bsites?\\b|{SITE}|centros|standort|sedes",
}
