"""A study as study.toml, as a workbook and as a zip archive; and `load_study`."""

import io
import math
import re
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wdn import load_study
from wdn.evaluation.simulation import simulate
from wdn.io.studies.bundle import read_bundle, write_bundle
from wdn.io.studies.samples import sample_names, samples_folder
from wdn.io.studies.study_file import model_file, opener, study_from_toml, study_to_toml
from wdn.io.studies.study_reader import read_study_parts
from wdn.io.studies.workbook import read_workbook_parts, write_workbook
from wdn.io.tables.node_tables import read_node_table
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.writing import workbook_bytes
from wdn.model.brief import Action, Choice, FireFlow, Hydrants, Pumping, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.limit_kinds import GUARDS
from wdn.model.limits import Limits, NodeLimits, PipeLimits
from wdn.model.load_case import LoadCase
from wdn.model.study import Study
from wdn.whatif.feasibility import supply_warnings

TWO_LOOP = samples_folder() / "two-loop"
DAY = Path(__file__).parents[1] / "cases" / "day"
MODEL = {"network.inp": (TWO_LOOP / "network.inp").read_bytes()}
HEAD = 'version = 1\nnetwork = { file = "network.inp" }\n'

names = st.sampled_from(["=1+1", "<b>x</b>", "*a*", "شبکه", 'a "b", c', "Fire"])
junctions, pipes = st.sampled_from("234567"), st.sampled_from("12345678")
flows = st.dictionaries(junctions, st.floats(1e-4, 0.1), max_size=2)
node_limits = st.builds(
    NodeLimits,
    min_pressure=st.floats(1, 30) | st.just(-math.inf),
    max_head=st.none() | st.floats(300, 400),
)
pipe_limits = st.builds(
    PipeLimits, min_velocity=st.floats(0.1, 1), max_head_loss=st.none() | st.just(math.inf)
)
limits = st.builds(
    Limits,
    min_pressure=st.none() | st.floats(1, 30),
    max_velocity=st.none() | st.floats(1, 3),
    nodes=st.dictionaries(junctions, node_limits, max_size=2),
    max_head_loss=st.none() | st.floats(1, 20),
    pipes=st.dictionaries(pipes, pipe_limits, max_size=2),
    all_junctions=st.booleans(),
    new_pipes_only=st.booleans(),
)
load_cases = st.builds(
    LoadCase,
    name=names,
    demand_factor=st.floats(0.1, 3),
    demands=flows,
    extra_demands=flows,
    closed=st.lists(pipes, max_size=2, unique=True).map(tuple),
    source_heads=st.dictionaries(st.just("1"), st.floats(200, 250)),
    limits=limits,
)
sizes = st.builds(
    Size,
    st.floats(0.02, 2),
    st.floats(1, 1e6),
    st.none() | st.floats(80, 150),
    st.none() | st.floats(1, 100),
    name=st.sampled_from(["", "DN 110", "4 in", "=1+1"]),
    material=st.sampled_from(["", "PE100", "<b>x</b>"]),
    rating=st.none() | st.floats(60, 250),
)
hydrants = st.tuples(
    st.builds(Hydrants, st.floats(1e-3, 0.1), st.just(("7", "3")), names),
    st.builds(Hydrants, st.floats(1e-3, 0.1), st.none() | st.just(("4",))),
)
additions = st.fixed_dictionaries(
    {
        "whole_run": st.booleans(),
        "lifted": st.lists(st.sampled_from(list(GUARDS)), unique=True).map(tuple),
        "pumping": st.none()
        | st.builds(Pumping, st.floats(0, 1), st.floats(1, 60), st.floats(0, 9)),
        "fire": st.none()
        | st.builds(FireFlow, hydrants, st.floats(0, 20), st.none() | st.floats(2, 5)),
        "min_burst_share": st.none() | st.floats(0, 1),
        "taper": st.booleans(),
        "min_diameter": st.none() | st.floats(0.001, 0.02),
        "group_runs": st.booleans(),
        "locked": st.just({}) | st.just({"2": Choice(action=Action.RELINE)}),
        "eased": st.dictionaries(junctions, st.floats(-5, 1), max_size=2),
    }
)
catalogs = st.lists(sizes, min_size=1, max_size=4, unique_by=lambda size: round(size.diameter, 2))


