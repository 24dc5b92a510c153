"""Compiled selection, crossover and mutation, for many independent runs at once.

Each run draws from a random stream of its own, so it does not matter which runs share a call.
"""

import math
from typing import NamedTuple

import numpy as np

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Designs, Floats, Ints
from wdn.search.published.ga.coding import Genome
from wdn.search.random_streams import Stream, random_bits

UNIFORM = 0
"""As a number of cuts: every locus is swapped or not on its own."""


class Operators(NamedTuple):
    roulette: bool
    tournament_size: int
    cuts: int
    crossover_rate: float
    mutation_rate: float
    elites: int


@inlined
def _random(stream: Stream) -> float:
    return float(random_bits(stream) >> np.uint64(11)) * 2.0**-53


@inlined
def _below(stream: Stream, count: int) -> int:
    return int(_random(stream) * count)


@compiled
def randomize(genes: Ints, genome: Genome, streams: Stream) -> None:
    for run in range(len(genes)):
        stream = streams[run]
        for member in range(genes.shape[1]):
            for gene in range(genes.shape[2]):
                genes[run, member, gene] = _below(stream, genome.codes[gene])


@compiled
def decode(genes: Ints, option: Ints) -> Designs:
    """The options that rows of genes stand for."""
    designs = np.empty(genes.shape, dtype=np.int16)
    for member in range(len(genes)):
        for gene in range(genes.shape[1]):
            designs[member, gene] = option[gene, genes[member, gene]]
    return designs


@compiled
def roulette_wheel(penalized: Floats) -> Floats:
    """Running totals of Golzar's fitness, (F_max + F_min) / F."""
    extremes = max(penalized.max() + penalized.min(), 1.0)
    wheel, total = np.empty_like(penalized), 0.0
    for member in range(len(penalized)):
        total += extremes / max(penalized[member], 1e-12)  # a design may cost nothing
        wheel[member] = total
    return wheel


@inlined
def _spin(wheel: Floats, stream: Stream) -> int:
    ball, first, count = _random(stream) * wheel[-1], 0, len(wheel)
    while count > 1:
        half = count // 2
        first += half * (wheel[first + half - 1] <= ball)
        count -= half
    return first


@inlined
def _tournament(penalized: Floats, size: int, stream: Stream) -> int:
    winner = _below(stream, len(penalized))
    for _ in range(size - 1):
        rival = _below(stream, len(penalized))
        winner = rival if penalized[rival] < penalized[winner] else winner
    return winner


@inlined
def _swap_bits(pair: Ints, gene: int, mask: int | np.int64) -> None:
    differing = (pair[0, gene] ^ pair[1, gene]) & mask
    pair[0, gene] ^= differing
    pair[1, gene] ^= differing


@inlined
def _cross_uniformly(pair: Ints, bitwise: bool, stream: Stream) -> None:
    for gene in range(pair.shape[1]):
        bits = np.int64(random_bits(stream) >> np.uint64(48))
        _swap_bits(pair, gene, bits if bitwise else -(bits & 1))


@inlined
def _swap_tails(pair: Ints, first_gene: int, first_mask: int) -> None:
    """Swap a locus and all that follow it."""
    _swap_bits(pair, first_gene, first_mask | (first_mask - 1))
    for gene in range(first_gene + 1, pair.shape[1]):
        pair[0, gene], pair[1, gene] = pair[1, gene], pair[0, gene]


@inlined
def _mutate(children: Ints, genome: Genome, rate: float, stream: Stream) -> None:
    """Each locus mutates with chance `rate`; drawing the gaps between them is quicker."""
    loci = len(genome.locus_gene)
    total, position = len(children) * loci, -1.0
    log_miss = math.log1p(-rate) if rate < 1 else -math.inf
    while True:
        position += 1 + np.floor(math.log(1 - _random(stream)) / log_miss)
        if position >= total:
            return
        child, locus = divmod(int(position), loci)
        gene = genome.locus_gene[locus]
        if genome.bitwise:
            children[child, gene] ^= genome.locus_mask[locus]
        else:
            other = children[child, gene] + 1 + _below(stream, genome.codes[gene] - 1)
            children[child, gene] = other % genome.codes[gene]


@inlined
def _copy(source: Ints, member: int, target: Ints, place: int) -> None:
    for gene in range(source.shape[1]):
        target[place, gene] = source[member, gene]


@compiled
def _keep_elites(parents: Ints, penalized: Floats, elites: int, children: Ints) -> None:
    remaining = penalized.copy()
    for place in range(elites):
        best = int(np.argmin(remaining))
        remaining[best] = np.inf
        _copy(parents, best, children, place)


@compiled
def _breed_run(
    parents: Ints, penalized: Floats, genome: Genome, how: Operators, stream: Stream, children: Ints
) -> None:
    size, loci = len(parents), len(genome.locus_gene)
    wheel = roulette_wheel(penalized) if how.roulette else penalized
    pair = np.empty((2, parents.shape[1]), dtype=parents.dtype)
    _keep_elites(parents, penalized, how.elites, children)
    for place in range(how.elites, size, 2):
        for side in range(2):
            if how.roulette:
                _copy(parents, _spin(wheel, stream), pair, side)
            else:
                _copy(parents, _tournament(penalized, how.tournament_size, stream), pair, side)
        if _random(stream) < how.crossover_rate:
            if how.cuts == UNIFORM:
                _cross_uniformly(pair, genome.bitwise, stream)
            for _ in range(how.cuts if loci > 1 else 0):
                cut = 1 + _below(stream, loci - 1)
                _swap_tails(pair, genome.locus_gene[cut], genome.locus_mask[cut])
        for side in range(min(2, size - place)):
            _copy(pair, side, children, place + side)
    if how.mutation_rate > 0:
        _mutate(children[how.elites :], genome, how.mutation_rate, stream)


@compiled
def breed(genes: Ints, penalized: Floats, genome: Genome, how: Operators, streams: Stream) -> Ints:
    """The next generation of every run. `genes` is by run, member and gene."""
    children = np.empty_like(genes)
    for run in range(len(genes)):
        _breed_run(genes[run], penalized[run], genome, how, streams[run], children[run])
    return children
