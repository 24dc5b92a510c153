"""The pipes that a design and a scenario's edits put in the ground, and what they cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from wdn.model.arrays import Design, Floats
from wdn.model.brief import DEFAULT_CATALOG
from wdn.model.catalog import Catalog
from wdn.model.errors import InputError, listing
from wdn.model.load_case import LoadCase
from wdn.model.network import State
from wdn.model.study import Study
from wdn.model.works import link_costs


@dataclass(frozen=True, eq=False)
class Construction:
    design: Design | None
    state: State
    """Before any load case."""
    cost: float | None
    rating: Floats
    """The greatest pressure that each link may bear; infinite where none is known."""


def construct(study: Study, design: Design | None, diameters: Mapping[str, float]) -> Construction:
    """Build a design (by default the model's own sizes), then lay the edited pipes anew."""
    network, state = study.network, study.state(design, LoadCase())
    priced = study.file_design if design is None else design
    cost = float(study.cost(priced)) if priced is not None and study.decisions else np.nan
    rating = np.full(len(network.links), np.inf)
    if design is not None:
        rating = study.tables.rating[np.arange(len(rating)), study.link_options(design)]
    spent = link_costs(study, priced) if diameters and priced is not None else np.zeros(len(rating))
    diameter, roughness = state.diameter.copy(), state.roughness.copy()
    for pipe, size in diameters.items():
        link = network.link_index[pipe]
        if size != diameter[link]:
            price, new_roughness, rating[link] = _new_pipe(study, link, size)
            cost += price * network.length[link] - spent[link]
            diameter[link], roughness[link] = size, new_roughness or roughness[link]
    state = replace(state, diameter=diameter, roughness=roughness)
    if design is None:
        _require_sizes(study, state, diameters)
    return Construction(design, state, None if np.isnan(cost) else float(cost), rating)


def catalog_for(study: Study, link: int) -> Catalog | None:
    """The sizes in which a pipe can be laid."""
    decision = study.tables.decision_of[link]
    if decision >= 0:
        return study.decisions[decision].catalog
    catalogs = study.brief.catalogs
    return catalogs.get(DEFAULT_CATALOG) or next(iter(catalogs.values()), None)


def _new_pipe(study: Study, link: int, diameter: float) -> tuple[float, float | None, float]:
    """The price of a metre (NaN if no catalogue has the size), any roughness, and the rating."""
    if diameter == 0:
        return 0.0, None, np.inf
    catalog = catalog_for(study, link)
    size = catalog.find(diameter) if catalog else None
    if size is None:
        return np.nan, None, np.inf
    rating = size.rating or np.inf
    if (index := study.tables.decision_of[link]) >= 0:
        for number, option in enumerate(study.decisions[index].options):
            if option.diameter == size.diameter == study.tables.diameter[link, number]:
                return size.cost, float(study.tables.roughness[link, number]), rating
    return size.cost, size.roughness, rating


def _require_sizes(study: Study, state: State, edited: Mapping[str, float]) -> None:
    """Unsized pipes count as unbuilt, unless consumers depend on them."""
    network = study.network
    unsized = np.array([link.id not in edited and not link.parallel_to for link in network.links])
    unsized &= network.is_pipe & (state.diameter == 0)
    if not unsized.any():
        return
    built = network.open_links(state)
    stranded = network.cut_off(built) & ~network.cut_off(built | unsized) & (state.demand > 0)
    if stranded.any():
        pipes = listing(network.links[link].id for link in np.flatnonzero(unsized))
        advice = (
            f"Give a design, or {'' if study.decisions else 'add a catalogue and '}optimise first."
        )
        if study.references:
            advice += f" The study has published designs: {listing(study.references)}."
        raise InputError(
            f"Pipe {pipes} of {study.name} is not sized yet, so the model cannot be simulated "
            f"as it is. {advice}"
        )
