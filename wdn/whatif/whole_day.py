"""What a user should know of a design beyond the moment, or the run, that it was sized for."""

from functools import lru_cache

import numpy as np

from wdn.evaluation.guards import own_sizes
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock, placed_breach, span
from wdn.evaluation.run_plan import WEEK, emptied, run_plan
from wdn.evaluation.simulation import Simulation, simulate
from wdn.evaluation.solving import StateSolver
from wdn.evaluation.standing import Violation
from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.model.limit_kinds import When
from wdn.model.load_case import LoadCase
from wdn.model.moment import demand_by_hour, peak_hour, varies
from wdn.model.network import Network, Node
from wdn.model.study import Study
from wdn.model.units import SI

MEND = "To design for the whole run, use --hour all."
LEANS = 1.5
"""A design leans on a tank if it draws this many times what the model's own sizes do."""
ALLOWANCE = 0.005
"""In m. A design that is sized to a limit at its own hour meets it no more closely in a run."""


def design_warnings(study: Study, design: Design | None) -> list[str]:
    """A failure in the model's whole run comes first."""
    if study.brief.whole_run:
        return _horizon_warnings(study)
    if varies(study.file_network):
        return [*_run_failure(study, design), _hour_warning(study.network)]
    return _tank_warnings(study, design)


def first_failure(run: JudgedRun, violations: tuple[Violation, ...]) -> str | None:
    """When and where a run first goes wrong, as the end of a sentence."""
    network, period = run.study.network, run.period
    if not run.converged:
        unsolved = np.flatnonzero(~period.converged)
        when = clock(period.seconds[unsolved[0] if unsolved.size else -1])
        why = "finds no solution" if unsolved.size else "finds a link switching without end"
        return f"EPANET {why} at {when}"
    timed = [each for each in violations if each.since is not None and each.excess > ALLOWANCE]
    if not timed:
        return None
    first = min(timed, key=lambda each: each.since or 0)
    # A tank that has run dry by then is the cause, even where no guard watches it.
    worst = next((each for each in timed if each.kind.when != When.RUN), first)
    dry = emptied(network, period) & (period.seconds <= (worst.seconds or 0))[:, None]
    if worst.kind.when == When.RUN:
        dry = emptied(network, period) & np.isfinite(
            run.plan.bounds.others.get("min_level", np.inf)
        )
    if dry.any():
        step, tank = np.argwhere(dry)[0]
        words = f"tank {network.nodes[tank].id} is empty at {clock(period.seconds[step])}"
        also = f", and a limit is broken {placed_breach(worst)}"
        return words if worst.kind.when == When.RUN else words + also
    return f"from {clock(first.since or 0)} a limit is broken {placed_breach(first)}"


@lru_cache(maxsize=8)
def _whole_run_of(study: Study) -> Study:
    """Held to the limits that the model's own conditions have in the study."""
    return study.revised(
        whole_run=True, load_cases=(LoadCase(),), pumping=None, fire=None, min_burst_share=None
    )


def _run_failure(study: Study, design: Design | None) -> list[str]:
    try:
        result = simulate(_whole_run_of(study), design)
    except InputError as error:
        return [f"This design could not be followed through the model's run. {error}"]
    failure = result.run and first_failure(result.run, result.violations)
    return [f"This design fails in EPANET's run of the model: {failure}. {MEND}"] if failure else []


def _hour_warning(network: Network) -> str:
    demand, peak = demand_by_hour(network), peak_hour(network)
    now = np.maximum(network.state.demand, 0).sum()
    opening = f"The model varies in time, and this design is for hour {network.hour:g} alone"
    if min(demand.values()) >= demand[peak]:
        return f"{opening}. {MEND}"
    if now >= demand[peak] * (1 - 1e-6):
        return f"{opening}, the hour of peak demand. {MEND}"
    share = f"{now / demand[peak]:.0%} of the peak at hour {peak:g}"
    return f"{opening}, when demand is {share}. {MEND}"


def _horizon_warnings(study: Study) -> list[str]:
    horizon = run_plan(study).horizon
    if horizon >= WEEK or not any(node.tank for node in study.network.nodes):
        return []
    return [
        f"The design is held to the limits for {span(horizon)}, and may not go on after that: "
        "the model could not be shown to last a week with its own sizes either."
    ]


def _tank_warnings(study: Study, design: Design | None) -> list[str]:
    network = study.network
    if not any(node.tank for node in network.nodes):
        return []
    result: Simulation = simulate(study, design).cases[0]
    with StateSolver(network) as hydraulics:
        [own] = hydraulics.solve([result.case.apply(network, own_sizes(study))])
    if not result.solution.converged or not own.converged:
        return []
    warnings = []
    for index, node in enumerate(network.nodes):
        drawn, usual = -result.solution.demand[index], -own.demand[index]
        if node.tank and drawn > max(LEANS * usual, 0):
            lasts = _usable_volume(node, result.state.source_head[index]) / drawn
            before = f"draw {SI.flow.format(usual)}" if usual > 0 else "draw nothing from it"
            if lasts < WEEK:
                warnings.append(
                    f"This design draws {SI.flow.format(drawn)} from tank {node.id}, where the "
                    f"model's own sizes {before}: at that rate it is empty in {span(lasts)}. To "
                    "keep the tanks from running down, use --hour all."
                )
    return warnings


def _usable_volume(node: Node, head: float) -> float:
    assert node.tank
    levels = np.array([node.tank.lowest, head - node.elevation])
    if node.tank.volumes:
        return float(np.ptp(np.interp(levels, *np.transpose(node.tank.volumes))))
    return float(np.pi / 4 * node.tank.diameter**2 * np.ptp(levels))
