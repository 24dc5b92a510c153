"""The arguments of `load_study`, the options of the same names, and `revise`."""

import inspect
import math
import shlex
from pathlib import Path

import pytest

import wdn
from wdn.cli import study_options
from wdn.cli.arguments import study_from
from wdn.cli.main import build_parser
from wdn.model.brief import Action, FireFlow, Hydrants, Pumping

DAY = Path(__file__).parents[1] / "cases" / "day"
MODEL = """
[JUNCTIONS]
A 10 5
B 12 5
C 12 0
[RESERVOIRS]
R 12
[TANKS]
T 50 3 0 5 10 0
[PIPES]
P1 C A 500 200 100
P2 A B 400 150 100
P3 B T 300 100 100
P4 A T 300 0.0001 100
[PUMPS]
PU R C POWER 8
[TAGS]
LINK P2 old
[OPTIONS]
UNITS LPS
"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "village.inp"
    path.write_text(MODEL, encoding="utf-8")
    return path


def priced(model, **options):
    return wdn.load_study(model, catalog=DAY / "prices.csv", min_pressure=20, **options)


def test_the_commands_have_an_option_for_every_argument():
    arguments = set(inspect.signature(wdn.load_study).parameters)
    assert set(study_options.NAMES) == arguments - {"source"}


@pytest.mark.parametrize("command", ["simulate", "optimize", "experiment"])
def test_options_are_in_their_usual_units_and_the_study_in_si(model, command):
    words = shlex.split(
        "--example-prices --hour all --min-pressure 20 --max-head-loss 8 --tank-reserve 1 "
        "--tank-end-level 2.5 --lift suction,pump-lift --pipes P1-P3 --actions leave,lay "
        "--lock P1=250 --lock P2=leave --min-diameter 100 --taper --fire-flow 16 --hydrants A "
        "--fire-pressure 10 --fire-velocity 3 --energy-price 0.2 --years 30 --discount-rate 4 "
        "--min-burst-share 0.8"
    )
    study = study_from(build_parser(command).parse_args([command, str(model), *words]))
    brief, limits = study.brief, study.brief.limits
    assert (brief.whole_run, brief.taper, brief.lifted) == (True, True, ("suction", "pump_lift"))
    assert (limits.max_head_loss, limits.min_level, limits.end_level) == (8, 1, 2.5)
    assert brief.fire == FireFlow((Hydrants(0.016, ("A",)),), 10, 3)
    assert (brief.pumping, brief.min_burst_share) == (Pumping(0.2, 30, 4), 0.8)
    assert "made-up" in brief.currency
    first, second, third = ([each.diameter for each in one.options] for one in study.decisions)
    assert (first, second, sorted(third)[:2]) == ([0.25], [0], [0, 0.1])


@pytest.mark.parametrize(
    ("pipes", "expected"),
    [
        ("P3, P1", "P1 P3"),
        (["P1-P2"], "P1 P2"),
        ("P*", "P1 P2 P3 P4"),
        ("tag:OLD,unsized", "P2 P4"),
        ("size:100-150", "P2 P3"),
        ("size:200", "P1"),
        ("size:-5in", "P3"),
        ("size:150-", "P1 P2"),
    ],
)
def test_pipes_are_picked_by_id_tag_or_size(model, pipes, expected):
    assert [each.name for each in priced(model, pipes=pipes).decisions] == expected.split()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pipes": "P1,PU"}, "no pipe PU"),
        ({"pipes": ""}, "No pipe is chosen"),
        ({"pipes": "tag:new"}, "The tags are: old"),
        ({"pipes": "size:big"}, "names no size"),
        ({"actions": "lay,paint"}, "no action paint"),
        ({"lock": {"P9": 0.1}}, "P9 is locked, but"),
        ({"lock": {"P1": "wide"}}, "cannot be locked at 'wide'"),
        ({"lift": "gravity"}, "no guard gravity"),
        ({"hour": "noon"}, "'peak' or 'all'"),
        ({"hour": math.nan}, "hour is nan"),
        ({"example_prices": True}, "not both"),
        ({"max_head_loss": -1}, "zero or more"),
        ({"max_head_loss": math.nan}, "not a number"),
        ({"max_head_loss": "steep"}, "give a number"),
        ({"min_diameter": -0.1}, "least"),
        ({"tank_reserve": 1}, "--hour all"),
        ({"tank_reserve": -1, "hour": "all"}, "zero or more"),
        ({"tank_end_level": 9, "hour": "all"}, "[Tt]ank T"),
        ({"min_burst_share": 80}, "0 to 1"),
        ({"fire_flow": -0.016}, "-16 L/s"),
        ({"fire_flow": math.nan}, "above zero"),
        ({"fire_flow": 0.016, "hydrants": "A,R"}, "Hydrant R is not a junction"),
        ({"fire_flow": 0.016, "fire_pressure": -1}, "zero or more"),
        ({"fire_flow": 0.016, "fire_velocity": 0}, "above zero"),
        ({"fire_pressure": 10}, "need a fire flow"),
        ({"years": 20}, "Give an energy price"),
        ({"energy_price": -1}, "zero or more"),
        ({"energy_price": 0.1, "years": 0}, "more than 0"),
        ({"energy_price": 0.1, "discount_rate": math.nan}, "0 to 100"),
        ({"crs": "Mars"}, "not the code"),
        ({"crs": "EPSG:27700"}, "no coordinates"),
    ],
    ids=str,
)
def test_a_bad_value_gets_one_message(model, options, message):
    with pytest.raises(wdn.InputError, match=message) as caught:
        priced(model, **options)
    assert len(caught.value.problems) == 1


def test_years_alone_take_the_models_own_price(tmp_path, caplog):
    (tmp_path / "m.inp").write_text(MODEL + "[ENERGY]\nGLOBAL PRICE 0.1\n", encoding="utf-8")
    assert priced(tmp_path / "m.inp", years=10).brief.pumping == Pumping(None, 10, 5)
    assert "discounted at 5%" in caplog.text


def test_an_hour_turns_the_whole_run_off(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(f"version = 2\nnetwork = {{ file = '{DAY / 'tank_day.inp'}', hour = 'all' }}")
    assert wdn.load_study(study).brief.whole_run
    assert wdn.load_study(study, hour=0).network.hour == 0
    assert not wdn.load_study(study, hour=0).brief.whole_run


def test_revise_states_what_a_study_file_can():
    study = wdn.revise(
        wdn.load_study("two-loop"),
        limits={"nodes": {6: {"min_head": 200}}},
        decisions=[{"pipes": [1, 3], "group": "trunk"}, {"actions": ["leave", "parallel"]}],
        load_cases=[{"name": "Fire", "extra_demands": {"7": "25 L/s"}}],
    )
    nodes = wdn.simulate(study, study.largest_design).nodes
    assert nodes["min_pressure"][["5", "6"]].tolist() == [30, 35]
    assert nodes["demand"]["7"] == pytest.approx(200 / 3600 + 0.025)
    assert study.decisions[0].pipes == ("1", "3")
    assert study.decisions[1].options[-1].action == Action.PARALLEL
    assert wdn.revise(study, limits={"nodes": None}).brief.limits.nodes == {}


def test_revise_keeps_all_else_and_names_a_wrong_key():
    study = wdn.load_study("town")
    assert wdn.revise(study) == study
    assert wdn.revise(study, network={"hour": 2}) == wdn.load_study("town", hour=2)
    with pytest.raises(wdn.InputError, match=r"limits\.min_presure is not a setting"):
        wdn.revise(study, limits={"min_presure": 20})
