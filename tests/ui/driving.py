"""Opens the dashboard's pages without a browser."""

import re
from functools import cache
from pathlib import Path

from streamlit.testing.v1 import AppTest

from wdn import load_study, optimize
from wdn.io.runs.folder import RunStore, data_folder
from wdn.io.runs.run_file import SavedRun
from wdn.ui.meanwhile import SLOTS
from wdn.ui.workspace import Workspace

APP = Path(__file__).parents[2] / "app.py"


@cache
def two_loop_run(objective="fri", **limits):
    return optimize(load_study("two-loop", **limits), objective, max_evaluations=20_000)


def open_page(page, run=None, study=None):
    app = AppTest.from_file(APP, default_timeout=90)
    if run:
        app.session_state["workspace"] = Workspace(RunStore(data_folder()))
        app.session_state["workspace"].keep_run(SavedRun(run, "Test"), on_disk=False)
    app.session_state["study"] = study or (run.study if run else load_study("two-loop"))
    return complete(app.switch_page(f"pages/{page}.py").run())


def complete(app):
    """Redraw the page, as a browser is told to, until it has every figure that it waited for."""
    seen = set()
    while (
        new := set(app.session_state[SLOTS].values() if SLOTS in app.session_state else ()) - seen
    ):
        assert all(job.done.wait(180) for job in new)
        seen |= new
        app.run()
    return app


def words(elements):
    return re.sub(r"\\|\u2060", "", " ".join(element.value for element in elements))


def named(elements, label):
    [element] = [each for each in elements if each.label.replace("\\", "") == label]
    return element


def cost_shown(app):
    assert not app.exception
    return float(re.sub(r"\D", "", named(app.metric, "Cost").value))


def job_of(app):
    return app.session_state["workspace"].jobs["search"]


def finish(app):
    assert job_of(app).done.wait(180)
    return complete(app.run())
