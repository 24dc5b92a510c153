"""Kinds of fault that once gave wrong answers. Right values are EPANET's, or mass balance."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.io.inp.models import epanet_heads, read, village
from wdn import load_study, simulate
from wdn.hydraulics import gradient
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.io.inp.export import export_inp
from wdn.model.brief import DEFAULT_CATALOG, Action, Brief
from wdn.model.errors import InputError
from wdn.model.example_prices import example_prices
from wdn.model.jobs import plan_job
from wdn.model.load_case import LoadCase
from wdn.model.solution import PressureDriven
from wdn.model.study import Study

ANSWERS = Path(__file__).parents[1] / "cases/answers"


def answer(name):
    return read((ANSWERS / f"{name}.inp").read_bytes())


def solutions(network, **case):
    state = LoadCase(**case).apply(network, network.state)
    with EpanetSolver(network) as solver:
        found = [solver.solve(state)]
    found += [] if network.needs_epanet else [gradient.solve(network, state)]
    assert all(each.converged for each in found)
    return found


@pytest.mark.parametrize(
    ("name", "case", "node", "pressure"),
    [
        ("full_tank", {}, "A", 37.65),
        ("full_tank", {"source_heads": {"T": 41}}, "A", 22.61),
        ("pump_first_point", {}, "B", 30.02),
        ("zero_diam_curve", {}, "A", 27.02),
    ],
)
def test_pressures(name, case, node, pressure):
    network = answer(name)
    for solution in solutions(network, **case):
        found = (solution.head - network.elevation)[network.node_index[node]]
        assert found == pytest.approx(pressure, abs=0.006)


@pytest.mark.parametrize("level", [0.5, 0.5001, 1, 3, 4.8, 4.9999, 5])
def test_a_tank_that_a_load_case_moves_is_as_if_the_file_said_so(level):
    text = (ANSWERS.parent / "runs/tanks.inp").read_text()
    network = read(text)
    expected = epanet_heads(text.replace("Cone   45  2", f"Cone 45 {level}"), network)
    for solution in solutions(network, source_heads={"Cone": 45 + level}):
        assert solution.head[1:] == pytest.approx(expected[1:], abs=1e-3)


@pytest.mark.parametrize("room", [0, 1e-6, 1e-4, 1e-2])
def test_a_tank_is_full_only_where_epanet_says_so(room):
    text = village(f"[TANKS]\n T 10 {5 - room} 0 5 10\n[PIPES]\n 5 C T 100 150 100")
    network = read(text)
    for solution in solutions(network):
        assert solution.head == pytest.approx(epanet_heads(text, network), abs=1e-3)
        assert (solution.flow[-1] > 1e-4) == (room > 0)


def test_a_pipe_laid_beside_a_leaking_one_is_sound():
    network = read(village("[LEAKAGE]\n 1 5 0.1"))
    rules = plan_job(network, example_prices(network), ["1"], [Action.LEAVE, Action.PARALLEL]).rules
    study = Study(network, Brief(catalogs={DEFAULT_CATALOG: example_prices(network)}, rules=rules))
    assert [link.id for link in study.network.links if link.leak] == ["1"]
    exported = export_inp(study, study.largest_design).content
    assert simulate(study, study.largest_design).solution.head == pytest.approx(
        epanet_heads(exported, network), abs=1e-3
    )


def test_a_valve_does_not_supply_what_is_behind_it():
    (solution,) = solutions(answer("prv_backwards"), closed=("1",))
    assert solution.cut_off.tolist() == [True, False, False, False]
    assert solution.flow == pytest.approx([0, 0.01, 0], abs=1e-6)


def test_a_valve_that_shuts_to_keep_its_pressure_cuts_off_what_it_feeds():
    network = read(village("[JUNCTIONS]\n D 0 1\n[VALVES]\n V C D 100 PSV 90"))
    (solution,) = solutions(network)
    with EpanetSolver(network) as solver:
        period = solver.run(network.state, 3600)
    for each in (solution, period.solution(0), period.solution(1)):
        assert np.flatnonzero(each.cut_off).tolist() == [3]
        assert each.flow[0] == pytest.approx(0.017, rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "demands", "cut_off"),
    [
        ("D C", (0, 0), True),
        ("D C", (1e-6, 0), True),
        ("D C", (-2, 1), False),
        ("D C", (-1, 2), True),
        ("C D", (0, 0), False),
        ("C D", (-1, 2), False),
        ("C D", (-2, 1), True),
    ],
)
def test_a_pocket_behind_a_check_valve(ends, demands, cut_off):
    nodes = "[JUNCTIONS]\n D 0 {}\n E 0 {}".format(*demands)
    pipes = f"[PIPES]\n 5 {ends} 100 100 100 0 CV\n 6 D E 100 100 100"
    for solution in solutions(read(village(nodes, pipes))):
        assert solution.cut_off[4] == cut_off
        assert not solution.cut_off[:3].any()
        assert abs(solution.head).max() < 100
        assert solution.demand.sum() == pytest.approx(0, abs=1e-6)


def test_service_pressures_in_psi():
    network = answer("pda_us")
    assert network.demand_model.required == pytest.approx(0.0703, abs=1e-4)
    with EpanetSolver(network) as solver:
        short = solver.solve(network.state, PressureDriven(np.full(3, 4 * 60.96)))
        assert short.demand[:2] == pytest.approx(network.state.demand[:2] / 2, rel=1e-3)
        assert solver.solve(network.state).demand[:2] == pytest.approx(
            network.state.demand[:2], rel=1e-3
        )


def test_psi_go_by_the_specific_gravity():
    network = answer("gravity")
    assert network.units.pressure.format(solutions(network)[0].head[0]) == "51.86 psi"
    assert any("converted as for water" in note for note in network.notes)


def test_editing_a_published_design_does_not_change_the_study():
    study = load_study("two-loop")
    name, design = next(iter(study.references.items()))
    cost = study.cost(design)
    design[:] = 0
    assert study.cost(study.references[name]) == cost


@pytest.mark.parametrize(
    "option",
    [
        *("PRESSURE_EXPONENT 0.5", "PRESSURE_UNITS PSI", "SPECIFIC_VISCOSITY 1 2"),
        *("PATTERN_STEP 2", "UNITSYSTEM US", "DEMAND_MODEL FIXED", "MINIMUM_PRESSURE 5"),
        *("Minimum Velocity 0.5", "Required Flow 5", "Pattern Timestep 2", "Pressure Units PSI"),
    ],
)
def test_an_option_that_only_begins_like_epanets_is_left_out(option):
    network, plain = read(village(f"[OPTIONS]\n {option}")), read(village())
    assert option in network.notes[0]
    assert network.file.epanet_text == plain.file.epanet_text


def test_coordinates_with_decimal_commas():
    network = answer("source_coords")
    assert network.has_coordinates
    assert (network.nodes[0].x, network.nodes[0].y) == (512900.5, 4100300.75)


@pytest.mark.parametrize(
    "line", ["PATTERN_START 2", "Pattern Step 0:15", "Total Duration 24", "START_TIME 5"]
)
def test_a_time_that_is_not_epanets_is_left_out_with_a_note(line):
    network = read(village(f"[TIMES]\n {line}"))
    assert line in network.notes[0]
    assert network.operation.times == read(village()).operation.times
    epanet_heads(export_inp(Study(network, Brief())).content, network)


def test_a_time_in_an_unknown_unit_is_quoted_with_it():
    with pytest.raises(InputError, match="the duration of the model is '2 weeks'"):
        read(village("[TIMES]\n Duration 2 weeks"))


def test_a_default_pattern_that_is_missing_is_noted():
    network = read(village("[PATTERNS]\n day 1 2\n[OPTIONS]\n Pattern Day"))
    assert "default pattern 'Day' is not defined" in network.notes[0]


@pytest.mark.parametrize("point", ["1.234,5 20", "1,234.5 20", "1234.5, 20"])
def test_other_commas_in_coordinates(point):
    network = read(village(f"[COORDINATES]\n A {point}\n B 0 0"))
    assert (network.nodes[0].x, network.nodes[0].y) == (1234.5, 20)


def test_coordinates_that_cannot_be_read_are_not_called_absent():
    faulty, schematic = read(
        village().partition("[COORDINATES]")[0] + "[COORDINATES]\n A,1,2"
    ).notes
    assert "left out of the map" in faulty
    assert "no usable coordinates" in schematic


@pytest.mark.parametrize(("law", "words"), [("C-M", "Manning's n above"), ("D-W", "height above")])
def test_absurd_roughness_is_noted(law, words):
    assert words in read(village().replace("H-W", law)).notes[0]


@pytest.mark.parametrize(
    "fault",
    [
        "[ENERGY]\n Global Price cheap",
        "[ENERGY]\n Pump 4 Price 1",
        "[ENERGY]\n Global",
        "[TIMES]\n Hydraulic Timestep soon",
        "[RULES]\nIF SYSTEM TIME > 1",
        "[RULES]\nRULE 1\nTHEN PIPE 4 STATUS IS CLOSED",
        "[RULES]\nRULE 1\nIF NODE A FLOW > 1\nTHEN PIPE 4 STATUS IS CLOSED",
        "[RULES]\nRULE 1\nIF NODE A HEAD > 1\nTHEN PIPE 9",
    ],
)
def test_a_fault_that_a_moment_can_do_without_is_left_out_with_a_note(fault):
    network = read(village(fault))
    assert "left out" in network.notes[0]
    assert network.operation == read(village()).operation
    epanet_heads(export_inp(Study(network, Brief())).content, network)


def test_the_export_of_a_whole_run_names_no_hour():
    network = read(village("[PATTERNS]\n 1 1 2 3"), hour=2)
    (note,) = export_inp(Study(network, replace(Brief(), whole_run=True))).notes
    assert note.endswith("set it to 3:00.")
