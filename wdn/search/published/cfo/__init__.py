"""Central force optimisation, as Jabbari et al. (2017) use it. Nothing here is random."""
