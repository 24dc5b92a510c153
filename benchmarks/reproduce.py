"""Repeats the four papers' experiments, and prints published against measured as Markdown."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from benchmarks.fri_fronts import fri_front
from wdn.experiments.plan import Configuration, plan_experiment
from wdn.experiments.runner import Results, run_experiment
from wdn.experiments.statistics import merged_front, summary_table
from wdn.experiments.store import TrialStore
from wdn.experiments.trial import Trial
from wdn.loading.load import load_study
from wdn.model.scores import Objective
from wdn.search.compromise import young
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.published.cfo.space import Gap
from wdn.search.published.presets import GOLZAR_PROGRAMS, PRESETS
from wdn.whatif.monte_carlo import wilson_interval

Perform = Callable[..., Results]
"""Takes a sample, configurations and the options of `plan_experiment`."""

SMALL_PROBLEMS = ("two-loop", "second", "second-case-2", "new-york", "new-york-case-2")
"""As Golzar counts them: few of New York's tunnels are duplicated."""
LARGE_PROBLEMS = ("hanoi", "hanoi-case-2")
HAZERI_COST, HAZERI_DEFICIT = 422_000, 0.92
"""The cost of their GA's design, and the metres that their NSGA-II's falls short."""
CFONET_PATIENCES: dict[str, Sequence[int]] = {"two-loop": range(1, 51), "kadu": (10, 20, 50, 100)}
GHAJARNIA_COMPROMISES = {"two-loop": "1,090,000; 0.9749", "hanoi": "7,244,484; 0.17"}


