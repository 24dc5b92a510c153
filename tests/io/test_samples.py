"""The samples against the figures that their sources print."""

from itertools import combinations

import numpy as np
import pytest

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.simulation import simulate
from wdn.hydraulics.headloss import pipe_area
from wdn.io.studies.load import load_study
from wdn.io.studies.samples import sample_names
from wdn.model.errors import InputError
from wdn.model.solution import Solver
from wdn.model.units import FOOT

ROUNDING = 0.005
"""Of figures printed with two decimals."""
A, H = "Least cost (A)", "Ghajarnia's compromise (H)"
TWO_LOOP = {
    A: (419_000, "53.25 30.46 43.45 33.80 30.44 30.55", 0.0235),
    "Ghajarnia's compromise (C)": (1_090_000, "53.25 42.41 47.19 51.88 36.55 41.55", 0.9749),
    "Greatest FRI (B)": (3_980_000, "53.25 42.93 47.78 52.74 37.64 42.64", 1.2055),
    "Hazeri, GA": (422_000, "53.25 30.63 43.42 34.09 30.38 30.37", 0.0191),
    "Hazeri, NSGA-II": (418_000, "53.25 37.19 43.56 43.02 30.88 29.08", 0.0104),
    "Jabbari, CFO": (478_000, "53.25 34.16 44.07 38.66 30.56 32.61", 0.0502),
}
HANOI_PRESSURES = """97.14 61.67 56.92 51.02 44.81 43.35 41.61 40.23 39.20 37.64 34.21 30.01 35.52
33.72 31.30 33.41 49.93 55.09 50.61 41.26 36.10 44.52 38.93 35.34 31.70 30.76 38.94 30.13 30.42
30.70 33.18"""
KADU_HEADS = """98.29 95.06 87.83 86.18 87.78 89.17 91.13 88.19 86.36 85.12 84.65 94.15 88.29 82.06
90.24 86.33 85.36 82.95 83.18 80.46 82.71 83.24 80.05 80.00"""
SECOND_PRESSURES = "54.58 51.20 46.29 32.22 42.01 37.33 30.34 42.76 32.19 35.43 31.14"
SECOND_VELOCITIES = "1.94 1.36 1.39 1.32 .89 1.29 1.23 .37 .38 .62 .68 1.29 .87 .35 .78 .33"


def figures(text, within):
    return pytest.approx([float(word) for word in text.split()], abs=within)


class Solved:
    """A published design on the gradient solver or on the kernel."""

    def __init__(self, solver, sample, design, **changes):
        study = load_study(sample).revised(**changes)
        design, network = study.references[design], study.network
        if solver == Solver.KERNEL:
            evaluator = Evaluator(study, workers=1)
            assert evaluator.solver == Solver.KERNEL
            (head,), (flow,) = evaluator.hydraulics(design)
            scores = evaluator.evaluate(design)
            self.cost, self.feasible = scores.cost[0], scores.feasible[0]
            self.fri = scores.measure("fri")[0]
        else:
            result = simulate(study, design, solver=solver)
            head, flow = result.solution.head, result.solution.flow
            self.cost, self.feasible, self.fri = result.cost, result.feasible, result.metrics["fri"]
        self.pressure = (head - network.elevation)[~network.is_source]
        diameter = study.state(design).diameter
        self.velocity = abs(flow[diameter > 0]) / pipe_area(diameter[diameter > 0])


@pytest.fixture(params=[Solver.GRADIENT, Solver.KERNEL])
def solve(request):
    return lambda *args, **changes: Solved(request.param, *args, **changes)


@pytest.mark.parametrize("design", TWO_LOOP)
def test_two_loop_designs(solve, design):
    cost, pressures, fri = TWO_LOOP[design]
    solved = solve("two-loop", design)
    assert solved.cost == cost
    assert solved.pressure == figures(pressures, 0.006)
    assert solved.fri == pytest.approx(fri, abs=1e-4)
    assert solved.feasible == (design != "Hazeri, NSGA-II")


def test_the_cheapest_two_loop_design_also_meets_case_2(solve):
    solved = solve("two-loop-case-2", A)
    assert solved.velocity == figures("1.90 1.85 1.46 1.12 1.14 1.10 1.30 0.31", 0.006)
    assert solved.feasible


