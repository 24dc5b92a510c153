"""Small models on which a careless answer is wrong. Right values are EPANET's or mass balance's."""

import json
import shlex
from pathlib import Path

import pytest

from tests.cli.running import wdn

CASES = Path(__file__).parents[1] / "cases"
CHEAPEST = "--min-pressure 20 --objective cost --max-evaluations 300"


@pytest.fixture
def run_in(monkeypatch):
    def run(folder, command):
        monkeypatch.chdir(CASES / folder)
        return wdn(*shlex.split(command))

    return run


@pytest.mark.parametrize(
    ("command", "junction", "pressure"),
    [
        ("full_tank.toml", "A", 22.61),
        ("pump_first_point.inp", "B", 30.02),
        ("zero_diam_curve.inp", "A", 27.02),
    ],
)
def test_a_pressure_is_epanets(run_in, command, junction, pressure):
    nodes = run_in("answers", f"simulate {command} --json").json["nodes"]
    assert nodes[junction]["pressure"] == pytest.approx(pressure, abs=0.01)


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("optimize unbuilt.toml --objective cost --max-evaluations 3000", 0, "Cost: 4,000"),
        ("simulate prv_backwards.inp --close 1", 0, "Junction A is cut off"),
        ("simulate pda_us.inp --pressure-driven", 0, "Demand not delivered"),
        ("simulate gravity.inp --units file", 0, "51.86"),
        ("simulate formula_demands.xlsx", 2, "formula"),
        ("simulate epanet3_option.inp", 0, "PRESSURE_EXPONENT"),
        ("simulate source_coords.inp", 0, "decimal comma"),
        ("simulate main.inp --design scenario.csv", 2, "expected headings"),
    ],
)
def test_what_the_user_is_told(run_in, command, status, words):
    outcome = run_in("answers", command)
    assert outcome.status == status
    assert words in outcome.out + outcome.err


@pytest.mark.parametrize("prices", ["pe_od_id.csv", "pe_od.csv", "pe_dn_inner.csv"])
def test_the_json_has_the_bore_with_the_suppliers_name_beside_it(run_in, prices):
    result = run_in("prices", f"optimize main.inp --catalog {prices} {CHEAPEST} --json").json
    [design] = result["designs"]
    [bore], [name] = design["diameters_mm"].values(), design["sizes"].values()
    # By Hazen-Williams, the next size down (a bore of 102.2 mm) leaves only 12.3 m.
    assert bore == pytest.approx(130.8, abs=0.1)
    assert "160" in name


@pytest.mark.parametrize(
    ("model", "prices", "size"),
    [
        ("main.inp", "pe_dn.csv", "160"),
        ("high_head.inp", "pn_classes.csv", "PN 16"),
        ("main.inp", "two_materials.csv", "PVC"),
        ("main_us.inp", "fractions.csv", "2"),
    ],
)
def test_the_right_product_is_chosen(run_in, model, prices, size):
    [design] = run_in("prices", f"optimize {model} --catalog {prices} {CHEAPEST} --json").json[
        "designs"
    ]
    assert design["feasible"]
    assert size in design["sizes"]["P1"]


def test_a_corrected_model_is_not_taken_for_its_draft(run_in, tmp_path):
    for folder in ("draft", "corrected"):
        command = f"optimize {folder}/m.inp --catalog prices.csv {CHEAPEST}"
        assert run_in("answers", f"{command} --export '{tmp_path / folder}.inp'").status == 0
        given = (CASES / "answers" / folder / "m.inp").read_text().splitlines()
        exported = (tmp_path / f"{folder}.inp").read_text().splitlines()
        changed = [new for old, new in zip(given, exported, strict=True) if old != new]
        assert {line.split()[0] for line in changed} <= {"1", "2"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--max-head-loss -1", "zero or more"),
        ("--min-diameter 9000", "largest bore"),
        ("--pipes tag:old", "tags no pipes"),
        ("--actions dig", "no action dig"),
        ("--lock 1=123", "not in the catalogue"),
        ("--crs nonsense", "such as EPSG:27700"),
        ("--fire-flow 0", "above zero"),
        ("--fire-pressure 10", "Add --fire-flow"),
        ("--energy-price -1", "zero or more"),
        ("--energy-price 0.1 --discount-rate -2", "0 to 100"),
        ("--min-burst-share 80", "0 to 1"),
        ("--lift gravity", "no guard gravity"),
    ],
)
def test_a_bad_value_gets_one_message(options, words):
    outcome = wdn("simulate", "two-loop", *options.split())
    [line] = outcome.err.splitlines()
    assert outcome.status == 2
    assert words in line


def test_options_that_are_easily_mistaken(run_in):
    assert "needs a price list" in run_in("answers", "simulate main.inp --lock P1=100").err
    assert (
        "For 5%, give 5"
        in wdn("simulate", "two-loop", "--energy-price=1", "--discount-rate=.05").err
    )
    assert run_in("day", "simulate day_pattern.inp --hour 7:30 --json").json["hour"] == 7.5


