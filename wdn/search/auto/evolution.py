"""Differential evolution for least cost, on several small populations that restart on collapse."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdn.evaluation.compiled.columns import COST, VIOLATION
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Designs, Floats, Ints
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import Layout, copy_row
from wdn.search.random_streams import Stream, below, new_stream, random_bits, uniform

SIZE = 64
MOST_DRAWS = 3
PATIENCE = 150
"""Generations without a better best member before a population starts again."""
COLLAPSE = 1e-4

Standing = tuple[float, float]
"""Violation, then cost."""


class Populations(NamedTuple):
    """Members stand in rows, `SIZE` to a population. A gene's whole part is its option."""

    genes: NDArray[np.float32]
    cost: Floats
    violation: Floats
    """Infinite for a member that is yet to be drawn."""
    trial_genes: NDArray[np.float32]
    trials: Designs
    crossover: Floats
    stalled: Ints


def evolve(layout: Layout, rng: np.random.Generator, count: int) -> Strategy[None]:
    stream, shape = new_stream(rng), (count * SIZE, len(layout.counts))
    populations = Populations(
        genes=np.zeros(shape, np.float32),
        cost=np.full(shape[0], np.inf),
        violation=np.full(shape[0], np.inf),
        trial_genes=np.zeros(shape, np.float32),
        trials=np.zeros(shape, np.int16),
        crossover=np.zeros(count),
        stalled=np.zeros(count, np.int64),
    )
    while True:
        draw_trials(layout, stream, populations)
        scores = yield populations.trials
        select(populations, scores.table)


@compiled
def draw_trials(layout: Layout, stream: Stream, populations: Populations) -> None:
    for member in range(len(populations.genes)):
        genes, trial = populations.trial_genes[member], populations.trials[member]
        if populations.violation[member] == np.inf:
            populations.crossover[member // SIZE] = 0.5 + 0.4 * uniform(stream)
            for decision in range(len(genes)):
                trial[decision] = below(stream, layout.counts[decision])
                genes[decision] = trial[decision] + 0.5
            continue
        # A trial that costs more than a feasible member cannot replace it: draw again.
        for _ in range(MOST_DRAWS):
            cost = _mutate(layout, stream, populations, member)
            if populations.violation[member] > 0 or cost < populations.cost[member]:
                break


@inlined
def _mutate(layout: Layout, stream: Stream, populations: Populations, member: int) -> float:
    """DE/rand/1/bin. Returns the trial's cost."""
    first, genes = member - member % SIZE, populations.genes
    own, base = genes[member], genes[first + below(stream, SIZE)]
    plus, minus = genes[first + below(stream, SIZE)], genes[first + below(stream, SIZE)]
    weight = np.float32(0.4 + 0.4 * uniform(stream))
    threshold = np.uint64(256 * populations.crossover[member // SIZE])
    cost, bits = 0.0, np.uint64(0)
    for decision in range(len(own)):
        bits = bits >> np.uint64(8) if decision % 8 else random_bits(stream)
        mutant = base[decision] + weight * (plus[decision] - minus[decision])
        mutant = min(max(mutant, np.float32(0)), np.float32(layout.counts[decision] - 0.001))
        gene = mutant if bits & np.uint64(255) < threshold else own[decision]
        populations.trial_genes[member, decision] = gene
        populations.trials[member, decision] = int(gene)
        cost += layout.cost[decision, np.uint64(gene)]
    return cost


@compiled
def select(populations: Populations, table: Floats) -> None:
    """Less violation wins, then less cost."""
    cost, violation = populations.cost, populations.violation
    for population in range(len(populations.stalled)):
        first = population * SIZE
        before, _ = _extremes(populations, first)
        for member in range(first, first + SIZE):
            trial = table[member, VIOLATION], table[member, COST]
            if trial <= (violation[member], cost[member]):
                violation[member], cost[member] = trial
                copy_row(populations.trial_genes[member], populations.genes[member])
        best, worst = _extremes(populations, first)
        stalled = 0 if best < before else populations.stalled[population] + 1
        populations.stalled[population] = stalled
        if stalled > PATIENCE or worst <= (best[0], best[1] * (1 + COLLAPSE)):
            for member in range(first, first + SIZE):
                violation[member] = cost[member] = np.inf


@inlined
def _extremes(populations: Populations, first: int) -> tuple[Standing, Standing]:
    best, worst = (np.inf, np.inf), (0.0, 0.0)
    for member in range(first, first + SIZE):
        standing = populations.violation[member], populations.cost[member]
        best = standing if standing < best else best
        worst = standing if standing > worst else worst
    return best, worst
