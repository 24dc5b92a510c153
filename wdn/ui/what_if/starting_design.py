"""The designs that a what-if can start from."""

from contextlib import suppress

import streamlit as st

from wdn.evaluation.construction import construct
from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.model.study import Study
from wdn.present.landmarks import landmarks
from wdn.ui import state
from wdn.ui.what_if.draft import Draft

CHOSEN = "Optimised: your choice"
AS_IN_FILE = "The model as it stands"


def pick_design(study: Study, draft: Draft) -> Design | None:
    """None stands for the sizes in the model."""
    designs = _designs(study, draft)
    chosen = designs.get(CHOSEN)
    if chosen is not None and draft.picks.get("chosen") != chosen.tobytes():
        # A design picked on another page since the last visit is the one to test now.
        draft.picks |= {"chosen": chosen.tobytes(), "start": CHOSEN}
    return designs[st.selectbox("Start from this design", **draft.pick("start", list(designs)))]


def own_label(name: str) -> str:
    return f"Yours: {name}"


def _designs(study: Study, draft: Draft) -> dict[str, Design | None]:
    designs: dict[str, Design | None] = {}
    if (chosen := state.chosen_design()) is not None:
        designs[CHOSEN] = chosen
    if (saved := state.current_run()) and len(saved.run.designs) > 1:
        marks = landmarks(saved.run, compromise=None)
        designs |= {
            f"Optimised: {name.lower()}": saved.run.designs[row] for name, row in marks.items()
        }
    own = {**draft.designs, **state.shortlist()}
    designs |= {own_label(name): design for name, design in own.items()}
    designs |= {f"Published: {name}": design for name, design in study.references.items()}
    with suppress(InputError):
        construct(study, None, {})
        designs[AS_IN_FILE] = None
    if study.decisions:
        designs["Every pipe at its largest"] = study.largest_design
    return designs or {AS_IN_FILE: None}
