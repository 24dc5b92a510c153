"""An experiment in words and formatted tables, for the page and the command line alike."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from wdn.experiments.effort import SHORT_RACE
from wdn.experiments.plan import Experiment, title_of
from wdn.experiments.runner import Results
from wdn.experiments.statistics import (
    close_rivals,
    hit_target,
    published_target,
    runs_table,
)
from wdn.model.errors import counted
from wdn.model.network import EPANET_HAZEN_WILLIAMS
from wdn.present.wording import UNKNOWN, duration, money


def budget_text(experiment: Experiment) -> str:
    budget = experiment.budget
    limits = [counted(budget.evaluations, "evaluation")] if budget.evaluations else []
    return " or ".join(limits + ([f"{budget.seconds:g} s"] if budget.seconds else []))


def conditions_text(experiment: Experiment) -> str:
    brief = experiment.study.brief
    tolerances = [
        f"{value:g} {unit}"
        for value, unit in ((brief.pressure_tolerance, "m"), (brief.velocity_tolerance, "m/s"))
        if value
    ]
    slack = f" Limits may be missed by {' and '.join(tolerances)}." if tolerances else ""
    # One preset's limits and constant bind every configuration, which nobody would guess.
    limits = brief.limits
    speeds = (("at least", limits.min_velocity), ("at most", limits.max_velocity))
    bounds = " and ".join(f"{side} {value:g} m/s" for side, value in speeds if value is not None)
    text = f"Every run has {budget_text(experiment)}."
    if bounds:
        text += f" Velocity must be {bounds}."
    if limits.max_pressure is not None:
        text += f" Pressure must be at most {limits.max_pressure:g} m."
    if brief.hazen_williams != EPANET_HAZEN_WILLIAMS:
        text += f" The Hazen-Williams constant is {brief.hazen_williams:g}."
    return text + slack


def long_experiment_text(experiment: Experiment) -> str:
    """For the command line, whose defaults do not depend on the study."""
    race = " ".join(f"--algorithm {name}" for name in SHORT_RACE.configurations)
    return (
        f"This is a long experiment, which may take hours: {counted(experiment.total_runs, 'run')} "
        f"of {budget_text(experiment)}. Ctrl-C stops it and keeps the finished runs. For a first "
        f"impression, use: {race} --runs {SHORT_RACE.runs} "
        f"--time-limit {SHORT_RACE.seconds:g}"
    )


def first_release_text(results: Results) -> str:
    return (
        f"The first release of wdn made {counted(results.from_first_release, 'run')} of these. Its "
        "limits and its automatic search have been corrected since, so run them afresh before "
        "you rely on them."
    )


def target_text(results: Results) -> str:
    study = results.experiment.study
    target = hit_target(results)
    if math.isinf(target):
        return ""
    source = "published" if published_target(study) is not None else "found by any run"
    cost = money(target, study.brief.currency)
    return f"A hit is a feasible design at {cost} or less, the cheapest {source}."


def progress_text(results: Results) -> str:
    done = f"{results.done:,} of {counted(results.experiment.total_runs, 'run')}"
    left = results.seconds_left
    return f"{done}, about {duration(left)} left" if left else done


def verdict(results: Results) -> str:
    """Who leads, and whether the lead is more than noise."""
    runs = runs_table(results)
    fronts, compared = "hypervolume" in runs, runs["configuration"].nunique()
    column = "hypervolume" if fronts else "cost"
    if runs["cost"].isna().all():
        return (
            "No run found a design that meets every limit. The budget may be too small, or the "
            "limits too tight for this catalogue."
        )
    if compared == 1:
        return "There is one configuration, so nothing to rank."
    runs = runs if fronts else _most_often_feasible(runs)
    means = runs.groupby("configuration", sort=False)[column].mean()
    leader = str(means.idxmax() if fronts else means.idxmin())
    claim = f"“{title_of(leader)}” has the "
    claim += "greatest mean hypervolume" if fronts else "lowest mean cost"
    if len(means) < compared:
        claim += " of those that were feasible most often"
    exact = [each.label for each in results.experiment.configurations if each.deterministic]
    if close := close_rivals(runs, column, leader, exact):
        return f"{claim}, but these runs cannot tell it from {counted(close, 'other')}."
    return f"{claim}, by more than chance explains." if len(means) > 1 else f"{claim}."


def _most_often_feasible(runs: pd.DataFrame) -> pd.DataFrame:
    share = runs["cost"].notna().groupby(runs["configuration"]).transform("mean")
    return runs[share == share.max()]


def readable_summary(summary: pd.DataFrame, currency: str) -> pd.DataFrame:
    return pd.DataFrame(_readable(row, currency) for row in summary.to_dict("records"))


def _readable(row: Mapping[Any, Any], currency: str) -> dict[str, str]:
    runs, feasible = row["runs"], row["feasible_runs"]
    cells = {
        "Configuration": title_of(row["configuration"]),
        "Runs": f"{runs:,}" if feasible == runs else f"{runs:,} ({feasible:,} feasible)",
    }
    if "hypervolume" in row:
        margin = row["hypervolume_margin"]
        cells["Hypervolume"] = f"{row['hypervolume']:.4f}"
        cells["Hypervolume"] += f" ± {margin:.4f}" if math.isfinite(margin) else ""
    variation = row["coefficient_of_variation"]
    return cells | {
        "Best": money(row["best"], currency),
        "Mean": money(row["mean"], currency),
        "Worst": money(row["worst"], currency),
        "SD": money(row["standard_deviation"], currency),
        "CV": f"{variation:.1%}" if math.isfinite(variation) else UNKNOWN,
        "Hits": f"{row['hits']:,}",
        "Hit rate (95%)": _hit_rate(row),
        "Quickest hit": _whole(row["least_evaluations_to_hit"]),
        "Mean hit": _whole(row["mean_evaluations_to_hit"]),
        "Best after": _whole(row["evaluations_to_best"]),
        "Time": duration(row["seconds"])
        if row["seconds"] >= 1
        else f"{1000 * row['seconds']:.0f} ms",
    }


def readable_published(summary: pd.DataFrame, currency: str) -> pd.DataFrame:
    """Our figures and the paper's, for the configurations that have any."""
    if "published_best" not in summary:
        return pd.DataFrame()
    rows = []
    for row in summary.dropna(subset="published_best").to_dict("records"):
        rate = row["published_hit_rate"]
        rows.append(
            {
                "Configuration": title_of(row["configuration"]),
                "Hit rate (95%)": _hit_rate(row),
                "Published rate": f"{rate:.0%}" if math.isfinite(rate) else UNKNOWN,
                "Best": money(row["best"], currency),
                "Published best": money(row["published_best"], currency),
                "Mean": money(row["mean"], currency),
                "Published mean": money(row["published_mean"], currency),
                "Published budget": _whole(row["published_evaluations"]),
            }
        )
    return pd.DataFrame(rows)


def _hit_rate(row: Mapping[Any, Any]) -> str:
    low, high = row["hit_rate_low"], row["hit_rate_high"]
    interval = f" ({100 * low:.0f}–{high:.0%})" if low < high else ""
    return f"{row['hit_rate']:.0%}{interval}"


def _whole(number: float) -> str:
    return f"{number:,.0f}" if math.isfinite(number) else UNKNOWN


COLUMN_NOTES = {
    "Hypervolume": "The area that a run's front covers, as a share of the merged front's.",
    "Best": "The cheapest feasible design of any run.",
    "Mean": "The mean of each run's cheapest feasible design.",
    "SD": "Standard deviation of the runs' costs.",
    "CV": "Coefficient of variation: the standard deviation over the mean.",
    "Hits": "Runs that reached the target cost.",
    "Hit rate (95%)": "The true rate lies in this range with 95% confidence.",
    "Quickest hit": "The fewest evaluations in which a run reached the target cost.",
    "Mean hit": "Evaluations until the target cost, on average over the runs that reached it.",
    "Best after": "Evaluations until a run found its best design, on average.",
    "Time": "Of one run, on one core.",
}
