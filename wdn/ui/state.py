"""What the pages share: the current study, its runs, the chosen design and the units."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from wdn.io.runs.folder import RunStore, SavedRun, data_folder
from wdn.io.studies.load import load_study
from wdn.io.studies.samples import sample_names
from wdn.model.arrays import Design
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem, unit_system
from wdn.present.landmarks import recommended
from wdn.ui import browser, hosting
from wdn.ui.workspace import Focus, Workspace, Workspaces

FIRST_SAMPLE = "hanoi"
UNITS_KEY = "units"
FILE_UNITS = "As in the file"

_workspaces = Workspaces()


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        store = RunStore(data_folder()) if hosting.is_local() else None
        st.session_state["workspace"] = _workspaces.open(browser.token(), store)
    return st.session_state["workspace"]


@cache
def sample(name: str) -> Study:
    return load_study(name)


def sample_name(study: Study) -> str | None:
    """The sample that the study is, unless it is the user's own or has been changed."""
    return next((name for name in sample_names() if sample(name) == study), None)


def study() -> Study:
    """Each tab has its own current study; a new tab starts with the latest."""
    if "study" not in st.session_state:
        st.session_state["study"] = workspace().last_study or sample(FIRST_SAMPLE)
    return st.session_state["study"]


def set_study(new: Study) -> None:
    """Runs and choices are kept by study, so none is ever shown against another."""
    if new != study():
        workspace().abandon_look(study())
    st.session_state["study"] = workspace().last_study = new
    if sample_name(new) is None:
        workspace().keep_study(new)


def units() -> UnitSystem:
    in_file = st.session_state.get(UNITS_KEY) == FILE_UNITS
    return unit_system(study().network.flow_units) if in_file else SI


def runs() -> list[SavedRun]:
    """The open runs of the current study, newest first."""
    own = [saved for saved in workspace().runs.values() if saved.run.study == study()]
    return sorted(own, key=lambda saved: saved.run.started, reverse=True)


def current_run() -> SavedRun | None:
    candidates = runs()
    wanted = (saved for saved in candidates if saved.run.id == _focus().run_id)
    return next(wanted, candidates[0] if candidates else None)


def open_run(saved: SavedRun) -> None:
    """Make the run, and its study, the current one."""
    set_study(saved.run.study)
    workspace().keep_run(saved, on_disk=False)
    workspace().look_at(saved.run.study, Focus(saved.run.id))


def update_run(**changes: Any) -> None:
    """Change the `name`, `shortlist` or `scenarios` of the current run, and save it."""
    if saved := current_run():
        workspace().keep_run(replace(saved, **changes))


def clicked_design() -> Design | None:
    return _focus().design


def chosen_design() -> Design | None:
    """The design that the user picked, else the one that the current run recommends."""
    saved, focus = current_run(), _focus()
    if focus.design is not None or saved is None:
        return focus.design
    return saved.run.designs[recommended(saved.run)]


def choose_design(design: Design) -> None:
    saved = current_run()
    workspace().look_at(study(), Focus(saved.run.id if saved else None, design))


def shortlist() -> Mapping[str, Design]:
    saved = current_run()
    return saved.shortlist if saved else {}


def _focus() -> Focus:
    return workspace().focus_on(study())
