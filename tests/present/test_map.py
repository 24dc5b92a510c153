import json
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.generated import grid_study
from wdn import load_study
from wdn.evaluation.simulation import simulate
from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.study import Study
from wdn.model.units import FOOT, SI, unit_system
from wdn.present.colors import rgb
from wdn.present.map.coloring import Coloring
from wdn.present.map.deck import map_deck
from wdn.present.map.geometry import geometry
from wdn.present.map.layers import round_distance
from wdn.present.map.legend import legend_html
from wdn.present.map.scene import Mark, build_scene
from wdn.present.map.streets import StreetMap

LEAST_COST = [10, 6, 9, 3, 9, 6, 6, 0]
SHORT_AT_NODE_7 = [10, 8, 8, 1, 8, 3, 8, 6]


TILES = StreetMap("http://127.0.0.1:9/{z}/{x}/{y}.png", "<Our> own")


def specification(source, color="pressure", units=SI, marks=(), streets=None):
    return json.loads(map_deck(build_scene(source, color, units, marks), streets=streets).to_json())


def drawn(*arguments, **more):
    return {layer["id"]: layer["data"] for layer in specification(*arguments, **more)["layers"]}


def corner(crs="EPSG:4326"):
    """Two pipes of 1 km at 60° north, where a degree east is half as long as a degree north."""
    nodes = (
        Node("R", NodeKind.RESERVOIR, head=50, x=10, y=60),
        Node("east", demand=0.01, x=10 + 1 / 55.800, y=60),
        Node("north", demand=0.01, x=10, y=60 + 1 / 111.412),
    )
    links = tuple(Link(end, "R", end, 1000, 0.15, 120) for end in ("east", "north"))
    sizes = Size(0.1022, 20, name="DN 125"), Size(0.2046, 50, name="DN 250")
    rule = Rule(actions=(Action.LEAVE, Action.PARALLEL, Action.LAY))
    brief = Brief(catalogs={"default": Catalog(sizes)}, rules=(rule,), crs=crs)
    return Study(Network(nodes, links), brief)


@pytest.mark.parametrize("design", [LEAST_COST, [13] * 8])
def test_arrows_point_from_high_head_to_low(design):
    simulation = simulate(load_study("two-loop"), design)
    network, head = simulation.study.network, simulation.solution.head
    places = np.array(geometry(network).nodes)
    for arrow, start, end in zip(
        drawn(simulation)["arrows"], network.start, network.end, strict=True
    ):
        downhill = (places[end] - places[start]) * np.sign(head[start] - head[end])
        angle = math.radians(arrow["angle"])
        heading = [math.cos(angle), math.sin(angle)]
        assert heading == pytest.approx(downhill / np.hypot(*downhill), abs=0.02)


def test_wider_pipes_are_drawn_wider():
    widths = [row["width"] for row in drawn(simulate(load_study("two-loop"), LEAST_COST))["links"]]
    assert (
        np.argsort(widths, kind="stable").tolist() == np.argsort(LEAST_COST, kind="stable").tolist()
    )


def test_a_violation_is_ringed_and_explained():
    layers = drawn(simulate(load_study("two-loop"), SHORT_AT_NODE_7))
    [ring] = layers["broken-nodes"]
    [tip] = [row["tip"] for row in layers["junctions"] if row["at"] == ring["at"]]
    assert tip.startswith("Junction 7")
    assert "29.08 m is below the least, 30.00 m" in tip


def test_only_the_parallel_tunnels_that_are_built_are_drawn():
    study = load_study("new-york")
    simulation = simulate(study, next(iter(study.references.values())))
    layers = drawn(simulation, units=unit_system("CFS"))
    assert (len(layers["links"]), "idle-links" in layers) == (21 + 6, False)
    assert len({json.dumps(row["path"]) for row in layers["links"]}) == 27
    assert "Diameter 180 in\nLength 11,600 ft" in layers["links"][0]["tip"]


def test_survey_coordinates_and_vertices_are_brought_near_the_origin():
    nodes = Node("a", x=500_000, y=4_000_000), Node("b", x=500_010, y=4_000_000)
    bent = Link("1", "a", "b", vertices=((500_005, 4_000_010),))
    paths = geometry(Network(nodes, (bent, replace(bent, id="2", start="b", end="a")))).paths
    assert paths[0] == [(-500, -500), (0, 500), (500, -500)]
    assert paths[1][0] == (500, -500)
    assert paths[1][1] != paths[0][1]


