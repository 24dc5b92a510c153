"""The papers' own figures, to show beside ours. No search sees them."""

from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from wdn.experiments.plan import Configuration, Experiment
from wdn.loading.load import load_study
from wdn.model.limits import Bounds
from wdn.model.study import Study
from wdn.search.published.presets import PRESETS


@cache
def published_table() -> pd.DataFrame:
    """Golzar (2009), Hazeri et al. (2021) and Jabbari et al. (2017), by sample and preset."""
    with files(__package__).joinpath("published.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)


def published_figures(experiment: Experiment, configuration: Configuration) -> dict[str, Any]:
    """Empty unless the configuration is an unchanged preset, on a problem that its paper solved."""
    preset = PRESETS.get(configuration.label)
    if preset is None:
        return {}
    setup = preset.apply(experiment.study)
    if setup.optimizer != configuration.optimizer:
        return {}
    problem = _problem(experiment.study)
    for row in published_table().query("preset == @preset.name").to_dict("records"):
        if problem == _paper_problem(row["sample"], preset.name):
            figures = {name: row[name] for name in row if name.startswith("published")}
            return figures | {"published_evaluations": setup.budget.evaluations}
    return {}


def _problem(study: Study) -> tuple[object, ...]:
    """What makes two studies the same problem, whatever their names and tolerances."""
    limits = [_limits(study.bounds(case)) for case in study.load_cases]
    network = study.network
    return network.nodes, network.hazen_williams, study.decisions, study.load_cases, limits


def _limits(bounds: Bounds) -> dict[str, bytes]:
    by_kind = bounds.by_kind | {"band_top": bounds.band_top}
    return {kind: bound.tobytes() for kind, bound in by_kind.items()}


@cache
def _paper_problem(sample: str, preset: str) -> tuple[object, ...]:
    return _problem(PRESETS[preset].revise(load_study(sample)))
