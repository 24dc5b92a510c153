"""Follows a network through time in EPANET."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdn.hydraulics.epanet.rows import render
from wdn.hydraulics.epanet.run_session import RunSession
from wdn.hydraulics.epanet.supply import MOST_DEMAND_ROUNDS, Service, SupplyReach, has_settled
from wdn.hydraulics.epanet.text import run_sections
from wdn.model.arrays import Bools, Floats
from wdn.model.errors import raise_if_any
from wdn.model.moment import demand_table, start_setting, with_setting
from wdn.model.network import Link, LinkKind, Network, Node, State, setting_value
from wdn.model.period import Change, Step, StepCounter

GATE_DIAMETER = 1.0


class Runner:
    """Each run opens a project of its own, so that none can leave a trace in the next."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.text = render(run_sections(network))
        self.reach = SupplyReach(network)
        self._operated = [network.link_index[name] for name in network.operation.operated_links]
        links = (network.links[index] for index in self._operated)
        self._at_start = [with_setting(each, start_setting(network, each.id)) for each in links]

    def steps(self, state: State, seconds: int, change: Change | None) -> Iterator[Step]:
        network, counter = self.network, StepCounter(self.network.operation.times, seconds)
        if change:
            raise_if_any(change.problems(network))
            links = (network.links[network.link_index[name]] for name in change.case.closed)
            if gated := [link for link in links if link.kind == LinkKind.PIPE and link.direction]:
                return _gated_steps(network, state, seconds, change, gated)
        closed, setting = state.closed.copy(), state.setting.copy()
        closed[self._operated] = [link.closed for link in self._at_start]
        setting[self._operated] = [setting_value(link) for link in self._at_start]
        first = replace(state, closed=closed | state.isolated, setting=setting)
        return _Run(self, first).steps(seconds, change, counter)


