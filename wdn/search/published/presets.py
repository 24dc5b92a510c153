"""The papers' parameters, budgets and tolerances, each under one name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from wdn.model.errors import InputError
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.model.units import FOOT
from wdn.search.optimizer import Optimizer
from wdn.search.published.conditions import PaperConditions, PaperNetwork, paper_network
from wdn.search.published.ga.optimizer import GeneticAlgorithm, search_space_digits
from wdn.search.published.penalties import largest_cost
from wdn.search.registry import make_optimizer

Parameters = tuple[Mapping[str, Any], int]
"""An optimiser's settings, and its evaluations."""

USUAL_VELOCITIES = 0.3, 2.0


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
    conditions: PaperConditions = field(default_factory=PaperConditions)
    conditions_on: Mapping[PaperNetwork | None, PaperConditions] = field(default_factory=dict)
    """These replace `conditions` on the networks where the paper had others."""

    def apply(self, study: Study, settings: Mapping[str, Any] | None = None) -> Setup:
        """`settings` override the paper's."""
        published, evaluations = self.parameters(study)
        optimizer = make_optimizer(self.algorithm, {**published, **(settings or {})})
        return Setup(self.revise(study), optimizer, self.objective, Budget(evaluations=evaluations))

    def revise(self, study: Study) -> Study:
        """The study under the paper's limits, tolerances and Hazen-Williams constant."""
        return self.conditions_on.get(paper_network(study), self.conditions).imposed_on(study)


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
    if paper_network(study) == PaperNetwork.NEW_YORK:  # he measures its violations in feet
        power = GeneticAlgorithm().dynamic_power if operators["penalty"] == "dynamic" else 1.0
        settings["penalty_scale"] = FOOT**-power
    if abs(row.digits - digits) < 0.1:
        return settings, row.population * row.generations
    return settings, GeneticAlgorithm().planned_evaluations(study)


def golzar_presets(case: int) -> list[Preset]:
    """His 12 programs. Case 1 has only the least pressure; case 2 adds velocity limits."""
    in_metres = (
        PaperConditions(0.05, 0.005, USUAL_VELOCITIES) if case == 2 else PaperConditions(0.05)
    )
    in_feet = replace(in_metres, pressure_tolerance=0.05 * FOOT)
    return [
        Preset(
            f"golzar-{number}" + ("-case-2" if case == 2 else ""),
            f"Golzar {number}{', case 2' if case == 2 else ''}: {', '.join(operators.values())}",
            "A Gray-coded genetic algorithm that allows pressures 0.05 m short (New York: 0.05 ft)"
            + (", with velocities of 0.3 to 2 m/s in new pipes." if case == 2 else "."),
            "ga",
            Objective.COST,
            partial(_golzar_parameters, operators),
            in_metres,
            {PaperNetwork.NEW_YORK: in_feet},
        )
        for number, operators in enumerate(GOLZAR_PROGRAMS, start=1)
    ]


def _hazeri_ga(study: Study) -> Parameters:
    operators = {"coding": "binary", "selection": "roulette", "crossover": "one-point"}
    return {**operators, "penalty": "per-limit", "population": 100, "mutation_rate": 0.1}, 100 * 750


def _hazeri_nsga2(study: Study) -> Parameters:
    operators = {"coding": "binary", "crossover": "one-point", "crossover_rate": 1.0}
    penalty = {"penalty": "per-limit", "p1": 1e30, "p2": 1e30, "p3": 1e10}
    return {**operators, **penalty, "population": 25, "mutation_rate": 0.05}, 25 * 50


def _ghajarnia(study: Study) -> Parameters:
    """The paper gives no coefficient. Here a metre short costs 1% of the dearest design."""
    alpha1 = min(0.01 * largest_cost(study), 1e30)
    settings = {"penalty": "power", "alpha1": alpha1, "alpha2": 1.0, "runs": 10}
    return settings, make_optimizer("mohbmo", settings).planned_evaluations(study) or 1


def _jabbari(settings: Mapping[str, Any], study: Study) -> Parameters:
    """1,000 iterations on a problem the size of two-loop, 10,000 on one the size of Kadu's."""
    iterations = 1_000 if search_space_digits(study) < 12 else 10_000
    return {**settings, "penalty": "additive", "probes": 42}, 42 * iterations


HAZERI_TWO_LOOP = PaperConditions(velocity_limits=USUAL_VELOCITIES, max_pressure=60.0)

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
            conditions_on={PaperNetwork.TWO_LOOP: HAZERI_TWO_LOOP},
        ),
        Preset(
            "hazeri-nsga2",
            "Hazeri: NSGA-II on cost and pressure deficit",
            "Shows what a small shortfall in pressure would save; 50 generations of 25.",
            "nsga2",
            Objective.DEFICIT,
            _hazeri_nsga2,
            conditions_on={PaperNetwork.TWO_LOOP: HAZERI_TWO_LOOP},
        ),
        Preset(
            "ghajarnia",
            "Ghajarnia: MOHBMO on cost and FRI",
            "Two hives with a power penalty; the fronts of 10 runs, merged.",
            "mohbmo",
            Objective.FRI,
            _ghajarnia,
            conditions_on={
                PaperNetwork.TWO_LOOP: PaperConditions(hazen_williams=10.6744),
                PaperNetwork.HANOI: PaperConditions(hazen_williams=10.5088),
            },
        ),
        *(
            Preset(
                f"jabbari-{title.lower()}",
                f"Jabbari: {title}",
                "42 probes and an additive penalty; allows pressures 0.005 m short.",
                title.lower(),
                Objective.COST,
                partial(_jabbari, settings),
                PaperConditions(0.005),
                {PaperNetwork.TWO_LOOP: PaperConditions(0.005, velocity_limits=USUAL_VELOCITIES)},
            )
            for title, settings in (("CFO", {}), ("CFOnet", {"gap": "least", "tape": "second"}))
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
