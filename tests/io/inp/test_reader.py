import numpy as np
import pytest
from hypothesis import given

from tests.io.inp.models import VILLAGE, epanet_heads, model_texts, our_heads, read, village
from wdn.hydraulics import gradient
from wdn.io.inp.reader import demand_by_hour, peak_hour
from wdn.model.network import NodeKind

DAILY = "[PATTERNS]\n 1 0.5 1.0\n 1 2.0 1.5\n night 3 0 0 0\n[TIMES]\n Pattern Time Step 6 hours"
TANK = "[TANKS]\n T 40 {} 1 8 10 0 * {}\n[PIPES]\n 5 C T 100 100 100"
PUMP = "[RESERVOIRS]\n W 20\n[CURVES]\n c 10 45\n[PUMPS]\n P W C {}"
FEATURES = {
    "demand categories": (
        f"{DAILY}\n[DEMANDS]\n A 2 night\n A 3\n[OPTIONS]\n Demand Multiplier 1.3",
        (),
    ),
    "default pattern": (f"{DAILY}\n Pattern Start 7:00\n[OPTIONS]\n Pattern night", ()),
    "inflow": ("[DEMANDS]\n C -6", ()),
    "head pattern": ("[PATTERNS]\n h 0.9\n[RESERVOIRS]\n S 65 h\n[PIPES]\n 5 S C 90 99 99", ()),
    "tank": (TANK.format(4, "NO"), ()),
    "full tank": (TANK.format(8, "NO"), ()),
    "overflowing tank": (TANK.format(8, "YES"), ()),
    "empty tank": (TANK.format(1, "NO").replace("T 40", "T 70"), ()),
    "level control": (TANK.format(4, "NO") + "\n[CONTROLS]\n LINK 5 CLOSED IF NODE T ABOVE 3", ()),
    "time control": ("[CONTROLS]\n LINK 4 CLOSED AT TIME 0\n LINK 2 CLOSED AT TIME 5", ()),
    "clock control": (
        "[TIMES]\n Start ClockTime 2 PM\n[CONTROLS]\n LINK 4 0 AT CLOCKTIME 14:00",
        (),
    ),
    "rule": ("[RULES]\nRULE 1\nIF SYSTEM TIME >= 0\nTHEN PIPE 4 STATUS IS CLOSED", ()),
    "status range": ("[STATUS]\n 3 4 Closed\n 3 Open", ()),
    "pump": (PUMP.format("HEAD c SPEED 1.1 PATTERN"), ()),
    "pump speed pattern": (PUMP.format("HEAD c PATTERN s\n[PATTERNS]\n s 0.95 0"), ()),
    "stopped pump": (PUMP.format("HEAD c\n[STATUS]\n P Closed"), ()),
    "pump by status": (PUMP.format("HEAD c\n[STATUS]\n P 1.2"), ()),
    "pressure control": ("[CONTROLS]\n LINK 4 CLOSED IF NODE A ABOVE 5", ("1 pressure control",)),
    "pump started by pressure": (
        PUMP.format("HEAD c\n[STATUS]\n P Closed\n[CONTROLS]\n LINK P OPEN IF NODE C BELOW 900")
        + "\n[OPTIONS]\n Pressure kPa",
        ("1 pressure control",),
    ),
    "emitter": ("[EMITTERS]\n B 0.8\n[OPTIONS]\n Emitter Exponent 0.7", ("1 emitter",)),
    "leakage": ("[LEAKAGE]\n 2 30 0.5\n 3 0 0", ("1 leaking pipe",)),
    "pressure-driven": (
        "[OPTIONS]\n Demand Model PDA\n Minimum Pressure 5\n Required Pressure 70",
        ("pressure-driven demand",),
    ),
    "valve": ("[JUNCTIONS]\n D 0 3\n[VALVES]\n V C D 100 PRV 20 1", ("1 control valve",)),
    "valve held open": (
        "[JUNCTIONS]\n D 0 3\n[VALVES]\n V C D 100 PRV 20 1\n[STATUS]\n V Open",
        ("1 control valve",),
    ),
    "valve at a full tank": (
        "[TANKS]\n T 20 8 1 8 10\n[VALVES]\n V C T 100 TCV 20",
        ("1 control valve",),
    ),
}


def test_figures_are_converted_exactly():
    network = read(VILLAGE.replace("LPS", "GPM"))
    assert network.nodes[0].demand == pytest.approx(5 * 3.785411784e-3 / 60, rel=1e-15)
    assert network.nodes[0].elevation == pytest.approx(3.048, rel=1e-15)
    assert (network.links[0].length, network.links[0].diameter) == pytest.approx((243.84, 5.08))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_gives_epanets_heads(feature):
    addition, needs_epanet = FEATURES[feature]
    text = village(addition)
    network = read(text)
    expected = epanet_heads(text, network)
    assert network.needs_epanet == needs_epanet
    assert our_heads(network) == pytest.approx(expected, abs=1e-3)
    if not needs_epanet:
        assert gradient.solve(network, network.state).head == pytest.approx(expected, abs=1e-3)


