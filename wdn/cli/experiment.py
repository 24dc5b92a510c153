"""`wdn experiment`: compare methods over many runs."""

import argparse
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from wdn.cli import arguments
from wdn.cli.main import Status
from wdn.cli.terminal import (
    cancel_on_interrupt,
    note,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from wdn.experiments import presentation
from wdn.experiments.effort import is_long
from wdn.experiments.exports import csv_files
from wdn.experiments.plan import DEFAULT_RUNS, Experiment, plan_experiment, title_of
from wdn.experiments.runner import Results, forget_results, run_experiment, stored_count
from wdn.experiments.statistics import hit_target, merged_front, runs_table, summary_table
from wdn.experiments.store import TrialStore, default_store_path
from wdn.io.atomic import write_atomically
from wdn.model.errors import InputError
from wdn.model.scores import Objective
from wdn.search.settings import idle_warnings

COST_COLUMNS = ["Runs", "Best", "Mean", "Worst", "SD", "CV"]
EFFORT_COLUMNS = ["Quickest hit", "Mean hit", "Best after", "Time"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study_arguments(parser)
    _add_plan_arguments(parser.add_argument_group("what to compare"))
    _add_running_arguments(parser.add_argument_group("running and resuming"))
    parser.add_argument("--csv", type=Path, metavar="FOLDER", help="write the tables there as CSV")
    arguments.add_json_argument(parser)


def _add_plan_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--algorithm",
        "--preset",
        dest="configurations",
        action="append",
        metavar="NAME[:SETTING=VALUE,...]",
        help="an algorithm (ga), a preset (golzar-4) or a paper's presets (golzar, golzar-case-2, "
        "hazeri, jabbari); may be repeated (default: golzar, his 12 programs)",
    )
    arguments.add_settings_argument(group)
    group.add_argument(
        "--objective",
        type=arguments.objective_name,
        choices=[objective.value for objective in Objective],
        help="default: cost if every configuration can optimise it, else fri",
    )
    group.add_argument(
        "--runs",
        type=arguments.count,
        default=DEFAULT_RUNS,
        metavar="N",
        help="runs of each configuration (default: %(default)s)",
    )
    group.add_argument(
        "--max-evaluations",
        type=arguments.count,
        metavar="N",
        help="the budget of each run (default: the largest that any configuration asks for)",
    )
    group.add_argument(
        "--time-limit", type=arguments.finite_number, metavar="S", help="a budget in seconds a run"
    )
    group.add_argument(
        "--seed", type=arguments.seed, default=1, metavar="N", help="of the first run (default: 1)"
    )


def _add_running_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--workers", type=arguments.count, metavar="N", help="local processes (default: one a core)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    group.add_argument(
        "--store",
        type=Path,
        metavar="FILE",
        help="where finished runs are kept and resumed from (default: in your data folder)",
    )
    group.add_argument("--fresh", action="store_true", help="forget these runs and do them again")


def run(args: argparse.Namespace) -> int:
    experiment = plan_experiment(
        arguments.study_from(args),
        args.configurations or ["golzar"],
        runs=args.runs,
        objective=args.objective,
        max_evaluations=args.max_evaluations,
        time_limit=args.time_limit,
        seed=args.seed,
        settings=dict(args.settings),
    )
    for each in experiment.configurations:
        for warning in idle_warnings(each.optimizer):
            warn(f"{each.label}: {warning}")
    results = _run(experiment, args)
    if results.resumed:
        note(f"{results.resumed:,} runs were already in the store; --fresh does them again.")
    if results.from_first_release:
        warn(presentation.first_release_text(results))
    if not results.complete:
        note(f"Stopped after {results.done:,} runs. The same command does the rest.")
    if not results.done:
        return Status.INTERRUPTED
    if args.json:
        print_json(_as_json(results))
    else:
        _print_tables(results)
    if args.csv:
        _write_csv(results, args.csv)
    feasible = any(trial.curve for trials in results.trials.values() for trial in trials)
    return Status.DONE if feasible else Status.NOT_FEASIBLE


def _run(experiment: Experiment, args: argparse.Namespace) -> Results:
    with (
        closing(TrialStore(args.store or default_store_path())) as store,
        cancel_on_interrupt() as cancel,
        progress_bar("Experiment") as show,
    ):
        if args.fresh:
            forget_results(experiment, store)
        if is_long(experiment, experiment.total_runs - stored_count(experiment, store)):
            warn(presentation.long_experiment_text(experiment))
        return run_experiment(
            experiment,
            store=store,
            workers=args.workers,
            scheduler=args.scheduler,
            on_progress=lambda now: show(now.progress, presentation.progress_text(now)),
            cancel=cancel,
        )


def _print_tables(results: Results) -> None:
    """Several narrow tables, since one of all columns would not fit a terminal."""
    study, summary = results.experiment.study, summary_table(results)
    labels = {title_of(label): label for label in summary["configuration"]}
    cells = presentation.readable_summary(summary, study.brief.currency)
    say(f"{study.name}. {presentation.conditions_text(results.experiment)}")
    _print("Costs", cells[["Configuration", *COST_COLUMNS]].replace({"Configuration": labels}))
    say("SD: standard deviation. CV: SD over mean.")
    _print("Success", cells.drop(columns=COST_COLUMNS + EFFORT_COLUMNS))
    say(presentation.target_text(results))
    _print("Effort", cells[["Configuration", *EFFORT_COLUMNS]].replace({"Configuration": labels}))
    say("Evaluations to the quickest hit, to a hit on average, and to a run's best on average.")
    published = presentation.readable_published(summary, study.brief.currency)
    if not published.empty:
        _print("Beside the published figures", published.replace({"Configuration": labels}))
    say()
    say(presentation.verdict(results))


def _print(title: str, cells: pd.DataFrame) -> None:
    print_table(title, list(cells.columns), cells.to_numpy().tolist())


def _as_json(results: Results) -> dict[str, Any]:
    experiment = results.experiment
    settings = {each.label: each.optimizer.model_dump() for each in experiment.configurations}
    return {
        "objective": experiment.objective.value,
        "budget": vars(experiment.budget),
        "complete": results.complete,
        "resumed": results.resumed,
        "seconds": results.seconds,
        "target": hit_target(results),
        "configurations": [
            row | {"settings": settings[row["configuration"]]}
            for row in summary_table(results).to_dict("records")
        ],
        "runs": runs_table(results).to_dict("records"),
        "merged_front": merged_front(results).drop(columns="design").to_dict("records"),
    }


def _write_csv(results: Results, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, write in csv_files(results.experiment).items():
            write_atomically(folder / f"{name}.csv", write(results))
    except OSError as error:
        raise InputError(f"The tables cannot be written to {folder}: {error.strerror}.") from None
