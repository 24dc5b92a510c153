"""Commercial pipe sizes and their prices."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from wdn.model.errors import raise_if_any
from wdn.model.units import DIAMETER_UNITS, unit_system

MOST_SIZES = 200
BAR = 100 / 9.80665
PSI = unit_system("GPM").pressure.in_si


@dataclass(frozen=True)
class Size:
    diameter: float
    cost: float
    """Price of a metre of new pipe."""
    roughness: float | None = None
    """Of a new pipe; None keeps the roughness that the model gives the pipe."""
    reline_cost: float | None = None
    """Price of relining a metre of existing pipe of this size."""
    name: str = ""
    """The supplier's, such as DN 110. `diameter` is always the bore."""
    material: str = ""
    rating: float | None = None
    """The greatest pressure that the pipe may bear, in m."""

    @property
    def strength(self) -> float:
        """The rating, or infinity where none is stated."""
        return math.inf if self.rating is None else self.rating

    @property
    def is_plain(self) -> bool:
        """Whether the bore says all that there is to say."""
        return not self.name and not self.material and self.rating is None


@dataclass(frozen=True)
class Catalog:
    sizes: tuple[Size, ...]
    """Smallest first, whatever order they were given in."""
    unit: str = "mm"
    """The unit that the sizes are named in: "mm" or "in"."""

    def __post_init__(self) -> None:
        ordered = tuple(sorted(self.sizes, key=lambda size: (size.diameter, size.strength)))
        object.__setattr__(self, "sizes", ordered)
        raise_if_any(self._problems())

    def label(self, diameter: float) -> str:
        return f"{round(diameter / DIAMETER_UNITS[self.unit].in_si, 2):g} {self.unit}"

    @cached_property
    def labels(self) -> dict[Size, str]:
        """What each size is called, such as "PE100 DN 110 PN 16"."""
        names = {size: self._full_name(size) for size in self.sizes}
        uses = Counter(names.values())
        return {
            size: f"{name} (bore {self.label(size.diameter)})" if uses[name] > 1 else name
            for size, name in names.items()
        }

    def find(self, diameter: float, label: str = "") -> Size | None:
        """The size with this bore, allowing for rounding in a file; of several, the cheapest.

        A label, or a part of one, picks among them. Beside one, the diameter may also be zero,
        or the nominal size.
        """
        if named := self._named(label):
            nominal = f"{diameter / DIAMETER_UNITS[self.unit].in_si:g}"
            if len(named) == 1 and (not diameter or nominal in re.findall(r"[\d.]+", label)):
                return named[0]
            return _with_bore(named, diameter)
        size = _with_bore(list(self.sizes), diameter)
        # A label that the list does not know must not stand for a pipe of another make.
        is_nominal = re.fullmatch(r"DN [\d.]+", label)
        is_other = label and size and (size.name or (size.material and not is_nominal))
        return None if is_other else size

    def _named(self, label: str) -> list[Size]:
        wanted = _squeezed(label)
        if not wanted:
            return []
        exact = [size for size, own in self.labels.items() if _squeezed(own) == wanted]
        part = re.compile(" ?".join(map(re.escape, wanted)) + r"(?![\w.])")
        return exact or [size for size, own in self.labels.items() if part.search(own.casefold())]

    def _full_name(self, size: Size) -> str:
        name = size.name or self.label(size.diameter)
        material = "" if _squeezed(size.material) in _squeezed(name) else size.material
        rating = "" if size.rating is None else _rating_label(size.rating)
        repeated = re.search(rf"{re.escape(_squeezed(rating))}(?![\d.])", _squeezed(name))
        return " ".join(part for part in (material, name, "" if repeated else rating) if part)

    def _problems(self) -> Iterator[str]:
        if not 1 <= len(self.sizes) <= MOST_SIZES:
            yield f"A catalogue needs 1 to {MOST_SIZES} sizes; this one has {len(self.sizes):,}."
        for size in self.sizes:
            name = self.labels[size]
            if not 0 < size.diameter < math.inf:
                yield f"The catalogue size {name} must be above zero."
            if not all(0 <= price < math.inf for price in (size.cost, size.reline_cost or 0)):
                yield f"The price of the catalogue size {name} must be zero or more."
            if size.roughness is not None and not 0 < size.roughness < math.inf:
                yield f"The roughness of the catalogue size {name} must be above zero."
            if size.rating is not None and not 0 < size.rating < math.inf:
                yield f"The pressure rating of the catalogue size {name} must be above zero."
        listed = Counter((size.diameter, self._full_name(size)) for size in self.sizes)
        for (_, name), count in listed.items():
            if count > 1:
                yield f"The catalogue lists the size {name} twice."


def _with_bore(sizes: list[Size], diameter: float) -> Size | None:
    nearest = min(sizes, key=lambda size: (abs(size.diameter - diameter), size.cost))
    close = math.isclose(nearest.diameter, diameter, rel_tol=2e-3, abs_tol=5e-5)
    return nearest if close else None


def _rating_label(rating: float) -> str:
    """In the unit in which it is a round figure, as that is how the supplier gave it."""
    for form, value, decimals in (("PN {:g}", rating / BAR, 1), ("{:g} psi", rating / PSI, 0)):
        if math.isclose(value, round(value, decimals), rel_tol=1e-7):
            return form.format(round(value, decimals))
    return f"rated {rating:.4g} m"


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
