"""Stored runs serve only the problem and the method that they were made for."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import wdn
from wdn.experiments.released import released_keys
from wdn.experiments.runner import forget_results, stored_count, stored_results
from wdn.experiments.store import TrialStore
from wdn.model.brief import FireFlow, Hydrants, Pumping
from wdn.model.load_case import LoadCase

RELEASE = Path(__file__).parents[1] / "fixtures" / "format-1"
RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME > 20\nTHEN PUMP PU STATUS IS CLOSED\n[TIMES]"


def keys(study, method="ga"):
    experiment = wdn.plan_experiment(study, method, max_evaluations=300)
    [configuration] = experiment.configurations
    return {experiment.key(configuration), *released_keys(experiment, configuration)}


@pytest.fixture(scope="module")
def zone():
    return wdn.load_study(RELEASE / "zone.toml")


def edited(folder, old, new):
    model = (RELEASE / "zone.inp").read_bytes()
    (folder / "zone.inp").write_bytes(model.replace(old.encode(), new.encode()))
    return wdn.load_study(shutil.copy(RELEASE / "zone.toml", folder))


@pytest.mark.parametrize(
    ("old", "new"), [("0.4 1.6", "0.4 1.7"), ("ABOVE 4.8", "ABOVE 2.5"), ("PRV 25", "PRV 26")]
)
def test_models_that_differ_at_the_design_hour_share_no_key(zone, tmp_path, old, new):
    other = edited(tmp_path, old, new)
    assert len(keys(other)) == 3  # today's, and the release's in both spellings
    assert not keys(other) & keys(zone)


@pytest.mark.parametrize(
    ("old", "new"), [("1.2 0.8", "1.2 0.9"), ("[TIMES]", RULE), ("ABOVE 4.8", "ABOVE 4.5")]
)
def test_whole_runs_that_differ_later_share_no_key(zone, tmp_path, old, new):
    other = edited(tmp_path, old, new)
    assert not keys(other.revised(whole_run=True)) & keys(zone.revised(whole_run=True))


def test_a_tanks_range_is_in_the_key_when_a_load_case_moves_its_level(zone, tmp_path):
    cases = (LoadCase(source_heads={"T": 55.0}),)
    taller = edited(tmp_path, "0 5 10 0", "0 6 10 0")
    assert not keys(taller.revised(load_cases=cases)) & keys(zone.revised(load_cases=cases))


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
