"""What all charts share. Streamlit supplies the text and grid colours of the active theme."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import streamlit as st

from wdn.present.colors import CATEGORIES


def show(chart: Any, *, height: int = 320, **options: Any) -> Any:
    """Draw an Altair chart across its container. `options` go to `st.altair_chart`."""
    styled = (
        chart.properties(height=height)
        .configure_axis(labelFontSize=12, titleFontSize=13, labelLimit=220)
        .configure_legend(orient="bottom", labelFontSize=12, titleFontSize=12, labelLimit=260)
    )
    return st.altair_chart(styled, width="stretch", **options)


def categories(names: Sequence[str]) -> alt.Scale:
    """One colour a name, in the order given."""
    colors = [CATEGORIES[index % len(CATEGORIES)] for index in range(len(names))]
    return alt.Scale(domain=list(names), range=colors)


def cost_scale(largest: float, currency: str) -> tuple[float, str]:
    """What to divide costs by so that an axis has short numbers, and the title of that axis."""
    divisor, word = (1e6, "million") if largest >= 2e6 else (1.0, "")
    unit = f"{currency} {word}".strip()
    return divisor, f"Cost ({unit})" if unit else "Cost"
