"""Runs what an experiment still lacks."""

import threading
import time
from collections import ChainMap
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from pathlib import Path

from wdn.evaluation.threads import worker_count
from wdn.experiments.batch import Batch, Finished, run_batch, split
from wdn.experiments.cluster import run_on_cluster
from wdn.experiments.plan import Configuration, Experiment
from wdn.experiments.processes import run_in_processes
from wdn.experiments.released import released_keys
from wdn.experiments.store import TrialStore
from wdn.experiments.trial import Trial


@dataclass(frozen=True, eq=False)
class Results:
    """The finished runs of an experiment, at its end or while it is under way."""

    experiment: Experiment
    trials: Mapping[str, Sequence[Trial]]
    """By the label of the configuration, in order of seed."""
    resumed: int = 0
    """How many came from the store."""
    seconds: float = 0.0
    from_first_release: int = 0
    """How many of the resumed runs it stored. Methods and limits have been corrected since."""

    @property
    def done(self) -> int:
        return sum(map(len, self.trials.values()))

    @property
    def progress(self) -> float:
        return self.done / self.experiment.total_runs

    @property
    def complete(self) -> bool:
        return self.done == self.experiment.total_runs

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far; None until a run has finished."""
        ran = self.done - self.resumed
        return self.seconds / ran * (self.experiment.total_runs - self.done) if ran else None


def stored_results(experiment: Experiment, store: TrialStore | None) -> Results:
    trials: dict[str, list[Trial]] = {}
    from_first_release = 0
    for each in experiment.configurations:
        current, *released = (
            {trial.seed: trial for trial in store.load(key, experiment.seeds(each))}
            if store
            else {}
            for key in _keys(experiment, each)
        )
        by_seed = ChainMap(current, *released)
        trials[each.label] = [by_seed[seed] for seed in sorted(by_seed)]
        from_first_release += len(by_seed) - len(current)
    resumed = sum(map(len, trials.values()))
    return Results(experiment, trials, resumed, from_first_release=from_first_release)


def stored_count(experiment: Experiment, store: TrialStore) -> int:
    return sum(
        store.count(_keys(experiment, each), experiment.seeds(each))
        for each in experiment.configurations
    )


def forget_results(experiment: Experiment, store: TrialStore) -> None:
    for configuration in experiment.configurations:
        for key in _keys(experiment, configuration):
            store.forget(key)


def _keys(experiment: Experiment, configuration: Configuration) -> list[str]:
    return [experiment.key(configuration), *released_keys(experiment, configuration)]


def run_experiment(
    experiment: Experiment,
    *,
    store: TrialStore | str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Results], None] | None = None,
    cancel: threading.Event | None = None,
) -> Results:
    """Runs in the store, or in the file that it names, are not repeated; new ones go there.

    `workers` local processes do the work, by default one a core; with 1, this process does.
    With `scheduler`, a Dask cluster does. Under a budget of evaluations, all give the same.
    """
    report = on_progress or (lambda results: None)
    started = time.monotonic()
    with ExitStack() as stack:
        if isinstance(store, str | Path):
            store = stack.enter_context(closing(TrialStore(store)))
        results = stored_results(experiment, store)
        report(results)
        if results.complete:
            return results
        outcomes = _dispatch(_missing(results), workers, scheduler, cancel or threading.Event())
        for batch, new in stack.enter_context(closing(outcomes)):
            if store:
                store.save(experiment.key(batch.configuration), new)
            label = batch.configuration.label
            merged = sorted([*results.trials[label], *new], key=lambda trial: trial.seed)
            trials = {**results.trials, label: merged}
            results = replace(results, trials=trials, seconds=time.monotonic() - started)
            report(results)
    return results


def _missing(results: Results) -> list[Batch]:
    """Configurations take turns, so that a stopped experiment still compares them all."""
    experiment, queues = results.experiment, []
    for configuration in experiment.configurations:
        done = {trial.seed for trial in results.trials[configuration.label]}
        seeds = [seed for seed in experiment.seeds(configuration) if seed not in done]
        queues.append(split(experiment, configuration, seeds))
    return [batch for batch in chain.from_iterable(zip_longest(*queues)) if batch]


def _dispatch(
    batches: Sequence[Batch], workers: int | None, scheduler: str | None, cancel: threading.Event
) -> Generator[Finished, None, None]:
    if scheduler:
        return run_on_cluster(batches, scheduler, cancel)
    if workers == 1:
        return ((batch, run_batch(batch, cancel)) for batch in batches if not cancel.is_set())
    return run_in_processes(batches, worker_count(workers), cancel)
