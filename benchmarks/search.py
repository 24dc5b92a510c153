"""Holds the default search to its targets. EPANET confirms every design behind a figure.

python -m benchmarks.search seeds  [--data FOLDER]   many seeds, each stopped at its target
python -m benchmarks.search versus [--data FOLDER]   the whole time, beside NSGA-II on EPANET
python -m benchmarks.search long --only BIN --data FOLDER   ten minutes, watching memory
"""

import argparse
import statistics
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

import wdn
from benchmarks.fri_fronts import fri_front
from benchmarks.problems import load_problem, reference_front
from wdn.evaluation.threads import usable_cores
from wdn.io.studies.load import load_study
from wdn.model.arrays import Floats
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.optimization import optimize

LONG_SECONDS = 600


@dataclass(frozen=True)
class Target:
    problem: str
    """A sample's name, or the code of a problem in the data folder."""
    objective: Objective
    seconds: float
    seeds: int
    goal: float
    """A cost, or a share of the reference front's hypervolume."""


TARGETS = (
    Target("two-loop", Objective.COST, 1, 100, 419_000),
    Target("second", Objective.COST, 2, 100, 310_388),
    Target("new-york", Objective.COST, 2, 100, 38_643_523),
    Target("hanoi", Objective.COST, 2, 100, 6_081_128),
    Target("kadu", Objective.COST, 10, 20, 124_495_690),
    Target("TRN", Objective.COST, 2, 20, 1_750_103),
    Target("GOY", Objective.COST, 2, 20, 177_010),
    Target("BIN", Objective.COST, 60, 5, 1_950_000),
    Target("MOD", Objective.COST, 60, 5, 2_600_000),
    Target("two-loop", Objective.FRI, 5, 5, 0.9999),
    Target("hanoi", Objective.FRI, 10, 5, 0.999),
    Target("HAN", Objective.NETWORK_RESILIENCE, 10, 5, 1.0),
    Target("NYT", Objective.NETWORK_RESILIENCE, 10, 5, 1.0),
    Target("FOS", Objective.NETWORK_RESILIENCE, 120, 5, 0.99),
    Target("MOD", Objective.NETWORK_RESILIENCE, 120, 5, 0.99),
    Target("BIN", Objective.NETWORK_RESILIENCE, 120, 5, 0.99),
)


class Trial:
    def __init__(self, target: Target, data: Path) -> None:
        self.target = target
        self.study = load(target.problem, data)
        self._reference: Floats | None = None
        if target.objective == Objective.FRI:
            self._reference = fri_front(target.problem)
        elif target.objective != Objective.COST:
            self._reference = reference_front(data, target.problem)
        goal = f"{target.goal:,.0f}" if self._reference is None else target.goal
        self.row = f"| {self.study.name} | {target.objective} | {target.seconds} | {goal} "

    def quality(self, run: Run) -> float:
        if self._reference is None:
            return round(run.scores.cost[0]) if run.feasible else np.inf
        front = np.column_stack([run.scores.cost, run.scores.measure(run.objective)])
        return hypervolume_ratio(front[run.scores.feasible], self._reference)

    def meets(self, run: Run) -> bool:
        quality, goal = self.quality(run), self.target.goal
        return quality <= goal if self._reference is None else quality >= goal

    def shown(self, run: Run) -> str:
        if not run.feasible:
            return "none feasible"
        return format(self.quality(run), ",.0f" if self._reference is None else ".4f")

    def until_met(self, seed: int) -> Run:
        """The search never learns the goal: it is cancelled from outside, as by a user."""
        stop = threading.Event()
        return optimize(
            self.study,
            self.target.objective,
            seed=seed,
            time_limit=self.target.seconds,
            on_progress=lambda run: stop.set() if self.meets(run) else None,
            cancel=stop,
        )


def load(problem: str, data: Path) -> Study:
    return load_problem(data, problem) if problem.isupper() else load_study(problem)


def confirmation(runs: list[Run]) -> str:
    """The greatest difference of head from EPANET's, and any disagreement."""
    checks = [run.check for run in runs if run.check]
    findings = [finding for check in checks for finding in check.disagreements]
    gap = max((check.head_difference for check in checks), default=0.0)
    return " ".join([f"{1000 * gap:.1f}", *findings[:1]])


