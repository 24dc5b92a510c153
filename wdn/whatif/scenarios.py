"""Carries a what-if back into its study: as a load case, or as a design."""

from dataclasses import replace
from itertools import count

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.hydraulics.connectivity import unsupplied
from wdn.model.arrays import Design
from wdn.model.errors import InputError, listing, raise_if_any
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study


def with_load_case(
    study: Study, scenario: Scenario, name: str = "What-if", *, case: LoadCase | str | None = None
) -> Study:
    """The study with one more load case: the scenario on top of `case`, by default the first.

    Sizes and prices are no part of a load case, and a load case meets its demand in full.
    """
    network = study.network
    raise_if_any(scenario.problems(network))
    if isinstance(case, str):
        case = simulate(study, study.largest_design, case=case).case
    added = scenario.in_study(study, case or study.load_cases[0])
    for known in study.load_cases:
        if replace(added, name=known.name) == known:
            raise InputError(
                f"The study already has these conditions, as load case '{known.name}'. "
                "Change a demand, a source's level or the roughness, or close a pipe."
            )
    state = study.state(study.largest_design, added)
    [cut_off] = unsupplied(network, network.open_links(state)[None], state.demand[None])
    if stranded := [network.nodes[i].id for i in np.flatnonzero(cut_off & (state.demand > 0))]:
        raise InputError(
            f"No choice of sizes can meet this scenario: it cuts off junction {listing(stranded)}."
        )
    taken = {known.name for known in study.load_cases}
    names = (name if number == 1 else f"{name} {number}" for number in count(1))
    added = replace(added, name=next(each for each in names if each not in taken))
    return study.revised(load_cases=(*study.load_cases, added))


def edited_design(result: Simulation) -> Design | None:
    """The design with the scenario's sizes in it; None if the study has no such options."""
    study = result.study
    start = study.file_design if result.design is None else result.design
    if start is None:
        return None
    design, tables = start.copy(), study.tables
    for pipe in result.scenario.diameters:
        decision = tables.decision_of[study.network.link_index[pipe]]
        if decision < 0:
            return None
        links = tables.decision_of == decision
        fits = np.isclose(tables.diameter[links], result.state.diameter[links, None]).all(axis=0)
        if not fits.any():
            return None
        if not fits[design[decision]]:
            design[decision] = fits.argmax()
    return design
