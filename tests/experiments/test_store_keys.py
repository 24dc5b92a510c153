"""Stored runs serve only the problem and the method that they were made for."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import wdn
from wdn.experiments.released import released_key
from wdn.experiments.runner import forget_results, stored_count, stored_results
from wdn.experiments.store import TrialStore
from wdn.model.brief import FireFlow, Hydrants, Pumping

RELEASE = Path(__file__).parents[1] / "fixtures" / "format-1"
RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME > 20\nTHEN PUMP PU STATUS IS CLOSED\n[TIMES]"


def keys(study, method="ga"):
    experiment = wdn.plan_experiment(study, method, max_evaluations=300)
    [configuration] = experiment.configurations
    return {experiment.key(configuration), released_key(experiment, configuration)} - {None}


@pytest.fixture(scope="module")
def zone():
    return wdn.load_study(RELEASE / "zone.toml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.2 0.8", "1.2 0.9"),
        ("[TIMES]", RULE),
        ("ABOVE 4.8", "ABOVE 4.5"),
        ("0 5 10 0", "0 5 12 0"),
        ("PRV 25", "PRV 26"),
    ],
)
def test_models_that_differ_beyond_the_design_hours_pipes_share_no_key(zone, tmp_path, old, new):
    model = (RELEASE / "zone.inp").read_bytes()
    (tmp_path / "zone.inp").write_bytes(model.replace(old.encode(), new.encode()))
    edited = wdn.load_study(shutil.copy(RELEASE / "zone.toml", tmp_path))
    assert len(keys(edited)) == 2
    assert not keys(edited) & keys(zone)


@pytest.mark.parametrize(
    "changes",
    [
        {"whole_run": True},
        {"whole_run": True, "pumping": Pumping(0.1)},
        {"lifted": ("suction",)},
        {"fire": FireFlow((Hydrants(0.01),))},
        {"taper": True},
        {"eased": {"B": 10.0}},
    ],
)
def test_briefs_that_differ_share_no_key(zone, changes):
    assert not keys(zone.revised(**changes)) & keys(zone)


def test_a_later_limit_or_setting_shares_no_key(zone):
    limited = zone.revised(limits=replace(zone.brief.limits, max_head_loss=5))
    assert not keys(limited) & keys(zone)
    assert not keys(zone, "cfonet:tape=second") & keys(zone, "cfonet")
    assert not keys(zone, "nsga2:coding=binary") & keys(zone, "nsga2")


def test_the_first_releases_runs_are_counted_apart_until_they_are_made_afresh(tmp_path):
    experiment = wdn.plan_experiment(wdn.load_study("two-loop"), "ga", runs=3, max_evaluations=300)
    with closing(TrialStore(shutil.copy(RELEASE / "experiments.sqlite", tmp_path))) as store:
        wdn.run_experiment(experiment, store=store, workers=1)
        mixed = stored_results(experiment, store)
        assert (mixed.resumed, mixed.from_first_release) == (3, 2)
        assert stored_count(experiment, store) == 3
        forget_results(experiment, store)
        afresh = wdn.run_experiment(experiment, store=store, workers=1)
    assert (afresh.resumed, afresh.from_first_release) == (0, 0)
    assert afresh.trials == mixed.trials
