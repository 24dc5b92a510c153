"""Particle swarm optimisation (Kennedy and Eberhart 1995)."""

from typing import Any, ClassVar

from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm

from wdn.model.scores import Objective
from wdn.search.published.pymoo.adapter import PymooMethod
from wdn.search.settings import MOST_POPULATION, setting


def _pull(title: str, towards: str) -> Any:
    return setting(2.0, title, f"The pull towards {towards}.", (0.0, 4.0))


class ParticleSwarm(PymooMethod):
    name: ClassVar[str] = "pso"
    title: ClassVar[str] = "Particle swarm"
    summary: ClassVar[str] = (
        "Designs drift through the sizes, each drawn to its own best find and to the swarm's."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset({Objective.COST})

    population: int = setting(50, "Particles", "The size of the swarm.", (2, MOST_POPULATION))
    inertia: float = setting(
        0.9, "Inertia", "The share of its speed that a particle keeps.", (0.0, 1.5)
    )
    cognitive: float = _pull("Own pull", "the best design that the particle has found")
    social: float = _pull("Swarm's pull", "the best design that any particle has found")
    adaptive: bool = setting(
        True, "Adapt", "Retune inertia and both pulls as the swarm spreads or gathers."
    )

    def algorithm(self) -> Algorithm:
        return PSO(
            pop_size=self.population,
            w=self.inertia,
            c1=self.cognitive,
            c2=self.social,
            adaptive=self.adaptive,
        )
