"""What the colours of a map stand for."""

import math
from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Floats
from wdn.model.network import Network
from wdn.model.units import Unit
from wdn.present.colors import GREY, RAMP, rgb, shades
from wdn.present.wording import UNKNOWN

PLAIN = Unit("", 1.0, 2)
PERCENT = Unit("%", 0.01, 0)


@dataclass(frozen=True, eq=False)
class Coloring:
    """A value in SI for each node, each link or both. NaN is drawn grey."""

    title: str
    nodes: Floats | None = None
    links: Floats | None = None
    unit: Unit = PLAIN
    limits: tuple[float, float] | None = None
    """The values at the ends of the ramp; by default the least and the greatest."""
    ramp: tuple[str, ...] = RAMP
    classes: tuple[tuple[str, str], ...] = ()
    """Names with their colours. If given, each value is the index of one of these."""

    @property
    def span(self) -> tuple[float, float]:
        return self.limits or self._extremes

    @property
    def end_labels(self) -> tuple[str, str]:
        """Of the ramp. An end also stands for whatever lies beyond it, and says so."""
        (low, high), (least, greatest) = self.span, self._extremes
        under, over = "≤ " if least < low else "", "≥ " if greatest > high else ""
        return under + self.format(low), over + self.format(high)

    @property
    def _extremes(self) -> tuple[float, float]:
        values = np.concatenate([[], *(v for v in (self.nodes, self.links) if v is not None)])
        known = values[np.isfinite(values)]
        return (float(known.min()), float(known.max())) if known.size else self.limits or (0.0, 0.0)

    def colors(self, values: Floats | None, count: int) -> list[list[int]]:
        low, high = self.span
        values = np.full(count, np.nan) if values is None else np.asarray(values, dtype=float)
        if self.classes:
            palette = np.array([rgb(color) for _, color in self.classes] + [rgb(GREY)])
            return palette[np.nan_to_num(values, nan=-1).astype(int)].tolist()
        shares = (values - low) / (high - low) if high > low else values * 0 + 0.5
        return shades(shares, self.ramp)

    def format(self, value: float) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        return self.classes[int(value)][0] if self.classes else self.unit.format(value).strip()


def along_links(network: Network, at_nodes: Floats) -> Floats:
    """The mean of each link's two ends, or the value at the one end that has any."""
    start, end = at_nodes[network.start], at_nodes[network.end]
    return (np.fmin(start, end) + np.fmax(start, end)) / 2
