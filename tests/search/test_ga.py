import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wdn.io.studies.load import load_study
from wdn.search.published.ga.breeding import roulette_wheel
from wdn.search.published.ga.coding import build_genome
from wdn.search.published.ga.optimizer import GeneticAlgorithm, Populations

CODINGS = ["gray", "binary", "integer"]


def one_generation(counts, loss=None, **settings):
    """Parents and children, with no elites, crossover or mutation unless asked for."""
    still = {"population": 2000, "elites": 0, "crossover_rate": 0, "mutation_rate": 0}
    populations = Populations(GeneticAlgorithm(**still | settings), np.array(counts), [1])
    parents = populations.designs()
    populations.advance(loss(parents) if loss else np.ones(len(parents)))
    return parents, populations.designs()


@given(st.integers(1, 400), st.sampled_from(CODINGS))
def test_every_option_has_a_code_and_none_has_more_than_two(count, coding):
    genome = build_genome(np.array([count, 3]), coding)
    codes = np.bincount(genome.option[0, : genome.codes[0]])
    assert len(codes) == count
    assert set(codes) <= {1, 2}


def test_gray_code_is_the_reflected_binary_code():
    option = build_genome(np.array([8]), "gray").option[0]
    assert option[[0b000, 0b001, 0b011, 0b010, 0b110, 0b111, 0b101, 0b100]].tolist() == [*range(8)]


def test_fitness_is_golzars():
    assert np.diff(roulette_wheel(np.array([1.0, 2.0, 4.0])), prepend=0).tolist() == [5, 2.5, 1.25]


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        ({"selection": "roulette"}, 0.8),
        ({"selection": "tournament"}, 0.75),
        ({"selection": "tournament", "tournament_size": 4}, 1 - 0.5**4),
    ],
)
def test_selection_favours_the_cheaper_half_as_theory_says(settings, share):
    _, children = one_generation([2], lambda designs: 1.0 + 3 * designs[:, 0], **settings)
    assert np.mean(children == 0) == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize("coding", ["binary", "integer"])
@pytest.mark.parametrize(
    ("crossover", "least", "most"), [("one-point", 1, 1), ("two-point", 2, 2), ("uniform", 8, 39)]
)
def test_crossover_shares_out_two_parents(coding, crossover, least, most):
    settings = GeneticAlgorithm(
        population=2, coding=coding, crossover=crossover, mutation_rate=0, elites=0
    )
    populations = Populations(settings, np.full(80, 2), range(200))
    parents = populations.designs().reshape(200, 2, 80)
    populations.advance(np.ones(400))
    children = populations.designs().reshape(200, 2, 80)

    mixed = (children[:, 0] != children[:, 1]).any(axis=1)
    assert (children.sum(axis=1) == parents.sum(axis=1))[mixed].all()
    switches = [
        np.count_nonzero(np.diff((child == mother)[mother != father]))
        for (mother, father), (child, _) in zip(parents[mixed], children[mixed], strict=True)
    ]
    assert least <= np.median(switches) <= max(switches) <= most


@pytest.mark.parametrize("rate", [0.0, 0.05, 1.0])
@pytest.mark.parametrize("coding", ["binary", "integer"])
def test_mutation_changes_loci_at_its_rate(coding, rate):
    # The same seed selects the same parents, since mutation draws its numbers last.
    _, plain = one_generation([8] * 10, coding=coding)
    _, mutated = one_generation([8] * 10, coding=coding, mutation_rate=rate)
    changed = np.bitwise_count(plain ^ mutated) / 3 if coding == "binary" else plain != mutated
    assert changed.mean() == pytest.approx(rate, rel=0.1)


def test_elites_pass_unchanged():
    parents, children = one_generation(
        [100] * 4, lambda designs: designs @ 100.0 ** np.arange(4), elites=3, mutation_rate=1
    )
    assert (children[:3] == parents[np.lexsort(parents.T)[:3]]).all()


@pytest.mark.parametrize("coding", CODINGS)
def test_finds_the_minimum_of_hazeris_ackley_function(coding):
    def ackley(designs):
        x, y = (designs.T - 512) / 256
        ripple = np.exp((np.cos(2 * np.pi * x) + np.cos(2 * np.pi * y)) / 2)
        return -20 * np.exp(-0.2 * np.sqrt((x**2 + y**2) / 2)) - ripple + 21

    settings = GeneticAlgorithm(population=100, coding=coding, mutation_rate=0.1)
    populations = Populations(settings, np.array([1024, 1024]), [1])
    for _ in range(400):
        populations.advance(ackley(populations.designs()))
    # Plain binary can stop one step short: 511 and 512 differ in every bit.
    slack = 0.02 if coding == "binary" else 1e-4
    assert ackley(populations.designs()).min() == pytest.approx(-1.7183, abs=slack)


@pytest.mark.parametrize(
    ("sample", "evaluations"),
    [("two-loop", 5_000), ("second", 75_008), ("new-york", 278_203), ("hanoi", 300_152)],
)
def test_the_budget_rule_gives_golzars_table(sample, evaluations):
    planned = GeneticAlgorithm().planned_evaluations(load_study(sample))
    assert planned == pytest.approx(evaluations, abs=1)
