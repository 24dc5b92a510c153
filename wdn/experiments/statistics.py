"""Tables that compare the configurations of an experiment."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from wdn.evaluation.evaluator import Evaluator
from wdn.experiments.plan import Configuration
from wdn.experiments.published import published_figures
from wdn.experiments.runner import Results
from wdn.experiments.trial import Trial
from wdn.model.measures import MEASURES
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.hypervolume import hypervolume_ratio, non_dominated
from wdn.whatif.monte_carlo import wilson_interval

SAME_COST = 1e-9
"""Relative: sums of the same prices in another order differ in their last digits."""
CURVE_POINTS = 60
CURVE_START = 0.03
"""As a share of the run. The first designs are so dear that they would flatten the rest."""


def mean_margin(values: "pd.Series[float]") -> float:
    """Half the width of Student's 95% interval for the mean; NaN with under two values."""
    return float(stdtrit(values.count() - 1, 0.975) * values.sem())


def close_rivals(runs: pd.DataFrame, column: str, leader: str, exact: Sequence[str]) -> int:
    """How many configurations' means cannot be told from the leader's with 95% confidence.

    The leader is picked after the fact, so the confidence is shared among all pairs
    (Bonferroni). The `exact` configurations have no randomness, and so no error.
    """
    groups = runs.groupby("configuration")[column].agg(["mean", "sem", "count"])
    groups.loc[groups.index.isin(exact), ["sem", "count"]] = 0, 2**31
    first, others = groups.loc[leader], groups.drop(leader)
    pairs = max(math.comb(len(groups), 2), 1)
    critical = stdtrit(np.minimum(others["count"], first["count"]) - 1, 1 - 0.025 / pairs)
    noise = critical * np.hypot(others["sem"], first["sem"])
    return len(others) - int(((others["mean"] - first["mean"]).abs() > noise).sum())


@lru_cache(maxsize=8)
def published_target(study: Study) -> float | None:
    """The cost of the cheapest published design that meets the study's limits."""
    if not study.references:
        return None
    # Scored as the runs are, since a cost may include energy.
    scores = Evaluator(study, workers=1).evaluate(list(study.references.values()))
    return min(scores.cost[scores.feasible].tolist(), default=None)


def hit_target(results: Results) -> float:
    """The published target, or else the cheapest cost that any run found."""
    published = published_target(results.experiment.study)
    found = min((trial.cost for _, trial in _all_trials(results)), default=math.inf)
    return found if published is None else published


def runs_table(results: Results) -> pd.DataFrame:
    """One row a run. Cost is NaN where a run found nothing feasible."""
    target = hit_target(results) * (1 + SAME_COST)
    reference = _merged_points(results)
    rows = []
    for label, trial in _all_trials(results):
        row = {
            "configuration": label,
            "seed": trial.seed,
            "cost": trial.cost if trial.curve else math.nan,
            "hit": bool(trial.curve) and trial.cost <= target,
            "evaluations_to_best": trial.evaluations_to_best,
            "evaluations": trial.evaluations,
            "seconds": trial.seconds,
            "evaluations_to_hit": trial.evaluations_to(target),
        }
        if results.experiment.objective != Objective.COST:
            row["hypervolume"] = hypervolume_ratio(trial.front, reference)
        rows.append(row)
    return pd.DataFrame(rows)


def summary_table(results: Results) -> pd.DataFrame:
    """One row for each configuration with a finished run. Costs are over the feasible runs."""
    runs = runs_table(results)
    return pd.DataFrame(
        _summary(each, runs[runs["configuration"] == each.label])
        | published_figures(results.experiment, each)
        for each in results.experiment.configurations
        if results.trials[each.label]
    )


def _summary(configuration: Configuration, runs: pd.DataFrame) -> dict[str, Any]:
    cost, hits = runs["cost"], int(runs["hit"].sum())
    low, high = (hits, hits) if configuration.deterministic else wilson_interval(hits, len(runs))
    row = {
        "configuration": configuration.label,
        "runs": len(runs),
        "feasible_runs": int(cost.count()),
        "best": cost.min(),
        "mean": cost.mean(),
        "mean_margin": mean_margin(cost),
        "worst": cost.max(),
        "standard_deviation": cost.std(),
        "coefficient_of_variation": cost.std() / cost.mean() if cost.mean() else math.nan,
        "hits": hits,
        "hit_rate": hits / len(runs),
        "hit_rate_low": float(low),
        "hit_rate_high": float(high),
        "evaluations_to_best": runs["evaluations_to_best"].mean(),
        "seconds": runs["seconds"].mean(),
        "least_evaluations_to_hit": runs["evaluations_to_hit"].min(),
        "mean_evaluations_to_hit": runs["evaluations_to_hit"].mean(),
    }
    if "hypervolume" in runs:
        row["hypervolume"] = runs["hypervolume"].mean()
        row["hypervolume_margin"] = mean_margin(runs["hypervolume"])
    return row


def convergence_table(results: Results) -> pd.DataFrame:
    """The median and quartiles over the runs of the cheapest feasible cost so far.

    A run that has nothing feasible yet counts as dearest; a quantile that falls on one is NaN.
    """
    frames = []
    for label, trials in results.trials.items():
        if not trials:
            continue
        last = max(1, *(trial.evaluations for trial in trials))
        grid = np.unique(np.geomspace(max(last * CURVE_START, 1), last, CURVE_POINTS).round())
        costs = [_cost_at(trial, grid) for trial in trials]
        low, median, high = np.quantile(costs, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
        columns = {"evaluations": grid, "low": low, "median": median, "high": high}
        frames.append(pd.DataFrame({"configuration": label, **columns}))
    return pd.concat(frames, ignore_index=True).replace(math.inf, math.nan)


def _cost_at(trial: Trial, evaluations: np.ndarray) -> np.ndarray:
    moments, costs = np.transpose([[0, math.inf], *trial.curve])
    return costs[np.searchsorted(moments, evaluations, side="right") - 1]


def merged_front(results: Results, labels: Sequence[str] | None = None) -> pd.DataFrame:
    """The designs that no run of these configurations beat, with who found each first."""
    sign = MEASURES[results.experiment.objective].sense
    entries = [
        (point, label, trial.seed, design)
        for label, trial in _all_trials(results)
        if labels is None or label in labels
        for point, design in zip(trial.front, trial.front_designs, strict=True)
    ]
    kept = [entries[row] for row in non_dominated([entry[0] for entry in entries])]
    return pd.DataFrame(
        [(cost, sign * benefit, *rest) for (cost, benefit), *rest in kept],
        columns=["cost", "measure", "configuration", "seed", "design"],
    )


def _merged_points(results: Results) -> np.ndarray:
    points = np.array([point for _, trial in _all_trials(results) for point in trial.front])
    return points[non_dominated(points)]


def _all_trials(results: Results) -> list[tuple[str, Trial]]:
    return [(label, trial) for label, trials in results.trials.items() for trial in trials]
