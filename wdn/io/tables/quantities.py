"""The bill of quantities: what a design lays and relines, by size."""

from collections import defaultdict
from dataclasses import dataclass

from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.study import Study

WORKS = {Action.LAY: "New pipe", Action.PARALLEL: "Parallel pipe", Action.RELINE: "Relining"}


@dataclass(frozen=True)
class BillItem:
    work: str
    diameter: float
    size: str
    """The diameter as the catalogue names it."""
    unit_price: float
    """Of a metre."""
    pipes: int
    length: float

    @property
    def cost(self) -> float:
        return self.unit_price * self.length


def bill_of_quantities(study: Study, design: Design) -> list[BillItem]:
    """One item for each kind of work, size and price. Their costs add up to the design's."""
    network = study.network
    lengths = defaultdict(list)
    for decision, index in zip(study.decisions, design, strict=True):
        option = decision.options[index]
        if option.action == Action.LEAVE:
            continue
        twins = decision.links[len(decision.pipes) :]
        names = twins if option.action == Action.PARALLEL else decision.pipes
        links = [network.links[network.link_index[name]] for name in names]
        # Rounded, so that the division's last bit does not split an item in two.
        price = float(f"{option.cost / sum(link.length for link in links):.12g}")
        for link in links:
            diameter = option.diameter or link.diameter
            item = (WORKS[option.action], diameter, decision.catalog.label(diameter), price)
            lengths[item].append(link.length)
    return [BillItem(*item, len(each), sum(each)) for item, each in sorted(lengths.items())]
