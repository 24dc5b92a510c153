"""Warns, before a search starts, of pressures that even the largest pipes do not give."""

from collections.abc import Iterator

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Bools, Floats
from wdn.model.errors import listing
from wdn.model.study import Study
from wdn.whatif.profile import head_profile


def supply_warnings(study: Study) -> list[str]:
    """Solve the all-largest design; name the nodes that it leaves short, and the likely reason."""
    if not any(np.isfinite(study.bounds(case).min_pressure).any() for case in study.load_cases):
        if study.brief.limits.min_pressure is not None:
            return [
                "No junction draws water at this hour, so the least pressure applies nowhere and "
                "the smallest pipes will seem good enough. Choose another hour, or add demands."
            ]
        return [
            "No least pressure is set, so the smallest pipes will seem good enough and the "
            "reliability index is unknown. Set one; 30 m is usual."
        ]
    largest = simulate(study, study.largest_design if study.decisions else None)
    several = len(largest.cases) > 1
    return [
        f"Load case '{case.case.name}': {warning}" if several else warning
        for case in largest.cases
        for warning in _warnings(case)
    ]


def _warnings(case: Simulation) -> Iterator[str]:
    if not case.converged:
        yield "The hydraulics do not converge with every pipe at its largest size."
        return
    network, solution = case.study.network, case.solution
    lacking = case.standings["min_pressure"].excess
    required_head = network.elevation + case.bounds.min_pressure
    highest_head = solution.head[~solution.cut_off].max()
    cut_off = (lacking > 0) & solution.cut_off
    too_high = (lacking > 0) & ~cut_off & (required_head > highest_head)
    starved = (lacking > 0) & ~cut_off & ~too_high

    if cut_off.any():
        yield (
            f"No water reaches {_names(case, cut_off, lacking)} whatever the sizes: every route "
            "from a source is closed or allows flow only the other way."
        )
    if too_high.any():
        worst = int(np.argmax(lacking * too_high))
        supply = "sources and pumps give" if network.is_pump.any() else "highest source gives"
        yield (
            f"{_shortage(case, too_high, lacking)} The ground is too high for the source: node "
            f"{network.nodes[worst].id} needs a head of {required_head[worst]:,.2f} m, and the "
            f"{supply} {highest_head:,.2f} m."
        )
    if starved.any():
        worst = int(np.argmax(lacking * starved))
        yield f"{_shortage(case, starved, lacking)} {_reason(case, worst)}"


def _names(case: Simulation, nodes: Bools, lacking: Floats) -> str:
    worst_first = sorted(np.flatnonzero(nodes), key=lambda node: -lacking[node])
    ids = listing(case.study.network.nodes[node].id for node in worst_first)
    return f"node {ids}" if len(worst_first) == 1 else f"nodes {ids}"


def _shortage(case: Simulation, nodes: Bools, lacking: Floats) -> str:
    most = (case.bounds.min_pressure - case.pressure)[nodes].max()
    amount = f"{most:,.2f} m" if most >= 0.01 else f"{most:.1g} m"
    return (
        "Even with every pipe at its largest size, the least pressure is missed at "
        f"{_names(case, nodes, lacking)}, by {'up to ' * int(nodes.sum() > 1)}{amount}."
    )


def _reason(case: Simulation, node: int) -> str:
    """Follows the water to the node, to find where its head goes."""
    study, name = case.study, case.study.network.nodes[node].id
    route = head_profile(case, name)
    needed, top = route["required_head"].iloc[-1], route["head"].max()
    if needed > top:
        return (
            f"The ground is likely too high for source {route.index[0]}, which feeds node {name}: "
            f"it needs a head of {needed:,.2f} m, and its supply starts at {top:,.2f} m."
        )
    losses = -np.diff(route["head"])
    link = study.network.link_index[route["link"].iloc[1 + int(np.argmax(losses))]]
    culprit = study.network.links[link]
    where = f"{culprit.kind} {culprit.id} loses {losses.max():,.2f} m on the way to node {name}"
    if study.tables.decision_of[link] >= 0:
        return f"The largest size is likely too small for the demand: {where}."
    return f"The likely bottleneck is not among the decisions: {where}."
