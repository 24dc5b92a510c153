"""Real processes and a real Dask cluster, all on this machine."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import psutil
import pytest
from pymoo.algorithms.soo.nonconvex.pso import PSO

from wdn.experiments import cluster, processes
from wdn.experiments.plan import Configuration, plan_experiment
from wdn.experiments.runner import run_experiment
from wdn.io.studies.load import load_study
from wdn.model.errors import InputError
from wdn.search.published.pymoo.adapter import Pymoo

PATIENCE = 120


@pytest.fixture(scope="module")
def experiment():
    names = ["golzar-4", "hbmo", "de"]
    return plan_experiment(load_study("two-loop"), names, runs=6, max_evaluations=1500)


@pytest.fixture(scope="module")
def expected(experiment):
    return run_experiment(experiment, workers=1).trials


def workers_of(parent):
    return [
        child
        for child in parent.children(recursive=True)
        if child.status() != psutil.STATUS_ZOMBIE and "experiments.worker" in str(child.cmdline())
    ]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.mark.slow
def test_a_killed_worker_loses_nothing(experiment, expected):
    killed = []

    def kill_one(results):
        if results.done and not killed:
            killed.append(workers_of(psutil.Process())[0])
            killed[0].kill()

    results = run_experiment(experiment, workers=2, on_progress=kill_one)
    assert killed
    assert results.trials == expected
    assert workers_of(psutil.Process()) == []


class Fatal:
    """Unpickling it ends the process, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.slow
def test_a_run_that_always_kills_its_worker_ends_the_experiment(monkeypatch):
    monkeypatch.setattr(processes, "ATTEMPTS", 2)
    plan = plan_experiment(load_study("two-loop"), [Configuration("fatal", Pymoo(Fatal()))], runs=1)
    with pytest.raises(InputError, match="A worker died 2 times on a run of fatal"):
        run_experiment(plan, workers=2)
    assert workers_of(psutil.Process()) == []


def test_an_error_in_a_worker_reaches_the_user():
    unsuited = Configuration("unsuited", Pymoo(PSO()))
    plan = plan_experiment(load_study("two-loop"), [unsuited], runs=1, objective="fri")
    with pytest.raises(InputError, match=r"unsuited failed in its worker\. pymoo's PSO failed"):
        run_experiment(plan, workers=2)


class Faulty:
    def __reduce__(self):
        return divmod, (1, 0)


def test_a_fault_in_a_worker_is_not_taken_for_bad_input():
    plan = plan_experiment(load_study("two-loop"), [Configuration("x", Pymoo(Faulty()))], runs=1)
    with pytest.raises(RuntimeError, match=r"(?s)Traceback.*ZeroDivisionError"):
        run_experiment(plan, workers=2)


def test_stopping_ends_runs_that_are_under_way():
    endless = plan_experiment(load_study("two-loop"), ["hbmo"], runs=4, time_limit=3600)
    cancel = threading.Event()
    threading.Thread(
        target=lambda: wait_for(lambda: workers_of(psutil.Process())) and cancel.set()
    ).start()
    assert run_experiment(endless, workers=2, cancel=cancel).done == 0
    assert workers_of(psutil.Process()) == []


@pytest.mark.slow
def test_workers_of_an_unguarded_script_end_when_it_is_killed(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from wdn.experiments.plan import plan_experiment\n"
        "from wdn.experiments.runner import run_experiment\n"
        "from wdn.io.studies.load import load_study\n"
        "plan = plan_experiment(load_study('two-loop'), ['hbmo'], runs=999, time_limit=0.1)\n"
        "run_experiment(plan, workers=2, on_progress=lambda now: print(now.done, flush=True))\n",
        encoding="utf-8",
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        try:
            assert [parent.stdout.readline().strip() for _ in range(2)] == ["0", "1"]
            workers = workers_of(psutil.Process(parent.pid))
        finally:
            parent.kill()

    def ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(workers) >= 2
    wait_for(lambda: all(map(ended, workers)))


@pytest.fixture
def dask_cluster(tmp_path):
    """A client of a scheduler on loopback, its workers' processes by name, and its own."""
    distributed = pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    common = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *common, f"--scheduler-file={file}"]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port=0")
        wait_for(lambda: file.exists() and file.read_text(encoding="utf-8").strip().endswith("}"))
        workers = {
            name: start("worker", "--no-nanny", "--nthreads=1", f"--name={name}") for name in "ab"
        }
        address = json.loads(file.read_text(encoding="utf-8"))["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, PATIENCE)
        yield client, workers, psutil.Process(scheduler.pid)


@pytest.mark.slow
def test_a_cluster_gives_the_same_though_a_worker_is_killed(
    dask_cluster, experiment, expected, monkeypatch
):
    client, workers, _ = dask_cluster
    killed = []

    def kill_a_busy_worker(results):
        if results.done and not killed:
            busy = next(address for address, tasks in client.processing().items() if tasks)
            killed.append(client.scheduler_info()["workers"][busy]["name"])
            workers[killed[0]].kill()

    results = run_experiment(
        experiment, scheduler=client.scheduler.address, on_progress=kill_a_busy_worker
    )
    assert workers[killed[0]].wait(PATIENCE) != 0
    assert results.trials == expected

    for worker in workers.values():
        worker.kill()
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2)
    with pytest.raises(InputError, match="has had no worker"):
        run_experiment(experiment, scheduler=client.scheduler.address)


@pytest.mark.slow
def test_a_worker_without_wdn_and_a_silent_scheduler_are_explained(
    dask_cluster, experiment, monkeypatch
):
    client, _, scheduler = dask_cluster
    address = client.scheduler.address
    client.run(exec, "import sys; sys.modules['wdn'] = None")
    with pytest.raises(InputError, match=r"lacks a package: .*wdn.* Install wdn\[cluster\]"):
        run_experiment(experiment, scheduler=address)

    # The scheduler falls silent at the moment that the first batch is to be sent.
    cancel = threading.Event()
    connect = cluster._connect

    def connect_then_silence(address):
        connected = connect(address)
        scheduler.suspend()
        monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 1)
        return connected

    monkeypatch.setattr(cluster, "_connect", connect_then_silence)
    try:
        with pytest.raises(InputError, match="has not answered for 1 s"):
            run_experiment(experiment, scheduler=address)
        monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 3600)
        threading.Timer(0.2, cancel.set).start()
        assert run_experiment(experiment, scheduler=address, cancel=cancel).done == 0
    finally:
        scheduler.resume()


def test_a_scheduler_that_is_not_there_is_named(experiment, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            run_experiment(experiment, scheduler=address)
