import numpy as np
import pytest

from wdn import Scenario, load_study, simulate
from wdn.model.load_case import LoadCase
from wdn.model.units import SI
from wdn.present.map.emergencies import design_overlay
from wdn.whatif.worth import Figure

STUDY = load_study("two-loop").revised(load_cases=(LoadCase(), LoadCase("Night", 0.5)))
DESIGN = next(each for each in STUDY.references.values() if STUDY.cost(each) == 419_000)


@pytest.mark.parametrize("case", [0, 1])
def test_the_marked_burst_and_those_who_go_short_are_epanets(case):
    shown = simulate(STUDY, DESIGN).cases[case]
    _, coloring, (burst, short) = design_overlay(shown, Figure.BURST, SI)
    results = {
        pipe: simulate(
            STUDY, DESIGN, Scenario(closed=pipe, pressure_driven=True), solver="epanet"
        ).cases[case]
        for pipe in "2345678"
    }
    pipe, worst = min(results.items(), key=lambda item: item[1].served)
    assert burst.links == [pipe]
    assert set(short.nodes) == set(worst.nodes.query("shortfall > 1e-4").index)
    assert np.nanmax(coloring.links) == pytest.approx(1 - worst.served, abs=1e-3)
    assert np.isnan(coloring.links[0]), "the only main has no way round it"


def test_hydrants_give_more_at_night():
    day, night = (
        design_overlay(case, Figure.FIRE, SI).coloring.nodes
        for case in simulate(STUDY, DESIGN).cases
    )
    junctions = ~STUDY.network.is_source
    assert (night[junctions] > day[junctions]).all()
