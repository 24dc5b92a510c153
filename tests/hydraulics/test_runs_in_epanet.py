"""Runs of our model against EPANET run on the file itself, and against mass balance."""

import re
from dataclasses import replace
from pathlib import Path

import epanet
import numpy as np
import pytest

from tests.io.inp.models import read, village
from wdn.hydraulics.energy import energy_use
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.io.inp.exported_run import run_exported
from wdn.io.inp.writer import write_inp
from wdn.model.load_case import LoadCase
from wdn.model.moment import at_hour, run_duration, varies
from wdn.model.period import Change, TooManySteps
from wdn.model.solution import PressureDriven

CASES = Path(__file__).parents[1] / "cases"
TANKS, VALVES = CASES / "runs/tanks.inp", CASES / "runs/valves_and_rules.inp"
OWN = [TANKS, VALVES, *sorted(CASES.glob("day/*.inp"))]
HOUR, DAY = 3600, 86_400


def run(network, seconds, change=None, state=None):
    with EpanetSolver(network) as solver:
        return solver.run(state or network.state, seconds, change)


def tightened(content):
    options = b"\n[OPTIONS]\nACCURACY 0.00001\nTRIALS 200\nUNBALANCED CONTINUE\n"
    return re.split(rb"(?i)\[END\]", content)[0] + options


def assert_same_run(network, content, seconds):
    ours, theirs = run(network, seconds), run_exported(content, seconds).in_order_of(network)
    assert ours.converged.all()
    assert not ours.requested[ours.cut_off].any()
    assert ours.seconds.tolist() == theirs.seconds.tolist()
    np.testing.assert_allclose(ours.head[~ours.cut_off], theirs.head[~ours.cut_off], atol=1e-3)
    np.testing.assert_allclose(ours.flow, theirs.flow, atol=1e-5)
    np.testing.assert_allclose(ours.demand, theirs.demand, atol=1e-5)


@pytest.mark.parametrize("path", OWN, ids=lambda path: path.stem)
def test_a_run_is_epanets_own(path):
    network = read(path.read_bytes(), hour=7)
    assert_same_run(network, tightened(path.read_bytes()), run_duration(network))


@pytest.mark.slow
def test_other_peoples_models_run_as_in_epanet(shared_data):
    for path in sorted(shared_data.glob("models/*.inp")):
        network, content = read(path.read_bytes()), path.read_bytes()
        seconds = min(run_duration(network), DAY if len(network.nodes) < 700 else 6 * HOUR)
        if path.stem != "richmond":
            assert_same_run(network, tightened(content), seconds)
            continue
        # EPANET cannot reach the tight accuracy here, and at the file's own it halts at 1:44.
        tanks, theirs = network.is_source, run_exported(content, seconds).in_order_of(network)
        ours, steps = run(network, seconds), int(theirs.converged.sum())
        assert ours.converged.all()
        assert ours.seconds[steps - 1] == theirs.seconds[steps - 1] >= HOUR
        assert ours.head[:steps, tanks] == pytest.approx(theirs.head[:steps, tanks], abs=0.01)


@pytest.mark.parametrize("path", [TANKS, VALVES], ids=lambda path: path.stem)
def test_a_network_with_no_file_is_written_whole(path):
    network = replace(read(path.read_bytes(), hour=15), file=None)
    written = write_inp(network).encode()
    assert_same_run(network, tightened(written), DAY)
    assert [link.tag for link in read(written).links] == [link.tag for link in network.links]


@pytest.mark.parametrize("hour", [0, 10, 15, 20])
@pytest.mark.parametrize("path", [TANKS, VALVES], ids=lambda path: path.stem)
def test_a_moment_follows_from_the_model_alone(path, hour):
    network = at_hour(replace(read(path.read_bytes(), hour=17), file=None), hour)
    with EpanetSolver(network) as solver:
        solution = solver.solve(network.state)
    theirs = run_exported(path.read_bytes(), hour=hour).in_order_of(network)
    assert solution.head == pytest.approx(theirs.head[0], abs=1e-3)
    assert solution.demand.sum() + solution.discharge.sum() == pytest.approx(0, abs=1e-6)


def test_a_run_lasts_at_least_one_cycle():
    patterned = read(village("[PATTERNS]\n 1 1 2 3\n[TIMES]\n Pattern Timestep 2"))
    steady = read(village("[PATTERNS]\n 1 2 2\n unused 1 2\n[TIMES]\n Duration 5"))
    assert (run_duration(patterned), varies(patterned)) == (6 * HOUR, True)
    assert (run_duration(steady), varies(steady)) == (5 * HOUR, False)


def test_a_run_leaves_no_trace_in_the_next():
    network = read(VALVES.read_bytes())
    with EpanetSolver(network) as solver:
        first = solver.run(network.state, DAY)
        narrow = replace(network.state, diameter=network.state.diameter / 2)
        solver.run(narrow, DAY, (HOUR, LoadCase(demand_factor=2, closed=("FCV", "Ring"))))
        assert np.array_equal(solver.run(network.state, DAY).head, first.head)


