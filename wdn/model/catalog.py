"""Commercial pipe sizes and their prices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from wdn.model.errors import raise_if_any
from wdn.model.units import DIAMETER_UNITS

MOST_SIZES = 200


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


@dataclass(frozen=True)
class Catalog:
    sizes: tuple[Size, ...]
    """Smallest first, whatever order they were given in."""
    unit: str = "mm"
    """The unit that the sizes are named in: "mm" or "in"."""

    def __post_init__(self) -> None:
        ordered = tuple(sorted(self.sizes, key=lambda size: size.diameter))
        object.__setattr__(self, "sizes", ordered)
        raise_if_any(self._problems())

    def label(self, diameter: float) -> str:
        return f"{round(diameter / DIAMETER_UNITS[self.unit].in_si, 2):g} {self.unit}"

    def find(self, diameter: float) -> Size | None:
        """The size with this diameter, allowing for rounding in a file."""
        nearest = min(self.sizes, key=lambda size: abs(size.diameter - diameter))
        close = math.isclose(nearest.diameter, diameter, rel_tol=2e-3, abs_tol=5e-5)
        return nearest if close else None

    def _problems(self) -> Iterator[str]:
        if not 1 <= len(self.sizes) <= MOST_SIZES:
            yield f"A catalogue needs 1 to {MOST_SIZES} sizes; this one has {len(self.sizes):,}."
        for size in self.sizes:
            name = self.label(size.diameter)
            if not 0 < size.diameter < math.inf:
                yield f"The catalogue size {name} must be above zero."
            if not all(0 <= price < math.inf for price in (size.cost, size.reline_cost or 0)):
                yield f"The price of the catalogue size {name} must be zero or more."
            if size.roughness is not None and not 0 < size.roughness < math.inf:
                yield f"The roughness of the catalogue size {name} must be above zero."
        for smaller, larger in pairwise(self.sizes):
            if smaller.diameter == larger.diameter:
                yield f"The catalogue lists the size {self.label(larger.diameter)} twice."
