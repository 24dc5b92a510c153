"""The kernel against EPANET through time, on our own models and on other people's."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import wdn
from wdn.evaluation.compiled.runs import EVERY_STEP
from wdn.evaluation.compiled.scorer import kernel_scorer
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.following import follow
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.run_plan import emptied, run_plan
from wdn.model.catalog import Catalog, Size
from wdn.model.scores import Column

CASES = Path(__file__).parents[1] / "cases"
OWN_MODELS = ["runs/tanks", "runs/valves_and_rules", "day/rule_pump", "day/tank_day"]
SHARED_MODELS = ["anytown", "dtown", "epynet_cmh_dw", "etown_pda", "ltown"]
SHARED_MODELS += ["micropolis", "richmond", "uk_style_epanetjs"]
SHARED_MODELS += ["van_zyl", "wntr_coastal_ky4"]
LEVEL_ALLOWED = 0.05
NUDGE = 1e-4
"""Of every bore: a hundredth of a millimetre in a 100 mm pipe."""


def whole_run_study(path, **options):
    """Its catalogue has the model's own sizes, and one larger."""
    study = wdn.load_study(path, hour="all", min_pressure=10, **options)
    bores = np.unique(study.network.state.diameter[study.network.is_pipe].round(6)).tolist()
    sizes = tuple(Size(bore, 1000 * bore) for bore in [*filter(None, bores), 1.25 * bores[-1]])
    return study.revised(catalogs={"default": Catalog(sizes)})


def near_own_sizes(study, count):
    steps = np.random.default_rng(1).integers(-1, 2, (count, len(study.decisions)))
    return np.clip(rounded_up(study) + steps, 0, study.largest_design).astype(np.int16)


def level_gaps(network, period, seconds, head):
    """At each step of the period, over all tanks."""
    tanks = [index for index, node in enumerate(network.nodes) if node.tank]
    levels = np.array([np.interp(period.seconds, seconds, head[:, tank]) for tank in tanks])
    return np.abs(levels.reshape(-1, len(period.seconds)) - period.head[:, tanks].T).max(
        0, initial=0
    )


def assert_follows_epanet(study, design):
    """For as long as the run has one answer: until a tank is empty, or EPANET parts from itself.

    It moves in whole seconds, and is in or out of a second of a level by chance. So a run in
    which that matters changes when the bores do by a hair.
    """
    network, state = study.network, study.state(design)
    period = follow(network, state, run_plan(study).duration)
    trace = kernel_scorer(study).trace(study.checked(design), 2 * len(period.seconds) + 5000)
    gaps = level_gaps(network, period, trace.seconds[EVERY_STEP:], trace.head[EVERY_STEP:])
    unclear = emptied(network, period).any(axis=1)
    drifts = gaps[~np.maximum.accumulate(unclear)].max() > LEVEL_ALLOWED
    for nudge in (NUDGE, -NUDGE) if drifts else ():
        other = follow(
            network, replace(state, diameter=state.diameter * (1 + nudge)), period.seconds[-1]
        )
        unclear |= level_gaps(network, period, other.seconds, other.head) > LEVEL_ALLOWED
    clear = ~np.maximum.accumulate(unclear)
    assert gaps[clear].max() <= LEVEL_ALLOWED
    supplied = ~period.cut_off[0] & (period.requested[0] > 0)
    assert trace.head[EVERY_STEP, supplied] == pytest.approx(period.head[0, supplied], abs=0.01)
    return period.seconds[clear][-1] / max(period.seconds[-1], 1)


@pytest.mark.parametrize("name", OWN_MODELS)
def test_tanks_follow_epanet_to_the_end(name):
    study = whole_run_study(CASES / f"{name}.inp")
    assert assert_follows_epanet(study, rounded_up(study)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", SHARED_MODELS)
def test_other_peoples_tanks_follow_epanet(shared_data, name):
    study = whole_run_study(shared_data / f"models/{name}.inp")
    assert_follows_epanet(study, rounded_up(study))


@pytest.mark.slow
def test_dtown_follows_epanet_all_week_with_pipes_that_keep_its_tanks(shared_data):
    model, prices = shared_data / "models/dtown.inp", CASES / "day/mains.csv"
    study = wdn.load_study(model, catalog=prices, hour="all", min_pressure=10)
    one_size_up = np.minimum(rounded_up(study) + 1, study.largest_design).astype(np.int16)
    assert assert_follows_epanet(study, one_size_up) == 1


def conserves_water(result):
    """Where a PSV shares its node with other valves, EPANET can stop with water to spare."""
    network, period = result.study.network, result.run.period
    inflow = np.zeros(period.head.shape)
    np.add.at(inflow.T, network.end, period.flow.T)
    np.subtract.at(inflow.T, network.start, period.flow.T)
    spare = (inflow - period.demand - period.discharge)[:, ~network.is_source]
    return result.converged and np.abs(spare).max() < 1e-4


@pytest.mark.parametrize("name", OWN_MODELS)
def test_a_run_gets_the_verdict_and_the_price_that_epanet_gives(name):
    study = whole_run_study(CASES / f"{name}.inp", years=20, energy_price=0.2)
    designs = np.unique([rounded_up(study), *near_own_sizes(study, 6)], axis=0)
    results = list(filter(conserves_water, (wdn.simulate(study, design) for design in designs)))
    scores = Evaluator(study).evaluate([result.design for result in results])
    assert scores.feasible.any()
    for result, feasible, row in zip(results, scores.feasible, scores.table, strict=True):
        assert feasible == result.feasible
        compared = [Column.COST, Column.TODINI] if feasible else []
        assert row[compared] == pytest.approx(result.scores[compared], rel=5e-3)


def test_the_models_own_tariff_and_efficiency_curve_are_paid():
    study = whole_run_study(CASES / "runs/tanks.inp", years=20)
    paid = Evaluator(study).evaluate(rounded_up(study)).table[0, Column.ENERGY_COST]
    assert 0 < paid == pytest.approx(wdn.simulate(study, rounded_up(study)).energy_cost, rel=1e-3)


@pytest.mark.parametrize("name", OWN_MODELS[:2])
def test_a_run_gets_the_same_bits_in_any_batch_and_on_any_thread(name):
    study = whole_run_study(CASES / f"{name}.inp", energy_price=0.2)
    designs, evaluate = near_own_sizes(study, 70), Evaluator(study, workers=1).evaluate
    together = evaluate(designs).table
    backwards = Evaluator(study, workers=3).evaluate(designs[::-1]).table
    assert np.array_equal(backwards, together[::-1], equal_nan=True)
    assert np.array_equal(evaluate(designs[7]).table, together[7:8], equal_nan=True)
