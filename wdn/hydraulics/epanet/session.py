"""An open EPANET project that follows the states of a network, and is told only what changed."""

from collections.abc import Iterable

import numpy as np

from wdn.hydraulics.epanet.project import LinkValue, NodeValue, Option, Project
from wdn.hydraulics.epanet.rows import UNBUILT_DIAMETER, Scales, link_name, node_name
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import EPANET_HAZEN_WILLIAMS, HeadLossLaw, Network, State

PLAIN_PIPE = 1
TANK = 2
CONTROL_COUNT = 5
METRES = 2
CLOSED, OPEN = 0.0, 1.0

ATTEMPTS = ((1e-5, 60, None), (1e-4, 100, None), (1e-3, 200, 0.1))
"""Accuracy, trials and damping. Round-off or hunting valves can keep EPANET from the first,
which leaves heads within 0.2 mm."""


class Session:
    """Takes and gives arrays in SI and in the order of the network.

    `blocked` names links that are to stay shut. Of check valves, EPANET can be told so only
    before it first solves.
    """

    def __init__(self, network: Network, text: str, blocked: Iterable[int] = ()) -> None:
        self._network = network
        self._scales = Scales.of_network(network)
        self._project = project = Project(text)
        self._nodes = self._indices("getnodeindex", map(node_name, range(len(network.nodes))))
        self._links = self._indices("getlinkindex", map(link_name, range(len(network.links))))
        self._check_valves = network.is_pipe & (network.direction != 0)
        self._flow_scale = self._scales.flow * np.where(self._check_valves, network.direction, 1)
        self._block(list(blocked))
        self._levels = project.node_values(NodeValue.LEVEL)[self._nodes - 1]
        self._damping = project.call("getoption", Option.DAMP_LIMIT)
        self._last: dict[str, Floats] = {}

    def close(self) -> None:
        self._project.close()

    def set_links(self, state: State, is_open: Bools) -> None:
        network, set_links = self._network, self._project.set_links
        diameter = np.where(state.diameter > 0, state.diameter, UNBUILT_DIAMETER)
        resized = self._changed("diameter", diameter, ~network.is_pump)
        set_links(
            LinkValue.DIAMETER, self._links[resized], diameter[resized] / self._scales.diameter
        )
        # EPANET rescales the minor loss at each new diameter, and its round-off would add up.
        lossy = resized[network.minor_loss[resized] > 0]
        set_links(LinkValue.MINOR_LOSS, self._links[lossy], network.minor_loss[lossy])
        self.set_roughness(state.roughness)
        pipes = self._changed("open", is_open.astype(float), network.is_pipe & ~self._check_valves)
        set_links(LinkValue.STATUS, self._links[pipes], is_open[pipes].astype(float))
        duty = np.where(is_open, np.where(np.isnan(state.setting), np.inf, state.setting), -np.inf)
        for index in self._changed("duty", duty, ~network.is_pipe):
            self._switch(index, is_open[index], state.setting[index])

    def set_roughness(self, roughness: Floats) -> None:
        network = self._network
        aged = self._changed("roughness", roughness, network.is_pipe)
        figures = roughness[aged] / self._scales.roughness
        if network.law == HeadLossLaw.HAZEN_WILLIAMS:
            figures *= (EPANET_HAZEN_WILLIAMS / network.hazen_williams) ** (1 / 1.852)
        self._project.set_links(LinkValue.ROUGHNESS, self._links[aged], figures)

    def set_heads(self, source_head: Floats) -> None:
        for index in self._changed("head", source_head, self._network.is_source):
            number, head = int(self._nodes[index]), source_head[index] / self._scales.length
            kind = NodeValue.LEVEL
            if self._project.call("getnodetype", number) == TANK:
                # Lifting a whole tank keeps it full or empty.
                kind, head = NodeValue.ELEVATION, head - self._levels[index]
            self._project.call("setnodevalue", number, kind, head)

    def set_demands(self, demand: Floats) -> None:
        changed = self._changed("demand", demand, ~self._network.is_source)
        flows = demand[changed] / self._scales.flow
        self._project.set_nodes(NodeValue.BASE_DEMAND, self._nodes[changed], flows)

    def set_pressure_driven(self, required: float, exponent: float) -> None:
        # In bar, EPANET would refuse any pressure below 1 m.
        units = self._project.call("getoption", Option.PRESSURE_UNITS)
        self._project.call("setoption", Option.PRESSURE_UNITS, METRES)
        self._project.call("setdemandmodel", 1, 0.0, required, exponent)
        self._project.call("setoption", Option.PRESSURE_UNITS, units)

    def solve(self, first_attempt: int = 0) -> int | None:
        """The attempt that converged, if any did."""
        for attempt in range(first_attempt, len(ATTEMPTS)):
            accuracy, trials, damping = ATTEMPTS[attempt]
            self._project.call("setoption", Option.DAMP_LIMIT, damping or self._damping)
            if self._project.solve(accuracy, trials):
                return attempt
        return None

    def heads(self) -> Floats:
        return self._at_nodes(NodeValue.HEAD) * self._scales.length

    def flows(self) -> Floats:
        return self._project.link_values(LinkValue.FLOW)[self._links - 1] * self._flow_scale

    def closed(self) -> Bools:
        return self._project.link_values(LinkValue.PRESENT_STATUS)[self._links - 1] == CLOSED

    def delivered(self) -> Floats:
        """Leaves out what emitters and leaks discharge, which would hide a shortfall."""
        outflow, consumed = self._at_nodes(NodeValue.OUTFLOW), self._at_nodes(NodeValue.CONSUMED)
        return np.where(self._network.is_source, outflow, consumed) * self._scales.flow

    def discharge(self) -> Floats:
        if not self._network.discharges.any():
            return np.zeros(len(self._nodes))
        lost = self._at_nodes(NodeValue.EMITTED) + self._at_nodes(NodeValue.LEAKED)
        return np.where(self._network.discharges, lost, 0.0) * self._scales.flow

    def _at_nodes(self, kind: NodeValue) -> Floats:
        return self._project.node_values(kind)[self._nodes - 1]

    def _changed(self, name: str, values: Floats, among: Bools) -> Ints:
        changed = np.flatnonzero(among & (values != self._last.get(name, np.nan)))
        self._last[name] = values.copy()
        return changed

    def _switch(self, index: int, opened: bool, setting: float) -> None:
        link, number = self._network.links[index], int(self._links[index])
        changes = [(LinkValue.STATUS, OPEN if opened else CLOSED)]
        if link.pump:
            changes.append((LinkValue.SETTING, (setting or 1.0) if opened else 0.0))
        elif link.valve and opened and not np.isnan(setting):
            # Giving a valve its setting is what makes it regulate again.
            changes.append((LinkValue.SETTING, setting / self._scales.of_setting(link.valve.kind)))
        for kind, value in changes:
            self._project.call("setlinkvalue", number, kind, value)

    def _block(self, indices: list[int]) -> None:
        call, numbers = self._project.call, set(self._links[indices].tolist())
        for index in (index for index in indices if self._check_valves[index]):
            call("setlinktype", int(self._links[index]), PLAIN_PIPE, 0)
            self._check_valves[index] = False
        for control in range(1, call("getcount", CONTROL_COUNT) + 1) if numbers else ():
            if call("getcontrol", control)[1] in numbers:
                call("setcontrol", control, 0, 0, 0.0, 0, 0.0)

    def _indices(self, function: str, names: Iterable[str]) -> Ints:
        return np.array([self._project.call(function, name) for name in names])
