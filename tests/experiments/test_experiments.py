import csv
import io
import math
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from wdn.experiments import exports, statistics
from wdn.experiments.plan import Configuration, plan_experiment
from wdn.experiments.presentation import conditions_text, verdict
from wdn.experiments.runner import Results, run_experiment
from wdn.experiments.store import TrialStore
from wdn.experiments.trial import Trial, trial_of
from wdn.io.studies.load import load_study
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.search.runner import run_search
from wdn.whatif.monte_carlo import wilson_interval


@pytest.fixture(scope="module")
def two_loop():
    return load_study("two-loop")


def made_up(study, **costs):
    """Results whose runs reached these costs after 100 evaluations; None is an infeasible run."""
    configurations = [Configuration(label, GeneticAlgorithm()) for label in costs]
    trials = {
        label: [
            Trial(seed, 1000, 2.0, [[50, 9e5], [100, cost]] if cost else [], [0] * 8)
            for seed, cost in enumerate(reached)
        ]
        for label, reached in costs.items()
    }
    return Results(plan_experiment(study, configurations), trials)


@pytest.mark.parametrize("name", ["golzar-1", "golzar-12", "ga:penalty=power,alpha2=2,elites=0"])
def test_runs_in_lockstep_go_as_they_would_alone(two_loop, name):
    experiment = plan_experiment(two_loop, [name], runs=4, max_evaluations=1007, seed=5)
    optimizer = experiment.configurations[0].optimizer
    alone = [
        run_search(
            experiment.study, optimizer, experiment.objective, seed=seed, budget=experiment.budget
        )
        for seed in range(5, 9)
    ]
    assert run_experiment(experiment, workers=1).trials[name] == [trial_of(run) for run in alone]


def test_summary_of_known_runs(two_loop):
    results = made_up(two_loop, a=[419_000, 419_000, 422_000, None])
    row = statistics.summary_table(results).iloc[0]
    assert row[["runs", "feasible_runs", "hits"]].tolist() == [4, 3, 2]
    assert row[["best", "mean", "worst"]].tolist() == [419_000, 420_000, 422_000]
    assert row["standard_deviation"] == pytest.approx(math.sqrt(3e6))
    assert row["coefficient_of_variation"] == pytest.approx(math.sqrt(3e6) / 420_000)
    assert row["mean_margin"] == pytest.approx(4302.65, abs=0.01)
    assert row[["hit_rate", "evaluations_to_best", "seconds"]].tolist() == [0.5, 100, 2]


def test_evaluations_to_a_hit_count_the_first_design_at_the_target(two_loop):
    curves = [[[10, 5e5], [200, 419e3], [900, 418e3]], [[600, 419e3]], [[5, 420e3]]]
    trials = [Trial(seed, 1000, 1.0, curve, [0] * 8) for seed, curve in enumerate(curves)]
    row = statistics.summary_table(Results(plan_experiment(two_loop, "ga"), {"ga": trials})).iloc[0]
    assert row[["least_evaluations_to_hit", "mean_evaluations_to_hit"]].tolist() == [200, 400]


def test_the_target_is_the_published_design_or_else_the_best_found(two_loop):
    assert statistics.hit_target(made_up(two_loop, a=[430_000])) == 419_000
    assert statistics.hit_target(made_up(two_loop.revised(references=()), a=[430_000])) == 430_000


@pytest.mark.parametrize(("hits", "runs"), [(0, 20), (4, 100), (19, 20), (1, 1)])
def test_hit_rate_intervals_agree_with_scipy(hits, runs):
    expected = binomtest(hits, runs).proportion_ci(method="wilson")
    assert wilson_interval(hits, runs) == pytest.approx(tuple(expected), abs=1e-6)


def test_convergence_counts_infeasible_runs_as_dearest(two_loop):
    curve = statistics.convergence_table(made_up(two_loop, a=[5e5, 6e5, 7e5, None, None]))
    assert math.isnan(curve["median"].iloc[0])
    assert curve[["low", "median"]].iloc[-1].tolist() == [6e5, 7e5]
    assert math.isnan(curve["high"].iloc[-1])


@pytest.mark.parametrize(
    ("rival", "words"),
    [
        ([421e3, 440e3, 460e3], "“a” has the lowest mean cost, but these runs cannot tell"),
        ([600e3, 601e3, 602e3], "“a” has the lowest mean cost, by more than chance"),
        (
            [419e3, None, None],
            "“a” has the lowest mean cost of those that were feasible most often",
        ),
    ],
)
def test_the_verdict_does_not_rank_on_noise(two_loop, rival, words):
    results = made_up(two_loop, a=[420e3, 430e3, 440e3], b=rival)
    assert words in verdict(results)


def test_twelve_samples_of_one_distribution_have_no_winner(two_loop):
    costs = np.random.default_rng(1).normal(450e3, 1e4, (12, 20)).tolist()
    results = made_up(two_loop, **{f"ga {number}": each for number, each in enumerate(costs)})
    assert "cannot tell it from 11 others" in verdict(results)


def test_deterministic_methods_are_ranked_on_one_run_each(two_loop):
    experiment = plan_experiment(two_loop, ["cfo", "cfonet"], max_evaluations=2000)
    assert "by more than chance" in verdict(run_experiment(experiment, workers=1))


