"""The search that starts by itself, with a stand-in for its worker."""

import queue
from dataclasses import replace

import pytest

from tests.ui.driving import complete, cost_shown, named, open_page, two_loop_run, words
from wdn import load_study
from wdn.model.run import Ending
from wdn.search.background.messages import Progress, Stage
from wdn.search.background.pool import POOL
from wdn.ui import first_look
from wdn.ui.workspace import Focus


class Look:
    """The Overview during a first look, whose news the test supplies."""

    def __init__(self, monkeypatch):
        two_loop_run()  # which may have to compile
        self.news, self.heard = queue.Queue(), queue.Queue()
        monkeypatch.setattr(POOL, "search", self._search)
        monkeypatch.setattr(first_look, "_of_samples", {})
        self.app = open_page("overview")
        self.workspace = self.app.session_state["workspace"]
        [self.job] = self.workspace.looks.values()

    def _search(self, request, listener, cancel):
        while isinstance(news := self.news.get(timeout=90), Progress | Stage):
            listener(news)
            self.heard.put(news)
        return news

    def tell(self, news):
        self.news.put(news)
        self.heard.get(timeout=90)
        return self.app.run()

    def end(self, **changes):
        self.news.put(replace(two_loop_run(), **changes))
        assert self.job.done.wait(90)
        return complete(self.app.run())


@pytest.fixture
def look(monkeypatch):
    look = Look(monkeypatch)
    yield look
    look.news.put(two_loop_run())
    assert look.job.done.wait(90)


def test_the_front_shows_at_once_but_nothing_is_recommended_until_it_has_settled(look):
    assert "compiling" in look.tell(Stage("compiling")).get("progress")[0].proto.text
    app = look.tell(Progress(0.1, 500, 0.2, two_loop_run()))
    assert "Still improving" in words(app.header)
    assert app.get("vega_lite_chart")
    assert "we recommend" not in words(app.markdown)
    assert "we recommend" in words(look.end(settled=True).markdown)


def test_a_look_that_ran_out_of_time_says_so_and_does_not_recommend(look):
    text = words(look.end(settled=False).markdown)
    assert "had not settled" in text
    assert "we recommend" not in text


def test_a_clicked_design_stays_selected_though_the_final_front_has_lost_it(look):
    study = two_loop_run().study
    look.workspace.look_at(study, Focus(None, study.largest_design))
    app = look.end(settled=True)
    assert cost_shown(app) == 4_400_000
    run = two_loop_run()
    named(app.button, "Back to our choice").click().run()
    assert cost_shown(app) == run.scores.cost[run.chosen]


def test_turning_to_another_network_stops_the_look_and_keeps_no_half_result(look):
    look.app.switch_page("pages/optimize.py").run()
    look.app.selectbox("study-picker").set_value(load_study("kadu").fingerprint).run()
    assert look.job.cancel.is_set()
    look.end(ending=Ending.CANCELLED)
    assert not look.workspace.runs
    assert not first_look._of_samples
