import os
import socket
import subprocess
import sys
import urllib.request

import psutil
import pytest

from tests.awkward import awkward_run
from tests.cli.running import dashboard, is_listening, wdn
from wdn.io.runs.folder import save_run
from wdn.io.runs.run_file import SavedRun

WDN = [sys.executable, "-m", "wdn"]


def test_help_needs_no_numerical_library():
    words = [sys.executable, "-X", "importtime", "-m", "wdn", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "optimize" in done.stdout
    assert "argparse" in imported
    assert not imported & {"numpy", "rich", "pydantic", "streamlit"}


def test_samples_are_listed():
    listed = [line.split()[0] for line in wdn("samples").out.splitlines() if line.strip()]
    assert {"two-loop", "second", "new-york", "hanoi", "kadu"} <= set(listed)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate atlantis", "two-loop, second"),
        ("simulate missing.inp", "missing.inp"),
        ("simulate hanoi --design missing.csv", "missing.csv"),
        ("simulate hanoi --close 99", "no link 99"),
        ("simulate hanoi --demand-factor -1", "zero or more"),
        ("simulate hanoi --demand-factor nan", "not a number"),
        ("simulate hanoi --case fire", "no load case 'fire'"),
        ("simulate hanoi --hour noon", "'peak' or a number"),
        ("simulate hanoi --min-pressure 50 --max-pressure 40", "above the greatest"),
        ("simulate two-loop --reference hazeri", "More than one"),
        ("simulate two-loop --reference nobody", "Choose from"),
        ("optimize hanoi --algorithm ga --set population=1", "population is 1; it must be"),
        ("optimize hanoi --set population", "NAME=VALUE"),
        ("optimize hanoi --algorithm ga --objective fri", "it takes: cost"),
        ("optimize hanoi --preset nobody", "no preset"),
        ("optimize hanoi --time-limit 0", "above zero"),
        ("optimize hanoi --workers 0", "1 or more"),
        ("app --port 70000", "1 to 65535"),
        ("frobnicate", "invalid choice"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(command, message):
    outcome = wdn(*command.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]


@pytest.fixture
def awkward(tmp_path):
    save_run(SavedRun(awkward_run()), tmp_path / "awkward.wdn")
    return tmp_path / "awkward.wdn"


def test_names_stay_text(awkward):
    out = wdn("simulate", awkward).out
    assert all(name in out for name in ("x[red]", "*a*", "<b>x</b>", "گره"))


@pytest.mark.slow
def test_a_console_that_knows_only_ascii_does_not_crash_it(awkward):
    variables = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*WDN, "simulate", awkward], env=variables, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "Pressure (m)" in done.stdout.decode("ascii")


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = wdn("app", "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "in use" in outcome.err


@pytest.mark.slow
def test_the_app_serves_on_loopback_from_any_folder_and_leaves_no_orphan(tmp_path):
    with dashboard(WDN, tmp_path) as (url, process):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{url}/_stcore/health") as answer:
            assert answer.status == 200
        [address] = [
            each.laddr
            for each in psutil.Process(process.pid).net_connections()
            if each.status == psutil.CONN_LISTEN
        ]
        assert address.ip == "127.0.0.1"
    assert not is_listening(address.port)
