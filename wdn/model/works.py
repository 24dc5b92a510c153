"""What a design does to each pipe, and what that costs."""

from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Design, Floats
from wdn.model.brief import Action
from wdn.model.network import Link
from wdn.model.study import Study


@dataclass(frozen=True)
class PipeWork:
    pipe: Link
    """As it is in the model."""
    action: Action
    diameter: float
    """The bore of the new pipe; zero when none is laid."""
    label: str
    """The option in words, such as "parallel DN 110"."""
    size: str
    """The new pipe as the supplier names it; else the size of the old one, if there is one."""
    link: Link
    """What is paid for: the pipe itself, or the new one beside it."""
    unit_price: float
    """Of a metre."""

    @property
    def cost(self) -> float:
        return self.unit_price * self.link.length

    @property
    def work(self) -> str:
        """One of lay, replace, parallel, reline and leave."""
        replaces = self.action == Action.LAY and self.pipe.diameter > 0
        return "replace" if replaces else self.action.value


def schedule(study: Study, design: Design) -> list[PipeWork]:
    """Every pipe in play, in the order of the model."""
    links, index_of, works = study.network.links, study.network.link_index, []
    for decision, index in zip(study.decisions, design, strict=True):
        option, catalog, label = decision.options[index], decision.catalog, decision.label(index)
        paid = list(decision.unit_prices(index).items()) or [(id, 0.0) for id in decision.pipes]
        for id, (paid_id, price) in zip(decision.pipes, paid, strict=True):
            pipe, link = links[index_of[id]], links[index_of[paid_id]]
            old_size = catalog.label(pipe.diameter) if pipe.diameter else ""
            size = catalog.labels[option.size] if option.size else old_size
            works.append(PipeWork(pipe, option.action, option.diameter, label, size, link, price))
    return sorted(works, key=lambda work: index_of[work.pipe.id])


def list_of_works(study: Study, design: Design) -> list[PipeWork]:
    """Only the pipes to which something is done."""
    return [work for work in schedule(study, design) if work.action != Action.LEAVE]


def link_costs(study: Study, design: Design) -> Floats:
    """What the design spends on each link of `study.network`. It adds up to the design's cost."""
    costs = np.zeros(len(study.network.links))
    for work in list_of_works(study, design):
        costs[study.network.link_index[work.link.id]] = work.cost
    return costs
