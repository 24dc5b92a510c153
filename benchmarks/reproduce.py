"""Repeats the four papers' experiments, and prints published against measured as Markdown."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind

from benchmarks.fri_fronts import fri_front
from wdn.experiments.plan import plan_experiment
from wdn.experiments.runner import Results, run_experiment
from wdn.experiments.statistics import (
    merged_front,
    runs_table,
    summary_table,
)
from wdn.experiments.store import TrialStore
from wdn.io.studies.load import load_study
from wdn.search.compromise import young
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.published.cfo.space import Gap
from wdn.search.published.presets import GOLZAR_PROGRAMS, PRESETS
from wdn.whatif.confidence import wilson_interval

Perform = Callable[..., Results]
"""Takes a sample, configurations and the options of `plan_experiment`."""

SMALL_PROBLEMS = ("two-loop", "second", "second-case-2")
LARGE_PROBLEMS = ("new-york", "new-york-case-2", "hanoi", "hanoi-case-2")
CFONET_PATIENCES: dict[str, Sequence[int]] = {"two-loop": range(1, 51), "kadu": (10, 20, 50, 100)}
GHAJARNIA_COMPROMISES = {"two-loop": "1,090,000; 0.9749", "hanoi": "7,244,484; 0.1613"}


def print_table(title: str, rows: Iterable[dict[str, Any]]) -> None:
    table = list(rows)
    lines = [table[0], ["---"] * len(table[0]), *(row.values() for row in table)]
    print(f"\n### {title}\n")
    print("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines), flush=True)


def golzar(perform: Perform, args: argparse.Namespace) -> None:
    summaries, runs = {}, {}
    for sample in SMALL_PROBLEMS + LARGE_PROBLEMS:
        group = "golzar-case-2" if sample.endswith("case-2") else "golzar"
        count = args.runs if sample in SMALL_PROBLEMS else args.large_runs
        results = perform(sample, [group], runs=count)
        summaries[sample] = summary_table(results).join(pd.DataFrame(GOLZAR_PROGRAMS))
        operators = summaries[sample][["configuration", *GOLZAR_PROGRAMS[0]]]
        runs[sample] = runs_table(results).merge(operators)
    print_table("All 12 programs together", (_pooled(*item) for item in summaries.items()))
    print_table(
        "Operators: difference in mean cost",
        (_operator_effects(sample, summaries[sample], runs[sample]) for sample in runs),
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
    return {
        "problem": sample,
        "runs a program": summary["runs"].iloc[0],
        "feasible": f"{summary['feasible_runs'].sum() / runs:.0%}",
        "published best": f"{summary['published_best'].min():,.0f}",
        "best": f"{summary['best'].min():,.0f}",
        "published mean": f"{summary['published_mean'].mean():,.0f}",
        "mean": f"{summary['mean'].mean():,.0f}",
        "published hits": f"{summary['published_hit_rate'].mean():.1%}",
        "hits (95%)": f"{hits / runs:.1%} ({100 * low:.1f}–{high:.1%})",
    }


def _operator_effects(sample: str, summary: pd.DataFrame, runs: pd.DataFrame) -> dict[str, Any]:
    """Negative where the named operator is cheaper than the others; * where Welch's p < 0.05."""
    row = {"problem": sample}
    for kind, choice in (
        ("crossover", "uniform"),
        ("selection", "tournament"),
        ("penalty", "static"),
    ):
        theirs = _split(summary, kind, choice, "published_mean")
        ours = _split(runs, kind, choice, "cost")
        star = " *" if ttest_ind(*ours, equal_var=False).pvalue < 0.05 else ""
        row[f"{choice}, published"] = f"{theirs[0].mean() / theirs[1].mean() - 1:+.2%}"
        row[f"{choice}, measured"] = f"{ours[0].mean() / ours[1].mean() - 1:+.2%}{star}"
    return row


def _split(table: pd.DataFrame, kind: str, choice: str, column: str) -> Sequence[Any]:
    chosen = table[kind] == choice
    return table.loc[chosen, column].dropna(), table.loc[~chosen, column].dropna()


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
        ("hazeri-nsga2", 10_000, "–"),
        ("hazeri-ga", 10_000, "–"),
    ):
        results = perform("two-loop", [preset], runs=args.large_runs, max_evaluations=evaluations)
        row = summary_table(results).iloc[0]
        costs = {name: f"{row[name]:,.0f}" for name in ("best", "mean", "worst")}
        reached = (runs_table(results)["cost"] <= 422_000).sum()
        rows.append(
            {"preset": preset, "evaluations": f"{evaluations:,}", "published": published}
            | costs
            | {"runs at 422,000 or less": f"{reached} of {row['runs']}"}
        )
    print_table("Hazeri: GA against NSGA-II on two-loop", rows)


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
    rows = []
    for sample, published in GHAJARNIA_COMPROMISES.items():
        results = perform(sample, ["ghajarnia"], runs=1, objective=PRESETS["ghajarnia"].objective)
        front = merged_front(results)[["cost", "measure"]].to_numpy()
        first, compromise, last = (
            f"{cost:,.0f}; {fri:.4f}" for cost, fri in front[[0, young(*np.transpose(front)), -1]]
        )
        rows.append(
            {
                "problem": sample,
                "evaluations": f"{results.experiment.budget.evaluations:,}",
                "designs": len(front),
                "hypervolume": f"{hypervolume_ratio(front, fri_front(sample)):.4f}",
                "cheapest": first,
                "most reliable": last,
                "published compromise": published,
                "compromise": compromise,
            }
        )
    print_table("Ghajarnia: MOHBMO's fronts, as cost; FRI", rows)


PAPERS = {paper.__name__: paper for paper in (golzar, hazeri, jabbari, ghajarnia)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper", choices=PAPERS, action="append", help="default: all four")
    parser.add_argument("--runs", type=int, default=100, help="of each program on small networks")
    parser.add_argument("--large-runs", type=int, default=20, help="on New York and Hanoi")
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    parser.add_argument("--store", help="a file to keep finished runs in and to resume from")
    args = parser.parse_args()
    store = TrialStore(args.store)

    def perform(sample: str, configurations: Sequence[str], **options: Any) -> Results:
        experiment = plan_experiment(load_study(sample), configurations, **options)
        return run_experiment(experiment, store=store, workers=args.workers)

    for name in args.paper or PAPERS:
        PAPERS[name](perform, args)


if __name__ == "__main__":
    main()