@st.composite
def studies(draw):
    two_loop = load_study("two-loop")
    renewal = Rule(("2", "5"), tuple(Action), "other", draw(st.none() | names), 140.0, 120.0, 7.5)
    return two_loop.revised(
        name=draw(names),
        currency=draw(st.sampled_from(["", "€", "Rs", "zł"])),
        catalogs={key: Catalog(tuple(draw(catalogs))) for key in ("default", "other")},
        rules=(renewal, Rule(draw(st.none() | st.just(("1", "3"))))),
        limits=draw(limits),
        load_cases=tuple(
            draw(st.lists(load_cases, min_size=1, max_size=2, unique_by=lambda case: case.name))
        ),
        pressure_tolerance=draw(st.floats(0, 0.1)),
        hazen_williams=draw(st.floats(10, 11)),
        references=(),
        **draw(additions),
    )


def read_workbook(content, name):
    return Study(*read_workbook_parts(content, name, Dialogue()))


def rounded(value):
    """A workbook keeps twelve digits."""
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [rounded(each) for each in value]
    return pytest.approx(value, rel=1e-11) if isinstance(value, float) else value


def listed(value):
    if isinstance(value, dict):
        return {key: listed(each) for key, each in value.items()}
    return [listed(each) for each in value] if isinstance(value, tuple) else value


def assert_same_brief(read, study):
    assert listed(asdict(read.brief)) == rounded(asdict(study.brief))


def problems(read, *args):
    with pytest.raises(InputError) as caught:
        read(*args)
    return caught.value.problems


@given(studies())
def test_any_study_comes_back_exactly_from_toml(study):
    text, files = study_to_toml(study), opener(dict([model_file(study)]))
    assert Study(*read_study_parts(text, "study.toml", files, Dialogue(), trusted=True)) == study


@settings(max_examples=12)
@given(studies())
def test_any_brief_comes_back_from_a_workbook(study):
    assert_same_brief(read_workbook(write_workbook(study), "study.xlsx"), study)


@pytest.mark.parametrize("name", sample_names())
def test_samples_come_back_from_an_archive(name, tmp_path):
    study = load_study(name)
    (tmp_path / "study.zip").write_bytes(write_bundle(study))
    assert load_study(tmp_path / "study.zip") == study


@pytest.mark.parametrize(
    ("files", "cause"),
    [({"a.zip": b"PK"}, "damaged"), ({"a.inp": b"", "b.csv": b""}, "came together: a.inp, b.csv")],
)
def test_files_that_are_not_one_study(files, cause):
    assert cause in problems(read_bundle, files, Dialogue())[0]


@pytest.mark.parametrize("name", [name for name in sample_names() if "case" not in name])
def test_samples_come_back_from_a_workbook(name, tmp_path, caplog):
    study = load_study(name)
    (tmp_path / "study.xlsx").write_bytes(write_workbook(study))
    read = load_study(tmp_path / "study.xlsx")
    assert caplog.messages == []
    assert_same_brief(read, study)
    assert [(n.id, n.kind, n.x) for n in read.network.nodes] == [
        (n.id, n.kind, n.x) for n in study.network.nodes
    ]
    heads = [simulate(each, each.largest_design).solution.head for each in (read, study)]
    np.testing.assert_allclose(*heads, atol=1e-6)


def test_a_study_file_written_by_hand():
    study = study_from_toml(
        HEAD
        + """
        catalogs.default = { file = "Prices/List.csv" }
        decisions = [{ pipes = [1, 2], group = "main" }]
        limits = { min_pressure = "43.33 psi", nodes.7 = { min_head = 185 } }
        load_cases = [{ name = "Fire", extra_demands = { 5 = "36 m3/h" }, closed = [8] }]
        """,
        MODEL | {"list.csv": "Diameter (mm),Price (€/m)\n300,50".encode()},
    )
    assert study.brief.currency == "€"
    assert [(each.name, each.options[0].cost) for each in study.decisions] == [("main", 100_000)]
    assert study.bounds().min_pressure[[0, 5]] == pytest.approx([30.48, 25])
    assert study.state().demand[3] == pytest.approx(306 / 3600)
    assert study.state().closed.tolist() == [False] * 7 + [True]


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        ("", ["is empty"]),
        ("version = 1\nname = Hanoi", ["line 2"]),
        ("version = 3", ["format version 3"]),
        ('network.file = "network.inp"', ["version is missing"]),
        ('version = 1\nnetwork.file = "/etc/other.inp"', ["needs the file /etc/other.inp"]),
        (HEAD + "limits = { min_pressure = 40, max_pressure = 30 }", ["is above the greatest"]),
        (
            HEAD
            + "limits = { min_presure = 3, max_velocity = nan }\n[[load_cases]]\ndemands.2 = 5",
            ["limits.max_velocity is nan", "min_presure is not a", "load_cases[1].demands.2 is 5"],
        ),
    ],
)
def test_bad_study_files(text, causes):
    found = problems(study_from_toml, text, MODEL)
    assert all(cause in problem for cause, problem in zip(causes, found, strict=True))


