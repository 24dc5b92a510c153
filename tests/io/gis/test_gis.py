import csv
import io
import json
import shutil
import subprocess
from dataclasses import replace

import pytest

from wdn import load_study
from wdn.evaluation.simulation import simulate
from wdn.io.gis.crs import check_crs, looks_like_degrees, to_degrees
from wdn.io.inp.reader import read_network
from wdn.io.studies.samples import sample_names
from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.present.map.geojson import design_geojson

# The Ordnance Survey's worked example: Caister water tower, on the grid and in ETRS89.
TOWER, TOWER_DEGREES = (651409.804, 313177.450), (1.7160740, 52.6580078)
ON_THE_GRID = [TOWER, (TOWER[0] - 500, TOWER[1]), (TOWER[0] - 500, TOWER[1] + 300)]
IN_DEGREES = [(1.7161, 52.6580), (1.7087, 52.6580), (1.7087, 52.6607)]
MODEL = """[JUNCTIONS]
1 10 5
Mühle 12 10
[RESERVOIRS]
R 60
[PIPES]
1 R 1 500 150 120
2 1 Mühle 300 100 120
[OPTIONS]
Units LPS
[COORDINATES]
"""


def network_at(points, more=""):
    lines = [f"{id} {x} {y}\n" for id, (x, y) in zip(("R", "1", "Mühle"), points, strict=False)]
    return read_network((MODEL + "".join(lines) + more).encode(), "village.inp")


def study_of(network, crs="EPSG:27700"):
    catalog = Catalog((Size(0.1, 20.0), Size(0.2, 50.0)))
    rule = Rule(actions=(Action.LEAVE, Action.PARALLEL, Action.LAY))
    return Study(network, Brief(catalogs={"default": catalog}, rules=(rule,), crs=crs))


@pytest.fixture(scope="module")
def reinforced():
    study = study_of(network_at(ON_THE_GRID, "[VERTICES]\n2 650900 313300\n"))
    return study, study.design({"1": Choice(0.1, Action.PARALLEL), "2": Choice(0.2, Action.LAY)})


def test_the_national_grid_is_placed_within_a_few_metres():
    assert to_degrees([TOWER], "EPSG:27700")[0] == pytest.approx(TOWER_DEGREES, abs=5e-5)


@pytest.mark.parametrize("code", ["EPSG:27700", " epsg: 27700", "27700"])
def test_a_code_is_taken_in_any_usual_spelling(code):
    assert check_crs(network_at(ON_THE_GRID), code) == "EPSG:27700"


@pytest.mark.parametrize(
    ("points", "code", "words"),
    [
        (ON_THE_GRID, "EPSG:999999", "not the code of a coordinate system"),
        (ON_THE_GRID, "+proj=utm +zone=31", "not the code of a coordinate system"),
        (ON_THE_GRID, "", "not the code of a coordinate system"),
        (ON_THE_GRID, "EPSG:5701", "not a system of positions on a map"),
        (ON_THE_GRID, "EPSG:4326", "nowhere on Earth"),
        (ON_THE_GRID, "EPSG:2193", "far outside the system's area"),
        (IN_DEGREES, "EPSG:27700", "times shorter .* look like longitude and latitude"),
        ([(0, 0), (10, 0), (10, 10)], "EPSG:4326", "times longer"),
    ],
)
def test_a_system_that_cannot_be_right_gets_one_message(points, code, words):
    with pytest.raises(InputError, match=words) as refusal:
        check_crs(network_at(points), code)
    assert len(refusal.value.problems) == 1


def test_only_degrees_look_like_degrees():
    assert looks_like_degrees(network_at(IN_DEGREES))
    assert not looks_like_degrees(network_at([(0, 0), (10, 0), (10, 10)]))
    assert not any(looks_like_degrees(load_study(name).network) for name in sample_names())


def test_a_real_model_in_degrees_is_recognised_and_not_assumed(shared_data):
    study = load_study(shared_data / "models" / "uk_style_epanetjs.inp")
    with pytest.raises(InputError, match="look like longitude and latitude; if they are"):
        design_geojson(study)


def test_a_layout_of_our_own_is_never_exported():
    sketched = replace(network_at(IN_DEGREES), has_coordinates=False)
    assert not looks_like_degrees(sketched)
    with pytest.raises(InputError, match="needs real coordinates"):
        design_geojson(study_of(sketched, "EPSG:4326"))


def test_features_carry_the_works_and_the_hydraulics(reinforced):
    study, design = reinforced
    collection = json.loads(design_geojson(study, design))
    assert set(collection) == {"type", "features"}
    found = {(f["properties"]["kind"], f["properties"]["id"]): f for f in collection["features"]}
    pipes = {id: each["properties"] for (kind, id), each in found.items() if kind == "pipe"}
    assert {id: (p["action"], p["diameter_mm"], p["cost"]) for id, p in pipes.items()} == {
        "1": ("leave", 150, 0),
        "1_P": ("parallel", 100, 500 * 20),
        "2": ("lay", 200, 300 * 50),
    }
    assert pipes["2"]["velocity_m_s"] == pytest.approx(0.010 / 0.0314159, abs=1e-4)
    by_epanet = simulate(study, design, solver=Solver.EPANET).nodes.pressure["Mühle"]
    mill = found["junction", "Mühle"]
    assert mill["properties"]["pressure_m"] == pytest.approx(by_epanet, abs=0.005)
    line = found["pipe", "2"]["geometry"]["coordinates"]
    assert (len(line), line[-1]) == (3, mill["geometry"]["coordinates"])


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL is not installed")
def test_gdal_reads_it_and_brings_it_back_to_the_grid(reinforced, tmp_path):
    (path := tmp_path / "design.geojson").write_bytes(design_geojson(*reinforced))

    def gdal(*command):
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
        assert done.stderr == ""
        return done.stdout

    summary = gdal("ogrinfo", "-ro", "-so", "-al", path)
    for fact in ("Feature Count: 6", "WGS 84", "id: String", "cost: Real", "pressure_m: Real"):
        assert fact in summary
    options = ["-f", "CSV", "-t_srs", "EPSG:27700", "-lco", "GEOMETRY=AS_XY"]
    table = gdal("ogr2ogr", *options, "-where", "kind = 'reservoir'", "/vsistdout/", path)
    [row] = csv.DictReader(io.StringIO(table))
    assert (float(row["X"]), float(row["Y"])) == pytest.approx(TOWER, abs=3)
