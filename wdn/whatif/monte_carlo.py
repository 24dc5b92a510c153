"""The chance that a design meets its limits when demand and roughness are uncertain."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation.moments import Moments
from wdn.evaluation.simulation import DesignLike, Simulation
from wdn.evaluation.trials import TrialSolver
from wdn.model.arrays import Bools, Floats
from wdn.model.errors import raise_if_any
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.sweep import Batcher, OnProgress, case_solvers, overshoot_by_place, starting_point

MOST_SAMPLES = 100_000
NORMAL_95 = 1.959964


@dataclass(frozen=True, eq=False)
class Risk:
    base: Simulation
    samples: int
    """How many were tried. One that did not converge counts as breaking every limit."""
    passed: int
    nodes: pd.Series
    """The chance that each node breaks a limit of its own."""
    pipes: pd.Series
    complete: bool

    @property
    def chance(self) -> float:
        """That every limit holds."""
        return self.passed / self.samples if self.samples else np.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% confidence interval of the chance."""
        return wilson_interval(self.passed, self.samples)


def monte_carlo(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    samples: int = 1000,
    seed: int = 1,
    demand_spread: float = 0.1,
    roughness_spread: float = 0.05,
    case: LoadCase | str | None = None,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> Risk:
    """Vary each demand and each roughness on its own, and check every load case by default.

    The factors are log-normal with mean 1, and a spread is their standard deviation.
    """
    raise_if_any(_problems(samples, seed, demand_spread, roughness_spread))
    base = starting_point(study, design, scenario, case)
    network = study.network
    nodes, links = len(network.nodes), len(network.links)
    sigma = np.sqrt(np.log1p(np.repeat([demand_spread, roughness_spread], [nodes, links]) ** 2))
    rng = np.random.default_rng(seed)
    tried, passed, breaks = 0, 0, np.zeros(nodes + links)
    with case_solvers(base, samples) as solvers:
        for batch in Batcher(on_progress, cancel).batches(samples, solvers[0].at_once):
            factors = rng.lognormal(-(sigma**2) / 2, sigma, (len(batch), nodes + links))
            cases = zip(base.cases, solvers, strict=True)
            broken = np.any([_broken(*each, factors) for each in cases], axis=0)
            tried += len(batch)
            passed += int((~broken.any(axis=1)).sum())
            breaks += broken.sum(axis=0)
    chances = breaks / (tried or np.nan)
    return Risk(
        base,
        tried,
        passed,
        pd.Series(chances[:nodes], list(network.node_index), name="chance"),
        pd.Series(chances[nodes:], list(network.link_index), name="chance"),
        complete=tried == samples,
    )


def _broken(case: Simulation, hydraulics: TrialSolver, factors: Floats) -> Bools:
    usual, nodes = Moments.of(case.state), len(case.state.demand)
    varied = usual._replace(
        demand=usual.demand * factors[:, :nodes], roughness=usual.roughness * factors[:, nodes:]
    )
    return ~(overshoot_by_place(case.study, case.bounds, hydraulics, varied) <= 0)


def _problems(samples: int, seed: int, demand: float, roughness: float) -> Iterator[str]:
    if not 1 <= samples <= MOST_SAMPLES:
        yield f"The number of samples is {samples:,}; it must be 1 to {MOST_SAMPLES:,}."
    if seed < 0:
        yield f"The seed is {seed}; it must be zero or more."
    for name, spread in (("demand", demand), ("roughness", roughness)):
        if not 0 <= spread <= 1:
            yield f"The spread of {name} is {spread:g}; it must be 0 to 1."


def wilson_interval(hits: int, runs: int) -> tuple[float, float]:
    """Where the true hit rate lies with 95% confidence (Wilson 1927). Sound even at 0 hits."""
    if not runs:
        return 0.0, 1.0
    spread = NORMAL_95 * math.sqrt(hits * (runs - hits) / runs + NORMAL_95**2 / 4)
    centre, total = hits + NORMAL_95**2 / 2, runs + NORMAL_95**2
    return max((centre - spread) / total, 0.0), min((centre + spread) / total, 1.0)
