"""How long an experiment may take, and one that ends within a minute on any study."""

from dataclasses import dataclass

from wdn.evaluation.run_plan import solves_a_design
from wdn.experiments.plan import DEFAULT_RUNS, GROUPS, Experiment, plan_experiment
from wdn.model.run import Budget
from wdn.model.study import Study

SECONDS_A_LINK = 4e-8
"""To solve one link of one design once, with the kernel on one core."""
EPANET_SLOWDOWN = 50
QUICK_SECONDS = 20
LONG_SECONDS = 900
RACE_DEADLINE_SECONDS = 50
"""A run scores at least one batch of designs, and on a vast study that alone outlasts its time."""


@dataclass(frozen=True)
class Suggestion:
    configurations: tuple[str, ...]
    runs: int
    seconds: float | None
    """Of each run. With None, the configurations set a budget in evaluations."""


GOLZARS_PROGRAMS = Suggestion(tuple(GROUPS["golzar"]), DEFAULT_RUNS, None)
SHORT_RACE = Suggestion(("auto", "ga", "hbmo"), 5, 1.5)


def first_experiment(study: Study) -> Suggestion:
    programs = plan_experiment(study, GOLZARS_PROGRAMS.configurations, runs=GOLZARS_PROGRAMS.runs)
    quick = programs.total_runs * rough_run_seconds(programs) <= QUICK_SECONDS
    return GOLZARS_PROGRAMS if quick else SHORT_RACE


def is_short_race(experiment: Experiment) -> bool:
    labels = tuple(each.label for each in experiment.configurations)
    race = SHORT_RACE.configurations, SHORT_RACE.runs, Budget(SHORT_RACE.seconds)
    return (labels, experiment.runs, experiment.budget) == race


def is_long(experiment: Experiment, runs: int) -> bool:
    return runs * rough_run_seconds(experiment) > LONG_SECONDS


def rough_run_seconds(experiment: Experiment) -> float:
    """From counts and not from a clock, so that a study always gets the same plan."""
    budget = experiment.budget
    evaluating = (budget.evaluations or float("inf")) * _evaluation_seconds(experiment.study)
    return min(evaluating, budget.seconds or float("inf"))


def _evaluation_seconds(study: Study) -> float:
    brief, network = study.brief, study.network
    emergencies = len(network.nodes) if brief.fire else 0
    emergencies += len(network.links) if brief.min_burst_share else 0
    link_solves = (solves_a_design(study) + emergencies) * len(network.links)
    slowdown = 1 if network.suits_kernel else EPANET_SLOWDOWN
    return link_solves * SECONDS_A_LINK * slowdown
