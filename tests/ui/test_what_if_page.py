from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from tests.generated import grid_study
from wdn.io.runs.folder import RunStore, SavedRun, data_folder
from wdn.io.studies.load import load_study
from wdn.model.brief import FireFlow, Hydrants
from wdn.model.limits import Limits, NodeLimits
from wdn.model.network import HeadLossLaw
from wdn.model.study import Study
from wdn.search.optimization import optimize
from wdn.ui.what_if.page import VIEWS
from wdn.ui.workspace import Workspace

PAGE = "from wdn.ui.what_if.page import show_what_if\nshow_what_if()"


class Page:
    def __init__(self, study, run=None):
        self.study, self.app = study, AppTest.from_string(PAGE, default_timeout=60)
        self.workspace = Workspace(RunStore(data_folder()))
        if run:
            self.workspace.keep_run(SavedRun(run, "A run", {}, {}))
        self.app.session_state["study"] = study
        self.app.session_state["workspace"] = self.workspace
        self.run()

    def run(self):
        self.app.run()
        for job in self.workspace.jobs.values():
            if job.done.wait(60) and self.app.get("progress"):
                self.app.run()
        assert not self.app.exception

    def set(self, kind, name, value):
        getattr(self.app, kind)(key=f"what-if-{name}-{self.study.fingerprint}").set_value(value)
        self.run()

    def click(self, label):
        next(button for button in self.app.button if button.label == label).click()
        self.run()

    def figure(self, label):
        return next(each for each in self.app.metric if each.label == label).value.replace("\\", "")

    @property
    def words(self):
        shown = (self.app.markdown, self.app.success, self.app.warning, self.app.error)
        return " ".join(each.value for kind in shown for each in kind).replace("\\", "")


@pytest.fixture
def two_loop():
    return Page(load_study("two-loop"))


def close(page, pipe):
    page.set("selectbox", "Pipe", pipe)
    page.set("toggle", f"closed-{page.study.network.link_index[pipe]}", True)


def test_changes_combine_and_are_undone_one_by_one(two_loop):
    assert "every limit holds" in two_loop.words
    close(two_loop, "6")
    close(two_loop, "8")
    assert "Cut off, with no water at all: 7." in two_loop.words
    assert two_loop.figure("Demand delivered") == f"{1 - 200 / 1120:.1%}"
    two_loop.click("Undo")
    assert "Cut off" not in two_loop.words
    two_loop.click("Undo")
    assert two_loop.figure("Demand delivered") == "100%"


def test_sizes_and_prices_move_the_cost_and_sizes_can_become_a_design(two_loop):
    two_loop.set("selectbox", "size-0", two_loop.study.decisions[0].options[-3].diameter)
    assert two_loop.figure("Cost") == "$459,000"
    two_loop.click("Keep the sizes as a design")
    assert "With no changes" in two_loop.words
    two_loop.set("segmented_control", "panel", "All")
    two_loop.set("slider", "prices", 10)
    assert two_loop.figure("Cost") == "$504,900"


def test_a_source_that_falls_takes_the_pressure_with_it(two_loop):
    two_loop.set("toggle", "pressure-driven", False)
    two_loop.set("segmented_control", "panel", "Source")
    two_loop.set("number_input", f"level-{two_loop.study.network.node_index['1']}", 205.0)
    assert two_loop.figure("Lowest pressure") == "25.44 m"


def test_a_scenario_is_saved_with_the_run_and_opens_again():
    study = load_study("two-loop")
    run = optimize(study, max_evaluations=2000)
    page = Page(study, run)
    page.set("segmented_control", "panel", "Junction")
    page.set("number_input", f"fire-{study.network.node_index['2']}", 50.0)
    page.set("text_input", "name", "<b>x</b>")
    page.click("Save")
    stored = RunStore(data_folder()).load(run.id).scenarios
    assert stored["<b>x</b>"].extra_demands == pytest.approx({"2": 0.05})
    page.click("Clear all")
    assert "With no changes" in page.words
    page.click("Open")
    assert "With your changes" in page.words


def test_a_scenario_that_no_design_can_meet_is_refused(two_loop):
    close(two_loop, "1")
    two_loop.click("Optimise for this scenario")
    assert "No choice of sizes can meet this scenario" in two_loop.words


