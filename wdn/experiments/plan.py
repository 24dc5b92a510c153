"""What an experiment is to run."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wdn import __version__
from wdn.model.errors import InputError, listing, raise_if_any
from wdn.model.measures import find_objective
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.optimizer import Optimizer
from wdn.search.published.presets import PRESETS, golzar_presets
from wdn.search.registry import OPTIMIZERS, make_optimizer
from wdn.search.runner import check_request

MOST_RUNS = 10_000
DEFAULT_RUNS = 20
DEFAULT_EVALUATIONS = 10_000
GROUPS = {
    "golzar": [preset.name for preset in golzar_presets(1)],
    "golzar-case-2": [preset.name for preset in golzar_presets(2)],
    "hazeri": ["hazeri-ga", "hazeri-nsga2"],
    "jabbari": ["jabbari-cfo", "jabbari-cfonet"],
}
"""Names that stand for all the presets of a paper."""


@dataclass(frozen=True)
class Configuration:
    label: str
    optimizer: Optimizer

    @property
    def title(self) -> str:
        return title_of(self.label)

    @property
    def deterministic(self) -> bool:
        return self.optimizer.deterministic


@dataclass(frozen=True)
class Experiment:
    study: Study
    objective: Objective
    configurations: tuple[Configuration, ...]
    runs: int
    budget: Budget
    """Of each run."""
    first_seed: int = 1

    def __post_init__(self) -> None:
        raise_if_any(self._problems())

    def seeds(self, configuration: Configuration) -> range:
        """A method without random numbers runs once: repeats would pass for evidence."""
        runs = 1 if configuration.deterministic else self.runs
        return range(self.first_seed, self.first_seed + runs)

    @property
    def total_runs(self) -> int:
        return sum(len(self.seeds(each)) for each in self.configurations)

    def key(self, configuration: Configuration) -> str:
        """Equal wherever equal seeds give equal runs, even in another experiment."""
        settings = spellings(configuration.optimizer.model_dump_json())[0]
        return store_key(self, configuration, __version__, self.study.fingerprint, settings)

    def _problems(self) -> Iterator[str]:
        if not 1 <= self.runs <= MOST_RUNS:
            yield f"The number of runs is {self.runs:,}; it must be from 1 to {MOST_RUNS:,}."
        if not 0 <= self.first_seed < 2**32:
            yield f"The first seed is {self.first_seed}; it must be from 0 to {2**32 - 1:,}."
        if self.budget == Budget():
            yield "An experiment needs a budget, in evaluations or in time."
        if not self.configurations:
            yield "An experiment needs at least one configuration."
        labels = Counter(each.label for each in self.configurations)
        if repeated := [label for label, count in labels.items() if count > 1]:
            yield f"More than one configuration is called {listing(repeated)}."
        for each in self.configurations:
            try:
                check_request(self.study, each.optimizer, self.objective, seed=0)
            except InputError as error:
                yield from error.problems


def spellings(settings: str) -> list[str]:
    """By its version, pydantic writes a large number as 3e+28 or as 3e28."""
    signs = ("e+", "e")
    return list(dict.fromkeys(re.sub(r"(?<=\d)e\+?(?=\d)", sign, settings) for sign in signs))


def store_key(
    experiment: Experiment,
    configuration: Configuration,
    version: str,
    fingerprint: str,
    settings: str,
) -> str:
    optimizer = configuration.optimizer
    registered = OPTIMIZERS.get(optimizer.name) is type(optimizer)
    method = optimizer.name if registered else configuration.label
    parts = version, fingerprint, experiment.objective.value, experiment.budget, method, settings
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def plan_experiment(
    study: Study,
    configurations: str | Sequence[str | Configuration],
    *,
    runs: int = DEFAULT_RUNS,
    objective: Objective | str | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
) -> Experiment:
    """Configurations are named as `ga`, `golzar-4`, `golzar` or `ga:population=50,elites=2`.

    All run under the same limits: the widest tolerances of the presets among them, and
    the further limits of each. With no budget given, all get the largest that any of them asks
    for. `settings` apply to all.
    """
    asked_for = [configurations] if isinstance(configurations, str) else configurations
    entries = [member for entry in asked_for for member in _members(entry)]
    names = [entry.partition(":")[0] if isinstance(entry, str) else "" for entry in entries]
    presets = [PRESETS[name] for name in names if name in PRESETS]
    for preset in presets:
        study = preset.revise(study)
    chosen = _configure_all(entries, study, settings or {})

    if max_evaluations is None and time_limit is None:
        asked = [preset.parameters(study)[1] for preset in presets]
        asked = asked or [each.optimizer.planned_evaluations(study) or 0 for each in chosen]
        max_evaluations = max(asked, default=0) or DEFAULT_EVALUATIONS
    budget = Budget(time_limit, max_evaluations)
    return Experiment(study, _objective(objective, chosen), chosen, runs, budget, seed)


def title_of(label: str) -> str:
    """As "Genetic algorithm (elites=2)" for `ga:elites=2`. Any other label is its own title."""
    name, _, changes = label.partition(":")
    known = PRESETS.get(name) or OPTIMIZERS.get(name)
    if known is None:
        return label
    return f"{known.title} ({changes.replace(',', ', ')})" if changes else known.title


def _members(entry: str | Configuration) -> Sequence[str | Configuration]:
    if isinstance(entry, Configuration):
        return [entry]
    name, colon, changes = entry.partition(":")
    return [member + colon + changes for member in GROUPS.get(name, [name])]


def _configure_all(
    entries: Sequence[str | Configuration], study: Study, settings: Mapping[str, Any]
) -> tuple[Configuration, ...]:
    chosen: list[Configuration] = []
    problems: list[str] = []
    for entry in entries:
        try:
            chosen.append(_configure(entry, study, settings) if isinstance(entry, str) else entry)
        except InputError as error:
            problems += error.problems
    raise_if_any(problems)
    return tuple(chosen)


def _configure(text: str, study: Study, shared: Mapping[str, Any]) -> Configuration:
    name, _, changes = text.partition(":")
    pairs = [change.partition("=") for change in changes.split(",") if change.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"The settings in '{text}' must have the form NAME=VALUE,NAME=VALUE.")
    settings = {**shared, **{key.strip(): value.strip() for key, _, value in pairs}}
    if name in PRESETS:
        return Configuration(text, PRESETS[name].apply(study, settings).optimizer)
    if name in OPTIMIZERS:
        return Configuration(text, make_optimizer(name, settings))
    raise InputError(
        f"There is no algorithm or preset '{name}'; there are: {', '.join(OPTIMIZERS)}, "
        f"{', '.join(GROUPS)}, ghajarnia, and single presets such as golzar-4 or hazeri-ga."
    )


def _objective(asked: Objective | str | None, chosen: Sequence[Configuration]) -> Objective:
    if asked is None:
        least_cost = all(Objective.COST in each.optimizer.objectives for each in chosen)
        return Objective.COST if least_cost else Objective.FRI
    return find_objective(asked)
