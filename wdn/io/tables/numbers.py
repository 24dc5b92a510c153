"""Numbers as people write them: decimal commas, thousands separators, Persian digits."""

import re
import unicodedata
from typing import NamedTuple

LONGEST_NUMBER = 60
FRACTION = r"(?:\d{1,2}[ .-])?\d{1,2}/(?:16|32|2|4|8)(?!\d)"
"""Of an inch, as in 3/4, 1 1/4 or 1-1/2."""
_FRACTION = re.compile(rf"(?P<before>[^\d.,+/-]*)(?P<figure>{FRACTION})(?P<after>\D*)")
_MARKS = str.maketrans(
    {"⁄": "/", "”": '"', "−": "-", "’": "'", "٬": "'", "،": ",", "ي": "ی", "ك": "ک", "\u200c": " "}
)
_PERSIAN_DECIMAL_MARK = "٫"
_WRITTEN = re.compile(
    r"(?P<before>[^\d.,+-]*(?:(?<=[a-z])\.)?) ?"
    r"(?P<digits>[-+]?[.,٫]?\d(?:[\d.,٫' ]*\d)?(?:[eE][-+]?\d{1,3})?)[.,]?-? ?"
    r"(?P<after>(?:[^\d]|(?<=[a-z^])3)*)"
)
_WHOLE = r"(?:\d*|[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}})"
_FORMS = {
    mark: re.compile(rf"[-+]?{_WHOLE.format(separator)}(?:[{mark}٫]\d+)?(?:[eE][-+]?\d+)?")
    for mark, separator in ((".", "[,' ]"), (",", "[.' ]"))
}


class Written(NamedTuple):
    """A number as it stands in a cell."""

    values: dict[str, float]
    """Its value under each decimal mark that makes sense of it."""
    label: str
    """The unit or currency written beside it."""


def plain(text: str) -> str:
    """The text with Western digits and ordinary spaces, and without invisible marks."""
    text = re.sub("(?=[¼-¾⅛-⅞])", " ", re.sub("″|''", '"', text))  # or 1½ would become 11/2
    text = unicodedata.normalize("NFKC", text).translate(_MARKS)
    visible = (character for character in text if unicodedata.category(character) != "Cf")
    western = "".join(str(unicodedata.decimal(each, each)) for each in visible)
    return " ".join(western.split())


def read_number(text: str) -> Written | None:
    if len(text) > LONGEST_NUMBER:
        return None
    match = _WRITTEN.fullmatch(text := plain(text))
    if not match:
        return _fraction(text)
    digits = match["digits"]
    values = {mark: _value(digits, mark) for mark in _FORMS if _FORMS[mark].fullmatch(digits)}
    return Written(values, f"{match['before']} {match['after']}".strip()) if values else None


def _fraction(text: str) -> Written | None:
    match = _FRACTION.fullmatch(text)
    if not match:
        return None
    *whole, above, below = map(int, re.findall(r"\d+", match["figure"]))
    values = dict.fromkeys(_FORMS, sum(whole) + above / below)
    return Written(values, f"{match['before']} {match['after']}".strip()) if above < below else None


def _value(digits: str, mark: str) -> float:
    ungrouped = re.sub("[,' ]" if mark == "." else "[.' ]", "", digits)
    return float(ungrouped.replace(",", ".").replace(_PERSIAN_DECIMAL_MARK, "."))
