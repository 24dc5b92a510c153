"""What a user should know of a design beyond the moment, or the run, that it was sized for."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from wdn.evaluation.following import first_steps, follow
from wdn.evaluation.guards import changed_bounds, own_sizes
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock, hour_name, placed_breach, span
from wdn.evaluation.run_plan import WEEK, emptied, emptying_times, run_plan
from wdn.evaluation.simulation import Simulation, simulate
from wdn.evaluation.solving import StateSolver
from wdn.evaluation.standing import Violation
from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.model.limit_kinds import When
from wdn.model.load_case import LoadCase
from wdn.model.moment import demand_by_hour, peak_hour, run_duration, varies
from wdn.model.network import Network, Node
from wdn.model.period import RunPlan
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import DAY, SI
from wdn.whatif.easing import eased_warnings

MEND = "For the whole run, use --hour all."
FAILS_IN_RUN = "This design fails in EPANET's run of the model"
LEANS = 1.5
"""A design leans on a tank if it draws this many times what the model's own sizes do."""
ALLOWANCE = 0.005
"""In m. A design that is sized to a limit at its own hour meets it no more closely in a run."""


def design_warnings(study: Study, design: Design | None) -> list[str]:
    """A failure in the model's whole run comes first."""
    if study.brief.whole_run:
        # A run of no length is one moment, and may lean on a tank as any other does.
        leaning = [] if run_plan(study).horizon else _tank_warnings(study, design)
        return [*_horizon_warnings(study), *_unguarded_tank_warnings(study, design), *leaning]
    if varies(study.file_network):
        # For a design that fails at its own hour, the whole run is no remedy.
        works = simulate(study, design, emergencies=False).feasible
        return [*(_run_failure(study, design) if works else ()), *hour_warnings(study)]
    return _tank_warnings(study, design)


def simulation_warnings(result: Simulation) -> list[str]:
    """All that a user should know of a simulation beyond its violations, a failure first."""
    study, run = result.study, result.run
    failure = run and first_failure(run, result.violations)
    leading = [f"The run fails: {failure}."] if failure else []
    if result.scenario != Scenario() or result.design is None:
        beyond = hour_warnings(study)
    else:
        beyond = design_warnings(study, result.design)
    return [*leading, *beyond, *result.notes, *eased_warnings(study)]


def hour_warnings(study: Study) -> list[str]:
    """Names the hour of a study of one moment, if the model has others."""
    if study.brief.whole_run or not varies(study.file_network):
        return []
    return [f"The model varies in time, and this result is for {hour_text(study.network)}. {MEND}"]


def hour_text(network: Network) -> str:
    """As "hour 0 alone, when demand is 17% of the peak at hour 9"."""
    demand, peak = demand_by_hour(network), peak_hour(network)
    now, alone = np.maximum(network.state.demand, 0).sum(), f"{hour_name(network.hour)} alone"
    if min(demand.values()) >= demand[peak]:
        return alone
    if now >= demand[peak] * (1 - 1e-6):
        return f"{alone}, the hour of peak demand"
    return f"{alone}, when demand is {now / demand[peak]:.0%} of the peak at {hour_name(peak)}"


def first_failure(run: JudgedRun, violations: tuple[Violation, ...]) -> str | None:
    """When and where a run first goes wrong, as the end of a sentence."""
    network, period = run.study.network, run.period
    if not run.converged:
        unsolved = np.flatnonzero(~period.converged)
        when = clock(period.seconds[unsolved[0] if unsolved.size else -1])
        why = "finds no solution" if unsolved.size else "finds a link switching without end"
        failure = f"EPANET {why} at {when}"
        solved = first_steps(period, int(unsolved[0])) if unsolved.size else period
        if empty := emptying_times(network, solved):
            tank, seconds = next(iter(empty.items()))
            return f"tank {tank} is empty at {clock(seconds)}, and {failure}"
        return failure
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
    if not run.plan.horizon:
        first = replace(first, seconds=None)
    since = f"from {clock(first.since or 0)} " * (first.seconds not in (None, first.since))
    return f"{since}a limit is broken {placed_breach(first)}"


