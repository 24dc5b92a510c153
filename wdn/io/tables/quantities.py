"""The bill of quantities: what a design lays and relines, by size."""

from collections import defaultdict
from dataclasses import dataclass

from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.study import Study
from wdn.model.works import list_of_works

WORKS = {Action.LAY: "New pipe", Action.PARALLEL: "Parallel pipe", Action.RELINE: "Relining"}


@dataclass(frozen=True)
class BillItem:
    work: str
    diameter: float
    size: str
    """As the supplier names it."""
    unit_price: float
    """Of a metre."""
    pipes: int
    length: float

    @property
    def cost(self) -> float:
        return self.unit_price * self.length


def bill_of_quantities(study: Study, design: Design) -> list[BillItem]:
    """One item for each kind of work, size and price. Their costs add up to the design's."""
    lengths = defaultdict(list)
    for work in list_of_works(study, design):
        diameter = work.diameter or work.pipe.diameter
        lengths[WORKS[work.action], diameter, work.size, work.unit_price].append(work.link.length)
    return [BillItem(*item, len(each), sum(each)) for item, each in sorted(lengths.items())]
