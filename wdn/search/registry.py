"""Every optimiser by name. A new one is added here and appears in the dashboard and the CLI."""

from collections.abc import Mapping
from typing import Any

from wdn.model.errors import InputError
from wdn.search.auto.optimizer import Auto
from wdn.search.optimizer import Optimizer
from wdn.search.published.bees.hbmo import Hbmo
from wdn.search.published.bees.mohbmo import Mohbmo
from wdn.search.published.cfo.optimizer import Cfo, CfoNet
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.search.published.pymoo.de import DifferentialEvolution
from wdn.search.published.pymoo.nsga2 import Nsga2
from wdn.search.published.pymoo.pso import ParticleSwarm
from wdn.search.settings import explained

OPTIMIZERS: dict[str, type[Optimizer]] = {
    optimizer.name: optimizer
    for optimizer in (
        Auto,
        Nsga2,
        GeneticAlgorithm,
        Hbmo,
        Mohbmo,
        Cfo,
        CfoNet,
        DifferentialEvolution,
        ParticleSwarm,
    )
}


def make_optimizer(name: str, settings: Mapping[str, Any] | None = None) -> Optimizer:
    """Values may be text, as from a command line, and names may have - for _."""
    if name not in OPTIMIZERS:
        raise InputError(f"There is no algorithm '{name}'; there are: {', '.join(OPTIMIZERS)}.")
    values = {key.replace("-", "_"): value for key, value in (settings or {}).items()}
    with explained(OPTIMIZERS[name]):
        return OPTIMIZERS[name](**values)
