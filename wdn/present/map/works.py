"""What a design does to each link, the parallel pipes among them."""

from dataclasses import dataclass

from wdn.evaluation.construction import catalog_for
from wdn.io.tables.exports import schedule
from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.study import Study


@dataclass(frozen=True)
class LinkWork:
    action: Action
    diameter: float
    """Of the new pipe; zero when none is laid."""
    size: str
    """Its name in the catalogue."""
    cost: float


def link_works(study: Study, design: Design | None) -> dict[int, LinkWork]:
    """By the index of each link that is laid or relined. A doubled pipe's work is on its twin."""
    if design is None:
        return {}
    twins = {
        pipe: twin
        for decision in study.decisions
        for pipe, twin in zip(decision.pipes, decision.links[len(decision.pipes) :], strict=False)
    }
    choices, works = study.choices(design), {}
    for work in schedule(study, design):
        if work.action != Action.LEAVE:
            pipe = work.pipe.id
            link = study.network.link_index[twins[pipe] if work.action == Action.PARALLEL else pipe]
            catalog = catalog_for(study, link)
            named = catalog.label(work.diameter) if catalog and work.diameter else ""
            works[link] = LinkWork(
                work.action, work.diameter, choices[pipe].size or named, work.cost
            )
    return works
