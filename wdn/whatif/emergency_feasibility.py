"""Warns of the fires and bursts that sizing cannot help, and of bursts that go uncounted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdn.evaluation.bursts import BurstTest, has_loop
from wdn.evaluation.fires import hydrants_of
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.moments import Moments
from wdn.evaluation.simulation import Simulation, simulate
from wdn.evaluation.standing import Violation
from wdn.evaluation.trials import quickest_solver
from wdn.model.arrays import Design
from wdn.model.errors import counted, listing
from wdn.model.limit_kinds import When
from wdn.model.network import State
from wdn.model.study import Study
from wdn.model.units import SI
from wdn.whatif.fire_flow import hydrant_flows

OPENING = "Even with every pipe at its largest size,"
NO_LOOP = "The limit on bursts has no effect: the network has no loop, so none has a way round it."
NO_HYDRANT = "No junction draws water, so there is no hydrant to give the fire flow. Name some."


def emergency_warnings(study: Study) -> list[str]:
    """Before a search. The largest pipes may drain a tank, so the model's own get a say too."""
    if not (study.brief.limits_emergencies and study.decisions):
        return []
    largest = simulate(study, study.largest_design)
    if not largest.converged:
        return []
    beyond_help = [each for each in largest.violations if each.kind.when == When.SWEEP]
    if beyond_help and (own := simulate(study, rounded_up(study))).converged:
        failed = {(each.limit, each.place) for each in own.violations}
        beyond_help = [each for each in beyond_help if (each.limit, each.place) in failed]
    fires = [each for each in beyond_help if each.limit == "fire_flow"]
    bursts = [each for each in beyond_help if each.limit == "burst_share"]
    return [*_idle_limits(largest), *_hydrants(study, fires), *_bursts(bursts)]


def _idle_limits(largest: Simulation) -> Iterator[str]:
    study, state = largest.study, largest.state
    if study.brief.fire and not len(hydrants_of(study, state.demand)):
        yield NO_HYDRANT
    if study.brief.min_burst_share is not None and not has_loop(study):
        yield NO_LOOP


def _hydrants(study: Study, short: list[Violation]) -> Iterator[str]:
    """Every one is named, as the user must deal with each."""
    if not short:
        return
    flows = ", ".join(f"{each.place} ({SI.flow.format(each.value)})" for each in short)
    table = hydrant_flows(study, study.largest_design).table.loc[[each.place for each in short]]
    by_pressure = table["limited_by"][~table["too_fast"]]
    elsewhere = by_pressure[by_pressure != by_pressure.index].value_counts()
    cause = ""
    if len(elsewhere):
        cause += f" The pressure gives out first at junction {listing(map(str, elsewhere.index))}."
    if table["too_fast"].any():
        pipes = listing(table["limited_by"][table["too_fast"]].unique())
        cause += f" The water runs too fast in pipe {pipes}."
    yield (
        f"{OPENING} {counted(len(short), 'hydrant')} cannot give the fire flow: {flows}.{cause} "
        "Ask less of them, or name the hydrants without them."
    )


def _bursts(short: list[Violation]) -> Iterator[str]:
    if short:
        yield (
            f"{OPENING} a burst of pipe {listing(each.place for each in short)} delivers less "
            f"than {100 * short[0].bound:g}% of the demand: {short[0].value:.1%} at worst."
        )


def uncounted_bursts(study: Study, design: Design) -> list[str]:
    """A design may do well in bursts only because it leaves a loop open."""
    network, state = study.network, study.state(design)
    twins = np.array([link.parallel_to is not None for link in network.links])
    unbuilt = (state.diameter == 0) & ~twins
    closed_up = np.where(unbuilt, study.state(study.largest_design).diameter, state.diameter)
    if (closed_up == state.diameter).all():
        return []
    whole = replace(study.state(study.largest_design), diameter=closed_up)
    lost = only_routes(study, state) - only_routes(study, whole)
    if not lost:
        return []
    names = listing(network.links[pipe].id for pipe in sorted(lost))
    return [
        f"This design leaves pipes unbuilt, so that pipe {names} has no way round it. A burst "
        "there cuts junctions off, and is not counted in the worst burst."
    ]


def only_routes(study: Study, state: State) -> set[int]:
    """The pipes that have no way round them."""
    network, moments = study.network, Moments.of(state)
    pipes = np.flatnonzero(moments.open_pipes(network))
    with BurstTest(network, moments, study.bounds(), quickest_solver(network, len(pipes))) as test:
        return set(pipes[np.isnan(test.served(np.zeros_like(pipes), pipes))].tolist())
