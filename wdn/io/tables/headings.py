"""What a column heading means, and the unit or currency that it names."""

import re
from dataclasses import dataclass
from functools import lru_cache

from wdn.io.tables.numbers import plain
from wdn.io.unit_text import Units, unit_pattern

LONGEST_HEADING = 200
_CURRENCY = re.compile(
    r"(?:US|R|A|C)?[$€£¥₹﷼₺₩₽]|تومان|ریال|元|(?<![a-z])(?:Rs|USD|EUR|GBP|INR|IRR|CNY|RMB|JPY|CHF|CAD"
    r"|AUD|NZD|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|TRY|AED|SAR|Pound|Euro|Dollar|Rial|Toman|Rupee)"
    r"(?=s?(?![a-z]))",
    re.IGNORECASE,
)
_CURRENCY_SIGNS = {"pound": "£", "euro": "€", "dollar": "$", "rupee": "Rs"}


@dataclass(frozen=True)
class Field:
    """A kind of column, known by the words in its heading."""

    name: str
    """As messages and our own files call it."""
    words: str
    """A regular expression that the heading, in lower case, must contain."""
    unless: str = "(?!)"

    def fits(self, heading: str) -> bool:
        text = words_of(heading)
        return bool(re.search(self.words, text)) and not re.search(self.unless, text)


