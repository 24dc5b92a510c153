"""How one figure of each of many solved emergencies would answer a change of size.

`Response` solves once for each link, to learn of every head. Here only one sum of heads matters,
and as the circuit is symmetric, one solve tells how every link moves that sum.
"""

from typing import NamedTuple

import numpy as np

from wdn.evaluation.moments import Solved
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Floats, Ints
from wdn.search.auto.response import Circuit, Laws, factorise, linearise, pumped_back

NEGLIGIBLE = 1e-8
"""A link is passed over if moving all of its flow would change the figure by less."""


class Probes(NamedTuple):
    """A row for each figure."""

    head: Floats
    flow: Floats
    uptake: Floats
    """How fast each node's demand grows with its head."""
    weight: Floats
    """The figure is the sum of the heads times these."""

    @classmethod
    def of_heads(cls, solved: Solved, rows: Ints, nodes: Ints) -> "Probes":
        """The head of one node in each of these trials, whose demands are met in full."""
        weight = np.zeros((len(rows), solved.head.shape[1]))
        weight[np.arange(len(rows)), nodes] = 1.0
        return cls(solved.head[rows], solved.flow[rows], np.zeros_like(weight), weight)


@compiled
def probe(
    circuit: Circuit, laws: Laws, links: Ints, option: Ints, probes: Probes, change: Floats
) -> None:
    """Fill `change`, by link, option and figure. `option` is that of every link now."""
    size = len(laws.is_source)
    conductance, fit, pivot = np.empty(len(option)), np.empty(len(option)), np.empty(size)
    share, joint = np.empty(len(circuit.later)), np.empty(len(circuit.later))
    own, rise = np.empty(size), np.empty(size)
    for figure in range(len(probes.head)):
        head, flow = probes.head[figure], probes.flow[figure]
        linearise(circuit, laws, option, head, flow, conductance, fit, share, pivot)
        for node in range(size):
            pivot[circuit.place[node]] += probes.uptake[figure, node]
            rise[circuit.place[node]] = probes.weight[figure, node]
        factorise(circuit, share, pivot)
        _solve(circuit, share, pivot, rise)
        _invert(circuit, share, pivot, own, joint)
        for column in range(len(links)):
            link = links[column]
            start, end = circuit.start[link], circuit.end[link]
            effect = rise[start] - rise[end]
            if fit[link] == 0 or abs(effect * flow[link]) < NEGLIGIBLE:
                continue
            across = max(own[start] + own[end] - 2 * joint[circuit.entry[link]], 1e-9)
            bypass = min(max(1 - conductance[link] * across, 0.0), 1.0)
            drop, resistance = head[laws.start[link]] - head[laws.end[link]], laws.resistance[link]
            now = fit[link] * resistance[option[link]]
            present = pumped_back(now, across, bypass, drop, flow[link])
            for each in range(len(resistance)):
                pumped = pumped_back(fit[link] * resistance[each], across, bypass, drop, flow[link])
                change[column, each, figure] = effect * (pumped - present)


@inlined
def _solve(circuit: Circuit, share: Floats, pivot: Floats, rise: Floats) -> None:
    for place in range(len(pivot)):
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            rise[circuit.later[entry]] += share[entry] * rise[place]
    for place in range(len(pivot) - 1, -1, -1):
        rise[place] /= pivot[place]
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            rise[place] += share[entry] * rise[circuit.later[entry]]


@inlined
def _invert(circuit: Circuit, share: Floats, pivot: Floats, own: Floats, joint: Floats) -> None:
    """The inverse on its diagonal and between joined places only, by Takahashi's recurrence."""
    later = circuit.later
    for place in range(len(pivot) - 1, -1, -1):
        first, end = circuit.first[place], circuit.first[place + 1]
        for entry in range(first, end):
            joint[entry] = share[entry] * own[later[entry]]
        for entry in range(first, end):
            target = circuit.first[later[entry]]
            for other in range(entry + 1, end):
                while later[target] != later[other]:
                    target += 1
                joint[entry] += share[other] * joint[target]
                joint[other] += share[entry] * joint[target]
        own[place] = 1 / pivot[place]
        for entry in range(first, end):
            own[place] += share[entry] * joint[entry]
