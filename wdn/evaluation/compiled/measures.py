"""The compiled twin of `wdn.evaluation.metrics`."""

import math
from typing import NamedTuple

import numpy as np

from wdn.evaluation.metrics import EDGE_MEMBERSHIP, HIGHEST_PRESSURE, LOWEST_PRESSURE
from wdn.hydraulics.kernel.fittings import PUMP, Fittings
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import (
    Lanes,
    absolute,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from wdn.hydraulics.kernel.records import Record, records_from_columns
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Floats, Ints
from wdn.model.limits import Bounds
from wdn.model.measures import Column
from wdn.model.network import Network

FRI, DEFICIT = Column.FRI.value, Column.DEFICIT.value
NETWORK_RESILIENCE, TODINI = Column.NETWORK_RESILIENCE.value, Column.TODINI.value


class Junction(NamedTuple):
    node: int
    first_pipe: int
    end_pipe: int
    counts: bool
    """Whether it has a least pressure."""
    elevation: float
    required: float
    top: float
    demand: float
    weight: float
    inner_slope: float
    low_slope: float
    high_slope: float


def lay_out_junctions(
    network: Network, pipe_starts: Ints, bounds: Bounds, requested: Floats
) -> np.ndarray:
    """A record for each junction that has a demand or a least pressure."""
    demand = np.maximum(requested, 0) * ~network.is_source
    counts = np.isfinite(bounds.min_pressure)
    low, top = np.where(counts, bounds.min_pressure, 0), np.where(counts, bounds.band_top, 1)
    every = records_from_columns(
        Junction,
        len(demand),
        node=np.arange(len(demand)),
        first_pipe=pipe_starts[:-1],
        end_pipe=pipe_starts[1:],
        counts=counts,
        elevation=network.elevation,
        required=low,
        top=top,
        demand=demand,
        weight=1 - demand / (demand.sum() or 1.0),
        inner_slope=(1 - EDGE_MEMBERSHIP) / (top - low),
        low_slope=EDGE_MEMBERSHIP / np.maximum(low - LOWEST_PRESSURE, 1e-9),
        high_slope=EDGE_MEMBERSHIP / np.maximum(HIGHEST_PRESSURE - top, 1e-9),
    )
    return every[counts | (demand > 0)]


@inlined
def measure(
    topology: Topology,
    work: Work,
    fittings: Fittings | None,
    junctions: np.ndarray,
    pipes_at: Ints,
    row: Floats,
) -> None:
    surplus = even_surplus = deficit = fri_sum = spread(0.0)
    fri_least = spread(math.inf)
    for junction in junctions:
        pressure = load(work.head, junction.node) - junction.elevation
        uniformity = _uniformity(pipes_at, junction.first_pipe, junction.end_pipe, work)
        spare, drawn = pressure - junction.required, spread(junction.demand)
        if fittings is not None:
            drawn = maximum(load(fittings.delivered, junction.node), 0.0)
        surplus += drawn * spare
        even_surplus += drawn * spare * uniformity
        if junction.counts:
            deficit += maximum(0.0 - spare, 0.0)
            fri = _membership(junction, pressure) * junction.weight * uniformity
            fri_sum += fri
            fri_least = minimum(fri, fri_least)
    available = surplus + _power_lost(topology, work, fittings)
    per_available = where(available > 1e-12, 1.0 / available, 0.0)
    store(row, FRI, fri_sum * fri_least)  # 0 × infinity is NaN where no junction counts
    store(row, NETWORK_RESILIENCE, even_surplus * per_available)
    store(row, TODINI, surplus * per_available)
    store(row, DEFICIT, deficit)


@inlined
def _power_lost(topology: Topology, work: Work, fittings: Fittings | None) -> Lanes:
    """In pipes, valves and leaks: what the sources and pumps give beyond what consumers get."""
    total = spread(0.0)
    for position in range(len(topology.link)):
        if fittings is not None:
            number = fittings.device_at[position]
            if number >= 0 and fittings.devices[number].kind == PUMP:
                continue
        upstream = load(work.head, topology.upstream[position])
        drop = upstream - load(work.head, topology.downstream[position])
        total += load(work.flow, position) * drop
    if fittings is not None:
        for number, outlet in enumerate(fittings.outlets):
            if not outlet.is_demand:
                rows = fittings.outlet
                flow = load(rows.capacity, number) * load(rows.next_share, number)
                total += flow * load(work.head, outlet.node)
    return total


@inlined
def _uniformity(pipes_at: Ints, first: int, end: int, work: Work) -> Lanes:
    total = greatest = count = spread(0.0)
    for index in range(first, end):
        diameter = load(work.diameter, pipes_at[index])
        total += diameter
        greatest = maximum(diameter, greatest)
        count += where(diameter > 0.0, 1.0, 0.0)
    return where(count > 0.0, total / (count * greatest), 1.0)


@inlined
def _membership(junction: Record, pressure: Lanes) -> Lanes:
    low, top = junction.required, junction.top
    inside = 1.0 - junction.inner_slope * absolute(2.0 * pressure - (low + top))
    below = junction.low_slope * (pressure - LOWEST_PRESSURE)
    above = junction.high_slope * (HIGHEST_PRESSURE - pressure)
    return maximum(where(pressure < low, below, where(pressure > top, above, inside)), 0.0)