def test_relaxing_the_least_pressure_leaves_a_lower_exception_alone():
    study = load_study("two-loop")
    limits = replace(study.brief.limits, nodes={"6": NodeLimits(min_pressure=5)})
    page = Page(study.revised(limits=limits))
    page.set("segmented_control", "panel", "Source")
    # Junctions 3, 6 and 7 each had a little over 30 m, and now have 20 m.
    page.set("toggle", "pressure-driven", False)
    page.set("number_input", f"level-{study.network.node_index['1']}", 200.0)
    page.set("segmented_control", "panel", "All")
    for least, broken in ((25.0, "3"), (15.0, "0"), (31.0, "4")):
        page.set("number_input", "least-pressure", least)
        assert page.figure("Limits broken") == broken


def test_a_consumer_that_is_cut_off_is_never_said_to_be_supplied():
    study = load_study("two-loop")
    page = Page(study.revised(limits=Limits(max_velocity=50)))
    close(page, "6")
    close(page, "8")
    assert "no water at all: 7" in page.words
    assert "every limit" not in page.words


TANK_ON_A_MAIN = """[JUNCTIONS]
Town 0 10
[RESERVOIRS]
Works 60
[TANKS]
Tower 40 4 1 4 10 0
[PIPES]
Main Works Tower 100 300 130
Out Tower Town 100 300 130
[TIMES]
Duration 24
[OPTIONS]
Units LPS
"""


def test_a_burst_at_seven_is_followed_until_the_tank_is_empty(tmp_path):
    model = TANK_ON_A_MAIN.replace("10 0\n", "10 0 * YES\n")
    (path := tmp_path / "tower.inp").write_text(model)
    page = Page(load_study(path, min_pressure=20, hour="all"))
    assert "every limit holds through the run" in page.words
    page.set("selectbox", "start-hour", 7.0)
    close(page, "Main")
    # 3 m of a tank of 10 m across is 235.6 m³, which lasts 6 h 33 min at 10 L/s.
    assert "tank Tower lasts 6.5 h: it is empty at 13:33" in page.words
    [slider] = page.app.select_slider
    assert slider.value in ("13:33", "14:00")
    assert len(page.app.get("vega_lite_chart")) == 4
    for view in VIEWS:
        page.set("segmented_control", "view", view)
        assert not page.app.error, page.words
    page.set("selectbox", "case", "One moment: 0:00, the peak")
    assert "everyone is supplied" in page.words


def test_the_burst_that_binds_is_marked_with_who_goes_short(two_loop):
    two_loop.set("segmented_control", "view", "Any burst")
    picker = next(each for each in two_loop.app.selectbox if each.label == "Who goes short")
    assert f"pipe {picker.value} matters most" in two_loop.words
    assert picker.options[-1] == "If pipe 1 bursts"
    legend = two_loop.app.get("html")[-1].proto.body
    assert f"The worst burst: pipe {picker.value}" in legend and "Goes short" in legend


def test_the_hydrants_of_a_study_are_set_against_what_they_must_give():
    fire = FireFlow((Hydrants(0.001, ("2", "3")), Hydrants(5.0, ("7",), "Mill")))
    page = Page(load_study("two-loop").revised(fire=fire))
    assert "fires and bursts apart" in page.words
    page.set("segmented_control", "view", "Fire flow")
    assert "The fire flow is missed at 1 hydrant of 3" in page.words


def bare_model():
    """No prices, no limits, and a law and a solver that the samples do not use."""
    study = grid_study(12, seed=2, law=HeadLossLaw.DARCY_WEISBACH)
    network = replace(study.file_network, needs_epanet=("1 rule",))
    return Study(network, replace(study.brief, catalogs={}, limits=Limits()))


@pytest.mark.parametrize(
    "make", [lambda: load_study("new-york"), bare_model], ids=["sample", "bare"]
)
def test_every_view_has_something_to_show(make):
    page = Page(make())
    if not page.study.decisions:
        assert "no limits to check" in page.app.info[0].value
        page.set("segmented_control", "panel", "All")
        page.set("number_input", "least-pressure", 20.0)
    for view in VIEWS:
        page.set("segmented_control", "view", view)
        assert not page.app.error, page.words
        assert len(page.app.get("deck_gl_json_chart")) == (
            1 if view in ("Pressures", "Pipes") else 2
        )


def test_every_view_copes_with_a_network_that_has_no_water(two_loop):
    close(two_loop, "1")
    for view in VIEWS:
        two_loop.set("segmented_control", "view", view)
        assert "100% of demand is not delivered" in two_loop.words
