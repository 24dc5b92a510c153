import pytest

from tests.cli.running import wdn

LEAST_COST_MM = [457.2, 254, 406.4, 101.6, 406.4, 254, 254, 25.4]
PUBLISHED_PRESSURES = [53.25, 30.46, 43.45, 33.80, 30.44, 30.55]
PUBLISHED_VELOCITIES = [1.90, 1.85, 1.46, 1.12, 1.14, 1.10, 1.30, 0.31]
MODEL = """
[RESERVOIRS]
R 200
[JUNCTIONS]
J 10 500 DAY
[PIPES]
P R J 1000 8 100
[PATTERNS]
DAY 1 2 0.5
[OPTIONS]
UNITS GPM
[TIMES]
DURATION 2
"""
GALLON_A_MINUTE = 6.30902e-5


@pytest.fixture
def design(tmp_path):
    rows = [f"{pipe},{size}" for pipe, size in enumerate(LEAST_COST_MM, start=1)]
    path = tmp_path / "design.csv"
    path.write_text("\n".join(["pipe,diameter_mm", *rows]), encoding="utf-8")
    return path


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.inp"
    path.write_text(MODEL, encoding="utf-8")
    return path


@pytest.mark.parametrize("solver", ["gradient", "epanet"])
def test_json_gives_the_published_results_in_si(design, solver):
    outcome = wdn("simulate", "two-loop", "--design", design, "--solver", solver, "--json")
    result = outcome.json
    assert (outcome.status, result["solver"]) == (0, solver)
    assert (result["cost"], result["feasible"]) == (419_000, True)
    pressures = [result["nodes"][node]["pressure"] for node in "234567"]
    assert pressures == pytest.approx(PUBLISHED_PRESSURES, abs=0.01)
    velocities = [result["links"][pipe]["velocity"] for pipe in "12345678"]
    assert velocities == pytest.approx(PUBLISHED_VELOCITIES, abs=0.01)
    expected = {"head": 203.25, "pressure": 53.25, "demand": 100 / 3600}
    assert result["nodes"]["2"] == pytest.approx(expected, rel=1e-4)
    assert result["links"]["1"]["flow"] == pytest.approx(1120 / 3600)
    assert list(result["metrics"]) == ["fri", "network_resilience", "todini", "deficit"]
    assert result["metrics"]["fri"] == pytest.approx(0.0235, abs=1e-4)


def test_every_sample_simulates_with_no_design():
    for sample in wdn("samples", "--json").json["samples"]:
        outcome = wdn("simulate", sample["name"])
        assert outcome.status == 0
        assert "Warning" not in outcome.err
        assert "Least pressure" in outcome.out


def test_an_infeasible_reference_is_done_and_names_what_it_breaks():
    outcome = wdn("simulate", "two-loop", "--reference", "nsga")
    assert outcome.status == 0
    assert "Cost: $418,000" in outcome.out
    assert "Junction 7: Pressure 29.08 m is below the least, 30.00 m" in outcome.out


def test_pressure_driven_demand_follows_the_square_root_of_pressure(design):
    words = ["--close", 7, "--demand-factor", 1.1, "--pressure-driven", "--json"]
    result = wdn("simulate", "two-loop", "--design", design, *words).json
    node = result["nodes"]["5"]
    assert result["links"]["7"]["flow"] == 0
    assert 0 < node["pressure"] < 30
    full = 1.1 * 270 / 3600
    assert node["demand"] == pytest.approx(full * (node["pressure"] / 30) ** 0.5, rel=1e-3)


def test_nodes_that_a_closure_cuts_off_are_named_and_get_nothing():
    outcome = wdn("simulate", "two-loop", "--close", 6, "--close", 8, "--json")
    assert outcome.json["nodes"]["7"]["demand"] == 0
    assert outcome.json["feasible"] is False
    assert "Junction 7 is cut off" in outcome.err


def test_what_a_bare_model_cannot_tell_is_null(model):
    result = wdn("simulate", model, "--json").json
    assert (result["cost"], result["metrics"]["fri"]) == (None, None)


@pytest.mark.parametrize(
    ("words", "flow"), [([], 500), (["--hour", 2], 250), (["--hour=peak"], 1000)]
)
def test_the_hour_picks_the_demand(model, words, flow):
    result = wdn("simulate", model, *words, "--json").json
    assert result["nodes"]["J"]["demand"] == pytest.approx(flow * GALLON_A_MINUTE, rel=1e-4)


def test_tables_can_be_in_the_units_of_the_file(model):
    out = wdn("simulate", model, "--units", "file").out
    assert "Pressure (psi)" in out
    assert "500.0" in out


def test_a_load_case_can_be_simulated_alone():
    [town] = [each for each in wdn("samples", "--json").json["samples"] if each["name"] == "town"]
    results = [
        wdn("simulate", "town", "--case", case, "--json").json for case in town["load_cases"]
    ]
    assert [result["case"] for result in results] == town["load_cases"]
    assert results[0]["nodes"] != results[1]["nodes"]


def test_a_size_outside_the_catalogue_is_refused(design):
    design.write_text("pipe,diameter_mm\n1,333\n", encoding="utf-8")
    outcome = wdn("simulate", "two-loop", "--design", design)
    assert (outcome.status, outcome.out) == (2, "")
    assert "Pipe 1: 333 mm is not in the catalogue" in outcome.err


@pytest.mark.parametrize(("limit", "feasible"), [(30, True), (30.001, False)])
def test_a_valve_set_to_the_least_pressure_meets_it(tmp_path, limit, feasible):
    model = tmp_path / "zone.inp"
    model.write_text(
        "[JUNCTIONS]\nA 10 0\nB 12.3 25\n[RESERVOIRS]\nR 90\n[PIPES]\n1 R A 500 200 130\n"
        "[VALVES]\nV A B 200 PRV 30\n[OPTIONS]\nUNITS LPS\n",
        encoding="utf-8",
    )
    limits = ("--min-pressure", limit, "--max-pressure", limit)
    assert wdn("simulate", model, *limits, "--json").json["feasible"] is feasible
