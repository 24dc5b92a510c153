from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.io.inp.models import VILLAGE, epanet_heads, model_texts, our_heads, read, village
from tests.io.inp.test_reader import DAILY, FEATURES, PUMP
from wdn.io.inp.export import export_inp
from wdn.io.inp.writer import write_inp
from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.load_case import LoadCase
from wdn.model.study import Study

CATALOG = Catalog((Size(0.1016, 10), Size(0.25, 20), Size(0.4, 30)))
ANYTHING = Rule(actions=tuple(Action), reline_roughness=140, reline_cost=5)


def study_of(model, rule=ANYTHING, hour=0, **brief):
    return Study(
        read(model, hour=hour), Brief(catalogs={"default": CATALOG}, rules=(rule,), **brief)
    )


def assert_epanet_agrees(study, state):
    export = export_inp(study, state)
    heads = epanet_heads(export.content, study.network)
    assert heads == pytest.approx(our_heads(study.network, state), abs=5e-3)
    return export


def test_only_the_figures_of_the_design_change():
    study = study_of(VILLAGE)
    design = study.design(
        {
            "1": Choice(0.25, Action.LAY),
            "2": Choice(action=Action.RELINE),
            "3": Choice(0.1016, Action.PARALLEL),
        }
    )
    expected = village(
        pipe_1=" 1   R     A   800     250       120       0  Open  ; trunk main",
        pipe_2=" 2   A     B   400     150       140",
        pipe_4=" 4   A     C   500     100       100\n"
        " 3_P\tB\tC\t300\t101.6\t100\t0.5\tOpen ;parallel to 3",
    )
    export = export_inp(study, design)
    assert (export.content.decode(), export.notes) == (expected, ())


@pytest.mark.parametrize(
    ("comment", "encoding"),
    [
        ("école", "cp1252"),
        ("مدرسه", "cp1256"),
        ("学校", "gbk"),
        ("آب", "utf-8-sig"),
        ("آب", "utf-16"),
    ],
)
def test_encoding_line_ends_and_padding_stay(comment, encoding):
    def saved(text):
        return (text.replace("the school", comment).replace("\n", "\r\n") + "\0" * 9).encode(
            encoding
        )

    study = study_of(saved(VILLAGE))
    export = export_inp(study, study.design({"1": Choice(0.4, Action.LAY)}))
    assert export.content == saved(VILLAGE.replace("800     200", "800     400"))
    assert ["UTF-16" in note for note in export.notes] == [True] * (encoding == "utf-16")


@settings(phases=[Phase.generate])  # each example starts a process, too slow to shrink
@given(model_texts(), st.data())
@pytest.mark.slow
def test_any_design_comes_back_from_its_export(text, data):
    study = study_of(text, Rule(actions=(Action.LEAVE, Action.LAY, Action.PARALLEL)))
    design = np.array([data.draw(st.integers(0, count - 1)) for count in study.tables.counts])
    state = study.state(design)
    content = assert_epanet_agrees(study, state).content
    assert read(content).state.diameter == pytest.approx(
        state.diameter[state.diameter > 0], rel=1e-8
    )
    kept = [line for line in content.decode().splitlines() if "parallel to" not in line]
    assert [line.partition(";")[2] for line in kept] == [
        line.partition(";")[2] for line in text.splitlines()
    ]
    assert export_inp(study).content == text.encode()


@pytest.mark.parametrize(
    ("model", "note"),
    [
        (village(PUMP.format("45 10")), "Line 35: an old-style pump line"),
        (
            village("[LEAKAGES]\n 2 1 1"),
            "Line 30: the unknown section [LEAKAGES] is kept as comments",
        ),
        (
            village("[QUALITY]\n gone 1", "[TAGS]\n NODE A ok"),
            "Line 31: a faulty line in the [QUALITY]",
        ),
        (village("[OPTIONS]\n Quality Trace gone"), "Line 31: a faulty line in the [OPTIONS]"),
        (village("[OPTIONS]\n Colour blue"), "'Colour blue' is unknown"),
        (village("[DEMANDS]\n Multiply 2"), "old-style MULTIPLY"),
        (village("[PATTERNS]\n 1" + " 1.25" * 300), "too long"),
        (village(";" + "long " * 300), "too long"),
        (village(pipe_4=" 4\u00a0A C 500 100 100 ; odd"), "Line 18: unusual spaces"),
        (village(pipe_4=" 4 A C 500 100"), "no roughness"),
        (VILLAGE.replace("[PIPES]", "[ Pipes ]"), "respelt"),
        (VILLAGE.replace(" B ", ' "old mill lane" '), "a space in an id"),
        ("\ufeff" + VILLAGE.partition("village\n\n")[2], "byte-order mark"),
        ("[STATUS]\n 4 Closed\n" + VILLAGE, "moved ahead"),
    ],
)
def test_a_file_that_epanet_refuses_is_repaired_and_the_user_told(model, note):
    study = study_of(model)
    export = assert_epanet_agrees(study, study.state(study.largest_design))
    (found,) = export.notes
    assert note in found