class _Run:
    """EPANET would feed a junction that is cut off through the closed links; here it gets none."""

    def __init__(self, runner: Runner, state: State) -> None:
        self._network = network = runner.network
        self._reach, self._state = runner.reach, state
        self._table = demand_table(network)
        self._base = self._table.base
        self._cut_off = np.zeros(len(network.nodes), dtype=bool)
        self._boost = np.ones(len(network.nodes))
        self._service: Service | None = None
        self._check_valves = network.is_pipe & (network.direction != 0)
        self._shut = state.isolated | (network.is_pipe & (state.diameter <= 0))
        self._shut |= state.closed & self._check_valves
        self._session = RunSession(network, runner.text, state, self._shut)

    def steps(self, end: int, change: Change | None, counter: StepCounter) -> Iterator[Step]:
        session, now = self._session, 0
        try:
            session.start(end)
            while True:
                if change and change.start == now:
                    self._apply(change)
                counter.count(now)
                yield self._step(now)
                if now >= end or session.has_failed:
                    return
                stop = change.start if change and now < change.start < end else end
                now += session.advance(at_most=stop - now)
        finally:
            session.close()

    def _apply(self, change: Change) -> None:
        network, table, case = self._network, self._table, change.case
        self._base = self._base * case.demand_factor
        for name, factor in change.node_factors:
            self._base[table.node == network.node_index[name]] *= factor
        for name, flow in case.demands.items():
            rows = table.node == network.node_index[name]
            self._base[rows] = np.where(table.pattern[rows] == 0, flow, 0.0)
        for name, flow in case.extra_demands.items():
            self._base[(table.node == network.node_index[name]) & (table.pattern == 0)] += flow
        for name, head in case.source_heads.items():
            self._session.set_source(network.node_index[name], head)
        self._session.set_roughness(self._state.roughness * case.roughness_factor)
        closed = [network.link_index[name] for name in case.closed]
        self._session.isolate(closed)
        self._shut[closed] = True
        if change.pressure_driven:
            consumers = np.bincount(table.node, self._base != 0, len(network.nodes)) > 0
            self._service = Service(change.pressure_driven, consumers)
            self._session.set_pressure_driven(self._service.highest, self._service.exponent)
        self._ask(self._cut_off)

    def _step(self, now: int) -> Step:
        network, session = self._network, self._session
        flows = self._base * self._table.factors(network, now)
        requested = self._table.by_node(network, flows)
        converged = self._solve(requested)
        # Only the solve shows what this step's controls have done.
        forward, backward = self._passable()
        cut_off = self._reach.cut_off(forward, backward, requested)
        if (cut_off != self._cut_off).any():
            self._cut_off = cut_off
            converged = self._solve(requested) if self._ask(cut_off) else converged
        jammed = forward & network.holds_pressure
        if jammed.any() and (jammed := jammed & session.closed()).any():
            stranded = self._reach.cut_off(forward & ~jammed, backward, requested)
            if requested[stranded & ~cut_off].any():
                self._ask(cut_off := stranded)
                converged = session.balance()
                # Such a valve reopens only if there is demand behind it.
                self._ask(self._cut_off)
        dry = cut_off[network.start] | cut_off[network.end]
        return Step(
            seconds=now,
            converged=converged,
            head=np.where(cut_off, network.elevation, session.heads()),
            flow=np.where(dry, 0.0, session.flows()),
            requested=requested,
            demand=np.where(cut_off, 0.0, session.delivered()),
            discharge=np.where(cut_off, 0.0, session.discharge()),
            cut_off=cut_off,
            closed=session.closed(),
            setting=session.settings(),
        )

    def _solve(self, requested: Floats) -> bool:
        for _ in range(MOST_DEMAND_ROUNDS):
            converged = self._session.balance()
            if not converged or self._service is None:
                return converged
            boost = self._service.boost(self._session.heads() - self._network.elevation, requested)
            if has_settled(boost, self._boost):
                return True
            self._boost = boost
            self._ask(self._cut_off)
        return False

    def _ask(self, cut_off: Bools) -> bool:
        """Gives EPANET the demands. True if any has changed."""
        return self._session.set_bases(self._base * (self._boost * ~cut_off)[self._table.node])

    def _passable(self) -> tuple[Bools, Bools]:
        """Check valves and regulating valves count as open: they yield to a demand."""
        network, setting = self._network, self._session.settings()
        yields = self._check_valves | (network.holds_pressure & ~np.isnan(setting))
        closed = self._shut | (self._session.switched_off() & ~yields)
        heads = self._session.heads()
        return network.passable(
            replace(self._state, closed=closed, setting=setting, source_head=heads)
        )


def _gated_steps(
    network: Network, state: State, seconds: int, change: Change, pipes: list[Link]
) -> Iterator[Step]:
    """EPANET cannot close a check valve in mid-run, so each gets a valve in series that it can."""
    nodes, links = list(network.nodes), list(network.links)
    gates = {pipe.id: f"gate;{pipe.id}" for pipe in pipes}
    for name, gate in gates.items():
        index = network.link_index[name]
        end = links[index].end
        nodes.append(Node(gate, elevation=nodes[network.node_index[end]].elevation))
        links[index] = replace(links[index], end=gate)
        links.append(Link(gate, gate, end, diameter=GATE_DIAMETER, kind=LinkKind.VALVE))
    gated = replace(network, nodes=tuple(nodes), links=tuple(links))
    padded = {
        name: np.concatenate([values, getattr(gated.state, name)[len(values) :]])
        for name, values in vars(state).items()
    }
    case = replace(change.case, closed=tuple(gates.get(name, name) for name in change.case.closed))
    if model := change.pressure_driven:
        model = replace(model, required=np.pad(model.required, (0, len(gates)), mode="edge"))
    own = [network.link_index[name] for name in gates]
    for step in Runner(gated).steps(
        State(**padded), seconds, change._replace(case=case, pressure_driven=model)
    ):
        step.closed[own] |= step.closed[-len(gates) :]
        step.flow[step.closed] = 0.0
        arrays = {name: each for name, each in vars(step).items() if isinstance(each, np.ndarray)}
        yield replace(step, **{name: each[: -len(gates)] for name, each in arrays.items()})  # type: ignore[arg-type]