def test_a_workbook_typed_from_scratch():
    content = workbook_bytes(
        {
            "junctions": [["My town"], ["ID", "Elevation (ft)", "Demand (gpm)"], ["A", 100, 50]],
            "Reservoirs": [["ID", "Head (ft)"], ["R", 300]],
            "PIPES": [["ID", "From", "To", "Length (ft)", "C"], [1, "R", "A", "1,000.0", 120]],
            "Prices": [["Size (in)", "Cost ($/ft)"], [4, 10], [6, 15]],
            "Limits": [["Min pressure (psi)"], [43.33]],
        }
    )
    study = read_workbook(content, "mine.xlsx")
    assert (study.name, study.brief.currency, study.network.flow_units) == ("mine", "$", "GPM")
    assert study.tables.cost[0] == pytest.approx([10_000, 15_000])
    assert study.bounds().min_pressure[0] == pytest.approx(30.48)
    assert simulate(study, [1]).pressure[0] == pytest.approx(200 * 0.3048, abs=0.15)


def test_a_bad_workbook_gets_every_problem_with_its_cell():
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(load_study("two-loop"))))
    book["Nodes"].append(["2", 1, 1])
    book["Nodes"].append(["lonely", 1, "NaN"])
    book["Pipes"]["C4"] = "99"
    book["Pipes"]["D5"] = 0
    book["Limits"].append([None, "42", None, 10])
    book["Decisions"]["B2"] = "paint"
    book.save(content := io.BytesIO())
    found = problems(read_workbook, content.getvalue(), "bad.xlsx")
    assert {problem.split(":")[0].removeprefix("bad.xlsx, sheet ") for problem in found} == {
        "'Nodes', cell A8",
        "'Nodes', cell A9",
        "'Nodes', cell C9",
        "'Pipes', cell C4",
        "'Pipes', cell D5",
        "'Limits', cell B3",
        "'Decisions', cell B2",
    }


def test_a_workbook_with_endless_patterns_or_load_cases_is_refused():
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(load_study("two-loop"))))
    for number in range(201):
        book["Decisions"].append([f"1-{number + 1}"])
        book["Load cases"].append([f"Case {number}"])
    book.save(content := io.BytesIO())
    patterns, cases = problems(read_workbook, content.getvalue(), "big.xlsx")
    assert "more than 200 ranges" in patterns
    assert "more than 200 names" in cases


def test_a_workbook_of_a_later_version_is_refused_before_it_is_read():
    content = workbook_bytes({"Study": [["Setting", "Value"], ["Format version", 3], ["New", 1]]})
    (problem,) = problems(read_workbook, content, "later.xlsx")
    assert "cell B2: the workbook has format version 3" in problem


@pytest.mark.parametrize(
    "label", ["Least pressure (m)", "Greatest velocity", "Greatest diameter", "Energy efficiency"]
)
def test_a_setting_that_shares_a_word_with_one_of_ours_is_not_taken_for_it(label):
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(load_study("two-loop"))))
    book["Study"].delete_rows(3, 99)
    book["Study"].append([label, 30])
    book.save(content := io.BytesIO())
    (problem,) = problems(read_workbook, content.getvalue(), "book.xlsx")
    assert f"'{label}' is not a setting" in problem


