"""Honey-bee mating optimisation, as Ghajarnia et al. (2011) use it."""
