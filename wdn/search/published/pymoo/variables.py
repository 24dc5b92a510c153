"""How the variables of a pymoo problem stand for designs."""

from typing import Any

import numpy as np

from wdn.model.arrays import Designs, Floats, Ints
from wdn.search.published.ga.coding import Coding, build_genome

ROUNDING_MARGIN = 0.499
"""Variables reach this far past the first and last option, so all options are equally wide."""


def variable_bounds(counts: Ints) -> dict[str, Any]:
    """The arguments of a pymoo problem whose variables take so many whole values each."""
    low = np.full(len(counts), -ROUNDING_MARGIN)
    return {"n_var": len(counts), "xl": low, "xu": counts - 1 + ROUNDING_MARGIN}


class Variables:
    """One variable a decision, or under a bit coding one for each bit of the GA's chromosome."""

    def __init__(self, options: Ints, coding: Coding) -> None:
        self._genome = build_genome(options, coding)
        self.counts = np.full(len(self._genome.locus_gene), 2) if self._genome.bitwise else options

    def designs(self, x: Floats) -> Designs:
        values, genome = np.clip(np.rint(x), 0, self.counts - 1).astype(np.int16), self._genome
        if not genome.bitwise:
            return values
        genes, first_bits = np.unique(genome.locus_gene, return_index=True)
        codes = np.add.reduceat(values * genome.locus_mask, first_bits, axis=1)
        return genome.option[genes, codes].astype(np.int16)
