"""The default search on real and large models.

python -m benchmarks.search_models [TABLE ...] [--data FOLDER] [--seeds N] [--time-factor X]

exeter   how soon it is feasible, and its cost after a minute
taper    the price of the taper rule on Balerma and Modena
kernel   the share of a search's time that is spent in the kernel, on one thread
scale    time and memory for the same number of designs, from 2,000 to 20,000 pipes
"""

import argparse
import logging
import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import psutil

import wdn
from benchmarks.problems import DATA, load_problem
from tests.generated import grid_study
from wdn.evaluation.compiled.scorer import KernelScorer
from wdn.model.run import Budget, Run
from wdn.model.scores import Objective
from wdn.search.auto.optimizer import Auto
from wdn.search.compiling import compile_all
from wdn.search.runner import run_search

ROOT = Path(__file__).parents[1]
MAINS = ROOT / "tests" / "cases" / "day" / "mains.csv"
PIPES, DESIGNS = (2_000, 5_000, 10_000, 20_000), 1_000


def cost_of(run: Run) -> float:
    return float(run.scores.cost[0]) if run.feasible else float("inf")


def exeter(args: argparse.Namespace) -> None:
    print("| Exeter: seed | feasible after, s | cost | designs |\n|---|---|---|---|")
    study = load_problem(args.data, "EXN")
    for seed in range(1, args.seeds + 1):
        run = wdn.optimize(study, "cost", seed=seed, time_limit=60 * args.time_factor)
        first = next((f"{each.seconds:.1f}" for each in run.history if not each.violation), "never")
        print(f"| {seed} | {first} | {cost_of(run):,.0f} | {run.evaluations:,} |", flush=True)


def taper(args: argparse.Namespace) -> None:
    print("| problem | least cost | with the taper rule | its price |\n|---|---|---|---|")
    for code in ("BIN", "MOD"):
        study = load_problem(args.data, code)
        free, tapered = (
            cost_of(wdn.optimize(each, "cost", time_limit=30 * args.time_factor))
            for each in (study, study.revised(taper=True))
        )
        print(f"| {code} | {free:,.0f} | {tapered:,.0f} | {tapered / free - 1:.2%} |", flush=True)


def kernel(args: argparse.Namespace) -> None:
    print("| model, least cost | designs a second | time in the kernel |\n|---|---|---|")
    studies = {"EXN": load_problem(args.data, "EXN"), "town": wdn.load_study("town")}
    for name, hour in (("ltown", 0), ("dtown", 0), ("van_zyl", "all"), ("wntr_coastal_ky4", "all")):
        model = args.data / "models" / f"{name}.inp"
        options = {"catalog": MAINS, "min_pressure": 20, "hour": hour}
        studies[f"{name}, hour {hour}"] = wdn.load_study(model, **options)  # type: ignore[arg-type]
    for name, study in studies.items():
        run_search(study, Auto(), Objective.COST, budget=Budget(evaluations=1))
        budget, began = Budget(seconds=10 * args.time_factor), time.thread_time()
        with _timing("_score_moment") as moments, _timing("_score_run") as runs:
            run = run_search(study, Auto(), Objective.COST, budget=budget, workers=1)
        share = sum(moments + runs) / (time.thread_time() - began)
        print(f"| {name} | {run.evaluations / run.seconds:,.0f} | {share:.0%} |", flush=True)


@contextmanager
def _timing(method: str) -> Iterator[list[float]]:
    """The seconds of each call to the kernel. A profiler would slow everything else."""
    untimed, seconds = getattr(KernelScorer, method), []

    def timed(*arguments: object) -> None:
        began = time.thread_time()
        untimed(*arguments)
        seconds.append(time.thread_time() - began)

    with patch.object(KernelScorer, method, timed):
        yield seconds


def _grid_row(pipes: int) -> str:
    study, process = grid_study(pipes, seed=1), psutil.Process()
    compile_all(study)
    memory = [process.memory_info().rss]
    began = time.process_time()
    run = run_search(
        study,
        Auto(),
        Objective.COST,
        budget=Budget(evaluations=DESIGNS),
        workers=1,
        on_progress=lambda _: memory.append(process.memory_info().rss),
    )
    seconds, grown = time.process_time() - began, (max(memory) - memory[0]) / 1e6
    saved = cost_of(run) / study.cost(study.largest_design)
    return f"| {len(study.network.links):,} | {seconds:.1f} | {grown:.0f} | {saved:.1%} |"


def scale(_: argparse.Namespace) -> None:
    print(f"| pipes | {DESIGNS:,} designs, s | more memory, MB | cost against the largest pipes |")
    print("|---|---|---|---|")
    for pipes in PIPES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(_grid_row, pipes).result(), flush=True)


TABLES = {table.__name__: table for table in (exeter, taper, kernel, scale)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", help="default: all")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-factor", type=float, default=1.0, help="scales each time limit")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"no table {', '.join(unknown)}; there are: {', '.join(TABLES)}")
    logging.getLogger("wdn").setLevel(logging.ERROR)
    for name in args.tables or TABLES:
        if name == "scale" or args.data.exists():
            TABLES[name](args)
        else:
            print(f"{name} is skipped: no {args.data}")
        print()


if __name__ == "__main__":
    main()
