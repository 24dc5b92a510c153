"""Why a design has the reliability index that it has: each junction on the fuzzy curve."""

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.scores import Objective
from wdn.present.charts.membership import membership_chart
from wdn.present.wording import measure
from wdn.ui import charts, state
from wdn.ui.text import escape


def show_membership(simulation: Simulation) -> None:
    factors, network = simulation.fri_factors, simulation.study.network
    if reason := factors.why_zero(network):
        st.info(escape(reason), icon=":material/info:")
    if factors.weakest is None or not simulation.converged:
        return
    picture, words = st.columns([3, 2], gap="large")
    with picture:
        charts.show(membership_chart(simulation, state.units()), height=340)
    product, weakest = factors.product, factors.weakest
    total, least, index = (
        measure(value, Objective.FRI)
        for value in (np.nansum(product), product[weakest], factors.index)
    )
    pressure = state.units().pressure.format(simulation.pressure[weakest])
    words.markdown(
        "A junction scores best in the **middle of its preferred pressure band**: too little "
        "pressure fails consumers, and too much strains pipes. The top of the band is a "
        "preference, not a limit.\n\n"
        "That score is then marked down for large consumers, and where pipes of unlike size meet."
        f"\n\nThe index is the sum of all scores, {total}, times the lowest, {least}, which makes "
        f"**{index}**. So one junction sets its scale: here **junction "
        f"{escape(network.nodes[weakest].id)}**, at {pressure}.\n\n"
        "The index can exceed 1, and it does not compare one network with another."
    )
