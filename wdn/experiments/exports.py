"""The tables of an experiment as CSV files."""

from collections.abc import Callable

import pandas as pd

from wdn.experiments.plan import Experiment
from wdn.experiments.runner import Results
from wdn.experiments.statistics import merged_front, runs_table, summary_table
from wdn.io.tables.writing import csv_bytes
from wdn.model.scores import Objective


def csv_files(experiment: Experiment) -> dict[str, Callable[[Results], bytes]]:
    """What writes each file that the experiment has, by name."""
    if experiment.objective == Objective.COST:
        return {"summary": summary_csv, "runs": runs_csv}
    return {"summary": summary_csv, "runs": runs_csv, "merged-front": front_csv}


def summary_csv(results: Results) -> bytes:
    return _csv(summary_table(results))


def runs_csv(results: Results) -> bytes:
    designs = [trial.design for trials in results.trials.values() for trial in trials]
    return _csv(runs_table(results).join(_choices(results.experiment, designs)))


def front_csv(results: Results) -> bytes:
    front = merged_front(results).rename(columns={"measure": results.experiment.objective.value})
    designs = front.pop("design").tolist()
    return _csv(front.join(_choices(results.experiment, designs)))


def _choices(experiment: Experiment, designs: list[list[int]]) -> pd.DataFrame:
    decisions = experiment.study.decisions
    return pd.DataFrame(
        [[each.label(i) for each, i in zip(decisions, design, strict=True)] for design in designs],
        columns=[f"pipe {each.name}" for each in decisions],
    )


def _csv(table: pd.DataFrame) -> bytes:
    return csv_bytes([list(table.columns), *table.itertuples(index=False)])
