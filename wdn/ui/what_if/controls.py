"""The panel in which the user changes a pipe, a junction, a source or the whole network."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.network import HeadLossLaw, Link, LinkKind, Network
from wdn.ui import state
from wdn.ui.map.view import Clicked
from wdn.ui.text import escape
from wdn.ui.what_if import changes
from wdn.ui.what_if.draft import Draft

PIPE, JUNCTION, SOURCE, EVERYWHERE = "Pipe", "Junction", "Source", "All"
MOST_FIRE_FLOW = 100.0
"""In m³/s: far beyond any fire, and short of what breaks the arithmetic."""


def show_controls(draft: Draft, before: Simulation) -> Clicked | None:
    """Returns the place that the panel is about, for the map to mark."""
    panels: dict[str, Callable[[Draft, Simulation], Clicked | None]] = {
        PIPE: _pipe,
        JUNCTION: _junction,
        SOURCE: _source,
        EVERYWHERE: _everywhere,
    }
    panel = st.segmented_control(
        "What to change", required=True, width="stretch", **draft.pick("panel", list(panels))
    )
    return panels[panel](draft, before)


def select(draft: Draft, network: Network, clicked: Clicked) -> None:
    """Turn the panel to what was clicked on the map."""
    panel = PIPE
    if clicked.kind == "node":
        panel = SOURCE if network.is_source[network.node_index[clicked.id]] else JUNCTION
    draft.picks |= {"panel": panel, panel: clicked.id}
    draft.revision += 1


def _pipe(draft: Draft, before: Simulation) -> Clicked:
    study, network, units = before.study, before.study.network, state.units()
    labels = {link.id: _link_label(link) for link in network.links}
    name = st.selectbox(
        "Pick a pipe, or click one on the map",
        format_func=labels.__getitem__,
        **draft.pick(PIPE, list(labels)),
    )
    index = network.link_index[name]
    usual = float(before.state.diameter[index])
    size = draft.scenario.diameters.get(name, usual)
    if network.is_pipe[index]:
        optional = [0.0] if network.links[index].diameter == 0 else []
        st.selectbox(
            "Diameter",
            sorted({*changes.sizes_on_offer(study, index), *optional, usual, size}),
            format_func=lambda diameter: changes.size_label(study, diameter, units),
            **draft.bind(f"size-{index}", size, _setter(draft, "diameters", name, usual)),
        )
    switched = before.run is not None and name in network.operation.operated_links
    shut_anyway = bool(before.state.closed[index]) and not switched
    st.toggle(
        "Closed already" if shut_anyway else "Burst or closed",
        disabled=shut_anyway,
        **draft.bind(
            f"closed-{index}",
            shut_anyway or name in draft.scenario.closed,
            lambda closed: draft.become(changes.with_closure(draft.scenario, name, closed)),
        ),
    )
    return Clicked("link", name)


def _link_label(link: Link) -> str:
    if link.parallel_to:
        return f"New pipe {link.id}, beside {link.parallel_to}"
    kind = "Pipe" if link.kind == LinkKind.PIPE else link.kind.capitalize()
    return f"{kind} {link.id}, from {link.start} to {link.end}"


def _junction(draft: Draft, before: Simulation) -> Clicked | None:
    network, flow = before.study.network, state.units().flow
    junctions = [network.nodes[index].id for index in np.flatnonzero(~network.is_source)]
    if not junctions:
        st.caption("This network has no junctions.")
        return None
    name = st.selectbox(
        "Pick a junction, or click one on the map",
        format_func="Junction {}".format,
        **draft.pick(JUNCTION, junctions, network.nodes[np.argmax(before.requested > 0)].id),
    )
    index = network.node_index[name]
    usual = before.state.demand[index] - before.case.extra_demands.get(name, 0.0)
    _percent_slider(
        draft,
        f"Demand here, normally {escape(flow.format(usual))}",
        f"demand-{index}",
        draft.scenario.node_factors.get(name, 1.0),
        _setter(draft, "node_factors", name, 1.0),
        (-100, 300),
        disabled=not usual,
    )
    set_fire = _setter(draft, "extra_demands", name, 0.0)
    st.number_input(
        f"Fire flow ({flow.symbol})",
        min_value=0.0,
        max_value=MOST_FIRE_FLOW / flow.in_si,
        step=10.0 ** round(np.log10(0.01 / flow.in_si)),
        format=f"%.{flow.decimals}f",
        help="Drawn on top of the usual demand. A house fire takes about "
        f"{flow.format(0.03)}, a large building {flow.format(0.15)}.",
        **draft.bind(
            f"fire-{index}",
            draft.scenario.extra_demands.get(name, 0.0) / flow.in_si,
            lambda value: set_fire((value or 0.0) * flow.in_si),
        ),
    )
    return Clicked("node", name)


def _source(draft: Draft, before: Simulation) -> Clicked:
    network, length = before.study.network, state.units().length
    sources = [network.nodes[index] for index in np.flatnonzero(network.is_source)]
    labels = {node.id: f"{node.kind.capitalize()} {node.id}" for node in sources}
    name = st.selectbox(
        "Pick a source, or click one on the map",
        format_func=labels.__getitem__,
        **draft.pick(SOURCE, list(labels)),
    )
    index = network.node_index[name]
    usual = changes.usual_head(before, draft.scenario, index)
    set_level = _setter(draft, "source_heads", name, usual)
    st.number_input(
        f"Water level ({length.symbol}), normally {length.format(usual)}",
        step=1.0,
        **draft.bind(
            f"level-{index}",
            draft.scenario.source_heads.get(name, usual) / length.in_si,
            lambda value: set_level(usual if value is None else value * length.in_si),
        ),
    )
    return Clicked("node", name)


def _everywhere(draft: Draft, before: Simulation) -> None:
    scenario, pressure = draft.scenario, state.units().pressure
    _percent_slider(
        draft,
        "Demand everywhere",
        "demand",
        scenario.demand_factor,
        lambda factor: draft.change(demand_factor=factor),
        (-100, 200),
    )
    _ageing(draft, before.study.network.law)
    if before.cost is not None:
        _percent_slider(
            draft,
            "Pipe prices",
            "prices",
            scenario.price_factor,
            lambda factor: draft.change(price_factor=factor),
            (-50, 100),
        )
    least = changes.least_pressure(scenario)

    def set_least(typed: float | None) -> None:
        new = None if typed is None else typed * pressure.in_si
        draft.become(changes.with_least_pressure(draft.scenario, new, before))

    st.number_input(
        f"Least pressure to accept ({pressure.symbol})",
        step=1.0,
        placeholder="As in the study",
        help=f"In a fire or after a burst, {pressure.format(14)} is commonly accepted. "
        "A junction whose own limit is lower keeps it.",
        **draft.bind(
            "least-pressure", None if least is None else least / pressure.in_si, set_least
        ),
    )


def _ageing(draft: Draft, law: HeadLossLaw) -> None:
    factor = draft.scenario.roughness_factor
    if law == HeadLossLaw.DARCY_WEISBACH:
        bound = draft.bind(
            "age", min(max(round(factor), 1), 50), lambda new: draft.change(roughness_factor=new)
        )
        st.slider("Ageing: roughness of the pipe walls", 1, 50, format="× %d", **bound)
        return
    st.slider(
        "Ageing: carrying capacity lost",
        0,
        60,
        step=5,
        format="%d%%",
        help="Pipes roughen with age. Unlined iron can lose a third of its capacity in 40 years; "
        "plastic loses little.",
        **draft.bind(
            "age",
            min(max(round(100 * changes.capacity_lost(law, factor)), 0), 60),
            lambda lost: draft.change(roughness_factor=changes.ageing_factor(law, lost / 100)),
        ),
    )


def _percent_slider(
    draft: Draft,
    label: str,
    name: str,
    factor: float,
    set_factor: Callable[[float], None],
    span: tuple[int, int],
    disabled: bool = False,
) -> None:
    percent = round(100 * (factor - 1))
    low, high = min(span[0], percent), max(span[1], percent)
    bound = draft.bind(name, percent, lambda new: set_factor(1 + new / 100))
    st.slider(label, low, high, step=5, format="%+d%%", disabled=disabled, **bound)


def _setter(draft: Draft, field: str, place: str, usual: float) -> Callable[[float], None]:
    return lambda new: draft.become(changes.with_entry(draft.scenario, field, place, new, usual))
