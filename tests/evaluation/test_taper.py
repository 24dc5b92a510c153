import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.generated import grid_study
from wdn.evaluation.taper import add_taper, narrow_to_feeds, taper_excess
from wdn.io.studies.load import load_study
from wdn.model.brief import Action, Rule
from wdn.model.scores import Column

INCH = 0.0254


def plain_excess(study, design):
    """For each new pipe, try ever smaller bores until a path from a source lets one through."""
    network, state = study.network, study.state(design)
    links = np.arange(len(network.links))
    new = study.tables.is_new[links, design[study.tables.decision_of]]
    excess = np.where(new, state.diameter, 0.0)
    for bore in np.unique(state.diameter[new]):
        fed = ~network.cut_off(network.open_links(state) & (~new | (state.diameter >= bore)))
        reached = new & (fed[network.start] | fed[network.end])
        excess[reached] = np.maximum(state.diameter[reached] - bore, 0)
    return excess


def random_designs(study, seed):
    counts = study.tables.counts
    return np.random.default_rng(seed).integers(counts, size=(35, len(counts))).astype(np.int16)


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), sources=st.integers(1, 3))
def test_the_compiled_rule_is_the_plain_one(seed, sources):
    rules = (
        Rule(("P0", "P1"), group="trunk"),
        Rule(("P3", "P4", "P9"), (Action.LEAVE, Action.PARALLEL, Action.LAY)),
        Rule(tuple(f"P{number}" for number in range(10, 28))),
    )
    study = grid_study(30, seed, sources=sources).revised(rules=rules)
    designs = random_designs(study, seed)
    expected = [plain_excess(study, design) for design in designs]
    assert taper_excess(study, designs) == pytest.approx(np.array(expected))


def test_a_large_pipe_behind_a_small_main_is_a_violation_only_under_the_rule():
    study = load_study("two-loop")
    design = np.full((1, 8), 7, np.int16)  # 12 inches
    design[0, 3] = 9  # 16 inches
    assert taper_excess(study, design)[0] == pytest.approx([0, 0, 0, 4 * INCH, 0, 0, 0, 0])
    table = np.zeros((1, len(Column)))
    add_taper(study, design, table)
    assert not table.any()
    add_taper(study.revised(taper=True), design, table, exponent=2)
    for column in (Column.VIOLATION, Column.OTHER_LIMITS, Column.WORST_VIOLATION):
        assert table[0, column] == pytest.approx(40 * INCH)
    assert table[0, Column.POWERED_VIOLATION] == pytest.approx((40 * INCH) ** 2)


def test_narrowing_mends_every_breach_and_no_more():
    study = grid_study(60, seed=2, sources=2)
    designs = random_designs(study, 2)
    before, excess = designs.copy(), taper_excess(study, designs)
    narrow_to_feeds(study, designs)
    assert excess.any()
    assert not taper_excess(study, designs).any()
    for old, new, removed in zip(before, designs, excess, strict=True):
        assert study.state(old).diameter - study.state(new).diameter == pytest.approx(removed)