def test_a_faulty_rule_is_left_out_and_named():
    rule = "[RULES]\nRULE 1\nIF TANK gone LEVEL > 1\nTHEN PIPE 4 STATUS IS CLOSED"
    (note,) = export_inp(study_of(village(rule))).notes
    assert "a rule is left out" in note
    assert "names node 'gone'" in note


@pytest.mark.parametrize(
    ("model", "link"),
    [
        (VILLAGE, "3"),
        (VILLAGE, "4"),
        (village(pipe_4=" 4 A C 500 100 100 CV"), "4"),
        (village(pipe_4=" 4 A C 500 100 100 Closed"), "4"),
        (village("[STATUS]\n 4 Closed"), "4"),
        (village("[STATUS]\n 4 9 Closed"), "4"),
        (village(PUMP.format("HEAD c")), "P"),
        (village(FEATURES["stopped pump"][0]), "P"),
        (village("[VALVES]\n V A C 100 FCV 2\n[STATUS]\n V Closed"), "V"),
    ],
)
def test_a_link_that_is_switched_is_switched_in_the_file(model, link):
    study = study_of(model)
    state = study.state(study.largest_design)
    switched = np.array([each.id == link for each in study.network.links])
    assert_epanet_agrees(study, replace(state, closed=state.closed ^ switched))


def test_a_closed_placeholder_is_opened_when_it_is_sized():
    study = study_of(village(pipe_4=" 4 A C 500 0.0001 100 0 Closed"), Rule(("4",)))
    assert b" 4 A C 500 400 100 0 Open\n" in export_inp(study, study.largest_design).content


def test_what_will_make_epanet_differ_is_said():
    fire = LoadCase("Fire", extra_demands={"C": 0.02}, roughness_factor=0.9)
    model = village(DAILY, PUMP.format("POWER 5"))
    study = study_of(model, hour=12.5, hazen_williams=10.5088, load_cases=(fire,))
    export = export_inp(study)
    assert export.content == model.encode()
    expected = ("1.341 times its power", "1.50% higher", "'Fire'", "Pattern Start to 12:30.")
    assert all(words in note for words, note in zip(expected, export.notes, strict=True))


def test_a_disabled_pressure_control_is_ignored_and_epanets_fault_named():
    study = study_of(village("[CONTROLS]\n LINK 4 CLOSED IF NODE A ABOVE 5 DISABLED"))
    assert our_heads(study.network) == pytest.approx(our_heads(read(VILLAGE)))
    (note,) = export_inp(study).notes
    assert "Delete line 31" in note


def test_ids_with_spaces_are_written_so_that_epanet_reads_them():
    network = replace(read(VILLAGE.replace(" B ", ' "old mill lane" ')), file=None)
    assert epanet_heads(write_inp(network), network) == pytest.approx(our_heads(network))


def test_a_network_with_no_file_is_written_out():
    network = replace(
        read(village(FEATURES["tank"][0], FEATURES["pump"][0], "[COORDINATES]\n T 9 9\n W 5 5")),
        file=None,
    )
    again = read(write_inp(network))
    assert (set(again.nodes), again.links) == (set(network.nodes), network.links)
    study = Study(network, Brief(catalogs={"default": CATALOG}, rules=(ANYTHING,)))
    assert_epanet_agrees(study, study.state(study.largest_design))
    with pytest.raises(InputError, match="cannot take the id 'a;b'"):
        write_inp(replace(network, links=(replace(network.links[0], id="a;b"),)))