@pytest.mark.parametrize("link", ["Pump", "Rise"])
def test_after_a_burst_the_tank_gives_what_it_holds_and_no_control_reopens_the_link(link):
    network, start = read(TANKS.read_bytes()), 7 * HOUR + 7
    period = run(network, DAY, (start, LoadCase(closed=(link, "Side"))))
    cone, after = network.node_index["Cone"], period.seconds >= start
    assert period.seconds[after][0] == start
    assert not period.flow[after, network.link_index[link]].any()
    assert period.cut_off[-1, network.node_index["A"]]
    held = np.interp(period.head[after, cone][0] - 45, [0, 2, 5], [0, 40, 260]) - 10
    # EPANET rounds a step to whole seconds, which may leave a film of water for one step more.
    has_water = period.head[after, cone][:-1] > 45.501
    drawn = period.demand[after][:-1, ~network.is_source].sum(axis=1) * has_water
    assert drawn @ np.diff(period.seconds[after]) == pytest.approx(held, rel=1e-3)


def test_no_rule_opens_an_isolated_link():
    network = read(VALVES.read_bytes())
    state = LoadCase(closed=("FCV",)).apply(network, network.state)
    assert not run(network, DAY, state=state).flow[:, network.link_index["FCV"]].any()


def test_a_change_sets_demands_and_levels():
    network = read(TANKS.read_bytes())
    case = LoadCase("", 0.5, {"B": 0.001}, {"A": 0.002}, source_heads={"Cone": 49, "Well": 8})
    period = run(network, 4 * HOUR, (0, case))
    assert period.demand[-1, 1:3] == pytest.approx([0.012 * 0.7 * 0.5 + 0.002, 0.001], rel=1e-4)
    assert period.head[0, network.node_index["Cone"]] == pytest.approx(49)
    assert period.head[:, network.node_index["Well"]] == pytest.approx(8)


def test_demand_turns_pressure_driven_when_the_change_sets_in():
    network, required = read(village()), np.array([60.0, 30.0, 80.0, 1.0])
    period = run(network, 2 * HOUR, Change(HOUR, LoadCase(), PressureDriven(required)))
    share = np.sqrt(np.clip((period.head[-1] - network.elevation) / required, 0, 1))
    assert period.demand[0, :3] == pytest.approx(period.requested[0, :3])
    assert period.demand[-1, :3] == pytest.approx((period.requested[-1] * share)[:3], rel=1e-3)


def test_too_many_steps_are_refused():
    network = read(village("[TIMES]\n Hydraulic Timestep 1 SEC"))
    with pytest.raises(TooManySteps, match="86,400 steps"):
        EpanetSolver(network).steps(network.state, DAY)
    flip = (
        "RULE 1\nIF PIPE 4 STATUS IS OPEN\nTHEN PIPE 4 STATUS IS CLOSED\nELSE PIPE 4 STATUS IS OPEN"
    )
    with pytest.raises(TooManySteps, match="2,001 steps"):
        run(read(village("[TIMES]\n Rule Timestep 1 SEC\n[RULES]", flip)), DAY)


@pytest.mark.parametrize(
    "name", ["tanks", "van_zyl", pytest.param("dtown", marks=pytest.mark.slow)]
)
def test_energy_is_that_of_epanets_report(name, request, tmp_path):
    path = (
        TANKS if name == "tanks" else request.getfixturevalue("shared_data") / f"models/{name}.inp"
    )
    network, report = read(path.read_bytes()), tmp_path / "report.txt"
    seconds = network.operation.times.duration
    (tmp_path / "model.inp").write_bytes(tightened(path.read_bytes()))
    _, project = epanet.EN_createproject()
    epanet.EN_open(project, str(tmp_path / "model.inp"), str(report), str(tmp_path / "out.bin"))
    epanet.EN_setreport(project, "ENERGY YES")
    for call in (epanet.EN_solveH, epanet.EN_saveH, epanet.EN_report, epanet.EN_deleteproject):
        call(project)
    table = report.read_text(errors="replace").partition("Energy Usage")[2].partition("Demand C")[0]
    rows = {words[0]: words[1:] for words in map(str.split, table.splitlines()) if words}
    use = energy_use(network, run(network, seconds))
    assert use.kwh > 0
    for pump, own in use.pumps.items():
        usage, _, _, mean_kw, peak_kw, daily_cost = map(float, rows[pump])
        ours = (100 * own.hours * HOUR / seconds, own.kwh / (own.hours or 1), own.peak_kw)
        assert ours == pytest.approx((usage, mean_kw, peak_kw), rel=0.01, abs=0.01)
        assert own.cost * DAY / seconds == pytest.approx(daily_cost, rel=0.01, abs=0.01)


def test_one_price_replaces_the_tariffs_and_the_demand_charge():
    network = read(TANKS.read_bytes())
    period = run(network, DAY)
    own, flat = energy_use(network, period), energy_use(network, period, price=0.3)
    assert own.demand_charge == pytest.approx(3 * own.pumps["Pump"].peak_kw)
    assert (flat.cost, flat.demand_charge) == pytest.approx((0.3 * own.kwh, 0))


def test_the_check_writes_no_file_that_the_model_names(tmp_path):
    target = tmp_path / "saved.hyd"
    text = village(f"[OPTIONS]\n HYDRAULICS SAVE {target}").replace(" C ", " Ç ")
    for encoding in ("cp1252", "utf-16"):
        result = run_exported(text.encode(encoding), HOUR, encoding=encoding)
        assert result.demand[-1, result.nodes.index("Ç")] == pytest.approx(0.004)
    assert not target.exists()