@pytest.mark.parametrize("hour", [7, "all"])
@pytest.mark.parametrize(
    "model", ["rule_pump", "tank_day", "night_user", "emitter_back", "pda_required_40"]
)
def test_a_workbook_carries_all_of_a_model_that_tables_cannot_hold(model, hour):
    study = load_study(DAY / f"{model}.inp", catalog=DAY / "prices.csv", hour=hour)
    read = read_workbook(write_workbook(study), "study.xlsx")
    assert_same_brief(read, study)
    for part in ("nodes", "links", "operation", "demand_model", "hour"):
        assert getattr(read.network, part) == getattr(study.network, part)
    assert read.network.file.content.split() == study.network.file.content.split()


def test_a_model_in_a_code_page_keeps_it_in_a_workbook(tmp_path):
    content = (DAY / "tank_day.inp").read_bytes() + "; Réservoir à côté\n".encode("cp1252")
    (tmp_path / "eau.inp").write_bytes(content)
    file = read_workbook(write_workbook(load_study(tmp_path / "eau.inp")), "a.xlsx").network.file
    assert (file.name, file.content.split()) == ("eau.inp", content.split())


def test_a_fault_on_the_model_sheet_has_the_number_of_its_row():
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(load_study(DAY / "tank_day.inp"))))
    book["Model"].insert_rows(1, 4)
    book["Model"]["A3"], book["Model"]["A4"] = "[JUNCTIONS]", "X high 0"
    book.save(content := io.BytesIO())
    assert (
        "sheet 'Model': tank_day.inp, line 4" in problems(read_workbook, content.getvalue(), "a")[0]
    )
    book.create_sheet("Pipes").append(["Pipe"])
    book.save(content := io.BytesIO())
    assert "Keep one of them" in problems(read_workbook, content.getvalue(), "a")[0]


def test_invented_coordinates_do_not_come_back_from_a_workbook_as_real():
    study = load_study(DAY.parent / "prices" / "main.inp")
    assert not study.network.has_coordinates
    assert not read_workbook(write_workbook(study), "a.xlsx").network.has_coordinates


def test_more_hydrants_than_a_cell_holds_come_back_from_a_workbook(monkeypatch):
    monkeypatch.setattr("wdn.io.studies.sheets.junctions.MOST_IDS_A_CELL", 2)
    study = load_study("two-loop", fire_flow=0.016, hydrants="2-6")
    assert read_workbook(write_workbook(study), "a.xlsx").brief.fire == study.brief.fire


def test_a_price_list_is_not_a_workbook_of_a_study():
    content = workbook_bytes({"Sheet1": [["diameter_mm", "cost_per_m"], [100, 5]]})
    (problem,) = problems(read_workbook, content, "prices.xlsx")
    assert "looks like a price list" in problem


def test_a_bare_model_with_a_price_list_gets_no_silent_least_pressure():
    study = load_study(TWO_LOOP / "network.inp", catalog=TWO_LOOP / "catalog.csv")
    assert len(study.decisions) == 8
    assert study.brief.limits == Limits()
    assert "No least pressure is set" in supply_warnings(study)[0]


def test_arguments_override_a_study(tmp_path, caplog):
    shutil.copytree(samples_folder() / "kadu", tmp_path / "kadu")
    study = load_study(tmp_path / "kadu" / "study.toml", min_pressure=70, max_velocity=2)
    assert set(study.bounds().min_pressure[~study.network.is_source]) == {70, 80, 85}
    assert set(study.bounds().max_velocity) == {2}
    assert "still holds for junction 3, junction 4" in caplog.text

    night, peak = (load_study("town", hour=hour).state().demand.sum() for hour in (2, "peak"))
    assert peak / night == pytest.approx(1.8 / 0.3)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*gone\.inp"):
        load_study(tmp_path / "gone.inp")


def test_the_examples_of_the_documentation_are_read_as_it_says():
    page = (Path(__file__).parents[2] / "docs" / "file-formats.md").read_text(encoding="utf-8")
    nodes, text = re.findall(r"```(?:csv|toml)\n(.*?)```", page, re.DOTALL)
    study = study_from_toml(text, MODEL | {"catalog.csv": (TWO_LOOP / "catalog.csv").read_bytes()})
    assert study.cost(study.references["Consultant's design"]) == 1000 * (2 * 420 + 55 + 50)
    cases = read_node_table(nodes.encode(), "nodes.csv", study.network).load_cases
    assert [case.name for case in cases] == ["Peak", "Fire"]