def test_the_legend_keeps_markup_as_text():
    study = load_study("two-loop")
    scene = build_scene(
        study, Coloring("<b>x</b>", nodes=np.arange(7.0)), SI, [Mark("<img>", ["2"])]
    )
    html = legend_html(scene, TILES)
    assert "&lt;Our&gt; own" in html
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<img>" not in html


def test_four_thousand_pipes_make_a_small_message():
    study = grid_study(4000, seed=1)
    layers = drawn(simulate(study, study.largest_design))
    assert len(layers["links"]) >= 3900
    assert "labels" not in layers
    assert len(json.dumps(layers)) < 2_500_000


def test_degrees_are_drawn_undistorted_with_a_true_scale_bar():
    layers = drawn(corner())
    east, north = (math.dist(*row["path"]) for row in layers["links"])
    assert east == pytest.approx(north, rel=1e-3)
    [bar], [label] = layers["scale"], layers["scale-label"]
    assert label["text"] == "200 m"
    assert math.dist(*bar["path"][1:3]) == pytest.approx(east / 5, rel=1e-3)


def test_no_system_is_guessed_so_there_is_no_scale_and_no_street():
    study = corner(crs=None)
    assert "scale" not in drawn(study)
    assert specification(study, streets=TILES) == specification(study)


@pytest.mark.parametrize(
    ("most", "unit", "bar"),
    [(999, 1, (500, "500 m")), (2400, 1, (2000, "2 km")), (1700, FOOT, (1609.344, "1 mi"))],
)
def test_the_scale_bar_is_a_round_distance(most, unit, bar):
    assert round_distance(most, unit) == (pytest.approx(bar[0]), bar[1])


def test_over_streets_the_pipes_lie_at_their_own_longitude_and_latitude():
    study = corner()
    assert "mapProvider" not in specification(study)
    assert specification(study, streets=TILES)["mapStyle"].startswith("data:")
    ends = [row["path"][-1] for row in drawn(study, streets=TILES)["links"]]
    expected = np.array([(node.x, node.y) for node in study.network.nodes[1:]])
    assert np.array(ends) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("address", ["", "ftp://a/{z}/{x}/{y}", "http://127.0.0.1/{z}/{x}.png"])
def test_a_bad_address_of_tiles_is_refused(address):
    with pytest.raises(InputError, match="address of the tiles"):
        StreetMap(address, "Ours")


@pytest.mark.parametrize(
    ("color", "names"),
    [
        ("diameter", ["150 mm", "DN 250", "DN 125"]),
        ("change", ["As in the model", "Larger", "Parallel pipe"]),
    ],
)
def test_the_design_itself_can_be_shown(color, names):
    study = corner()
    choices = {"east": Choice(0.1022, Action.PARALLEL), "north": Choice(0.2046, Action.LAY)}
    simulation = simulate(study, choices)
    scene = build_scene(simulation, color)
    key = dict(scene.coloring.classes)
    assert len(set(key.values())) == 3
    rows = drawn(simulation, color)["links"]
    assert [row["color"] for row in rows] == [rgb(key[name]) for name in names]
    assert all(name in legend_html(scene) for name in names)
    assert "DN 250, bore 204.6 mm (was 150 mm)" in rows[1]["tip"]


def test_a_caller_gives_its_own_values_and_marks():
    study = corner()
    flows = Coloring("Fire flow", nodes=np.array([np.nan, 0.016, 0.004]), unit=SI.flow)
    marks = [Mark("Burst", links=["east"]), Mark("Short", nodes=["north"], color="#d55e00")]
    layers = drawn(study, flows, marks=marks)
    assert layers["junctions"][1]["tip"].endswith("Fire flow: 4.0 L/s")
    assert layers["marked-links-0"][0]["path"] == layers["links"][0]["path"]
    assert layers["marked-nodes-1"] == [{"at": layers["junctions"][1]["at"]}]


def test_bends_in_another_coordinate_system_than_the_nodes_are_left_out():
    network = load_study("two-loop").network
    first, second, *rest = network.links
    near = (network.nodes[0].x + 1, network.nodes[0].y + 1)
    links = replace(first, vertices=((5e8, 4e8),)), replace(second, vertices=(near,)), *rest
    drawn = geometry(replace(network, links=links))
    assert [len(path) for path in drawn.paths[:2]] == [2, 3]
    assert max(drawn.width, drawn.height) == pytest.approx(
        max(np.ptp(drawn.nodes, axis=0)), rel=0.01
    )
