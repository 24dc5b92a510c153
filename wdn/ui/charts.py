"""Puts a chart on the page. Streamlit supplies the text and grid colours of the active theme."""

from typing import Any, Literal

import streamlit as st

from wdn.present.charts.style import styled


def show(
    chart: Any, *, height: int = 320, width: int | Literal["stretch"] = "stretch", **options: Any
) -> Any:
    """Draw an Altair chart. `options` go to `st.altair_chart`."""
    return st.altair_chart(styled(chart.properties(height=height)), width=width, **options)
