"""The short forms in which a console and a notebook show a study, a run or a simulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

MOST_REMARKS = 5
LONGEST_TEXT = 240


@dataclass(frozen=True)
class Overview:
    title: str
    facts: Mapping[str, str]
    remarks: tuple[str, ...] = ()
    """Sentences, the most important first."""

    def text(self) -> str:
        facts = (f"{label.lower()}: {_short(value)}" for label, value in self.facts.items())
        return f"<{_short(self.title)}; {'; '.join(facts)}>"

    def html(self) -> str:
        rows = "".join(
            f'<tr><th>{escape(label)}</th><td style="text-align: left">{escape(_short(value))}</td>'
            "</tr>"
            for label, value in self.facts.items()
        )
        shown = [*self.remarks[:MOST_REMARKS]]
        if hidden := len(self.remarks[MOST_REMARKS:]):
            shown.append(f"And {hidden:,} more.")
        remarks = "".join(f"<li>{escape(remark)}</li>" for remark in shown)
        # The classes keep a notebook from taking the text between two $ for a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(_short(self.title))}'
            f"</strong><table>{rows}</table>{remarks and f'<ul>{remarks}</ul>'}</div>"
        )


def cost_fact(label: str, cost: float | None, currency: str) -> dict[str, str]:
    """Nothing where the cost is unknown."""
    if cost is None or not math.isfinite(cost):
        return {}
    return {label: f"{cost:,.0f} {currency}".strip()}


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…"
