"""Chromosomes: one gene a decision, and how a gene's code names an option."""

from typing import Literal, NamedTuple

import numpy as np

from wdn.model.arrays import Ints

Coding = Literal["gray", "binary", "integer"]

WHOLE_GENE = -1
"""The mask with every bit set."""


class Genome(NamedTuple):
    """A locus is the unit of crossover and mutation: a bit, or under integer coding a gene."""

    bitwise: bool
    codes: Ints
    """How many codes each gene has."""
    option: Ints
    """By gene and code."""
    locus_gene: Ints
    locus_mask: Ints


def build_genome(counts: Ints, coding: Coding) -> Genome:
    """Codes are scaled to the range of options and rounded, so some options have two."""
    if coding == "integer":
        codes = np.array(counts, dtype=np.int64)
        loci = [(gene, WHOLE_GENE) for gene in range(len(counts))]
    else:
        bits = [max(int(count - 1).bit_length(), 1) for count in counts]
        codes = 2 ** np.array(bits, dtype=np.int64)
        loci = [(gene, 1 << bit) for gene, n in enumerate(bits) for bit in reversed(range(n))]

    option = np.zeros((len(counts), codes.max()), dtype=np.int16)
    for gene, count in enumerate(counts):
        rank = np.arange(codes[gene])
        code = rank ^ (rank >> 1) if coding == "gray" else rank
        option[gene, code] = np.rint(rank * (count - 1) / max(codes[gene] - 1, 1))
    locus_gene, locus_mask = np.array(loci, dtype=np.int64).T.copy()
    return Genome(coding != "integer", codes, option, locus_gene, locus_mask)
