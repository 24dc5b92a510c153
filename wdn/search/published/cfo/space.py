"""Diameter space, where probes fly, and the fixed rules that place new probes in it."""

import math
from typing import Literal

import numpy as np

from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.decisions import Decision
from wdn.model.study import Study
from wdn.model.units import MILLIMETRE

Gap = Literal["least", "greatest", "local"]

CATALOGUE_REPEATS = 10
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
MOVE_STRIDES = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0])
"""Multiples of these, less their whole part, visit every place evenly and never repeat."""


class DiameterSpace:
    """One axis a decision, in mm, with the options as marks along it."""

    def __init__(self, study: Study, gap: Gap = "local") -> None:
        self.counts = study.tables.counts
        axes = [_marks(decision) for decision in study.decisions]
        width = self.counts.max()
        self._marks = np.array([np.pad(axis, (0, width - len(axis)), "edge") for axis in axes])
        self._midpoints = (self._marks[:, 1:] + self._marks[:, :-1]) / 2
        self.low, self.high = self._marks[:, 0], self._marks[:, -1]
        self._gaps = np.array([np.resize(_gaps(axis, gap), width) for axis in axes])

    def nearest(self, positions: Floats) -> Designs:
        passed = (positions[:, :, None] > self._midpoints).sum(axis=2)
        return np.minimum(passed, self.counts - 1).astype(np.int16)

    def positions(self, designs: Ints) -> Floats:
        return self._marks[np.arange(len(self.counts)), designs]

    def gaps(self, designs: Ints) -> Floats:
        """The gap between neighbouring sizes that applies at each design."""
        return self._gaps[np.arange(len(self.counts)), designs]


def _gaps(marks: Floats, gap: Gap) -> Floats:
    if len(marks) == 1:
        return np.zeros(1)
    between = np.diff(marks)
    return {
        "local": np.gradient(marks),
        "least": np.full(len(marks), between.min()),
        "greatest": np.full(len(marks), between.max()),
    }[gap]


def _marks(decision: Decision) -> Floats:
    """Diameters; or even steps, where relining and the like put them out of order."""
    diameters = np.array([option.diameter for option in decision.options]) / MILLIMETRE
    if (np.diff(diameters) > 0).all():
        return diameters
    return np.linspace(0, max(diameters.max(), 1.0), len(diameters))


class CatalogueTape:
    """The catalogue written out many times over. New probes are stretches cut from it."""

    def __init__(self, counts: Ints, tape: Ints) -> None:
        self._counts = counts
        self._sizes = int(counts.max())
        self._tape = tape.tolist()
        self._cuts = 0

    def cut(self, probes: int) -> Ints:
        return np.array([self._next() for _ in range(probes)]) * self._counts // self._sizes

    def _next(self) -> list[int]:
        """A swap, an insertion and a reversal, then the cut."""
        self._cuts += 1
        tape = self._tape
        a, b, source, target, *ends, start = (self._cuts * MOVE_STRIDES % 1 * len(tape)).astype(int)
        first, last = sorted(ends)
        tape[a], tape[b] = tape[b], tape[a]
        tape.insert(target, tape.pop(source))
        tape[first : last + 1] = reversed(tape[first : last + 1])
        return (tape + tape)[start : start + len(self._counts)]


def first_tape(counts: Ints) -> CatalogueTape:
    """The catalogue ten times, or often enough for two designs, reordered by a fixed rule."""
    sizes = int(counts.max())
    places = np.arange(sizes * max(CATALOGUE_REPEATS, math.ceil(2 * len(counts) / sizes)))
    return CatalogueTape(counts, np.argsort(places**2 * GOLDEN_RATIO % 1) % sizes)


def second_tape(counts: Ints) -> CatalogueTape:
    """The catalogue once for each decision."""
    return CatalogueTape(counts, np.tile(np.arange(counts.max()), len(counts)))
