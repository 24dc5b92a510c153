"""A study's pipes and demands laid out as the arrays that the compiled solver reads and writes."""

from typing import NamedTuple

import numpy as np

from wdn.hydraulics.headloss import MINOR_LOSS_CONSTANT, pipe_resistance
from wdn.hydraulics.kernel.lanes import lane_rows
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import HeadLossLaw, Network
from wdn.model.study import Study

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)
LAW_CODES = {law: code for code, law in enumerate(HeadLossLaw)}
RESISTANCE, DIAMETER, RELATIVE_ROUGHNESS = range(3)

TYPICAL_GRADIENT = 0.005
TYPICAL_FRICTION_FACTOR = 0.02


class Links(NamedTuple):
    """The links under one load case, by position. Flow is positive from upstream to downstream."""

    law: int
    viscosity: float
    decision: Ints
    """The decision that sets the link, or -1."""
    options: Floats
    """Resistance, diameter and relative roughness by position and option; zero when closed."""
    minor_loss: Floats
    typical_loss: Floats
    """What a pipe is taken to lose at the first step."""


class Loads(NamedTuple):
    """Demands and water levels: in flat arrays if all lanes share them, or else in rows."""

    requested: Floats
    """What each node asks for."""
    source_head: Floats
    demand: Floats
    """The fixed outflow at each node, with that of the branches and chains that end there."""
    flow_offset: Floats
    """A link's flow less its chain's inflow; in a branch, the flow itself."""


class Tolerance(NamedTuple):
    """On the last step of Newton's method. That step is still taken, and leaves far less."""

    head: float
    flow: float
    leap: float = np.inf
    """With fittings, no other step changes a flow by more than this and twice itself."""


class Work(NamedTuple):
    """What one thread writes while it solves a block of designs. Every row is one `Lanes`."""

    resistance: Floats
    diameter: Floats
    relative_roughness: Floats
    loss: Floats
    gradient: Floats
    flow: Floats
    head: Floats
    chain_flow: Floats
    chain_loss: Floats
    chain_conductance: Floats
    chain_step: Floats
    matrix: Floats
    grounding: Floats
    inflow: Floats


def new_work(topology: Topology) -> Work:
    links, nodes = len(topology.link), len(topology.is_source)
    chains, entries = len(topology.chain_entry), len(topology.entry_node)
    rows = [links] * 6 + [nodes] + [chains] * 4 + [entries, nodes, nodes]
    return Work(*(lane_rows(count) for count in rows))


def new_lane_loads(topology: Topology) -> Loads:
    nodes = len(topology.is_source)
    return Loads(*(lane_rows(count) for count in (nodes, nodes, nodes, len(topology.link))))


def link_signs(network: Network, topology: Topology) -> Floats:
    """+1 where a position's upstream node is its link's start, else -1."""
    return np.where(network.start[topology.link] == topology.upstream, 1.0, -1.0)


def lay_out_links(study: Study, topology: Topology, shut: Bools, roughness_factor: float) -> Links:
    """`shut` marks the links that nothing opens."""
    network, tables, order = study.network, study.tables, topology.link
    diameter = np.where(shut[:, None], 0.0, tables.diameter)
    roughness = tables.roughness * roughness_factor
    resistance = pipe_resistance(network, network.length[:, None], diameter, roughness)
    relative_roughness = roughness / np.where(diameter > 0, diameter, np.inf)
    friction = TYPICAL_FRICTION_FACTOR if network.law == HeadLossLaw.DARCY_WEISBACH else 1.0
    return Links(
        law=LAW_CODES[network.law],
        viscosity=network.viscosity,
        decision=tables.decision_of[order],
        options=np.stack([resistance, diameter, relative_roughness], axis=-1)[order],
        minor_loss=MINOR_LOSS_CONSTANT * network.minor_loss[order],
        typical_loss=TYPICAL_GRADIENT * network.length[order] * friction,
    )
