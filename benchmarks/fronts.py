"""How good a front is after a few seconds: the median of several seeds against a reference.

python -m benchmarks.fronts [NAME ...] [--data FOLDER] [--seeds N] [--reference-seconds S]

The reference for FRI is the merged front of long runs, which are kept in `--cache`. Making them
all takes 50 minutes, once. That for network resilience is the published front.
"""

import argparse
import logging
import statistics
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

import wdn
from benchmarks.problems import DATA, load_problem, reference_front
from wdn.model.arrays import Floats
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.compromise import young
from wdn.search.hypervolume import hypervolume_ratio, non_dominated

ROOT = Path(__file__).parents[1]
TOWN = ROOT / "sample_networks" / "town"
FIRST_REFERENCE_SEED = 101


@dataclass(frozen=True)
class Target:
    problem: str
    objective: Objective
    seconds: float
    hypervolume: float
    drift: float | None = None
    """How far the compromise's cost may be from the reference's."""


TARGETS = (
    *(Target(name, Objective.FRI, 3, 0.97, 0.03) for name in ("MOD", "FOS", "BIN", "bare-town")),
    Target("town", Objective.FRI, 10, 0.95, 0.05),
    *(Target(name, Objective.NETWORK_RESILIENCE, 5, 1.0) for name in ("MOD", "BIN", "FOS")),
)


def load(problem: str, data: Path) -> Study:
    if problem == "bare-town":
        prices = TOWN / "catalog.csv"
        return wdn.load_study(TOWN / "network.inp", catalog=prices, min_pressure=25, hour=7)
    return load_problem(data, problem) if problem.isupper() else wdn.load_study(problem)


def front_of(study: Study, objective: Objective, seed: int, seconds: float) -> Floats:
    scores = wdn.optimize(study, objective, seed=seed, time_limit=seconds).scores
    return np.column_stack([scores.cost, scores.benefit(objective)])[scores.feasible]


def merged_front(target: Target, study: Study, args: argparse.Namespace) -> Floats:
    fronts = []
    args.cache.mkdir(parents=True, exist_ok=True)
    for seed in range(FIRST_REFERENCE_SEED, FIRST_REFERENCE_SEED + args.reference_runs):
        name = f"{target.problem}-{study.fingerprint}-{args.reference_seconds:g}s-{seed}.npy"
        if not (path := args.cache / name).exists():
            np.save(path, front_of(study, target.objective, seed, args.reference_seconds))
        fronts.append(np.load(path))
    points = np.vstack(fronts)
    return points[non_dominated(points)]


def compromise_cost(front: Floats) -> float:
    return float(front[young(*front.T), 0]) if len(front) else np.inf


def report(target: Target, args: argparse.Namespace) -> str:
    study, seconds = load(target.problem, args.data), target.seconds * args.time_factor
    is_published = target.objective == Objective.NETWORK_RESILIENCE
    reference = (
        reference_front(args.data, target.problem)
        if is_published
        else merged_front(target, study, args)
    )
    fronts = [front_of(study, target.objective, seed + 1, seconds) for seed in range(args.seeds)]
    shares = [hypervolume_ratio(front, reference) for front in fronts]
    drift = statistics.median(map(compromise_cost, fronts)) / compromise_cost(reference) - 1
    share = statistics.median(shares)
    met = share >= target.hypervolume and abs(drift) <= (target.drift or np.inf)
    compromise = f"{drift:+.1%} | {target.drift:.0%}" if target.drift else " | "
    return (
        f"| {target.problem} | {target.objective} | {seconds:g} | {share:.3f} | {min(shares):.3f} "
        f"| {target.hypervolume} | {compromise} | {'yes' if met else 'NO'} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-factor", type=float, default=1.0, help="scales each time limit")
    parser.add_argument("--reference-seconds", type=float, default=120.0)
    parser.add_argument("--reference-runs", type=int, default=5)
    parser.add_argument("--cache", type=Path, default=user_cache_path("wdn-reference-fronts"))
    args = parser.parse_args()
    logging.getLogger("wdn").setLevel(logging.ERROR)
    print("| problem | objective | s | hypervolume | worst | target | compromise | within | met |")
    print("|---" * 9 + "|")
    for target in TARGETS:
        if args.names and target.problem not in args.names:
            continue
        if target.problem.isupper() and not args.data.exists():
            print(f"| {target.problem} | skipped: no {args.data} |")
        else:
            print(report(target, args), flush=True)


if __name__ == "__main__":
    main()