def print_seeds(trials: list[Trial]) -> None:
    print("| problem | objective | limit, s | target | met | median, s | slowest, s | EPANET, mm |")
    print("|---|---|---|---|---|---|---|---|")
    for trial in trials:
        runs = [trial.until_met(seed) for seed in range(1, trial.target.seeds + 1)]
        least_cost = trial.target.objective == Objective.COST
        times = [run.history[-1].seconds if least_cost else run.seconds for run in runs]
        met = sum(map(trial.meets, runs))
        print(
            f"{trial.row}| {met} of {len(runs)} | {statistics.median(times):.2f} "
            f"| {max(times):.2f} | {confirmation(runs)} |",
            flush=True,
        )


def baseline(trial: Trial) -> str:
    """What a user would otherwise write: pymoo's NSGA-II calling EPANET, on one core."""
    study, target = trial.study, trial.target
    on_epanet = Study(replace(study.file_network, needs_epanet=("baseline",)), study.brief)
    run = optimize(on_epanet, target.objective, "nsga2", time_limit=target.seconds, workers=1)
    return f"{trial.shown(run)} ({run.evaluations / 1e3:,.0f} k)"


def print_versus(trials: list[Trial]) -> None:
    with ProcessPoolExecutor(usable_cores()) as pool:
        baselines = list(pool.map(baseline, trials))
    print("| problem | objective | limit, s | target | auto | NSGA-II on EPANET | EPANET, mm |")
    print("|---|---|---|---|---|---|---|")
    for trial, theirs in zip(trials, baselines, strict=True):
        ours = optimize(trial.study, trial.target.objective, time_limit=trial.target.seconds)
        chosen = "" if ours.compromise is None else f"; Young {ours.scores.cost[ours.chosen]:,.0f}"
        print(
            f"{trial.row}| {trial.shown(ours)} ({ours.evaluations / 1e6:.1f} M{chosen}) "
            f"| {theirs} | {confirmation([ours])} |",
            flush=True,
        )


def print_long(study: Study, objective: str, seconds: float, export: Path | None) -> None:
    print(f"| {study.name}: time, s | evaluations | least cost | designs | memory, MB |")
    print("|---|---|---|---|---|")
    marks = [seconds * share for share in (1 / 600, 1 / 60, 0.1, 0.25, 0.5, 0.75)]

    def report(run: Run) -> None:
        cost = f"{run.scores.cost[0]:,.0f}" if run.feasible else "none feasible"
        memory = psutil.Process().memory_info().rss / 1e6
        print(
            f"| {run.seconds:.0f} | {run.evaluations:,} | {cost} | {len(run.designs)} "
            f"| {memory:.0f} |",
            flush=True,
        )

    def watch(run: Run) -> None:
        if marks and run.seconds >= marks[0]:
            del marks[0]
            report(run)

    run = optimize(study, objective, time_limit=seconds, on_progress=watch)
    report(run)
    if export:
        wdn.export(run, export)
    print(f"\nSolver: {run.solver}. Difference from EPANET, mm: {confirmation([run])}\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=["seeds", "versus", "long"])
    parser.add_argument("--data", type=Path, help="the folder that holds benchmarks/")
    parser.add_argument("--only", nargs="+", metavar="PROBLEM")
    parser.add_argument("--objective", choices=list(Objective))
    parser.add_argument("--seeds", type=int, default=100, help="at most")
    parser.add_argument("--seconds", type=float, default=LONG_SECONDS, help="of a long run")
    parser.add_argument("--export", type=Path, help="a .csv for the design of a long run")
    args = parser.parse_args()
    if args.table == "long":
        for problem in args.only or ["hanoi"]:
            objective = args.objective or Objective.COST
            print_long(load(problem, args.data), objective, args.seconds, args.export)
        return
    trials = [
        Trial(replace(target, seeds=min(target.seeds, args.seeds)), args.data)
        for target in TARGETS
        if (args.data or not target.problem.isupper())
        and target.problem in (args.only or [target.problem])
        and args.objective in (None, target.objective)
    ]
    (print_seeds if args.table == "seeds" else print_versus)(trials)


if __name__ == "__main__":
    main()
