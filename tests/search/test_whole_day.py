"""Small models that a search once sized into failure. EPANET runs each export, untouched by wdn."""

import pytest

import wdn
from tests.day import CASES, bores, cheapest, study_of, week_of
from wdn.present.summary import headline
from wdn.search.registry import OPTIMIZERS


@pytest.mark.parametrize("name", ["tank_day", "rule_pump"])
def test_the_tank_lasts_a_week_and_refills(name):
    run = cheapest(study_of(name, hour="all"))
    week = week_of(run)
    assert run.feasible
    assert run.warnings == ()
    assert run.scores.cost[0] < run.study.cost(run.study.file_design)
    assert week.pressure["T"].min() > 0.04
    assert week.pressure["T"][week.hours >= 144].max() >= 3
    assert week.pressure["B"].min() >= 20


def test_a_main_is_sized_for_the_peak_of_the_day():
    assert bores(cheapest(study_of("day_pattern", hour="all"))) == {"P1": 150}


def test_a_consumer_that_draws_only_at_night_is_served():
    week = week_of(cheapest(study_of("night_user", hour="all")))
    assert min(week.pressure["FARM"].min(), week.pressure["TOWN"].min()) >= 20


def test_a_pump_does_not_pull_a_vacuum():
    run = cheapest(study_of("suction"))
    assert run.feasible
    assert week_of(run).pressure["IN"][0] >= 0


def test_a_constant_power_pump_is_not_throttled():
    run = cheapest(study_of("power_pump", max_pressure=80))
    metres = week_of(run).pressure["A"][0] * 0.3048 / 0.4333
    assert run.feasible
    assert 50 < metres < 1.25 * 58


@pytest.mark.parametrize("lift", [(), ("suction",)])
def test_no_water_is_drawn_in_through_a_leak(lift):
    run = cheapest(study_of("emitter_back", lift=lift))
    assert run.feasible
    assert week_of(run).pressure["TOP"][0] >= 0


def test_a_pressure_driven_model_delivers_all_its_demand():
    run = cheapest(study_of("pda_required_40"))
    assert bores(run) == {"P1": 150}
    assert week_of(run).delivered["A"][0] == pytest.approx(11, rel=1e-4)


def test_a_guard_can_be_lifted():
    assert bores(cheapest(study_of("pda_required_40", lift=["full_demand"]))) == {"P1": 100}


def test_a_design_for_one_moment_says_so_and_leads_with_its_failure():
    run = cheapest(study_of("day_pattern"))
    failure, hour = run.warnings
    assert bores(run) == {"P1": 80}
    assert "junction A" in failure
    assert f"{week_of(run).pressure['A'].min():.1f}"[:-1] in failure
    assert "at 9:00" in failure
    assert failure.endswith("--hour all.")
    assert "hour 0 alone, when demand is 17% of the peak at hour 9" in hour
    assert "meets every limit at hour 0 alone" in headline(run, 0)


def test_the_failure_of_a_moments_design_names_the_tank_and_the_time():
    run = cheapest(study_of("tank_day", hour="peak"))
    assert "tank T is empty at 8:1" in run.warnings[0]


def test_a_steady_design_that_leans_on_a_tank_says_how_soon_it_is_empty(tmp_path):
    text = (CASES / "tank_day.inp").read_text().replace(" DAY\n", "\n").replace("Duration 48", "")
    (tmp_path / "steady.inp").write_text(text)
    study = wdn.load_study(tmp_path / "steady.inp", catalog=CASES / "prices.csv", min_pressure=20)
    run = cheapest(study)
    week = wdn.simulate(study.revised(whole_run=True), run.designs[0])
    hours = min(each.since for each in week.violations if each.cut_off) / 3600
    [warning] = run.warnings
    assert float(warning.split("empty in ")[1].split()[0]) == pytest.approx(hours, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "objective"),
    [
        (name, objective)
        for name, kind in OPTIMIZERS.items()
        for objective in sorted(kind.objectives)
    ],
)
def test_every_optimiser_and_objective_gives_a_design_that_goes_on(algorithm, objective):
    run = wdn.optimize(study_of("tank_day", hour="all"), objective, algorithm, max_evaluations=300)
    week = week_of(run)
    assert run.feasible
    assert week.pressure["B"].min() >= 20
    assert week.pressure["T"][week.hours >= 144].max() >= 3


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*.inp")))
def test_the_usual_search_finds_the_true_optimum(name):
    study = study_of(name, hour="all")
    run = wdn.optimize(study, "cost", max_evaluations=2000)
    assert bores(run) == bores(cheapest(study))
