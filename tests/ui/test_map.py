import json
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.generated import grid_study
from wdn.evaluation.simulation import simulate
from wdn.io.studies.load import load_study
from wdn.model.network import Link, Network, Node
from wdn.model.units import SI, unit_system
from wdn.present.map.coloring import Coloring
from wdn.present.map.geometry import geometry
from wdn.present.map.scene import build_scene
from wdn.ui.map.layers import Layers
from wdn.ui.map.legend import legend_html
from wdn.ui.map.view import CompactDeck

LEAST_COST = [10, 6, 9, 3, 9, 6, 6, 0]
SHORT_AT_NODE_7 = [10, 8, 8, 1, 8, 3, 8, 6]


def drawn(source, color="pressure", units=SI):
    deck = CompactDeck(layers=Layers(build_scene(source, color, units)).build([], []))
    return {layer["id"]: layer["data"] for layer in json.loads(deck.to_json())["layers"]}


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


def test_only_the_parallel_tunnels_that_are_built_are_solid():
    study = load_study("new-york")
    simulation = simulate(study, next(iter(study.references.values())))
    layers = drawn(simulation, units=unit_system("CFS"))
    assert (len(layers["links"]), len(layers["idle-links"])) == (21 + 6, 21 - 6)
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
    scene = build_scene(study, Coloring("<b>x</b>", nodes=np.arange(7.0)), SI)
    html = legend_html(scene, SI, "<img>")
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<img>" not in html


def test_four_thousand_pipes_make_a_small_message():
    study = grid_study(4000, seed=1)
    layers = drawn(simulate(study, study.largest_design))
    assert len(layers["links"]) >= 3900
    assert not layers["labels"]
    assert len(json.dumps(layers)) < 2_500_000
