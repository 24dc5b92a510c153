"""Reads what a supplier's text says of a pipe, as in "PE100 110 x 6.6 SDR 17 PN 10"."""

import re
from typing import NamedTuple

from wdn.io import unit_text
from wdn.io.tables.numbers import FRACTION, plain
from wdn.model.catalog import BAR, PSI

RATING_UNITS = {
    "bar": BAR,
    "psi": PSI,
    "MPa": 10 * BAR,
    "atm": 1.01325 * BAR,
    "kg/cm2": 10.0,
    "kgf/cm2": 10.0,
    **unit_text.PRESSURE,
}
LETTER_CLASSES = {"b": 6, "c": 9, "d": 12, "e": 15}
"""The British classes of plastic pipe, in bar."""

_NUMBER = r"\d+(?:[.,]\d+)?"
_START = r"(?<![^\W\d_])"
_SIZE = rf"(?:{FRACTION}|{_NUMBER})"
_UNIT = rf"(?:{unit_text.unit_pattern('mm')}|{unit_text.unit_pattern('in')})(?![^\Wx])"
_SDR = re.compile(rf"{_START}(?:S?DR|RDE)[ -]?({_NUMBER})", re.I)
_RATINGS = {
    re.compile(rf"{_START}(?:PN|PFA)[ -]?({_NUMBER})(?: ?bars?\b)?", re.I): BAR,
    re.compile(r"\bC ?(2[05]|30|40|50|64|100)\b"): BAR,  # the classes of ductile iron
    re.compile(r"\b(?:class|cl|pc)\.? ?([1-3]\d[05])\b(?! ?(?:mm|psi))", re.I): PSI,
    re.compile(r"\b(?:class|clase|classe) ?((?:[3-9]|[12]\d)(?:[.,]5)?)\b(?![.,]\d)", re.I): BAR,
} | {
    re.compile(rf"({_NUMBER}) ?{re.escape(unit)}s?\b", re.I): size
    for unit, size in RATING_UNITS.items()
    if unit not in unit_text.LENGTH
}
_LETTER_CLASS = re.compile(r"\bclass ([b-e])\b", re.I)
_PLASTIC = re.compile(
    rf"{_START}(?:(?:[HML]D-?PE|PE-?(?:HD|AD)?|ПЭ)"
    r"(?:[ -]?(?:100|80)(?![\d.,]| ?(?:mm|x))(?:[ -]?RC)?)?"
    r"|[UCMO]?-?PVC(?:-?[UOMA])?|PP(?:-?R)?|PEX|ПНД|ПВХ"
    r"|pol[iy]\w*(?:ene?|ène|eno)|plastic|پلی ?اتیلن)"
    r"(?![^\W\d_])",
    re.I,
)
_RIGID = re.compile(
    r"\b(?:(?:ductile|cast) iron|ductile|iron|steel|DICL|GRP|concrete|fonte|acier|acero|aço|ghisa"
    r"|acciaio|fundición|\w*guss\w*|stahl|GGG|چدن|فولاد|K ?(?:7|9|10|12))\b"
    r"|(?-i:\b[DC]I\b(?! ?\d))|铸铁|钢",
    re.I,
)
_OTHER_CODES = re.compile(
    r"\b(?:sch(?:edule)?|EN|ISO|DIN|BS|IS|ASTM [A-Z]|AWWA C|K|SN)\.? ?\d+(?:-\d+)?|\bC90\d\b", re.I
)
_BY_WALL = re.compile(
    rf"({_NUMBER}) ?({_UNIT})? ?[x×*х] ?({_NUMBER})(?![\d.,]| ?(?:m|mtrs?|met\w+|ft|feet)\b| ?')",
    re.I,
)
_PREFIXED = re.compile(
    rf"{_START}(DN/OD|DN/ID|DN|NB|NPS|OD|ID|d[aei]?|[øφ⌀])[ .:=]*({_SIZE}) ?({_UNIT})?", re.I
)
_WITH_UNIT = re.compile(rf"(?<![\w.,/])({_SIZE}) ?({_UNIT})(?: ?(OD|ID|NB)\b)?", re.I)
_ALONE = re.compile(rf"[^\d-]*?(?<!\S)({_SIZE})(?: \D*)?")
_PREFIX_KINDS = {"dn/od": "OD", "od": "OD", "da": "OD", "de": "OD", "dn/id": "ID", "id": "ID"}
_PREFIX_KINDS |= {"di": "ID", "dn": "DN", "nb": "DN", "nps": "DN"}


class Markings(NamedTuple):
    material: str = ""
    sdr: float | None = None
    """The outside diameter over the wall thickness."""
    rating: float | None = None
    """In m."""


class WrittenSize(NamedTuple):
    figure: str
    """With its unit, if it has one."""
    kind: str = ""
    """OD, ID or DN, where the text says which."""
    wall_share: float | None = None
    """The wall thickness over the figure."""


def read_markings(*texts: str) -> Markings:
    """Each from the first text that gives one value for it. "PN 10 and PN 16" gives none."""
    found = [_markings(plain(text[:300]).replace("_", " ")) for text in texts if text]
    return Markings(
        next((each.material for each in found if each.material), ""),
        next((each.sdr for each in found if each.sdr), None),
        next((each.rating for each in found if each.rating), None),
    )


def is_plastic(material: str) -> bool:
    return bool(_PLASTIC.search(material)) and not is_rigid(material)


def is_rigid(material: str) -> bool:
    """Iron, steel and the like, whose nominal size is close to the bore."""
    return bool(_RIGID.search(material))


def find_size(text: str) -> WrittenSize | None:
    """The diameter in a text such as "DN110 PN10", "110 x 6,6" or "PVC pipe, 4 in"."""
    text = plain(text[:300])
    for pattern in (_SDR, *_RATINGS, _PLASTIC, _OTHER_CODES):
        text = pattern.sub(" ", text)
    if (match := _BY_WALL.search(text)) and 0 < 4 * _value(match[3]) < _value(match[1]):
        share = _value(match[3]) / _value(match[1])
        return WrittenSize(f"{match[1]} {match[2] or 'mm' * (_value(match[3]) > 1.5)}", "OD", share)
    if match := _PREFIXED.search(text):
        unit = match[3] or {"dn": "mm", "nps": "in"}.get(match[1].lower(), "")
        return WrittenSize(f"{match[2]} {unit}", _PREFIX_KINDS.get(match[1].lower(), ""))
    if match := _ALONE.fullmatch(re.sub(r"\(.*?\)", "", text).strip(" /,-")):
        own = _WITH_UNIT.match(match.string, match.start(1))
        if not own:
            return WrittenSize(match[1])
    if match := _WITH_UNIT.search(text):
        return WrittenSize(f"{match[1]} {match[2]}", _PREFIX_KINDS.get(str(match[3]).lower(), ""))
    return None


def _markings(text: str) -> Markings:
    sdrs = {_value(each) for each in _SDR.findall(text)}
    ratings = {
        _value(each) * unit for form, unit in _RATINGS.items() for each in form.findall(text)
    }
    ratings |= {LETTER_CLASSES[each.lower()] * BAR for each in _LETTER_CLASS.findall(text)}
    plastics, rigid = _PLASTIC.findall(text), _RIGID.findall(text)
    return Markings(
        "" if plastics and rigid else max(plastics or rigid, key=len, default=""),
        sdrs.pop() if len(sdrs) == 1 else None,
        # The same rating may be given in two units, as in "PN 10 (145 psi)".
        min(ratings) if ratings and max(ratings) <= 1.05 * min(ratings) else None,
    )


def _value(number: str) -> float:
    return float(number.replace(",", "."))
