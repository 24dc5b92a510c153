"""An open EPANET project that goes through one run."""

import numpy as np

from wdn.hydraulics.epanet.project import LinkValue, NodeValue, Option, TimeValue
from wdn.hydraulics.epanet.rows import height
from wdn.hydraulics.epanet.session import ATTEMPTS, CLOSED, Session
from wdn.model.arrays import Bools, Floats
from wdn.model.moment import demand_table
from wdn.model.network import LinkKind, Network, State
from wdn.model.parts import ValveKind

SWITCHED_OFF, FULLY_OPEN = 2, 3
"""EPANET's inner states of a link. Lower ones are shut against the flow; higher ones regulate."""
RULE_CLOSES = 2
NO_SETTING = -1e10


class RunSession(Session):
    """`shut` marks the links that nothing may open."""

    def __init__(self, network: Network, text: str, state: State, shut: Bools) -> None:
        super().__init__(network, text, np.flatnonzero(shut))
        self.has_failed = False
        """Whether EPANET has met equations that it cannot solve, and cannot go on."""
        self._attempt = 0
        self._table = table = demand_table(network)
        self._bases = table.base
        self._category = np.arange(len(table.node)) - np.searchsorted(table.node, table.node) + 1
        self._adjustable = np.flatnonzero(~network.is_pipe)
        links = [network.links[index] for index in self._adjustable]
        self._is_valve = np.array([link.kind == LinkKind.VALVE for link in links], dtype=bool)
        self._setting_scale = np.array(
            [
                np.nan
                if not link.pump and (not link.valve or link.valve.kind == ValveKind.GPV)
                else self._scales.of_setting(link.valve.kind if link.valve else None)
                for link in links
            ]
        )
        self._release(np.flatnonzero(shut).tolist())
        self.set_links(state, ~shut & ~state.closed)

    def start(self, seconds: int) -> None:
        self._project.call("settimeparam", TimeValue.DURATION, seconds)
        self._project.start()

    def balance(self) -> bool:
        """Solves the present step. A run that once needs the second attempt keeps to it."""
        for attempt in range(self._attempt, len(ATTEMPTS)):
            accuracy, trials, damping = ATTEMPTS[attempt]
            self._project.call("setoption", Option.DAMP_LIMIT, damping or self._damping)
            if converged := self._project.balance(accuracy, trials):
                break
            self._attempt = 1
        self.has_failed = converged is None
        return bool(converged)

    def advance(self, at_most: int) -> int:
        """Moves on to the next step, and returns the seconds that have passed."""
        usual = self._network.operation.times.hydraulic_step
        self._project.call("settimeparam", TimeValue.HYDRAULIC_STEP, min(at_most, usual))
        return self._project.advance()

    def set_bases(self, bases: Floats) -> bool:
        """One for each row of the network's `demand_table`. True if any has changed."""
        changed = np.flatnonzero(bases != self._bases)
        self._bases = bases
        for row in changed.tolist():
            node, category = int(self._nodes[self._table.node[row]]), int(self._category[row])
            self._project.call("setbasedemand", node, category, bases[row] / self._scales.flow)
        return len(changed) > 0

    def set_source(self, index: int, head: float) -> None:
        """A reservoir keeps this head. A tank is filled or drained to it, as far as it can be."""
        node, number = self._network.nodes[index], int(self._nodes[index])
        if tank := node.tank:
            head = min(max(head - node.elevation, tank.lowest), tank.highest)
        self._project.call("setnodevalue", number, NodeValue.PATTERN, 0)
        level = height(head, self._scales.length)
        self._project.call("setnodevalue", number, NodeValue.LEVEL, level)

    def isolate(self, indices: list[int]) -> None:
        """Closes links for the rest of the run. None may be a check valve."""
        self._block(indices)
        self._release(indices)
        links = self._links[indices]
        self._project.set_links(LinkValue.PRESENT_STATUS, links, np.full(len(links), CLOSED))

    def switched_off(self) -> Bools:
        return self._inner_states() == SWITCHED_OFF

    def settings(self) -> Floats:
        """As in `State.setting`, but zero for a pump that is off."""
        settings, links = np.full(len(self._links), np.nan), self._links[self._adjustable] - 1
        if len(links):
            figures = self._project.link_values(LinkValue.PRESENT_SETTING)[links]
            # EPANET gives zero for a valve that is held open or closed.
            held = self._is_valve & (figures == 0)
            if held.any():
                held &= self._inner_states()[self._adjustable] <= FULLY_OPEN
            settings[self._adjustable] = np.where(held, np.nan, figures * self._setting_scale)
        return settings

    def _inner_states(self) -> Floats:
        return self._project.link_values(LinkValue.INNER_STATE)[self._links - 1]

    def _release(self, indices: list[int]) -> None:
        """Takes links out of the hands of speed patterns and rules."""
        network, call = self._network, self._project.call
        numbers = {network.links[index].id: int(self._links[index]) for index in indices}
        for name in numbers.keys() & network.operation.speed_patterns.keys():
            call("setlinkvalue", numbers[name], LinkValue.PATTERN, 0)
        for number, rule in enumerate(network.operation.rules, start=1):
            for setter, orders in (("setthenaction", rule.then), ("setelseaction", rule.otherwise)):
                for place, order in enumerate(orders, start=1):
                    if order.link in numbers:
                        call(setter, number, place, numbers[order.link], RULE_CLOSES, NO_SETTING)