def test_published_figures_stand_only_beside_the_papers_own_problem(two_loop):
    def published(study, name, **options):
        experiment = plan_experiment(study, [name], runs=1, max_evaluations=40, **options)
        summary = statistics.summary_table(run_experiment(experiment, workers=1))
        return summary.filter(like="published").iloc[0].tolist()

    assert published(two_loop, "golzar-7") == [0.25, 419_000, 432_380, 471_000, 5_000]
    assert published(load_study("new-york"), "golzar-10-case-2")[0] == 0.94
    assert published(two_loop, "hazeri-ga")[1] == 422_000
    assert published(two_loop, "golzar-7", settings={"elites": 3}) == []
    assert published(load_study("two-loop", min_pressure=31), "golzar-7") == []


def test_fronts_merge_and_export(two_loop):
    named = Configuration("=1+1", plan_experiment(two_loop, ["mohbmo"]).configurations[0].optimizer)
    experiment = plan_experiment(two_loop, [named, "nsga2"], runs=2, max_evaluations=500)
    results = run_experiment(experiment, workers=1)
    front = statistics.merged_front(results)
    assert front["cost"].is_monotonic_increasing
    assert front["measure"].is_monotonic_increasing
    assert front["cost"].iloc[0] == statistics.runs_table(results)["cost"].min()
    assert statistics.runs_table(results)["hypervolume"].between(0, 1, "neither").all()

    runs, designs = (
        list(csv.DictReader(io.StringIO(write(results).decode("utf-8-sig"))))
        for write in (exports.runs_csv, exports.front_csv)
    )
    assert [row["configuration"] for row in runs] == ["'=1+1", "'=1+1", "nsga2", "nsga2"]
    assert [float(row["fri"]) for row in designs] == front["measure"].tolist()
    assert designs[0]["pipe 1"].endswith(" in")


def test_a_deterministic_method_runs_once_and_the_budget_is_shared(two_loop):
    experiment = plan_experiment(two_loop, ["jabbari", "golzar-1"], runs=30)
    assert (experiment.total_runs, experiment.budget.evaluations) == (32, 42_000)
    assert experiment.study.brief.pressure_tolerance == 0.05


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["ga", "ga"], {}, "More than one configuration is called ga"),
        (["ga", "mohbmo"], {}, "ga cannot search for the objective fri"),
        (["ga:elites"], {}, "NAME=VALUE"),
        (["golzar-13", "de:weight=9"], {}, "(?s)no algorithm or preset 'golzar-13'.*weight is 9"),
        (["ga"], {"runs": 0}, "runs is 0; it must be from 1 to 10,000"),
        ([], {}, "at least one configuration"),
    ],
)
def test_bad_plans_are_explained(two_loop, names, options, message):
    with pytest.raises(InputError, match=message):
        plan_experiment(two_loop, names, **options)


def test_a_stopped_experiment_resumes_without_redoing_runs(two_loop, tmp_path):
    experiment = plan_experiment(two_loop, ["hbmo", "ga"], runs=3, max_evaluations=500)
    cancel = threading.Event()
    with closing(TrialStore(tmp_path / "store")) as store:
        stopped = run_experiment(
            experiment,
            store=store,
            workers=1,
            cancel=cancel,
            on_progress=lambda results: results.done and cancel.set(),
        )
    assert (stopped.done, stopped.complete) == (1, False)
    assert stopped.seconds_left == pytest.approx(5 * stopped.seconds)

    with closing(TrialStore(tmp_path / "store")) as store:
        resumed = run_experiment(experiment, store=store, workers=1)
        longer = run_experiment(replace(experiment, runs=4), store=store, workers=1)
        other = plan_experiment(two_loop, ["ga:elites=2"], runs=3, max_evaluations=500)
        assert run_experiment(other, store=store, workers=1).resumed == 0
    assert (resumed.resumed, longer.resumed) == (1, 6)
    assert resumed.trials["hbmo"][0].seconds == stopped.trials["hbmo"][0].seconds
    assert resumed.trials == run_experiment(experiment, workers=1).trials


def test_a_damaged_or_newer_store_is_left_untouched(tmp_path):
    damaged, newer = tmp_path / "damaged", tmp_path / "newer"
    damaged.write_bytes(b"not a database" * 100)
    with closing(sqlite3.connect(newer)) as database:
        database.execute("PRAGMA user_version = 2")
    for path, cause in ((damaged, "not a database"), (newer, "newer version")):
        before = path.read_bytes()
        with pytest.raises(InputError, match=cause):
            TrialStore(path)
        assert path.read_bytes() == before


def test_a_path_serves_as_a_store(tmp_path):
    experiment = plan_experiment(load_study("two-loop"), "ga", runs=2, max_evaluations=100)
    runs = [run_experiment(experiment, store=tmp_path / "store", workers=1) for _ in range(2)]
    assert [each.resumed for each in runs] == [0, 2]


@pytest.mark.parametrize("workers", [-1, 0, 5000])
def test_the_number_of_workers_is_bounded(workers):
    experiment = plan_experiment(load_study("two-loop"), "ga", runs=1)
    with pytest.raises(InputError, match=f"workers is {workers}; it must be 1 to 256"):
        run_experiment(experiment, workers=workers)


def test_velocity_limits_that_a_preset_puts_on_all_are_stated():
    experiment = plan_experiment(load_study("two-loop"), ["golzar-4", "golzar-4-case-2"])
    assert "at least 0.3 m/s and at most 2 m/s" in conditions_text(experiment)


def test_a_study_that_no_run_could_search_is_refused_in_the_plan():
    study = load_study("two-loop").revised(limits=Limits())
    with pytest.raises(InputError, match="FRI needs a least pressure"):
        plan_experiment(study, ["mohbmo"])
