"""The independent check: EPANET opens an exported file itself, with none of our model between."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wdn.hydraulics.epanet.isolation import run_in_isolation
from wdn.hydraulics.epanet.power import si_power_excess
from wdn.hydraulics.epanet.rows import render_rows, token
from wdn.io.inp.draft import Draft
from wdn.io.inp.elements import Model, Pump
from wdn.io.inp.fields import Findings
from wdn.io.inp.parser import parse
from wdn.io.inp.reader import open_document
from wdn.io.inp.repairs import text_for_trial
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.moment import seconds_of
from wdn.model.network import Network
from wdn.model.operation import Control, Status, Trigger
from wdn.model.period import StepCounter
from wdn.model.units import US_FLOW_UNITS


@dataclass(frozen=True, eq=False)
class ExportedRun:
    """One row a step, in SI. The file's own accuracy applies, and it may halt the run early."""

    seconds: Ints
    converged: Bools
    nodes: tuple[str, ...]
    links: tuple[str, ...]
    head: Floats
    """As EPANET has it, so far below ground where a junction with demand is cut off."""
    flow: Floats
    demand: Floats
    """What is delivered. At a reservoir or tank, minus what it supplies."""

    def in_order_of(self, network: Network) -> Self:
        """With the network's columns. A parallel pipe that the file lacks carries nothing."""
        node_column = {name: index for index, name in enumerate(self.nodes)}
        link_column = {name: index for index, name in enumerate(self.links)}
        nodes = [node_column[name] for name in network.node_index]
        flow = np.pad(self.flow, ((0, 0), (0, 1)))
        flow = flow[:, [link_column.get(name, -1) for name in network.link_index]]
        names = tuple(network.node_index), tuple(network.link_index)
        head, demand = self.head[:, nodes], self.demand[:, nodes]
        return type(self)(self.seconds, self.converged, *names, head, flow, demand)


def run_exported(
    content: bytes, seconds: int = 0, *, hour: float = 0, encoding: str | None = None
) -> ExportedRun:
    """A run of that length, or with none, the moment at `hour` with tanks at their first levels.

    Raises InputError if EPANET refuses the file, or cannot finish.
    """
    if seconds and hour:
        raise ValueError("A run starts at hour 0.")
    name = "The exported file"
    document = open_document(content, name, encoding)
    model, draft = parse(document, Findings(name)), Draft(document)
    counter = StepCounter(model.options.times, seconds)
    _correct_power(draft, model)
    if hour:
        _start_at(draft, model, seconds_of(hour))
    # EPANET numbers junctions, then sources, then links, each in the order of the file, as we do.
    nodes, links = tuple(model.nodes), tuple(model.links)
    rows = run_in_isolation(text_for_trial(draft), seconds, 2 + 2 * len(nodes) + len(links))
    for now in rows[:, 0]:
        counter.count(int(now))
    head, demand, flow = np.split(rows[:, 2:], [len(nodes), 2 * len(nodes)], axis=1)
    scales = model.scales
    results = head * scales.length, flow * scales.flow, demand * scales.flow
    return ExportedRun(rows[:, 0].astype(np.int64), rows[:, 1] > 0, nodes, links, *results)


def _correct_power(draft: Draft, model: Model) -> None:
    if model.options.flow_units in US_FLOW_UNITS:
        return
    for pump in (link for link in model.links.values() if isinstance(link, Pump) and link.power):
        for index, word in enumerate(pump.line.words[:-1]):
            if index >= 3 and index % 2 and word.upper().startswith("POWER"):
                draft.set_word(pump.line.number, index + 1, token(pump.power / si_power_excess()))


def _start_at(draft: Draft, model: Model, seconds: int) -> None:
    """Does what the export's notes ask of a user: moves the patterns on, and sets timed links."""
    times, earlier = model.options.times, []
    for each in (control for control in model.controls if control.node is None):
        due = Control("", Status.OPEN, Trigger(each.trigger), each.value).last_due(seconds, times)
        if due == seconds:
            draft.set_words(each.line.number, [*each.line.words[:3], "AT", "TIME", "0"])
            continue
        draft.comment_out(each.line.number)
        if due >= 0:
            earlier.append((due, (each.link, each.setting)))
    statuses = render_rows(row for _, row in sorted(earlier, key=lambda each: each[0]))
    start = f"PATTERN START {times.pattern_start + seconds} SEC"
    draft.add_at_end(["[STATUS]", *statuses.splitlines(), "[TIMES]", start])
