"""Patterns for the words of a header, which are in lower case, without accents, and have spaces between them."""

CODE = (
    r"\b(id|ids|code|cod|codigo|codice|clave|no|nr|n|nro|num|number|numero|nummer|ref|reference|key)\b"
    r"|\w(id|nr|nummer|code)\b"
)
NAME = r"name|nombre|\bnome?\b|razon|razao|raison|ragione|denomina|fantasia|firma|bezeichnung|descri|libelle|designa"
CUSTOMER = (
    r"custom|\bcust|client|\bcli\b|\bclte|\bcte\b|kunde|\bkd|kunnr|debit|deudor|account|\bacct|compte|\bcard ?code"
    r"|klant|ship ?to|shipping name|outlet|\bshop|\bstore"
    r"|consignee|destinat|recipient|empfa|tienda|\bloja|\bpdv\b|\bpub\b|venue|comercio|establecim|magasin|partner|buyer"
)
STOP = (
    r"\bstop|location|\bpoint|punto|\bponto|\bnode|\bnodo|local\b|\bdrop|parada|destin|\bsite\b|\bplace\b|company"
    r"|business"
)
SITE = (
    r"depot|deposit|warehouse|almacen|bodega|armazem|entrepot|lager\b|\bwerk|magazz|\bplant|\bwhs|\bhub\b|\bdc\b|\bcd\b"
    r"|cedis|brewery"
)
PRODUCT = r"produ[ckit]|prodott|\bprod\b|\bsku|item|arti[ckg]|\bart\b|material|matnr|referencia"
ORDER = (
    r"order|pedido|albaran|remito|invoice|factura|commande|auftrag|beleg|ordine|\bdoc|encomenda|nota fiscal|\bnf\b"
    r"|\bbl\b|\bddt\b"
)
DELIVERY = (
    r"deliver|\bdel\b|entrega|reparto|livr|lever|liefer|consegna|\bship|dispatch|despach|\bdue\b|transport|route|ruta"
    r"|schedul|plann|visit"
)
MONEY = (
    r"price|cost|value|precio|import[eo]|preco|valor|prix|montant|preis|betrag|prezzo|\beur|\busd|\btax|\biva\b"
    r"|discount|descuento|\bdto\b"
)
ORIGIN = (
    r"pick ?up|origin|origen|origem|sender|remit|billing|\bbill|factur|invoice|rechnung|driver|conductor|courier"
    r"|seller|vendedor"
)
TRAIT = (
    r"type|tipo|\btyp|group|grup|class|categ|segment|canal|channel|city|town|ciudad|poblac|cidade|ville|\bort\b|zip"
    r"|post|\bcp\b|\bplz"
    r"|phone|\btel|mail|note|comment|observ|zon[ae]|region|status|estado|country|\bvat\b|\bnif\b|\bcif\b|\bcuit"
    r"|prior|\bdate|fecha"
)
ADDRESS = (
    r"addr|direcci|domicil|\bcalle|street|endere|morada|logradouro|adres|\brue\b|stra(ss|ß)e|anschrift|indirizzo"
    r"|\bvia\b"
)
RECORD = (
    r"creat|updat|modif|stamp|placed|print|regist|\balta\b|erstell|emis|invoice|factur|birth|expir|caduc|vencim"
    r"|actual|\breal|cancel|an+ul|storn"
)
WEIGHT = r"weight|\bwg?t\b|\bkgs?\b|kilo|\bpeso|poids|gewicht|\blbs?\b"
VOLUME = r"lit(er|re|ro|ri)|\blts?\b|\bhl\b|hecto|volum|\bm3\b|\bcbm\b"
AMOUNT = r"quant|\bqty|\bcant|\bctd|\bqtd|\bqte|menge|aantal|anzahl|\bqta|\bq ta\b|demand|ordered|kwmeng|lfimg"
BACK = (
    r"empt(y|ies)|return|pick ?up|collect|vacio|envase|devol|retorno|recog|vazio|vasilhame|retour|\bvides?\b"
    r"|leergut|vuot|\bres[oi]\b|reprise|recolha|ritiro"
)
TIME = r"time|hora|heure|zeit|\bora|window|slot|\btw|ventana|franja|janela|[fv]enster|fascia|creneau"
TRUCK = r"vehic|truck|lorry|\bvans?\b|camion|veic|caminh|fahrzeug|\blkw|furgon|\bmezzo"
DRIVER = r"driver|conductor|chofer|repartidor|motorista|chauffeur|conducteur|livreur|fahrer|autist[ai]"
TOWN = r"\bcity|\btown|ciudad|poblac|localidad|municip|cidade|ville|\bort\b|stadt|citta|comune|comuna"
POSTCODE = r"\bzip|post ?code|postal|\bc ?p\b|\bplz|\bcep\b|\bcap\b"


NAMES = {  # of a file or a sheet; the first that fits counts
    "distances": r"distan|matri[xzc]|entfernung",
    "hours": r"hours|opening|window|horari|horaire|zeiten|\borari|ventana|janela|franja",
    "drivers": f"{DRIVER}|roster|\\brota\\b|\\bcrew|\\bstaff|dienstplan",
    "fleet": f"fleet|flota|frota|flotte|flotta|fuhrpark|{TRUCK}",
    "stocks": r"stock|invent|existenc|estoque|bestand|giacenz",
    "returns": r"return|empties|devoluc|envases|vacios|retour|leergut|\bresi\b|\bvuoti|vasilhame",
    "orders": r"order|pedido|commande|auftr|bestell|ordini|encomenda|deliveries|entregas"
    r"|livraisons|\blineas|\blines|ventas|sales",
    "customers": r"customer|client|kunde|outlet|shops|stores|accounts|\bpubs|address|direcci|adres"
    r"|tiendas|lojas|\bpdv|coord",
    "products": PRODUCT + "|catalog",
    "sites": f"\\bsites?\\b|{SITE}|centros|standort|sedes",
}
DEPOT_WORDS = rf"^({SITE}|distribution cent)\w*$"
KIND_WORDS = (
    r"\bkind|\btype|\btipo|\btyp\b|\bclase|\bclass|categ|famil|\bgrup|\bgroup|status|\bstate\b|estado|estatus"
    r"|situac|\betat\b|statut"
    r"|\bstato|\w{3}art\b|\wtyp\b|nature|\bu ?o ?m\b|\bu ?m\b|\bunit\b|unidad\b|einheit|\bunite\b|movim|operat|causale"
)
