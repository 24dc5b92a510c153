"""Warns, before a search starts, of a whole run that fails as it is, or that no sizing can save."""

import numpy as np

from wdn.evaluation.following import until
from wdn.evaluation.guards import own_sizes
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock
from wdn.evaluation.run_plan import emptied
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Bools, Floats
from wdn.model.errors import listing
from wdn.model.period import Period
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import SI
from wdn.whatif.whole_day import first_failure


def simulate_own_sizes(study: Study) -> Simulation:
    """With the largest size for each unsized pipe that has to be laid."""
    network, diameter = study.network, own_sizes(study).diameter
    laid = np.flatnonzero(diameter != network.state.diameter)
    sizes = Scenario(diameters={network.links[i].id: diameter[i] for i in laid})
    return simulate(study, None, sizes, emergencies=False)


def own_failure(own: Simulation) -> str | None:
    """None too for a model that has no sizes of its own."""
    if own.run is None or own.scenario.diameters:
        return None
    failure = first_failure(own.run, own.violations)
    return failure and f"The model fails with its own sizes: {failure}."


def largest_failure(largest: Simulation) -> str | None:
    """Only of running out of water, or of no solution; a want of pressure has other causes."""
    run = largest.run
    if run is None or not (failure := first_failure(run, largest.violations)):
        return None
    opening = "Even with every pipe at its largest size,"
    if not run.converged:
        return f"{opening} {failure}."
    if failure.startswith("tank"):
        return f"{opening} {failure}. {_supply_against_demand(run)}"
    tanks = [each for each in largest.violations if each.kind.element == "tank"]
    return first_failure(run, tuple(tanks)) and f"{opening} {first_failure(run, tuple(tanks))}."


def _supply_against_demand(run: JudgedRun) -> str:
    """Up to the time that the first tank runs empty."""
    network = run.study.network
    end = run.period.seconds[np.argmax(emptied(network, run.period).any(axis=1))]
    period = until(run.period, int(end))
    is_tank = np.array([node.tank is not None for node in network.nodes])
    drawn = _mean(period, (period.demand.clip(min=0) + period.discharge)[:, ~network.is_source])
    stored = _mean(period, period.demand[:, is_tank])
    if stored >= 0:
        return "The water goes to other tanks; narrower pipes may share it out better."
    figures = (
        f"up to {clock(end)} the network uses {SI.flow.format(drawn)} on average, and is "
        f"supplied with {SI.flow.format(max(drawn + stored, 0))}"
    )
    pumps = np.flatnonzero(network.is_pump)
    if not pumps.size:
        return f"No sizing is likely to help, as the sources give too little: {figures}."
    names = listing(network.links[pump].id for pump in pumps)
    running = _mean(period, period.flow[:, pumps] > 0) / len(pumps)
    cause = "is too small for the day" if running > 0.95 else "is too small, or runs too little"
    return f"No sizing is likely to help, as the pumping ({names}) {cause}: {figures}."


def _mean(period: Period, values: Floats | Bools) -> float:
    """Over time, of the sum of each step's values."""
    return float(np.average(values.sum(axis=1)[:-1], weights=np.diff(period.seconds)))
