"""The unit of work that goes to a process or a cluster: some seeds of one configuration."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from wdn import __version__
from wdn.experiments.effort import rough_run_seconds
from wdn.experiments.lockstep import run_in_lockstep
from wdn.experiments.plan import Configuration, Experiment
from wdn.experiments.trial import Trial, trial_of
from wdn.model.errors import InputError
from wdn.model.run import Budget, Ending
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.search.runner import run_search

DESIGNS_A_CALL = 1_000
"""Enough to hide the cost of calling the kernel."""
SECONDS_A_BATCH = 8
"""All the work that a stop or a lost worker can waste."""


@dataclass(frozen=True)
class Batch:
    study: Study
    objective: Objective
    configuration: Configuration
    budget: Budget
    seeds: tuple[int, ...]
    version: str = __version__


Finished = tuple[Batch, list[Trial]]


def split(
    experiment: Experiment, configuration: Configuration, seeds: Sequence[int]
) -> list[Batch]:
    study, budget, optimizer = experiment.study, experiment.budget, configuration.optimizer
    size = 1
    if isinstance(optimizer, GeneticAlgorithm) and _lockstep_length(study, budget):
        affordable = SECONDS_A_BATCH / rough_run_seconds(experiment)
        size = math.ceil(min(DESIGNS_A_CALL / optimizer.population, affordable))
    return [
        Batch(study, experiment.objective, configuration, budget, tuple(seeds[at : at + size]))
        for at in range(0, len(seeds), size)
    ]


def run_batch(batch: Batch, cancel: threading.Event | None = None) -> list[Trial]:
    """The runs that got to their end. Each keeps to one core, as other batches use the rest."""
    if batch.version != __version__:
        raise InputError(f"A worker has wdn {__version__}; the experiment needs {batch.version}.")
    study, optimizer = batch.study, batch.configuration.optimizer
    cancel = cancel or threading.Event()
    evaluations = _lockstep_length(study, batch.budget)
    if isinstance(optimizer, GeneticAlgorithm) and evaluations and len(batch.seeds) > 1:
        return run_in_lockstep(study, optimizer, batch.seeds, evaluations, cancel)
    runs = (
        run_search(
            study,
            optimizer,
            batch.objective,
            seed=seed,
            budget=batch.budget,
            workers=1,
            cancel=cancel,
        )
        for seed in batch.seeds
    )
    return [trial_of(run) for run in runs if run.ending != Ending.CANCELLED]


def _lockstep_length(study: Study, budget: Budget) -> int | None:
    """Runs cannot share a clock, nor the emergencies that each watches, and EPANET gains nothing
    from larger batches."""
    apart = budget.seconds or study.brief.limits_emergencies or not study.network.suits_kernel
    return None if apart else budget.evaluations
