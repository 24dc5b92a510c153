"""Numbers with their units, such as "255 ft", as study files and table headings write them."""

import re
from collections.abc import Mapping

from wdn.model.brief import Action, Choice
from wdn.model.catalog import BAR, PSI
from wdn.model.units import FLOW_UNITS, FOOT, INCH, MILLIMETRE

Units = Mapping[str, float]
"""The size in SI of each unit of one quantity, by its symbol."""

LENGTH: Units = {"m": 1.0, "ft": FOOT, "km": 1000.0}
DIAMETER: Units = {"mm": MILLIMETRE, "in": INCH, "cm": 0.01, "m": 1.0}
VELOCITY: Units = {"m/s": 1.0, "ft/s": FOOT}
PRESSURE: Units = {
    "m": 1.0,
    "ft": FOOT,
    "psi": PSI,
    "kPa": 1 / 9.80665,
    "bar": BAR,
}
FLOW: Units = {unit.symbol: unit.in_si for unit in FLOW_UNITS.values()} | {"m³/min": 1 / 60}

_OTHER_SPELLINGS = {
    "mm": r"millimet(?:er|re)s?|میلی ?متر|毫米|мм",
    "cm": r"centimet(?:er|re)s?|سانتی ?متر",
    "m": r"m[eè]t(?:er|re)s?|metros?|mtrs?|mca|ml|lf?m|rmt?|м|متر|米",
    "in": r'inch(?:es)?|zoll|pulg(?:adas)?|"|″|اینچ|英寸',
    "ft": r"feet|foot|lf",
    "ft/s": r"fps",
} | {unit.symbol: code for code, unit in FLOW_UNITS.items()}
MOST_TIDY_DIGITS = 12


def unit_pattern(symbol: str) -> str:
    """A regular expression for every spelling of a unit, in any letter case."""
    plain = re.escape(symbol).replace("³", r"(?:³|\^?3)").replace("/", "(?:/| per | )")
    plain = plain.replace(r"\-", "[- ]")
    return f"(?i:{plain}|{_OTHER_SPELLINGS.get(symbol, plain)})"


def unit_named(text: str, units: Units) -> str | None:
    return next((symbol for symbol in units if re.fullmatch(unit_pattern(symbol), text)), None)


def parse_quantity(value: object, units: Units, *, bare_is_si: bool = True) -> float:
    """A text such as "255 ft" in SI. Raises ValueError with what was expected."""
    if isinstance(value, int | float) and not isinstance(value, bool) and bare_is_si:
        value = f"{value} {_si_symbol(units)}"
    number = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf)"
    # A comma before exactly three digits might mark thousands, and is refused.
    text = re.sub(r"(?<=\d),(?=\d)(?!\d{3}(?!\d))", ".", str(value).strip()[:100])
    match = re.fullmatch(rf"({number}) *(\D.*)", text)
    symbol = unit_named(match[2], units) if match else None
    if not match or not symbol:
        example = f'"25 {next(iter(units))}"'
        raise ValueError(f"needs a number and a unit ({', '.join(units)}), such as {example}")
    return float(match[1]) * units[symbol]


def in_unit(si_value: float | None, unit: float) -> float | None:
    """The value in a unit, without the noise that conversion leaves in the last digits."""
    return None if si_value is None else float(f"{si_value / unit:.{MOST_TIDY_DIGITS}g}")


def format_quantity(si_value: float, units: Units, *symbols: str) -> str:
    """A text that reads back exactly: in whichever of `symbols` is shortest, or else in SI."""
    texts = [
        (f"{short:.{MOST_TIDY_DIGITS}g}", symbol)
        for symbol in symbols
        if (short := in_unit(si_value, units[symbol]) or 0.0) * units[symbol] == si_value
    ]
    exact = (repr(float(si_value)), _si_symbol(units))
    return " ".join(min(texts, key=lambda text: len(text[0]), default=exact))


def parse_choice(value: object) -> Choice:
    """What is done to a pipe: "300 mm", "parallel 12 in", "reline" or "leave".

    The catalogue's label may follow the bore in square brackets: "100 mm [PVC 100 mm]".
    """
    text, _, label = str(value).partition("[")
    word, _, rest = text.strip().partition(" ")
    action = next((action for action in Action if action == word.lower()), None)
    size = (rest if action else text).strip()
    diameter = parse_quantity(size, DIAMETER, bare_is_si=False) if size else 0.0
    return Choice(diameter, action, label.strip().removesuffix("]"))


def format_choice(choice: Choice) -> str:
    size = format_quantity(choice.diameter, DIAMETER, "mm", "in")
    bore = size if choice.diameter or choice.action is None else ""
    return " ".join(filter(None, (choice.action, bore, choice.size and f"[{choice.size}]")))


def _si_symbol(units: Units) -> str:
    return next(symbol for symbol, unit in units.items() if unit == 1)