def test_the_design_as_geojson(tmp_path):
    path = tmp_path / "design.geojson"
    assert (
        wdn("optimize", "two-loop", "--crs=EPSG:32631", *CHEAPEST.split(), "--export", path).status
        == 0
    )
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    lines = [each for each in features if each["geometry"]["type"] == "LineString"]
    assert [each["properties"]["id"] for each in lines] == list("12345678")
    # In zone 31, x = 1 km lies 499 km west of the meridian 3° E, close to the equator.
    assert lines[0]["geometry"]["coordinates"][0] == pytest.approx([-1.47, 0.02], abs=0.03)


def test_a_note_on_a_price_list_is_among_the_warnings(run_in):
    outcome = run_in("prices", f"optimize main.inp --catalog spaces.txt {CHEAPEST} --json")
    [note] = [each for each in outcome.json["warnings"] if "names no unit" in each]
    assert outcome.err.count(note) == 1


def test_a_failure_over_the_day_leads_the_output(run_in):
    command = f"optimize day_pattern.inp --catalog prices.csv {CHEAPEST}"
    first, *rest = run_in("day", command).out.splitlines()
    assert "--hour all" in first
    assert any(line.startswith("Designed for") and "hour 0" in line for line in rest)
    assert run_in("day", f"{command} --json").json["warnings"][0] in first


def test_a_whole_run_is_sized_for_its_peak(run_in):
    command = f"optimize day_pattern.inp --catalog prices.csv --hour all {CHEAPEST} --json"
    [design] = run_in("day", command).json["designs"]
    assert (design["feasible"], max(design["diameters_mm"].values())) == (True, 150)


def test_simulate_follows_the_models_own_run(run_in):
    command = "simulate rule_pump.inp --catalog prices.csv --hour all --energy-price 0.1"
    result = run_in("day", f"{command} --years 1 --discount-rate 0 --json").json
    period = result["period"]
    assert set(period) >= {"seconds", "tank_levels", "energy_kwh"}
    assert len(period["seconds"]) == len(period["tank_levels"]["T"])
    assert result["cost"] == pytest.approx(result["capital_cost"] + result["energy_cost"])
    a_year = period["energy_kwh"] * 365 * 86_400 / period["seconds"][-1]
    assert result["energy_cost"] == pytest.approx(0.1 * a_year, rel=0.25)
    text = run_in("day", command).out
    assert all(words in text for words in ("Tank", "Lowest pressure", "kWh", "for pumping"))


def test_eased_junctions_are_listed():
    words = shlex.split("optimize two-loop --min-pressure 46 --ease-limits --max-evaluations 2000")
    assert "Eased limits" in wdn(*words).out
    outcome = wdn(*words, "--json")
    assert (outcome.status, list(outcome.json["eased"])) == (0, ["6"])


def test_a_reinforcement_reads_as_a_list_of_works(run_in):
    command = f"optimize main.inp --example-prices --actions leave,parallel {CHEAPEST}"
    assert "needs no works" in run_in("prices", f"{command} --min-pressure 1").out
    out = wdn("optimize", "new-york", "--objective=cost", "--max-evaluations=3000").out
    assert "list of works" in out
    assert "Nothing is done to" in out


def test_a_front_for_a_network_that_works_says_that_none_of_it_is_needed(run_in):
    command = "optimize main.inp --example-prices --actions leave,parallel --objective todini"
    command += " --max-evaluations 300"
    assert "only adds reliability" in run_in("prices", f"{command} --min-pressure 1").err
    assert "only adds reliability" not in run_in("prices", f"{command} --min-pressure 40").err


def test_the_same_export_can_be_made_twice_under_the_models_name(run_in, tmp_path):
    (tmp_path / "main.inp").write_bytes((CASES / "prices" / "main.inp").read_bytes())
    command = f"optimize main.inp --example-prices {CHEAPEST} --export '{tmp_path / 'main.inp'}'"
    assert [run_in("prices", command).status for _ in range(2)] == [0, 0]


def test_no_file_that_a_study_names_is_overwritten(tmp_path):
    for name in ("unbuilt.toml", "unbuilt.inp", "prices.csv"):
        (tmp_path / name).write_bytes((CASES / "answers" / name).read_bytes())
    for name in ("unbuilt.inp", "prices.csv"):
        outcome = wdn("optimize", tmp_path / "unbuilt.toml", "--export", tmp_path / name)
        assert "is an input" in outcome.err


def test_geojson_without_a_coordinate_system_is_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr("wdn.cli.optimize.optimize", lambda *_, **__: pytest.fail("it searched"))
    outcome = wdn("optimize", "hanoi", "--export", tmp_path / "a.geojson")
    assert outcome.status == 2
    assert "coordinate" in outcome.err
