"""The sweeps over the future: demand that grows, and figures that turn out otherwise."""

import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.phrases import place_name
from wdn.evaluation.simulation import Simulation
from wdn.model.errors import counted
from wdn.model.limit_kinds import LimitKind, Side
from wdn.present.map.coloring import PERCENT, Coloring
from wdn.present.map.emergencies import Overlay
from wdn.present.wording import percent
from wdn.ui.text import escape
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.sweep_view import map_and_ranking, sweep_result
from wdn.ui.what_if.verdict import NO_LIMITS, has_limits, violation_sentence
from wdn.whatif.growth import MOST_GROWTH, Growth, demand_growth
from wdn.whatif.monte_carlo import Risk, monte_carlo


def show_growth(draft: Draft, after: Simulation) -> None:
    st.caption("All demand grows at the same rate, until a limit of pressure or velocity breaks.")
    if not has_limits(after):
        st.info(NO_LIMITS)
        return
    growth: Growth | None = sweep_result(
        demand_growth, "Raising demand step by step", after, case=after.case.name
    )
    if growth is None:
        return
    st.markdown(_growth_summary(growth))
    ranked = _places(growth.nodes, growth.pipes).replace(np.inf, np.nan).dropna().sort_values()
    top = max(ranked.quantile(0.9), 0.01) if len(ranked) else MOST_GROWTH
    nodes, pipes = (
        each.clip(upper=MOST_GROWTH).to_numpy() for each in (growth.nodes, growth.pipes)
    )
    title = "Growth that it takes"
    map_and_ranking(
        Overlay(growth.base, Coloring(title, nodes, pipes, PERCENT, (0.0, top)), []),
        pd.DataFrame({"Place": ranked.index, title: 100 * ranked}),
        {title: "%.1f%%"},
    )


def _gives_way(kind: LimitKind) -> str:
    passes = "falls below its least" if kind.side == Side.LEAST else "passes its greatest"
    return f"{passes} {kind.reading or kind.quantity}"


def _growth_summary(growth: Growth) -> str:
    broken = growth.first_broken
    if not growth.base.feasible and broken:
        sentence = escape(violation_sentence(broken, growth.base))
        return f"**There is no room to grow: a limit is broken already** at {sentence}."
    if np.isfinite(growth.headroom):
        then = f" Then {escape(place_name(broken))} {_gives_way(broken.kind)}." if broken else ""
        amount = f"by {growth.headroom:.1%}" if growth.headroom >= 5e-4 else "by less than 0.1%"
        return f"**Demand can grow {amount}.**{then}"
    if growth.complete:
        return f"**No limit breaks**, even at {1 + MOST_GROWTH:g} times the present demand."
    return "No limit had broken when the test was stopped."


def show_risk(draft: Draft, after: Simulation) -> None:
    st.caption(
        "No forecast is exact. The design is tried many times, each with every demand and every "
        "pipe's roughness drawn at random around its expected value (a Monte Carlo test)."
    )
    if not has_limits(after):
        st.info(NO_LIMITS)
        return
    risk: Risk | None = sweep_result(
        monte_carlo,
        "Trying random conditions",
        after,
        case=after.case.name,
        **_risk_settings(draft),
    )
    if risk is None or not risk.samples:
        return
    ranked = _places(risk.nodes, risk.pipes).sort_values(ascending=False, kind="stable")
    ranked = ranked[ranked > 0]
    low, high = risk.interval
    weakest = f" {escape(ranked.index[0])} is the likeliest to break one." if len(ranked) else ""
    st.markdown(
        f"**Every limit holds in {percent(risk.chance, 1)} of {counted(risk.samples, 'trial')}"
        f"** (95% confidence: {percent(low, 1)} to {percent(high, 1)}).{weakest}"
    )
    title = "Chance of breaking a limit"
    pipes = risk.pipes.to_numpy() if risk.pipes.any() else None
    top = ranked.iloc[0] if len(ranked) else 1.0
    coloring = Coloring(title, risk.nodes.to_numpy(), pipes, PERCENT, (0.0, max(top, 0.01)))
    map_and_ranking(
        Overlay(risk.base, coloring, []),
        pd.DataFrame({"Place": ranked.index, title: 100 * ranked}),
        {title: "%.1f%%"},
    )


def _risk_settings(draft: Draft) -> dict[str, float]:
    def choose(label: str, options: list, usual: float, form: str, about: str) -> float:
        chosen = draft.pick(label, options, usual)
        return st.selectbox(label, format_func=form.format, help=about, width=190, **chosen)

    spreads = [0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3]
    typical = "The typical error (standard deviation) of each figure."
    with st.container(horizontal=True):
        return {
            "demand_spread": choose("Error in demand", spreads, 0.1, "± {:.0%}", typical),
            "roughness_spread": choose("Error in roughness", spreads, 0.05, "± {:.0%}", typical),
            "samples": choose("Trials", [200, 1000, 5000], 1000, "{:,}", "More are surer."),
            "seed": choose("Seed", [*range(1, 11)], 1, "{}", "A seed repeats its trials."),
        }


def _places(nodes: pd.Series, pipes: pd.Series) -> pd.Series:
    return pd.concat([nodes.add_prefix("Junction "), pipes.add_prefix("Pipe ")])
