"""A design as a list of works: what is laid, replaced, doubled or relined."""

from collections import Counter

import pandas as pd
import streamlit as st

from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.errors import counted
from wdn.model.study import Study
from wdn.model.works import PipeWork, list_of_works
from wdn.ui import state

NOTHING_TO_DO = "Nothing is built: every pipe is left as it is."
VERBS = {"lay": "Lay", "replace": "Replace", "parallel": "Lay a pipe beside", "reline": "Reline"}


def is_reinforcement(study: Study) -> bool:
    """Whether pipes in play may be left as they are."""
    return any(Action.LEAVE in rule.actions for rule in study.brief.rules)


def show_in_brief(study: Study, design: Design) -> None:
    """For a reinforcement: one line, which opens to the list."""
    if not is_reinforcement(study):
        return
    works = list_of_works(study, design)
    if not works:
        st.markdown(NOTHING_TO_DO)
        return
    with st.expander(f"**The works.** {_in_words(works)}", icon=":material/construction:"):
        _show_table(study, works)


def show_list(study: Study, design: Design) -> None:
    works = list_of_works(study, design)
    st.markdown(_in_words(works) if works else NOTHING_TO_DO)
    if works:
        _show_table(study, works)


def _in_words(works: list[PipeWork]) -> str:
    kinds, unit = Counter(work.work for work in works), state.units().length
    steps = ", ".join(f"{VERBS[kind].lower()} {counted(n, 'pipe')}" for kind, n in kinds.items())
    length = sum(work.link.length for work in works) / unit.in_si
    return f"{steps.capitalize()}: {length:,.0f} {unit.symbol} in all."


def _show_table(study: Study, works: list[PipeWork]) -> None:
    units, currency = state.units(), study.brief.currency
    length, cost = f"Length ({units.length.symbol})", f"Cost ({currency})" if currency else "Cost"
    table = pd.DataFrame(
        {
            "Work": VERBS[work.work],
            "Pipe": work.pipe.id,
            "From": work.pipe.start,
            "To": work.pipe.end,
            "Now": units.diameter.format(work.pipe.diameter) if work.pipe.diameter else None,
            "New pipe": work.size if work.diameter else None,
            length: work.link.length / units.length.in_si,
            cost: work.cost,
        }
        for work in sorted(works, key=lambda work: -work.cost)
    )
    whole = st.column_config.NumberColumn(format="%,.0f")
    formats = {length: whole, cost: whole}
    st.dataframe(table, hide_index=True, column_config=formats, placeholder="–")
