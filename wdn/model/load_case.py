"""A condition that a design must cope with: peak hour, a fire, a pipe out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from wdn.model.errors import listing
from wdn.model.limits import Limits
from wdn.model.moment import with_source_heads
from wdn.model.network import Network, State


@dataclass(frozen=True)
class LoadCase:
    name: str = "Design demand"
    demand_factor: float = 1.0
    """Scales every demand in the model."""
    demands: Mapping[str, float] = field(default_factory=dict)
    """Replaces the demand at these junctions."""
    extra_demands: Mapping[str, float] = field(default_factory=dict)
    """Comes on top, as a fire flow does."""
    closed: tuple[str, ...] = ()
    source_heads: Mapping[str, float] = field(default_factory=dict)
    roughness_factor: float = 1.0
    """Scales every roughness coefficient. Ageing lowers Hazen-Williams C and raises the others."""
    limits: Limits = field(default_factory=Limits)
    """Laid over the limits of the study."""

    @property
    def is_plain(self) -> bool:
        """Whether it leaves the model's own conditions alone, whatever limits it sets."""
        return self == LoadCase(self.name, limits=self.limits)

    def apply(self, network: Network, state: State) -> State:
        demand = state.demand * self.demand_factor
        isolated, source_head = state.isolated.copy(), state.source_head.copy()
        for node, flow in self.demands.items():
            demand[network.node_index[node]] = flow
        for node, flow in self.extra_demands.items():
            demand[network.node_index[node]] += flow
        for node, head in self.source_heads.items():
            source_head[network.node_index[node]] = head
        for link in self.closed:
            isolated[network.link_index[link]] = True
        if self.source_heads:
            state = with_source_heads(network, state, source_head)
        roughness = state.roughness * self.roughness_factor
        return replace(
            state,
            roughness=roughness,
            closed=state.closed | isolated,
            isolated=isolated,
            demand=demand,
            source_head=source_head,
        )

    def problems(self, network: Network) -> Iterator[str]:
        sources = {
            node.id for node, source in zip(network.nodes, network.is_source, strict=True) if source
        }
        for kind, names, known in (
            ("junction", [*self.demands, *self.extra_demands], network.node_index.keys() - sources),
            ("source", self.source_heads, sources),
            ("link", self.closed, network.link_index),
        ):
            if unknown := [name for name in names if name not in known]:
                yield f"The network has no {kind} {listing(unknown)}."
        if not 0 <= self.demand_factor < math.inf:
            yield f"The demand factor is {self.demand_factor:g}; it must be zero or more."
        if not 0 < self.roughness_factor < math.inf:
            yield f"The roughness factor is {self.roughness_factor:g}; it must be above zero."
        for values in (self.demands, self.extra_demands, self.source_heads):
            if bad := [node for node, value in values.items() if not math.isfinite(value)]:
                yield f"The value given for node {listing(bad)} is not a finite number."
