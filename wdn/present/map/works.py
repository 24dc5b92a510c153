"""What a design does to each link, in words and in colours."""

from enum import StrEnum

import numpy as np

from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.network import State
from wdn.model.study import Study
from wdn.model.units import Unit, UnitSystem
from wdn.model.works import PipeWork, list_of_works
from wdn.present import colors
from wdn.present.map.coloring import Coloring

MOST_SIZES_NAMED = 16
"""With more, the legend has a ramp instead."""
SAME_BORE = 5e-4


class Change(StrEnum):
    NONE = "As in the model"
    NEW = "New pipe"
    LARGER = "Larger"
    SMALLER = "Smaller"
    RENEWED = "Laid anew, same size"
    PARALLEL = "Parallel pipe"
    RELINED = "Relined"


CHANGE_COLORS = {
    Change.NONE: "#aab2bb",
    Change.NEW: colors.GREEN,
    Change.LARGER: colors.BLUE,
    Change.SMALLER: colors.ORANGE,
    Change.RENEWED: colors.SKY,
    Change.PARALLEL: colors.VIOLET,
    Change.RELINED: colors.PINK,
}


def link_works(study: Study, design: Design | None) -> dict[int, PipeWork]:
    """By the index of each link that is paid for. A doubled pipe's work is on its twin."""
    works = [] if design is None else list_of_works(study, design)
    return {study.network.link_index[work.link.id]: work for work in works}


def size_text(diameter: float, unit: Unit) -> str:
    """As "102.2 mm" or "1.25 in"."""
    return f"{round(diameter / unit.in_si, 1 if unit.symbol == 'mm' else 2):,g} {unit.symbol}"


class Works:
    """The pipes of a state, which a what-if may have edited, beside those of the model."""

    def __init__(
        self, study: Study, design: Design | None, state: State, units: UnitSystem
    ) -> None:
        self.study, self.network, self.unit = study, study.network, units.diameter
        self.diameter: list[float] = np.where(self.network.is_pipe, state.diameter, 0).tolist()
        self.works = link_works(study, design)
        self.texts = {
            diameter: size_text(diameter, self.unit)
            for diameter in {*self.diameter, *self.network.state.diameter.tolist()}
        }

    def size(self, link: int) -> str:
        """The supplier's name for a new pipe, else the bore."""
        work, diameter = self.works.get(link), self.diameter[link]
        return work.size if work and work.diameter == diameter else self.texts[diameter]

    def change(self, link: int) -> Change:
        pipe, work = self.network.links[link], self.works.get(link)
        growth = self.diameter[link] - pipe.diameter
        if growth and not pipe.diameter:
            doubles = pipe.parallel_to or (work and work.action == Action.PARALLEL)
            return Change.PARALLEL if doubles else Change.NEW
        if abs(growth) > SAME_BORE:
            return Change.LARGER if growth > 0 else Change.SMALLER
        if work is None:
            return Change.NONE
        return Change.RELINED if work.action == Action.RELINE else Change.RENEWED

    def describe(self, link: int) -> str:
        if not self.diameter[link]:
            return "Not built"
        size, bore = self.size(link), self.texts[self.diameter[link]]
        text = f"Diameter {bore}" if size == bore else f"{size}, bore {bore}"
        change = self.change(link)
        if change in (Change.LARGER, Change.SMALLER):
            return f"{text} (was {self.texts[self.network.links[link].diameter]})"
        return f"{text}, relined" if change == Change.RELINED else text

    def by_size(self) -> Coloring:
        sizes = {link: self.size(link) for link, bore in enumerate(self.diameter) if bore}
        bores = {size: self.diameter[link] for link, size in sizes.items()}
        if not 0 < len(bores) <= MOST_SIZES_NAMED:
            values = np.array([bore or np.nan for bore in self.diameter])
            return Coloring("Diameter", links=values, unit=self.unit, ramp=colors.SIZES)
        # Placed among all the sizes on offer, so that each keeps its colour from design to design.
        offered = self.study.brief.catalogs.values() if self.works else ()
        ladder = sorted({*bores.values(), *(s.diameter for each in offered for s in each.sizes)})
        names = sorted(bores, key=lambda size: (bores[size], size))
        steps = np.searchsorted(ladder, [bores[size] for size in names])
        shades = colors.shades(steps / max(len(ladder) - 1, 1), colors.SIZES)
        classes = dict(zip(names, map(colors.css, shades), strict=True))
        return self._classed("Diameter", sizes, classes)

    def by_change(self) -> Coloring:
        changes = {link: str(self.change(link)) for link, bore in enumerate(self.diameter) if bore}
        seen = set(changes.values())
        classes = {str(change): color for change, color in CHANGE_COLORS.items() if change in seen}
        return self._classed("Works", changes, classes)

    def _classed(self, title: str, names: dict[int, str], classes: dict[str, str]) -> Coloring:
        number = {name: index for index, name in enumerate(classes)}
        values = np.full(len(self.diameter), np.nan)
        values[list(names)] = [number[name] for name in names.values()]
        return Coloring(title, links=values, classes=tuple(classes.items()))