@pytest.mark.parametrize(
    ("sample", "design", "cost", "strict"),
    [
        ("second", "Golzar, case 1", 310_388, True),
        ("second-case-2", "Golzar, case 2", 313_710, False),
        ("new-york", "Best known", 38_643_523, True),
        ("new-york", "Golzar, case 1", 38_130_883, False),
        ("new-york-case-2", "Golzar, case 2", 39_222_559, True),
        ("hanoi", "Best known", 6_081_128, True),
        ("hanoi", H, 7_244_484, True),
        ("hanoi-case-2", "Golzar, case 2", 7_597_980, False),
        ("kadu", "Kadu, GA", 131_678_935, True),
        ("kadu", "Jabbari, CFOnet", 126_535_915, False),
    ],
)
def test_published_costs_and_which_designs_need_a_tolerance(solve, sample, design, cost, strict):
    solved = solve(sample, design)
    assert round(solved.cost) == cost
    assert solved.feasible == strict
    assert solve(sample, design, pressure_tolerance=0.05, velocity_tolerance=0.01).feasible


@pytest.mark.parametrize(
    ("sample", "design", "published", "within"),
    [
        ("second", "Golzar, case 1", SECOND_PRESSURES, 0.02 + ROUNDING),
        ("hanoi", "Best known", HANOI_PRESSURES, 0.01),
        ("kadu", "Jabbari, CFOnet", KADU_HEADS, 0.01),
    ],
    ids=["second", "hanoi", "kadu"],
)
def test_published_pressures(solve, sample, design, published, within):
    assert solve(sample, design).pressure == figures(published, within)


def test_velocities_of_case_2(solve):
    second = solve("second-case-2", "Golzar, case 2")
    assert second.velocity == figures(SECOND_VELOCITIES, 0.02)
    assert second.pressure[8 - 2] == pytest.approx(29.99, abs=0.006)
    assert solve("hanoi-case-2", "Golzar, case 2").velocity[17 - 1] == pytest.approx(
        2.002, abs=6e-4
    )


@pytest.mark.parametrize(
    ("sample", "design", "surplus"),
    [
        ("new-york", "Best known", "0.023 0.021 0.016"),
        ("new-york", "Golzar, case 1", "-0.001 -0.004 -0.005"),
        ("new-york-case-2", "Golzar, case 2", "0.361 0.006 0.431"),
    ],
)
def test_new_york_surplus_heads(solve, sample, design, surplus):
    heads = solve(sample, design).pressure[[16 - 2, 17 - 2, 19 - 2]]
    assert heads - np.array([260, 272.8, 255]) * FOOT == figures(surplus, 0.001)


def test_ghajarnias_hanoi_compromise_fits_another_constant(solve):
    assert solve("hanoi", H).fri == pytest.approx(0.1613, abs=1e-4)
    at = np.array([2, 3, 9, 13, 32]) - 2
    pressures = solve("hanoi", H, hazen_williams=10.422).pressure[at]
    assert pressures == figures("97.21 62.55 45.04 37.39 44.61", 0.01 + ROUNDING)
    study = load_study("hanoi").revised(hazen_williams=10.422)
    factors = simulate(study, study.references[H]).fri_factors.product[at]
    # Membership rises by 1 in 15 m, so the factors can agree no better than the pressures do.
    assert factors == figures("0.0087 0.0089 0.8499 0.4745 0.6546", (0.01 + ROUNDING) / 15)


def test_the_town_works_as_built_and_its_fire_case_matters():
    town = load_study("town")
    assert "fictional" in town.name
    assert town.brief.whole_run
    assert [case.name for case in town.load_cases] == ["Morning peak", "Fire at the mill"]
    evaluator = Evaluator(town, workers=1)
    assert evaluator.solver == Solver.KERNEL
    assert evaluator.evaluate([town.file_design, town.largest_design]).feasible.all()
    assert simulate(town, town.file_design, solver=Solver.EPANET).feasible

    thinner = np.maximum(town.file_design - 1, 0)
    peak, fire = simulate(town, thinner).cases
    assert fire.velocity.max() > peak.velocity.max()


@pytest.mark.parametrize("name", sample_names())
def test_samples_are_described_strict_and_keep_every_published_design(name):
    study = load_study(name)
    brief = study.brief
    assert brief.description and brief.source and brief.currency
    assert brief.pressure_tolerance == brief.velocity_tolerance == 0
    assert len(study.references) == len(brief.references)


@pytest.mark.parametrize("name", [name for name in sample_names() if "case" not in name])
def test_no_two_pipes_cross_on_the_map(name):
    network = load_study(name).file_network
    place = {node.id: complex(node.x, node.y) for node in network.nodes}

    def straddles(one, other):
        start, along = place[one.start], place[one.end] - place[one.start]
        first, second = ((place[end] - start) / along for end in (other.start, other.end))
        return first.imag * second.imag < -1e-12

    pairs = combinations(network.links, 2)
    assert [(a.id, b.id) for a, b in pairs if straddles(a, b) and straddles(b, a)] == []
    assert len(set(place.values())) == len(place)


def test_an_unknown_sample_lists_the_known_ones():
    with pytest.raises(InputError, match=r"'hanoy' is neither a file nor a sample.*hanoi"):
        load_study("hanoy")
