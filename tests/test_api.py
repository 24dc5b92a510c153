"""The public names are a promise: change this list only on purpose."""

import re
from pathlib import Path

import wdn

PUBLIC = {
    *("Choice", "InputError", "Run", "Simulation", "Study"),
    *("sample_names", "load_study", "revise", "simulate", "optimize"),
    *("young", "nash", "knee", "nearest_to_ideal", "best_for_budget", "cheapest_reaching"),
    *("Scenario", "pipe_failures", "fire_flows", "demand_growth", "monte_carlo"),
    *("head_profile", "with_load_case", "follow_scenario", "ease_limits"),
    *("hydrant_flows", "worth", "figure_of_each"),
    *("Configuration", "plan_experiment", "run_experiment"),
    *("summary_table", "runs_table", "merged_front", "Evaluator", "Optimizer", "Pymoo"),
    *("SavedRun", "save_run", "open_run", "export", "report_html", "front_chart", "network_map"),
}


def test_the_public_names_are_exactly_these():
    assert set(wdn.__all__) == PUBLIC
    assert {getattr(wdn, name).__name__ for name in wdn.__all__} == PUBLIC


def test_every_public_name_is_in_the_docs():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert PUBLIC - set(re.findall(r"`(?:wdn\.)?(\w+)", page)) == set()
