"""The words by which a cell, or the header above it, marks a row. They are sought in `words_of` its text."""

YES = "1|x|y|yes|true|t|s|si|sim|j|ja|oui|verdadero|verdadeiro|vrai|wahr|vero"
NO = "0|n|no|false|f|nao|non|nein|nee|nej|nie|falso|faux|falsch"
NOT = r"\b(not|no|non|never|sin|nao|sem|pas|sans|nicht|keine?|ohne|senza)\b"
STOPPED = (
    r"cancel|refund|\bvoid|delet|reject|refus|\bhold\b|\bblock|suspen[ds]|inactiv|\bdraft|\bquot(e|ation)|\ban+ul"
    r"|rechaz|\bbloqu|\bbaja\b|borrador|eliminad|retenid|inativ|rejeit|inactif|supprim|storn|gesperrt|geloe?scht"
    r"|abgelehnt|inaktiv|sospes|inattiv|absage|abgesagt|vervallen|geannul"
)
CALLED_OFF = r"^(cancel+(ed|ad[oa])|an+ul+(ad[oa]|at[oa]|ee?)|storn(o|iert))\b"  # at the head of a remark
CLOSED = r"\bclosed\b|cerrad|fechad|\bferme\b|geschlossen|\bchius[oa]\b"
LIVE = (
    r"open|ok|new|active?|confirm\w*|pend\w+|released|approved|accepted|ready|planned|scheduled|abiert[oa]|enabled"
    r"|a[ck]?tiv[oa]?|aprobad[oa]|abert[oa]|aprovad[oa]|ouverte?|actif|validee?|offen|bestatigt|freigegeben|apert[oa]"
    r"|attivo|confermat[oa]|unfulfilled|liberad[oa]"
)
RETURNED = (
    r"\bempt(y|ies)\b|\breturn(s|ed)?\b|\bpick ?up\b|^collect(ion)?\b|\bdeposit\b|(?<!\bal )\bvaci[oa]s?\b|^envases?\b"
    r"|devoluc|\bretorno\b|recogida|^retiro\b|\bvazi[oa]s?\b|^vasilhame|recolha|^coleta|(?<!sous )\bvides?\b|^ritiro"
    r"|\bretoure?\b|^reprise|deconsign|\bleer|^pfand|rue?ck(gabe|nahme)|abholung|(?<!sotto )\bvuot[oiae]\b|^res[oi]\b"
)
NOT_GOODS = (
    r"^(freight|shipping|(delivery |service )?(fee|charge)s?|discount|text|comment|portes?|flete|descuento"
    r"|frete|desconto|frais( de port)?|remise|fracht(kosten)?|rabatt|sconto|spese)$"
)
