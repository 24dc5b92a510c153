import io
import json
import subprocess
import sys
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.awkward import awkward_run
from wdn import load_study
from wdn.io.runs import run_file
from wdn.io.runs.folder import RunStore, data_folder
from wdn.io.runs.run_file import SavedRun, dump_run, parse_run
from wdn.model.errors import InputError
from wdn.model.scenario import Scenario
from wdn.search.optimization import optimize


@pytest.fixture(scope="module")
def saved():
    run = optimize(load_study("two-loop"), "fri", "nsga2", max_evaluations=1000)
    fire = Scenario(extra_demands={"6": 0.03}, closed=("4",), pressure_driven=True)
    return SavedRun(run, "Für <b>x</b>", {"=1+1": run.designs[1]}, {"آتش": fire})


@pytest.fixture(scope="module")
def content(saved):
    return dump_run(saved)


def edited(content, member, edit):
    """The archive after `edit` has changed one JSON member in place."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name == member:
                record = json.loads(data)
                edit(record)
                data = json.dumps(record)
            new.writestr(name, data)
    return result.getvalue()


def newer(content):
    return edited(content, "run.json", lambda run: run.update(format_version=3, seed="changed"))


def test_a_run_comes_back_whole(saved, content):
    back = parse_run(content, "a.wdn")
    assert (back.name, back.scenarios) == (saved.name, saved.scenarios)
    assert back.shortlist["=1+1"].tolist() == saved.shortlist["=1+1"].tolist()
    np.testing.assert_array_equal(back.run.designs, saved.run.designs)
    np.testing.assert_array_equal(back.run.scores.table, saved.run.scores.table)
    for name in vars(saved.run).keys() - {"designs", "scores", "history"}:
        assert getattr(back.run, name) == getattr(saved.run, name), name
    assert saved.run.history
    for old, new in zip(saved.run.history, back.run.history, strict=True):
        np.testing.assert_equal(vars(old), vars(new))


def test_a_study_made_in_code_is_saved_with_its_groups_and_parallel_pipes():
    run = awkward_run()
    back = parse_run(dump_run(SavedRun(run)), "a.wdn").run
    assert back.study.brief == run.study.brief
    assert [back.study.choices(each) for each in back.designs] == [
        run.study.choices(each) for each in run.designs
    ]


def test_designs_outlive_a_renumbering_of_options(saved, content):
    def reverse(results):
        results["decisions"].reverse()
        for decision in results["decisions"]:
            decision["options"].reverse()
        history = [milestone["design"] for milestone in results["history"]]
        for design in [*results["designs"], *results["shortlist"].values(), *history]:
            design[:] = [13 - option for option in reversed(design)]

    back = parse_run(edited(content, "results.json", reverse), "a.wdn")
    np.testing.assert_array_equal(back.run.designs, saved.run.designs)


@pytest.mark.parametrize(
    ("member", "edit", "reason"),
    [
        ("run.json", lambda run: run.update(id="../elsewhere"), "id"),
        ("run.json", lambda run: run.update(format="other"), "format"),
        ("run.json", lambda run: run.update(started="yesterday"), "started"),
        ("results.json", lambda results: results.update(compromise=10**6), "compromise"),
        ("results.json", lambda results: results["designs"][0].pop(), "8 entries"),
        ("results.json", lambda results: results["designs"].append([10**30] * 8), "option"),
        ("results.json", lambda results: results["designs"].reverse(), "scores"),
        ("results.json", lambda results: results["decisions"].pop(), "decisions"),
        (
            "results.json",
            lambda results: results["scenarios"].update(a={"closed": ["z"]}),
            "link z",
        ),
    ],
)
def test_an_inconsistent_file_is_refused_with_its_reason(content, member, edit, reason):
    with pytest.raises(InputError, match=f"a.wdn is damaged.*{reason}"):
        parse_run(edited(content, member, edit), "a.wdn")


@given(st.data())
def test_a_truncated_file_is_refused(content, data):
    with pytest.raises(InputError, match="damaged"):
        parse_run(content[: data.draw(st.integers(0, len(content) - 1))], "a.wdn")


@given(st.data())
def test_a_changed_byte_is_refused_or_harmless(saved, content, data):
    changed = bytearray(content)
    changed[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        back = parse_run(bytes(changed), "a.wdn")
    except InputError:
        return
    np.testing.assert_array_equal(back.run.scores.table, saved.run.scores.table)


def test_a_file_that_unpacks_too_far_is_refused_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(run_file, "MOST_UNPACKED_BYTES", 1_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run.json", bytes(8_000_000))
    tracemalloc.start()
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        parse_run(packed.getvalue(), "a.wdn")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4_000_000


def test_the_store_lists_runs_after_a_restart_newest_first(saved):
    old = replace(saved, name="old", run=replace(saved.run, id="z", started="2020-01-01T00:00:00"))
    for each in (old, replace(saved, name="draft"), saved):
        RunStore(data_folder()).save(each)
    store = RunStore(data_folder())
    assert [entry.header.name for entry in store.list()] == [saved.name, "old"]
    assert store.load("z").name == "old"
    store.delete("z")
    assert [entry.id for entry in store.list()] == [saved.run.id]


@pytest.mark.parametrize(
    ("spoil", "message"), [(newer, "newer wdn"), (lambda content: content[:99], "damaged")]
)
def test_an_unreadable_file_is_explained_and_left_alone(saved, content, tmp_path, spoil, message):
    store, spoiled = RunStore(tmp_path), spoil(content)
    path = store.save(saved)
    path.write_bytes(spoiled)
    [entry] = store.list()
    assert message in entry.problem
    with pytest.raises(InputError, match=message):
        store.load(entry.id)
    with pytest.raises(FileExistsError):
        store.save(saved)
    assert path.read_bytes() == spoiled


def test_the_store_reads_nothing_outside_its_folder(content, tmp_path):
    (tmp_path / "outside.wdn").write_bytes(content)
    with pytest.raises(InputError, match="no saved run"):
        RunStore(tmp_path).load("../outside")


def test_a_kill_in_mid_write_loses_nothing(saved, tmp_path):
    store = RunStore(tmp_path)
    path = store.save(saved)
    script = (
        "import os, pathlib, sys; from wdn.io.atomic import write_atomically;"
        "os.fsync = lambda _: os._exit(9); write_atomically(pathlib.Path(sys.argv[1]), b'half')"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    assert [store.load(entry.id).name for entry in store.list()] == [saved.name]
