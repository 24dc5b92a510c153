from types import SimpleNamespace

import pytest

from wdn.io.runs.folder import RunStore
from wdn.model.run import Budget
from wdn.ui import hosting
from wdn.ui.searches import Request, bounded
from wdn.ui.workspace import MOST_WORKSPACES, Workspaces


@pytest.mark.parametrize(
    ("address", "headers", "variable", "local"),
    [
        ("127.0.0.1", {"Host": "localhost:8501"}, "", True),
        ("localhost", {"Host": "127.0.0.1:8501"}, "0", True),
        ("::1", {"Host": "[::1]:8501"}, "", True),
        ("0.0.0.0", {"Host": "localhost:8501"}, "", False),
        (None, {"Host": "localhost:8501"}, "", False),
        ("127.0.0.1", {"Host": "pipes.example.org"}, "", False),
        ("127.0.0.1", {"Host": "[not an address"}, "", False),
        ("127.0.0.1", {"Host": "localhost", "X-Forwarded-For": "192.0.2.7"}, "", False),
        ("127.0.0.1", {"Host": "localhost"}, "1", False),
    ],
)
def test_only_a_direct_loopback_session_is_local(monkeypatch, address, headers, variable, local):
    context = SimpleNamespace(headers=headers)
    streamlit = SimpleNamespace(context=context, get_option={"server.address": address}.get)
    monkeypatch.setattr(hosting, "st", streamlit)
    monkeypatch.setenv("WDN_HOSTED", variable)
    assert hosting.is_local() is local


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        (Budget(5), Budget(5)),
        (Budget(3600), Budget(60)),
        (Budget(evaluations=10**12), Budget(60, 10**12)),
    ],
)
def test_a_visitors_search_always_has_a_time_limit(asked, given):
    assert bounded(Request(None, "fri", "auto", asked)).budget == given


def test_a_workspace_opens_only_with_its_own_token():
    workspaces = Workspaces()
    mine = workspaces.open(None, None)
    assert workspaces.open(mine.token, None) is mine
    other = workspaces.open("made up", None)
    assert other is not mine
    assert other.token != "made up"


def test_a_visitor_cannot_reach_the_saved_runs_of_the_local_user(tmp_path):
    workspaces = Workspaces()
    local = workspaces.open(None, RunStore(tmp_path))
    assert workspaces.open(local.token, None).store is None


def test_the_least_recently_opened_workspace_is_forgotten():
    workspaces = Workspaces()
    oldest, revisited = workspaces.open(None, None), workspaces.open(None, None)
    for _ in range(MOST_WORKSPACES):
        workspaces.open(None, None)
        assert workspaces.open(revisited.token, None) is revisited
    assert workspaces.open(oldest.token, None) is not oldest
