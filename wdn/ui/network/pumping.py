"""Editor for the price of pumping."""

import streamlit as st

from wdn.model.brief import Pumping
from wdn.model.study import Study
from wdn.ui.network.editing import apply_button, editor_form, widget_key

LEAD = "Narrow pipes make pumps work harder. Count the energy, and the search weighs the two."


def edit_pumping(study: Study) -> None:
    pumping = study.brief.pumping or Pumping()
    with editor_form("pumping", study, LEAD):
        counted = st.checkbox(
            "Add the present value of pumping to the cost",
            study.brief.pumping is not None,
            key=widget_key("pumping-counts", study),
        )
        first, second, third = st.columns(3)
        key = widget_key("energy-price", study)
        st.session_state.setdefault(key, pumping.price)
        price = first.number_input(
            "Price of a kWh",
            value=None,
            step=0.01,
            format="%g",
            placeholder="as in the model",
            key=key,
            help="In the currency of the price list. Left empty, the prices and tariffs of the "
            "model's [ENERGY] section hold.",
        )
        years = second.number_input(
            "Years", value=float(pumping.years), step=1.0, format="%g", key=f"{key}-years"
        )
        rate = third.number_input(
            "Discount rate (% a year)",
            value=float(pumping.discount_rate),
            step=0.5,
            format="%g",
            key=f"{key}-rate",
        )
        typed = Pumping(price, years, rate)
        # Someone who types a price and misses the box still means it to count.
        wanted = counted or (study.brief.pumping is None and typed != pumping)
        apply_button(lambda: study.revised(pumping=typed if wanted else None))