@lru_cache(maxsize=8)
def whole_run_of(study: Study) -> Study:
    """The run alone, held to the limits of the study, without its load cases and emergencies."""
    return study.revised(
        whole_run=True, load_cases=(LoadCase(),), pumping=None, fire=None, min_burst_share=None
    )


def _run_failure(study: Study, design: Design | None) -> list[str]:
    try:
        whole = whole_run_of(study)
        failure = _first_day_failure(whole, design)
        if not failure:
            run = simulate(whole, design).whole_run
            failure = first_failure(run, run.violations)
    except InputError as error:
        return [f"This design could not be followed through the model's run. {error}"]
    return [f"{FAILS_IN_RUN}: {failure}. {MEND}"] if failure else []


def _first_day_failure(study: Study, design: Design | None) -> str | None:
    """Most fail on their first day, which spares following both design and model for a week."""
    network, state = study.network, study.state(design)
    day = min(run_duration(network), int(DAY))
    plan = RunPlan(day, day, 0, changed_bounds(study, LoadCase(), LoadCase()))
    run = JudgedRun(study, plan, state, follow(network, state, day))
    return first_failure(run, run.violations)


def _horizon_warnings(study: Study) -> list[str]:
    horizon = run_plan(study).horizon
    if horizon >= WEEK or not any(node.tank for node in study.network.nodes):
        return []
    held = f"for {span(horizon)}" if horizon else "only at the start"
    return [
        f"The design is held to the limits {held}, and may not go on after that: "
        "the model could not be shown to last a week with its own sizes either."
    ]


def _unguarded_tank_warnings(study: Study, design: Design | None) -> list[str]:
    """A tank that is held to no level may run empty in a design that meets every limit."""
    result, network = simulate(study, design, emergencies=False), study.network
    if not (result.feasible and result.run):
        return []
    by_choice = "min_level" in study.brief.lifted or "min_level" in study.bounds().others
    why = "the study allows it" if by_choice else "the model's own sizes run it empty too"
    return [
        f"Tank {tank} runs empty at {clock(seconds)}. That breaks no limit, as {why}. "
        "To keep water in it, state a level with --tank-reserve."
        for tank, seconds in emptying_times(network, result.run.period).items()
    ]


def _tank_warnings(study: Study, design: Design | None) -> list[str]:
    network = study.network
    if not any(node.tank for node in network.nodes):
        return []
    result: Simulation = simulate(study, design, emergencies=False).cases[0]
    with StateSolver(network) as hydraulics:
        [own] = hydraulics.solve([result.case.apply(network, own_sizes(study))])
    if not result.solution.converged or not own.converged:
        return []
    mend = " To keep the tanks from running down, use --hour all." * (not study.brief.whole_run)
    warnings = []
    for index, node in enumerate(network.nodes):
        drawn, usual = -result.solution.demand[index], -own.demand[index]
        if node.tank and drawn > max(LEANS * usual, 0):
            lasts = _usable_volume(node, result.state.source_head[index]) / drawn
            before = f"draw {SI.flow.format(usual)}" if usual > 0 else "draw nothing from it"
            if lasts < WEEK:
                warnings.append(
                    f"This design draws {SI.flow.format(drawn)} from tank {node.id}, where the "
                    f"model's own sizes {before}: at that rate it is empty in {span(lasts)}.{mend}"
                )
    return warnings


def _usable_volume(node: Node, head: float) -> float:
    assert node.tank
    levels = np.array([node.tank.lowest, head - node.elevation])
    if node.tank.volumes:
        return float(np.ptp(np.interp(levels, *np.transpose(node.tank.volumes))))
    return float(np.pi / 4 * node.tank.diameter**2 * np.ptp(levels))
