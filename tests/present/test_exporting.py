import csv
import io
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.awkward import awkward_run, awkward_study
from wdn.evaluation.compliance import compliance
from wdn.evaluation.simulation import simulate
from wdn.io.studies.load import load_study
from wdn.io.tables.designs import read_design
from wdn.io.tables.exports import design_csv, front_csv
from wdn.io.tables.quantities import bill_of_quantities
from wdn.model.brief import Action, Choice, Pumping
from wdn.model.errors import InputError
from wdn.present.exporting import export, results_workbook

STUDY = awkward_study()
DESIGNS = st.tuples(*(st.integers(0, len(each.options) - 1) for each in STUDY.decisions))


@pytest.fixture(scope="module")
def run():
    return awkward_run()


def test_the_bill_of_the_least_cost_two_loop_design():
    study = load_study("two-loop")
    design = min(study.references.values(), key=lambda each: abs(study.cost(each) - 419_000))
    bill = [(item.size, item.pipes, item.cost) for item in bill_of_quantities(study, design)]
    assert bill == [
        ("1 in", 1, 2_000),
        ("4 in", 1, 11_000),
        ("10 in", 3, 96_000),
        ("16 in", 2, 180_000),
        ("18 in", 1, 130_000),
    ]


def test_relining_is_billed_at_the_size_of_the_old_pipe():
    design = STUDY.design({"=1+1": Choice(action=Action.RELINE)})
    bill = [
        (item.work, item.size, item.length, item.cost) for item in bill_of_quantities(STUDY, design)
    ]
    assert bill == [("New pipe", "100 mm", 1500, 15_000), ("Relining", "150 mm", 1000, 7_000)]


@given(DESIGNS)
def test_the_bill_adds_up_and_the_csv_reads_back(options):
    [design] = STUDY.checked(options)
    total = sum(item.cost for item in bill_of_quantities(STUDY, design))
    assert total == pytest.approx(STUDY.cost(design))
    assert tuple(STUDY.design(read_design(design_csv(STUDY, design), "d.csv"))) == options


def test_the_front_has_a_row_a_design_and_no_formula(run):
    headings, *rows = csv.reader(io.StringIO(front_csv(run).decode("utf-8-sig")))
    assert [float(row[headings.index("cost")]) for row in rows] == run.scores.cost.tolist()
    assert headings[-3:] == ["'=1+1 (mm)", "'=group (mm)", "<i>y</i> (mm)"]


def test_the_workbook_keeps_names_as_text_and_reads_back_as_the_design(run):
    design = run.designs[run.chosen]
    content = results_workbook(STUDY, design, run, {"=SUM(A1)": run.designs[0]})
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    risky = [cell for cell in cells if str(cell.value).startswith("=")]
    assert {"=1+1", "=2+2", "=SUM(A1)"} <= {cell.value for cell in risky}
    assert {cell.data_type for cell in risky} == {"s"}
    assert book["Front"].max_row == len(run.designs) + 1
    assert book["Nodes"].max_row == 2 * 4 + 1
    assert STUDY.design(read_design(content, "d.xlsx")).tolist() == design.tolist()


@pytest.mark.parametrize(
    ("tolerance", "verdict"), [(0.0, "Broken at 1 of 6 junctions"), (1.0, "Met within tolerance")]
)
def test_compliance_names_the_node_that_hazeris_design_leaves_short(tolerance, verdict):
    study = load_study("two-loop").revised(pressure_tolerance=tolerance)
    [check] = compliance(simulate(study, study.references["Hazeri, NSGA-II"]))
    assert (check.title, check.tightest, check.verdict) == ("Least pressure", "7", verdict)
    assert (check.value, check.bound) == pytest.approx((29.08, 30), abs=0.01)


def test_the_export_of_a_design_that_fails_says_so(run, tmp_path):
    strict = STUDY.revised(limits=replace(STUDY.brief.limits, min_pressure=500.0))
    [note] = export(replace(run, study=strict), tmp_path / "design.csv")
    assert "does not meet every limit" in note
    assert export(run, tmp_path / "design.csv") == ()


def test_a_map_needs_a_coordinate_system(run, tmp_path):
    with pytest.raises(InputError, match="coordinate"):
        export(run, tmp_path / "design.geojson")


def test_the_workbook_of_a_whole_run_follows_the_tank():
    day = Path(__file__).parents[1] / "cases" / "day"
    study = load_study(day / "rule_pump.inp", catalog=day / "prices.csv", hour="all")
    study = study.revised(pumping=Pumping(0.2))
    book = openpyxl.load_workbook(io.BytesIO(results_workbook(study, study.largest_design)))
    headings, first, *later = book["Over time"].values
    [tank] = [node for node in study.network.nodes if node.tank]
    assert headings[2] == f"level_m of tank {tank.id}"
    assert (first[0], first[2]) == (0, pytest.approx(tank.head - tank.elevation))
    assert later[-1][0] >= 24
    facts = dict(book["Summary"].values)
    assert facts["capital_cost"] == pytest.approx(study.cost(study.largest_design))
    assert facts["cost"] == pytest.approx(facts["capital_cost"] + facts["energy_cost"])
    assert facts["energy_cost"] > 0
