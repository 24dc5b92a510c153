"""The scenario that the user is building, with the steps that led to it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from wdn.model.arrays import Design
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.ui.workspace import with_newest

UNCHANGED = Scenario(pressure_driven=True)
MOST_STEPS = 100
MOST_DRAFTS = 6


@dataclass
class Draft:
    """It owns the values of the page's widgets, so undo and a change of page keep them in step."""

    fingerprint: str
    scenario: Scenario = UNCHANGED
    earlier: list[Scenario] = field(default_factory=list)
    revision: int = 0
    """Counts the changes, and the clicks on the map."""
    picks: dict[str, Any] = field(default_factory=dict)
    """What is selected, but changes nothing: the starting design, a pipe, a junction."""
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    """This and `designs` hold what the user names while there is no run to save it with."""
    designs: dict[str, Design] = field(default_factory=dict)

    def become(self, scenario: Scenario) -> None:
        self.revision += 1
        if scenario != self.scenario:
            self.earlier = [*self.earlier, self.scenario][-MOST_STEPS:]
            self.scenario = scenario

    def change(self, **changes: Any) -> None:
        self.become(replace(self.scenario, **changes))

    def undo(self) -> None:
        self.revision += 1
        if self.earlier:
            self.scenario = self.earlier.pop()

    def redraw_page_unless(self, revision: int) -> None:
        """For a fragment drawn at this revision: a change made in it concerns the whole page."""
        if revision != self.revision:
            st.rerun()

    def bind(self, name: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
        """The arguments that make a widget show `value` and report a new one."""
        key = f"what-if-{name}-{self.fingerprint}"
        st.session_state[key] = value
        return {"key": key, "on_change": lambda: on_change(st.session_state[key])}

    def pick(self, name: str, options: list[Any], default: Any = None) -> dict[str, Any]:
        """The arguments of a widget that chooses one of `options`."""
        current = self.picks.get(name, default)
        bound = self.bind(
            name,
            current if current in options else options[0],
            lambda chosen: self.picks.update({name: chosen}),
        )
        return {"options": options, **bound}


def draft_of(study: Study) -> Draft:
    drafts = st.session_state.get("what-if-drafts", {})
    draft = drafts.get(study.fingerprint) or Draft(study.fingerprint)
    st.session_state["what-if-drafts"] = with_newest(drafts, study.fingerprint, draft, MOST_DRAFTS)
    return draft