@lru_cache(maxsize=1000)
def words_of(heading: str) -> str:
    """Lower-case words, however they were joined: "MinPressure_m" gives "min pressure m"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[_.-]", " ", plain(heading[:LONGEST_HEADING]))
    return " ".join(spaced.lower().split())


def unit_in(heading: str, units: Units) -> str | None:
    """The unit that a heading names; the last, as in "Diameter in mm"."""
    text = words_of(heading)
    found = [
        (match.end(), len(match[0]), symbol)
        for symbol in units
        for match in re.finditer(rf"(?<![a-zآ-ی]){unit_pattern(symbol)}(?![a-z\d/]| [a-z])", text)
    ] or [
        (match.end(), len(match[0]), symbol)
        for symbol in units
        if symbol != "in"
        for match in re.finditer(rf"(?<![a-zآ-ی]){unit_pattern(symbol)}(?![a-z\d/])", text)
    ]
    return max(found)[2] if found else None


def currency_in(text: str) -> str:
    match = _CURRENCY.search(plain(text[:LONGEST_HEADING]))
    return _CURRENCY_SIGNS.get(match[0].lower(), match[0]) if match else ""


_PRICE_WORDS = (
    r"cost|price|\b(rate|usd|eur|gbp|inr|rs)\b|[$€£]"
    r"|preis|kosten|prix|coût|precio|preço|prezzo|قیمت|هزینه|价"
    r"|prijs|\b(pris|cena|tarif|pvp|custo|fiyat\w*)\b|цена|стоимость"
)
_RELINING_WORDS = r"clean|lin(ed|ing)|reline|rehab"
_WALL_WORDS = (
    r"\bwall\b|thick|wand|[eé]paisseur|espes|spessore|ضخامت|壁厚|толщ"
    r"|^(e|en|s|t)( min)?( ?\W?(mm|in)\W?)?$"
)
_ROUGHNESS_WORDS = r"rough|hazen|manning|rauh|rugos|زبری|粗糙|^(hw ?)?c( factor| value)?$"

DIAMETER = Field(
    "Diameter",
    r"diam|diám|diâm|\bdia\b|\bsizes?\b|\bdn\b|\bbore\b|^d\b|durchmesser|nennweite|ø|قطر|径"
    r"|диаметр|średnica|\bçap",
    unless=rf"{_PRICE_WORDS}|size name",
)
_NOT_A_DIAMETER = rf"{DIAMETER.unless}|{_WALL_WORDS}|press|druck|ratio|length|weight|coil|coating"
_INNER_WORDS = (
    r"\b(inner|inside|internal|int[eé]ri(eu|o)r|intern[oa]|int|iç)\b|innen|binnen"
    r"|داخلی|内径|внутр|wewn"
    r"|(?<!nominal )\bbore\b|(^|^pipe |^av\w* |^mean |^min |[/(])i ?d\b|^d ?i\b"
)
_OUTER_WORDS = (
    r"\b(outer|outside|external|ext[eé]ri(eu|o)r|e[xs]tern[oa]|ext|dış)\b|au(ß|ss)en|buiten|خارجی|外径"
    r"|наружн|zewn|\bo ?d\b|^d ?[ae]\b"
)
_NOMINAL_WORDS = r"\b(dn|nb|nps|nw)\b|nominal|nennweite|اسمی|公称"
SIZE = Field(
    DIAMETER.name,
    rf"{DIAMETER.words}|^(inner|outer|inside|outside)\b|\b(o ?d|nb|nps|nw)\b|^d ?[aei]\b"
    r"|(^|^pipe |^av\w* |^mean |^min )i ?d\b|dimension|abmessung|medida|سایز|规格",
    unless=rf"{DIAMETER.unless}|^(?!.*(\bx\b|×)).*({_NOT_A_DIAMETER})",
)
"""Any of the diameters that a price list may give."""
INNER_DIAMETER = Field("Inner diameter", _INNER_WORDS)
SIZE_NAME = Field("Size name", "^size name$")
WALL = Field(
    "Wall thickness", _WALL_WORDS, unless=rf"{_PRICE_WORDS}|\bx\b|×|lining|coat|class|ratio"
)
SDR = Field("SDR", r"\b(s?dr|rde)\b(?! ?\d)|dimension ratio", unless=_PRICE_WORDS)
RATING = Field(
    "Pressure rating",
    r"\b(pn|pfa)\b(?! ?\d)|\b(bar|psi|mpa|rating|class[e]?|clase)\b|press(ure|ion|ão)|presi[oó]n"
    r"|druck|فشار|压力|давлен",
    unless=rf"{_PRICE_WORDS}|{_WALL_WORDS}|{DIAMETER.words}|stiff|test|burst|surge|loss|code",
)
_CODE_WORDS = r"\b(code|no|nr|number|id|ref|sku)\b|nummer|#"
MATERIAL = Field(
    "Material",
    r"mat[eé]ria|matière|werkstoff|جنس|材[质料]|материал|malzeme|^(pipe )?(type|series)$",
    unless=rf"{_PRICE_WORDS}|{_CODE_WORDS}",
)
DESCRIPTION = Field(
    "Description",
    r"descri|d[eé]signation|bezeichnung|^(produ[ck]t\w*|name|item name|pipe)$|product name|شرح|名称"
    r"|наименование",
    unless=rf"{_PRICE_WORDS}|{_CODE_WORDS}",
)
SALES_UNIT = Field("Unit", r"^(units?|uom|per|einheit|unidad|unité|unit of measure|واحد|单位)$")
SALES_LENGTH = Field("Length", r"length|länge|longueur|longitud|comprimento", unless=_PRICE_WORDS)
PRICE = Field("Price", _PRICE_WORDS, unless=_RELINING_WORDS)
LINING = Field("Lining", r"(lining|mortar).*(thick|\b(mm|in)\b\W*$)", unless=_PRICE_WORDS)
RELINE_PRICE = Field(
    "Relining price",
    _RELINING_WORDS,
    unless=rf"{_ROUGHNESS_WORDS}|thick|^lining$|^(?!.*({_PRICE_WORDS})).*({LINING.words})",
)
ROUGHNESS = Field("Roughness", _ROUGHNESS_WORDS, unless=_RELINING_WORDS)
PIPE = Field(
    "Pipe",
    r"\b(pipes?|links?|tunnel|rohr|tubo|tubería)\b|^id$|لوله|管道|管段",
    unless=rf"{DIAMETER.words}|{_PRICE_WORDS}|length|rough|velocit|material|parallel",
)
NODE = Field(
    "Node",
    r"\b(nodes?|junctions?|knoten|nudo|nodo)\b|^id$|گره|节点",
    unless=r"pressure|head|demand|elevation",
)
ACTION = Field("Action", r"action|^work")
CATALOG = Field("Catalogue", r"^catalog")
LOAD_CASE = Field("Load case", r"^(load )?case$")
DEMAND = Field("Demand", r"demand|consumption|تقاضا|مصرف|需水", unless="extra|factor|without")


def diameter_kind(heading: str) -> str:
    """ID, OD or DN for an inner, outside or nominal diameter; empty if the heading does not say."""
    kinds = {"OD": _OUTER_WORDS, "ID": _INNER_WORDS, "DN": _NOMINAL_WORDS}
    return next((kind for kind, words in kinds.items() if re.search(words, words_of(heading))), "")
