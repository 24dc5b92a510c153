from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.io.inp.models import VILLAGE, our_heads, read, village
from tests.io.inp.test_reader import FEATURES
from wdn.hydraulics.epanet import isolation
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.io.inp import reader
from wdn.io.inp.export import export_inp
from wdn.model.brief import Brief
from wdn.model.errors import InputError
from wdn.model.study import Study

VALVES = "[JUNCTIONS]\n D 0 1\n[VALVES]\n V C D 99 PRV 9\n"


def problems(model, **options):
    with pytest.raises(InputError) as caught:
        read(model, **options)
    return caught.value.problems


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (
            village(pipe_4=" 4 A X 500 100 100"),
            "line 18: pipe 4 names node 'X', which is not defined",
        ),
        (village(pipe_4=" 4 A c 500 100 100"), "case-sensitive; there is a node C"),
        (village(pipe_4=" 2 A C 500 100 100"), "line 18: duplicate link id 2; line 16"),
        (village("[TANKS]\n A 1 1 0 2 5"), "line 31: duplicate node id A; line 6"),
        (village("[JUNCTIONS]\n D 1"), "line 31: junction D is not joined to any pipe"),
        (village("[JUNCTIONS]\n D\n E\n[PIPES]\n 5 D E 1 99 99"), "junction D, E has no path"),
        (VILLAGE.replace("[RESERVOIRS]", ""), "there is no source"),
        (
            village(pipe_4=" 4 A C 0 100 100"),
            "line 18: the length of pipe 4 is '0'; it must be above",
        ),
        (village(pipe_4=" 4 A C -5 100 100"), "the length of pipe 4 is '-5'"),
        (
            village(pipe_4=" 4 A C 500 NaN 100"),
            "the diameter of pipe 4 is 'NaN'; it must be a number",
        ),
        (village(pipe_4=" 4 A C 1e400 100 100"), "within ±1,000,000,000"),
        (village(pipe_4=" 4 A C 500,5 100 100"), "with a decimal point"),
        (village("[RESERVOIRS]\n S"), "the head of reservoir S is missing"),
        (village(pipe_4=" 4 A A 500 100 100"), "starts and ends at the same node"),
        (village(pipe_4=" 4 A C 500 100 100 0 Ajar"), "must be one of OPEN, CLOSED, CV"),
        (village(pipe_4=f" {'x' * 32} A C 500 100 100"), "must have 1 to 31 characters"),
        (village("[DEMANDS]\n A 1 weekly"), "names pattern 'weekly'"),
        (village("[TANKS]\n T 1 9 0 2 5"), "initial level of tank T is outside"),
        (village("[PUMPS]\n P R A"), "pump P needs a HEAD curve or a POWER"),
        (village("[PUMPS]\n P R A HEAD c\n[CURVES]\n c 1 5\n c 2 6"), "must fall in head"),
        (village("[VALVES]\n V R A 100 PRV 5"), "PRV V joins a reservoir or tank"),
        (village(VALVES + " W B D 99 PRV 9"), "valves V and W both set the pressure at junction D"),
        (village(VALVES + " W D B 99 FCV 9"), "valves V and W meet at node D"),
        (village("[CONTROLS]\n LINK 4 OPEN AT TIME 1:2:3:4:5"), "must be a time such as"),
        (VILLAGE.replace("LPS", "pints"), "the flow unit of the model is 'pints'"),
        (VILLAGE.replace("[PIPES]", "[PIPE]"), "no pipe under [PIPES]. The section [PIPE] is not"),
        (b"", "model.inp is empty"),
        (b"\0" * 99, "model.inp is empty"),
        ("diameter_mm,cost_per_m\n100,20\n", "looks like a price list"),
        (b"PK\x03\x04\x14\0", "but a workbook"),
    ],
)
def test_a_fault_is_reported_once_with_its_cause_and_place(model, expected):
    (problem,) = problems(model)
    assert expected in problem


