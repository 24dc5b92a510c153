"""What all charts share."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from wdn.present.colors import CATEGORIES


def styled(chart: Any) -> Any:
    """Colours of text and grid are left to the theme of whatever shows the chart."""
    return chart.configure_axis(
        labelFontSize=12, titleFontSize=13, labelLimit=220
    ).configure_legend(orient="bottom", labelFontSize=12, titleFontSize=12, labelLimit=260)


def categories(names: Sequence[str]) -> alt.Scale:
    """One colour a name, in the order given."""
    colors = [CATEGORIES[index % len(CATEGORIES)] for index in range(len(names))]
    return alt.Scale(domain=list(names), range=colors)