def print_table(title: str, rows: Iterable[dict[str, Any]]) -> None:
    table = list(rows)
    lines = [table[0], ["---"] * len(table[0]), *(row.values() for row in table)]
    print(f"\n### {title}\n")
    print("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines), flush=True)


def golzar(perform: Perform, args: argparse.Namespace) -> None:
    summaries = {}
    for sample in SMALL_PROBLEMS + LARGE_PROBLEMS:
        group = "golzar-case-2" if sample.endswith("case-2") else "golzar"
        results = perform(sample, [group], runs=args.runs)
        summaries[sample] = summary_table(results).join(pd.DataFrame(GOLZAR_PROGRAMS))
    print_table("All 12 programs together", (_pooled(*item) for item in summaries.items()))
    print_table(
        "Operators: hits in 100, published / measured",
        (_operator_hits(*item) for item in summaries.items()),
    )
    for title, cell in (("hits in 100", _hits_cell), ("mean cost, thousands", _mean_cell)):
        print_table(
            f"Each program: {title}, published / measured",
            (
                {"program": row + 1} | {name: cell(s.iloc[row]) for name, s in summaries.items()}
                for row in range(len(GOLZAR_PROGRAMS))
            ),
        )


def _pooled(sample: str, summary: pd.DataFrame) -> dict[str, Any]:
    hits, runs = summary["hits"].sum(), summary["runs"].sum()
    low, high = wilson_interval(hits, runs)
    spent = (summary["mean_evaluations_to_hit"] * summary["hits"]).sum()
    least = summary["least_evaluations_to_hit"].min()
    return {
        "problem": sample,
        "feasible": f"{summary['feasible_runs'].sum() / runs:.0%}",
        "published best": f"{summary['published_best'].min():,.0f}",
        "best": f"{summary['best'].min():,.0f}",
        "published mean": f"{summary['published_mean'].mean():,.0f}",
        "mean": f"{summary['mean'].mean():,.0f}",
        "published hits": f"{summary['published_hit_rate'].mean():.1%}",
        "hits (95%)": f"{hits / runs:.1%} ({100 * low:.1f}–{high:.1%})",
        "evaluations to a hit: least, mean": f"{least:,.0f}; {spent / hits:,.0f}" if hits else "–",
    }


def _operator_hits(sample: str, summary: pd.DataFrame) -> dict[str, Any]:
    """A star marks the operator that hit more often than its rivals, by Fisher's test at 5%."""
    row = {"problem": sample}
    for kind in ("crossover", "selection", "penalty"):
        for operator, programs in summary.groupby(kind, sort=False):
            rivals = summary.drop(programs.index)
            counts = [_hits_and_misses(programs), _hits_and_misses(rivals)]
            test = fisher_exact(counts)
            star = " *" if test.pvalue < 0.05 and test.statistic > 1 else ""
            theirs, ours = 100 * programs[["published_hit_rate", "hit_rate"]].mean()
            row[str(operator)] = f"{theirs:.1f} / {ours:.1f}{star}"
    return row


def _hits_and_misses(programs: pd.DataFrame) -> tuple[int, int]:
    return programs["hits"].sum(), programs["runs"].sum() - programs["hits"].sum()


def _hits_cell(row: Any) -> str:
    return f"{100 * row['published_hit_rate']:.0f} / {100 * row['hit_rate']:.0f}"


def _mean_cell(row: Any) -> str:
    return f"{row['published_mean'] / 1000:,.0f} / {row['mean'] / 1000:,.0f}"


def hazeri(perform: Perform, args: argparse.Namespace) -> None:
    rows = []
    for preset, evaluations, published in (
        ("hazeri-ga", 75_000, "422,000"),
        ("hazeri-nsga2", 1_250, "418,000, infeasible"),
        ("hazeri-ga", 1_250, "–"),
    ):
        objective = PRESETS[preset].objective
        options = {"runs": args.runs, "max_evaluations": evaluations, "objective": objective}
        results = perform("two-loop", [preset], **options)
        row, trials = summary_table(results).iloc[0], results.trials[preset]
        nearly = sum(map(_nearly_reached, trials)) if objective == Objective.DEFICIT else "–"
        rows.append(
            {"preset": preset, "evaluations": f"{evaluations:,}", "published": published}
            | {"feasible runs": row["feasible_runs"]}
            | {name: f"{row[name]:,.0f}" for name in ("best", "mean", "worst")}
            | {"runs at 422,000 or less": sum(trial.cost <= HAZERI_COST for trial in trials)}
            | {"with their deficit allowed": nearly}
        )
    print_table("Hazeri: GA against NSGA-II on two-loop", rows)


def _nearly_reached(trial: Trial) -> bool:
    return any(cost <= HAZERI_COST and -gain <= HAZERI_DEFICIT for cost, gain in trial.front)


def jabbari(perform: Perform, args: argparse.Namespace) -> None:
    presets, readings = [], []
    for sample, patiences in CFONET_PATIENCES.items():
        summary = summary_table(perform(sample, ["jabbari"]))
        presets += [
            {
                "problem": sample,
                "preset": row["configuration"],
                "published": f"{row['published_best']:,.0f}",
                "measured": f"{row['best']:,.0f}",
                "found at evaluation": f"{row['evaluations_to_best']:,.0f}",
            }
            for row in summary.to_dict("records")
        ]
        for gap in get_args(Gap):
            names = [f"jabbari-cfonet:gap={gap},patience={patience}" for patience in patiences]
            costs = summary_table(perform(sample, names))["best"]
            reached = (costs <= summary["published_best"].min()).sum()
            readings.append(
                {
                    "problem": sample,
                    "gap": gap,
                    "best": f"{costs.min():,.0f}",
                    "at patience": patiences[int(costs.argmin())],
                    "median": f"{costs.median():,.0f}",
                    "reach the published cost": f"{reached} of {len(costs)}",
                }
            )
    print_table("Jabbari: CFO against CFOnet", presets)
    print_table("CFOnet under each reading of what the paper leaves open", readings)


def ghajarnia(perform: Perform, args: argparse.Namespace) -> None:
    """With the paper's constant, then with EPANET's, for which the reference fronts hold."""
    rows = []
    for sample, published in GHAJARNIA_COMPROMISES.items():
        bare = Configuration("bare", PRESETS["ghajarnia"].apply(load_study(sample)).optimizer)
        for configuration in ("ghajarnia", bare):
            results = perform(sample, [configuration], runs=1)
            front = merged_front(results)[["cost", "measure"]].to_numpy()
            marked = front[[0, young(*np.transpose(front)), -1]]
            first, compromise, last = (f"{cost:,.0f}; {fri:.4f}" for cost, fri in marked)
            ratio = hypervolume_ratio(front, fri_front(sample))
            rows.append(
                {
                    "problem": sample,
                    "ω": f"{results.experiment.study.brief.hazen_williams:.4f}",
                    "designs": len(front),
                    "hypervolume": f"{ratio:.4f}" if configuration is bare else "–",
                    "cheapest": first,
                    "most reliable": last,
                    "published compromise": published,
                    "compromise": compromise,
                }
            )
    print_table("Ghajarnia: MOHBMO's fronts, as cost; FRI", rows)


PAPERS = {paper.__name__: paper for paper in (hazeri, jabbari, ghajarnia, golzar)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper", choices=PAPERS, action="append", help="default: all four")
    parser.add_argument("--runs", type=int, default=100, help="of each random method")
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    parser.add_argument("--store", help="a file to keep finished runs in and to resume from")
    args = parser.parse_args()
    store = TrialStore(args.store)

    def perform(
        sample: str, configurations: Sequence[str | Configuration], **options: Any
    ) -> Results:
        experiment = plan_experiment(load_study(sample), configurations, **options)
        return run_experiment(experiment, store=store, workers=args.workers)

    for name in args.paper or PAPERS:
        PAPERS[name](perform, args)


if __name__ == "__main__":
    main()
