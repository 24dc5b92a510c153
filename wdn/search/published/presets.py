"""The papers' parameters, budgets and tolerances, each under one name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from wdn.model.errors import InputError
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.optimizer import Optimizer
from wdn.search.published.ga.optimizer import GeneticAlgorithm, search_space_digits
from wdn.search.published.penalties import largest_cost
from wdn.search.registry import make_optimizer

Parameters = tuple[Mapping[str, Any], int]
"""An optimiser's settings, and its evaluations."""


@dataclass(frozen=True)
class Setup:
    """All that a run needs but its seed."""

    study: Study
    optimizer: Optimizer
    objective: Objective
    budget: Budget


@dataclass(frozen=True)
class Preset:
    name: str
    title: str
    summary: str
    algorithm: str
    objective: Objective
    parameters: Callable[[Study], Parameters]
    """The papers choose theirs by the size of the problem."""
    pressure_tolerance: float = 0.0
    velocity_tolerance: float = 0.0
    velocity_limits: tuple[float, float] | None = None
    """For the new pipes of a study that has no velocity limits of its own."""

    def apply(self, study: Study, settings: Mapping[str, Any] | None = None) -> Setup:
        """`settings` override the paper's."""
        published, evaluations = self.parameters(study)
        optimizer = make_optimizer(self.algorithm, {**published, **(settings or {})})
        return Setup(self.revise(study), optimizer, self.objective, Budget(evaluations=evaluations))

    def revise(self, study: Study) -> Study:
        """The study under the paper's limits. It keeps any wider tolerance of its own."""
        brief, limits = study.brief, study.brief.limits
        if self.velocity_limits and limits.min_velocity is None and limits.max_velocity is None:
            slow, fast = self.velocity_limits
            limits = replace(limits, min_velocity=slow, max_velocity=fast, new_pipes_only=True)
        changes = {
            "limits": limits,
            "pressure_tolerance": max(self.pressure_tolerance, brief.pressure_tolerance),
            "velocity_tolerance": max(self.velocity_tolerance, brief.velocity_tolerance),
        }
        unchanged = all(getattr(brief, name) == value for name, value in changes.items())
        return study if unchanged else study.revised(**changes)


class GolzarRow(NamedTuple):
    digits: float
    """Of the number of possible designs."""
    population: int
    generations: int
    mutation_rate: float


GOLZAR_TABLE = (
    GolzarRow(9.2, 20, 250, 0.03),
    GolzarRow(14.4, 30, 2_500, 0.01),
    GolzarRow(25.3, 40, 7_000, 0.01),
    GolzarRow(26.5, 30, 10_000, 0.01),
    GolzarRow(30.7, 30, 10_000, 0.01),
)
GOLZAR_PROGRAMS = tuple(
    {"penalty": penalty, "selection": selection, "crossover": crossover}
    for penalty, selection, crossover in product(
        ("static", "dynamic"), ("roulette", "tournament"), ("uniform", "one-point", "two-point")
    )
)


def _golzar_parameters(operators: Mapping[str, str], study: Study) -> Parameters:
    """His row for the nearest size of problem; his budget rule for a size that he did not try."""
    digits = search_space_digits(study)
    row = min(GOLZAR_TABLE, key=lambda row: abs(row.digits - digits))
    settings = {**operators, "population": row.population, "mutation_rate": row.mutation_rate}
    if abs(row.digits - digits) < 0.1:
        return settings, row.population * row.generations
    return settings, GeneticAlgorithm().planned_evaluations(study)


def golzar_presets(case: int) -> list[Preset]:
    """His 12 programs. Case 1 has only the least pressure; case 2 adds velocity limits."""
    return [
        Preset(
            f"golzar-{number}" + ("-case-2" if case == 2 else ""),
            f"Golzar {number}{', case 2' if case == 2 else ''}: {', '.join(operators.values())}",
            "A Gray-coded genetic algorithm that allows pressures 0.05 m short"
            + (", with velocities of 0.3 to 2 m/s in new pipes." if case == 2 else "."),
            "ga",
            Objective.COST,
            partial(_golzar_parameters, operators),
            pressure_tolerance=0.05,
            velocity_tolerance=0.005 if case == 2 else 0.0,
            velocity_limits=(0.3, 2.0) if case == 2 else None,
        )
        for number, operators in enumerate(GOLZAR_PROGRAMS, start=1)
    ]


def _hazeri_ga(study: Study) -> Parameters:
    operators = {"coding": "binary", "selection": "roulette", "crossover": "one-point"}
    return {**operators, "penalty": "per-limit", "population": 100, "mutation_rate": 0.1}, 100 * 750


def _hazeri_nsga2(study: Study) -> Parameters:
    operators = {"crossover": "one-point", "crossover_rate": 1.0, "mutation": "random"}
    return {**operators, "penalty": "per-limit", "population": 25, "mutation_rate": 0.05}, 25 * 50


def _ghajarnia(study: Study) -> Parameters:
    """The paper gives no coefficient. Here a metre short costs 1% of the dearest design."""
    alpha1 = min(0.01 * largest_cost(study), 1e30)
    settings = {"penalty": "power", "alpha1": alpha1, "alpha2": 1.0, "runs": 10}
    return settings, make_optimizer("mohbmo", settings).planned_evaluations(study) or 1


def _jabbari(settings: Mapping[str, Any], study: Study) -> Parameters:
    """1,000 iterations on a problem the size of two-loop, 10,000 on one the size of Kadu's."""
    iterations = 1_000 if search_space_digits(study) < 12 else 10_000
    return {**settings, "penalty": "additive", "probes": 42}, 42 * iterations


PRESETS: dict[str, Preset] = {
    preset.name: preset
    for preset in (
        *golzar_presets(1),
        *golzar_presets(2),
        Preset(
            "hazeri-ga",
            "Hazeri: genetic algorithm",
            "Binary coding, roulette selection and a price for each limit; 750 generations of 100.",
            "ga",
            Objective.COST,
            _hazeri_ga,
        ),
        Preset(
            "hazeri-nsga2",
            "Hazeri: NSGA-II on cost and pressure deficit",
            "Shows what a small shortfall in pressure would save; 50 generations of 25.",
            "nsga2",
            Objective.DEFICIT,
            _hazeri_nsga2,
        ),
        Preset(
            "ghajarnia",
            "Ghajarnia: MOHBMO on cost and FRI",
            "Two hives with a power penalty; the fronts of 10 runs, merged.",
            "mohbmo",
            Objective.FRI,
            _ghajarnia,
        ),
        *(
            Preset(
                f"jabbari-{title.lower()}",
                f"Jabbari: {title}",
                "42 probes and an additive penalty; allows pressures 0.005 m short.",
                title.lower(),
                Objective.COST,
                partial(_jabbari, settings),
                pressure_tolerance=0.005,
            )
            for title, settings in (("CFO", {}), ("CFOnet", {"gap": "least"}))
        ),
    )
}


def find_preset(name: str) -> Preset:
    if name not in PRESETS:
        others = ", ".join(each for each in PRESETS if not each.startswith("golzar"))
        raise InputError(
            f"There is no preset '{name}'; there are: golzar-1 to golzar-12, "
            f"golzar-1-case-2 to golzar-12-case-2, {others}."
        )
    return PRESETS[name]