@given(model_texts())
def test_generated_files_give_epanets_heads(text):
    network = read(text)
    expected = epanet_heads(text, network)
    assert our_heads(network) == pytest.approx(expected, abs=1e-3)
    assert gradient.solve(network, network.state).head == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize(
    "content",
    [
        VILLAGE.encode("utf-8-sig"),
        VILLAGE.partition("village\n\n")[2].encode("utf-8-sig"),
        VILLAGE.encode("utf-16"),
        VILLAGE.encode("utf-16-be"),
        VILLAGE.replace("the school", "مدرسه").encode("cp1256"),
        VILLAGE.replace("the school", "学校").encode("gbk"),
        VILLAGE.replace("\n", "\r\n").encode(),
        VILLAGE.replace("\n", "\r").encode(),
        VILLAGE.replace("[END]\n", "").encode() + b"\0" * 999,
        VILLAGE.replace("LPS", "si").replace("[PIPES]", "[ pipes ]").encode(),
        VILLAGE.replace("   ", "\u00a0").encode(),
        village("[LEAKAGES]\n 2 1 1", "[QUALITY]\n nowhere 1", "[OPTIONS]\n Colour blue").encode(),
        ("[PIPES]" + VILLAGE.replace("[END]", "").partition("[PIPES]")[2]).encode()
        + VILLAGE.partition("[PIPES]")[0].encode(),
    ],
)
def test_files_as_people_save_them_read_like_the_clean_one(content):
    network, clean = read(content), read(VILLAGE)
    assert (network.nodes, network.links) == (clean.nodes, clean.links)
    assert network.file.epanet_text == clean.file.epanet_text


def test_what_was_assumed_or_passed_over_is_noted():
    text = village("[LEAKAGES]\n 2 1 1", pipe_4=" 4 A C 500 100").replace("Units     LPS", "")
    notes = " ".join(read(text).notes)
    assert "[LEAKAGES]" in notes
    assert "names no units" in notes
    assert "Line 18: a pipe with no roughness" in notes


@pytest.mark.parametrize(
    ("old", "new"), [("4.5", "POWER 4.5"), ("45 10", "HEAD c"), ("60 45 10 20 18", "HEAD d")]
)
def test_old_style_pump_lines(old, new):
    curve = "\n[CURVES]\n d 0 60\n d 10 45\n d 18 20"
    assert read(village(PUMP.format(old))).links == read(village(PUMP.format(new) + curve)).links


def test_a_placeholder_is_not_sized_yet_but_a_narrow_pipe_is():
    network = read(village(pipe_4=" 4 A C 500 0.0001 100 0 Closed", pipe_3=" 3 B C 300 1 100"))
    assert (network.links[3].diameter, network.links[3].closed) == (0, False)
    assert network.links[2].diameter == 0.001


def test_a_full_tank_only_gives_water():
    network = read(village(TANK.format(8, "NO")))
    assert (network.nodes[-1].kind, network.nodes[-1].head) == (NodeKind.TANK, 48)
    assert [way[-1] for way in network.passable(network.state)] == [False, True]


def test_the_design_hour_reads_the_patterns_as_epanet_does():
    text = village(DAILY, "[DEMANDS]\n A 2 night\n A 3")
    network = read(text, hour=13)
    assert network.state.demand[:3] == pytest.approx([0.006, 0.016, 0.008])
    assert our_heads(network) == pytest.approx(epanet_heads(text, network, 13 * 3600), abs=1e-3)
    assert (list(demand_by_hour(network)), peak_hour(network)) == ([0, 6, 12, 18], 12)
    assert demand_by_hour(network)[0] == pytest.approx(0.0135)
    assert (list(demand_by_hour(read(VILLAGE))), peak_hour(read(VILLAGE))) == ([0], 0)


@pytest.mark.parametrize(
    ("hour", "closed"), [(1, False), (2, True), (5, True), (9, False), (27, True)]
)
def test_the_last_time_control_before_the_design_hour_holds(hour, closed):
    controls = "[CONTROLS]\n LINK 4 OPEN AT TIME 8\n LINK 4 CLOSED AT CLOCKTIME 8 AM"
    network = read(village("[TIMES]\n Start ClockTime 6:00", controls), hour=hour)
    assert network.links[3].closed == closed


def test_vertices_are_kept_and_a_node_without_coordinates_is_put_near_its_neighbours():
    network = read(village("[VERTICES]\n 2 120 40\n 2 150 50").replace(" C 200 -50\n", ""))
    assert network.links[1].vertices == ((120, 40), (150, 50))
    assert np.hypot(network.nodes[2].x - 150, network.nodes[2].y - 25) < 50
