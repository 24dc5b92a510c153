"""wdn optimize"""

import argparse
from pathlib import Path

from wdn.cli import arguments, display
from wdn.cli.main import Status
from wdn.cli.run_output import print_run, run_as_json
from wdn.cli.terminal import cancel_on_interrupt, note, print_json, print_table, progress_bar, warn
from wdn.evaluation.simulation import simulate
from wdn.io.gis import geojson
from wdn.io.runs.run_file import SUFFIX
from wdn.io.studies.load import files_of
from wdn.model.errors import InputError, counted
from wdn.model.run import Budget, Ending, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.present.exporting import check_export_path, export
from wdn.present.landmarks import recommended
from wdn.present.wording import money
from wdn.search.compiling import compile_all, compiling_note, is_compiled
from wdn.search.optimization import optimize, set_up
from wdn.search.published.presets import Setup
from wdn.search.registry import OPTIMIZERS
from wdn.search.runner import check_request
from wdn.search.settings import allowed
from wdn.whatif.easing import would_help
from wdn.whatif.feasibility import supply_warnings

EASE = "To lower the least pressure only where no sizing can meet it, add --ease-limits."
UNSETTLED = (
    "The result had not settled: the search was still improving it. "
    "Give it longer with --time-limit."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study_arguments(parser)
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--objective",
        type=arguments.objective_name,
        choices=[objective.value for objective in Objective],
        help="least cost, or the measure to trade against cost "
        "(default: fri, or cost for an algorithm that has one objective)",
    )
    method = search.add_mutually_exclusive_group()
    method.add_argument("--algorithm", choices=list(OPTIMIZERS), help="default: auto")
    method.add_argument(
        "--preset",
        metavar="NAME",
        help="a paper's algorithm, settings, budget and tolerances, such as golzar-4 or hazeri-ga",
    )
    arguments.add_settings_argument(search)
    search.add_argument(
        "--settings-of",
        action=_ListSettings,
        choices=list(OPTIMIZERS),
        metavar="ALGORITHM",
        help="list what --set takes for an algorithm, and exit",
    )
    search.add_argument("--seed", type=arguments.seed, default=1, metavar="N", help="default: 1")
    search.add_argument(
        "--time-limit",
        type=arguments.finite_number,
        metavar="S",
        help="in seconds (default: 10, unless the evaluations are limited or the algorithm has a "
        "budget of its own)",
    )
    search.add_argument(
        "--max-evaluations",
        type=arguments.count,
        metavar="N",
        help="with the same seed, the same number gives the same designs",
    )
    search.add_argument("--workers", type=arguments.count, metavar="N", help="default: every core")
    parser.add_argument(
        "--export",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the chosen design as .inp, .csv, .xlsx or .geojson, or the whole run as "
        f"{SUFFIX}; may be repeated",
    )
    display.add_units_argument(parser)
    arguments.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    study, notes = arguments.study_with_notes(args)
    setup = _setup(args, study)
    check_request(setup.study, setup.optimizer, setup.objective, args.seed)
    for path in args.export:
        _check_destination(path, args, setup.study)
    early = supply_warnings(setup.study)
    for warning in early:
        warn(warning)
    result = _search(setup, args)
    warnings = _warnings(result)
    for warning in warnings:
        if warning not in early:
            warn(warning)
    try:
        # First, so that a reader of standard output that leaves early loses no file.
        for path in args.export:
            warnings += _export(result, path)
    finally:
        if args.json:
            print_json(run_as_json(result, [*warnings, *notes]))
        else:
            print_run(result, display.units_from(args, result.study))
    return Status.DONE if result.feasible else Status.NOT_FEASIBLE


def _setup(args: argparse.Namespace, study: Study) -> Setup:
    budget = Budget(args.time_limit, args.max_evaluations)
    return set_up(study, args.objective, args.algorithm, args.preset, dict(args.settings), budget)


def _check_destination(path: Path, args: argparse.Namespace, study: Study) -> None:
    check_export_path(path)
    if path.suffix.lower() == geojson.SUFFIX:
        geojson.check_geojson(study)
    inputs = [*files_of(args.study), *([Path(args.catalog)] if args.catalog else [])]
    if path.exists() and any(path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input of this study. Export under another name.")


def _search(setup: Setup, args: argparse.Namespace) -> Run:
    if not is_compiled(setup.study, setup.objective):
        note(compiling_note(setup.study, setup.objective))
    compile_all(setup.study, setup.objective)  # Here, Ctrl-C still quits at once.
    with cancel_on_interrupt() as cancel, progress_bar("Searching") as show:
        return optimize(
            setup.study,
            setup.objective,
            setup.optimizer,
            seed=args.seed,
            time_limit=setup.budget.seconds,
            max_evaluations=setup.budget.evaluations,
            workers=args.workers,
            on_progress=lambda snapshot: show(snapshot.progress, _standing(snapshot)),
            cancel=cancel,
        )


def _standing(run: Run) -> str:
    cost = money(run.scores.cost[run.cheapest], run.study.brief.currency)
    best = f"cheapest {cost}" if run.feasible else "none feasible yet"
    return f"{counted(run.evaluations, 'design')}, {best}"


def _warnings(run: Run) -> list[str]:
    warnings = [*run.warnings, *simulate(run.study, run.designs[run.chosen]).notes]
    if run.ending == Ending.CANCELLED:
        warnings.append("Stopped early: this is the best found so far.")
    elif run.settled is False:
        warnings.append(UNSETTLED)
    if recommended(run) != run.chosen:
        warnings.append(
            "The network meets every limit as it is, so it needs no works. The design shown only "
            "adds reliability."
        )
    if run.check:
        warnings += [f"EPANET disagrees. {each}" for each in run.check.disagreements]
    if not run.feasible:
        warnings.append("No feasible design was found. The one shown comes nearest to the limits.")
        if would_help(simulate(run.study, run.designs[run.chosen])):
            warnings.append(EASE)
    return list(dict.fromkeys(warnings))


def _export(run: Run, path: Path) -> tuple[str, ...]:
    """Shows and returns what the user should know of the file."""
    if run.feasible or path.suffix.lower() == SUFFIX:
        remarks = export(run, path)
        note(f"Wrote {path}")
    else:
        remarks = (f"{path} was not written, because no design meets every limit.",)
    for remark in remarks:
        warn(remark)
    return remarks


def _default(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


class _ListSettings(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, _: object, name: object, __: object = None
    ) -> None:
        kind = OPTIMIZERS[str(name)]
        rows = [
            [setting, _default(field.default), allowed(field), field.description or ""]
            for setting, field in kind.model_fields.items()
        ]
        headers = ["Setting", "Default", "Takes", "Meaning"]
        rows = rows or [["none", "", "", "There is nothing to tune."]]
        print_table(f"{kind.title}. {kind.summary}", headers, rows, left=range(4))
        parser.exit()
