"""A what-if: changes to a design and to the conditions that it works under."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from wdn.model.errors import listing
from wdn.model.limits import NodeLimits
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.study import Study

_OPTIONAL_FIGURES = ("min_pressure", "start_hour", "accepted_pressure")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The changes combine, and come on top of a load case of the study."""

    demand_factor: float = 1.0
    node_factors: Mapping[str, float] = field(default_factory=dict)
    """Scales the demand at single junctions, on top of `demand_factor`."""
    extra_demands: Mapping[str, float] = field(default_factory=dict)
    """Comes on top unscaled, as a fire flow does."""
    closed: tuple[str, ...] = ()
    source_heads: Mapping[str, float] = field(default_factory=dict)
    roughness_factor: float = 1.0
    """Ageing lowers Hazen-Williams C and raises the other laws' coefficients."""
    min_pressure: float | None = None
    """Replaces the least pressure everywhere: less is usually accepted in an emergency."""
    diameters: Mapping[str, float] = field(default_factory=dict)
    """Lays these pipes anew, whether or not they are decisions. Zero leaves one unbuilt."""
    price_factor: float = 1.0
    pressure_driven: bool = False
    """Demand is met in full at the least pressure and not at all at 0 m."""
    start_hour: float | None = None
    """In a whole run, when the changes to conditions set in. By default, from the start."""
    accepted_pressure: float | None = None
    """Lowers the least pressure to this, and leaves it alone wherever it is lower already."""

    def __post_init__(self) -> None:
        # Copies in plain floats, because a scenario is a cache key and is stored with runs.
        for name in ("demand_factor", "roughness_factor", "price_factor", *_OPTIONAL_FIGURES):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, float(getattr(self, name)))
        for name in ("node_factors", "extra_demands", "source_heads", "diameters"):
            values = {place: float(value) for place, value in getattr(self, name).items()}
            object.__setattr__(self, name, values)
        closed = [self.closed] if isinstance(self.closed, str) else self.closed
        object.__setattr__(self, "closed", tuple(dict.fromkeys(closed)))

    def __hash__(self) -> int:
        values = vars(self).values()
        return hash(tuple(frozenset(v.items()) if isinstance(v, dict) else v for v in values))

    def on(self, case: LoadCase, network: Network) -> LoadCase:
        """The load case with this scenario's changes to conditions made to it."""
        demands = {node: flow * self.demand_factor for node, flow in case.demands.items()}
        factor = case.demand_factor * self.demand_factor
        for node, node_factor in self.node_factors.items():
            usual = network.nodes[network.node_index[node]].demand * factor
            demands[node] = demands.get(node, usual) * node_factor
        extra = dict(case.extra_demands)
        for node, flow in self.extra_demands.items():
            extra[node] = extra.get(node, 0.0) + flow
        limits = case.limits
        if self.min_pressure is not None:
            nodes = {
                node: replace(own, min_pressure=self.min_pressure, min_head=None)
                for node, own in limits.nodes.items()
            }
            limits = replace(limits, min_pressure=self.min_pressure, min_head=None, nodes=nodes)
        return replace(
            case,
            demand_factor=factor,
            demands=demands,
            extra_demands=extra,
            closed=tuple(dict.fromkeys(case.closed + self.closed)),
            source_heads={**case.source_heads, **self.source_heads},
            roughness_factor=case.roughness_factor * self.roughness_factor,
            limits=limits,
        )

    def in_study(self, study: Study, case: LoadCase) -> LoadCase:
        """As `on`, and with `accepted_pressure`, for which the study's limits must be known."""
        changed, accepted = self.on(case, study.network), self.accepted_pressure
        if accepted is None:
            return changed
        least = study.bounds(changed, whole_run=study.brief.whole_run).min_pressure
        own = dict(changed.limits.nodes)
        for index in np.flatnonzero(least > accepted):
            node = study.network.nodes[index].id
            own[node] = replace(own.get(node, NodeLimits()), min_pressure=accepted, min_head=None)
        return replace(changed, limits=replace(changed.limits, nodes=own))

    def problems(self, network: Network) -> Iterator[str]:
        yield from LoadCase(
            demand_factor=self.demand_factor,
            demands=self.node_factors,
            extra_demands=self.extra_demands,
            closed=self.closed,
            source_heads=self.source_heads,
            roughness_factor=self.roughness_factor,
        ).problems(network)
        if negative := [node for node, factor in self.node_factors.items() if factor < 0]:
            yield f"The demand factor at junction {listing(negative)} must be zero or more."
        index = network.link_index
        if unknown := [
            p for p in self.diameters if p not in index or not network.is_pipe[index[p]]
        ]:
            yield f"The network has no pipe {listing(unknown)}."
        if bad := [pipe for pipe, size in self.diameters.items() if not 0 <= size < math.inf]:
            yield f"The diameter of pipe {listing(bad)} must be zero or more."
        if not 0 <= self.price_factor < math.inf:
            yield f"The price factor is {self.price_factor:g}; it must be zero or more."
        if not all(math.isfinite(p or 0) for p in (self.min_pressure, self.accepted_pressure)):
            yield "The least pressure of the scenario is not a finite number."
        if not 0 <= (self.start_hour or 0) < math.inf:
            yield f"The scenario starts at hour {self.start_hour:g}; it must be zero or more."