def test_all_problems_come_in_one_go_in_the_order_of_the_file():
    text = village("[JUNCTIONS]\n D 1", pipe_2=" 2 A X 400 150 110", pipe_3=" 3 B C 0 nan 100")
    places = [problem.partition(": ")[0] for problem in problems(text)]
    assert places == [f"model.inp, line {number}" for number in (16, 17, 17, 31)]


def test_a_flood_of_problems_is_cut_short():
    found = problems(village("[PIPES]", *(f" x{n} A B 0 1 1" for n in range(500))))
    assert len(found) == 51
    assert "stopped after 50 problems" in found[-1]


def test_limits_are_stated():
    assert "the most is 25 MB" in problems(b" " * (reader.MOST_BYTES + 1))[0]
    assert "more than 600,000 lines" in problems(b"\n" * (reader.MOST_LINES + 1))[0]
    assert "50,005 links; the most is 50,000" in problems(village("[PIPES]" + "\nx" * 50_001))[0]
    curve = "[CURVES]" + "".join(f"\n c {n} {1000 - n}" for n in range(999))
    pumps = "[PUMPS]" + "".join(f"\n P{n} R A HEAD c" for n in range(60))
    assert "50,000 curve points" in problems(village(curve, pumps))[0]
    assert "1,000,000 pattern" in problems(village("[PATTERNS]\n 1" + " 1" * 1_000_001))[0]
    assert "design hour is nan" in problems(VILLAGE, hour=float("nan"))[0]


def test_a_model_that_would_tie_epanet_up_is_refused(monkeypatch):
    monkeypatch.setattr(isolation, "CPU_SECONDS", 1)
    count = 8000
    ends = [*pairwise(range(count)), *np.random.default_rng(1).integers(count, size=(2 * count, 2))]
    nodes = (f" n{node} 0 0.01" for node in range(count))
    pipes = (f" x{n} n{a} n{b} 9 99 99" for n, (a, b) in enumerate(ends) if a != b)
    tangle = village("[JUNCTIONS]", *nodes, "[PIPES]\n x A n0 9 99 99", *pipes)
    assert "ran out of time or memory" in problems(tangle, trusted=False)[0]


def test_options_that_name_files_touch_none_and_nothing_is_printed(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    kept = tmp_path / "kept"
    kept.write_bytes(b"mine")
    options = f"[OPTIONS]\n Hydraulics Save {kept}\n Hydraulics Use {kept}\n Map new.map"
    network = read(village(options, "[REPORT]\n Status Full\n File new.rpt"), trusted=False)
    assert our_heads(network) == pytest.approx(our_heads(read(VILLAGE)))
    (note,) = export_inp(Study(network, Brief())).notes
    assert "HYDRAULICS option is kept" in note
    assert (list(tmp_path.iterdir()), kept.read_bytes()) == ([kept], b"mine")
    assert capfd.readouterr() == ("", "")


WORDS = [
    "",
    "0",
    "-1",
    "1e9",
    "1e-12",
    "nan",
    "A",
    "R",
    "4",
    "CV",
    "Closed",
    "GPV",
    "[",
    '"',
    "é" * 999,
]


@settings(max_examples=300)
@given(st.sampled_from(sorted(FEATURES)), st.data())
def test_a_damaged_model_is_either_refused_or_safe_to_solve(feature, data):
    lines = [line.split() for line in village(FEATURES[feature][0]).splitlines()]
    lines = [words for words in lines if words and not words[0].startswith(";")]
    for _ in range(data.draw(st.integers(1, 2))):
        words = data.draw(st.sampled_from(lines[::-1]))
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(WORDS))
    try:
        network = read("\n".join(map(" ".join, lines)))
    except InputError as error:
        assert all(text.startswith("model.inp") and len(text) < 300 for text in error.problems)
        return
    with EpanetSolver(network) as solver:
        solution = solver.solve(network.state)
    assert not solution.converged or np.isfinite(solution.head).all()
