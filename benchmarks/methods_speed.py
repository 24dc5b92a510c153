"""How quick the published methods are."""

import argparse
import statistics
import time

import numpy as np

from benchmarks.fri_fronts import fri_front
from wdn.experiments.plan import plan_experiment
from wdn.experiments.runner import run_experiment
from wdn.loading.load import load_study
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.registry import make_optimizer
from wdn.search.runner import run_search


def experiment_seconds(sample: str, preset: str, workers: int | None) -> float:
    """100 runs of each, with the start of the worker processes included."""
    experiment = plan_experiment(load_study(sample), [preset], runs=100)
    started = time.perf_counter()
    run_experiment(experiment, workers=workers)
    return time.perf_counter() - started


def front_quality(algorithm: str, seconds: float, seeds: int) -> str:
    study, optimizer, ratios = load_study("two-loop"), make_optimizer(algorithm), []
    for seed in range(1, seeds + 1):
        scores = run_search(
            study, optimizer, Objective.FRI, seed=seed, budget=Budget(seconds)
        ).scores
        front = np.column_stack([scores.cost, scores.measure(Objective.FRI)])
        ratios.append(hypervolume_ratio(front, fri_front("two-loop")))
    return f"{statistics.median(ratios):.4f} (least {min(ratios):.4f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs behind each hypervolume")
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    args = parser.parse_args()
    run_experiment(plan_experiment(load_study("two-loop"), ["ga"], runs=1), workers=1)  # compiles
    print("| task | measured |\n|---|---|")
    for task, sample, preset in (
        ("Golzar's 12 programs on two-loop, 100 runs each", "two-loop", "golzar"),
        ("Program 4 on Hanoi, 100 runs of 300,000 evaluations", "hanoi", "golzar-4"),
    ):
        seconds = experiment_seconds(sample, preset, args.workers)
        print(f"| {task} | {seconds:.1f} s |", flush=True)
    for title, algorithm, limit in (("NSGA-II", "nsga2", 20), ("MOHBMO", "mohbmo", 8)):
        task = f"{title} on two-loop in {limit} s, share of the exact hypervolume"
        print(f"| {task} | {front_quality(algorithm, limit, args.seeds)} |", flush=True)


if __name__ == "__main__":
    main()
