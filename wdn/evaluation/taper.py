"""The taper rule: a path joins each new pipe to a source, with no smaller new pipe on it.

A node's width is the largest bore that reaches it from a source without passing a smaller new
pipe. A new pipe keeps the rule if one of its ends is at least as wide as itself.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from wdn.evaluation.verdict import add_excess
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Bools, Designs, Floats, Ints
from wdn.model.limit_kinds import Quantity
from wdn.model.study import Study

BLOCK = 32
"""Designs that are followed side by side."""


class _Paths(NamedTuple):
    links: Ints
    """Outwards from the sources, so that few sweeps are needed."""
    start: Ints
    end: Ints
    is_source: Bools
    decision_of: Ints
    new_bore: Floats
    """By link and option; zero where no pipe is laid."""
    passes: Floats
    """The largest bore that the link can feed, by option."""


def taper_excess(study: Study, designs: Designs) -> Floats:
    """By design and link: how much larger a new pipe is than its best feed, in m."""
    matrix = np.require(np.atleast_2d(designs), np.int16, ["C_CONTIGUOUS", "WRITEABLE"])
    excess = np.zeros((len(matrix), len(study.network.links)))
    _find_excess(_paths(study), matrix, excess)
    return excess


def add_taper(study: Study, designs: Designs, table: Floats, exponent: float = 1.0) -> None:
    """Add the breaches of the rule to a table of scores, if the study has the rule."""
    if not study.brief.taper:
        return
    excess = taper_excess(study, designs)
    rows = np.flatnonzero(excess.any(axis=1))
    add_excess(table, rows, Quantity.DIAMETER.weight * excess[rows], exponent)


def narrow_to_feeds(study: Study, designs: Designs) -> None:
    """Step each pipe that breaks the rule down to the size of its feed, in place.

    That narrows no node, so one pass mends all, unless sizes are shared or catalogues differ.
    """
    paths, excess = _paths(study), taper_excess(study, designs)
    rows, links = np.nonzero(excess)
    decisions = paths.decision_of[links]
    taken, bores = designs[rows, decisions], paths.new_bore[links]
    feed = bores[np.arange(len(links)), taken] - excess[rows, links]
    options = np.arange(bores.shape[1])
    fits = (bores <= feed[:, None] + 1e-9) & (options < taken[:, None])
    np.minimum.at(designs, (rows, decisions), (fits * options).max(axis=1).astype(np.int16))


@lru_cache(maxsize=8)
def _paths(study: Study) -> _Paths:
    network, tables = study.network, study.tables
    # A closed pipe feeds nothing, unless it is the only way in and so must open at some time.
    shut = network.state.closed & network.is_pipe
    stranded = network.cut_off(~shut)
    shut &= ~stranded[network.start] & ~stranded[network.end]
    absent = (network.is_pipe[:, None] & (tables.diameter == 0)) | shut[:, None]

    size = len(network.nodes)
    graph = coo_array((np.ones(len(shut)), (network.start, network.end)), shape=(size, size))
    sources = np.flatnonzero(network.is_source)
    hops = dijkstra(graph.tocsr(), directed=False, indices=sources, min_only=True)
    return _Paths(
        links=np.argsort(hops[network.start] + hops[network.end], kind="stable"),
        start=network.start.copy(),
        end=network.end.copy(),
        is_source=network.is_source.copy(),
        decision_of=np.maximum(tables.decision_of, 0),
        new_bore=tables.diameter * tables.is_new,
        passes=np.where(absent, 0.0, np.where(tables.is_new, tables.diameter, np.inf)),
    )


@compiled
def _find_excess(paths: _Paths, designs: Designs, excess: Floats) -> None:
    count = len(paths.links)
    passes, width = np.zeros((count, BLOCK)), np.zeros((len(paths.is_source), BLOCK))
    for first in range(0, len(designs), BLOCK):
        block = designs[first : first + BLOCK]
        for link in range(count):
            for lane in range(len(block)):
                passes[link, lane] = paths.passes[link, block[lane, paths.decision_of[link]]]
        for node in range(len(width)):
            for lane in range(BLOCK):
                width[node, lane] = np.inf if paths.is_source[node] else 0.0
        widened, outwards = True, True
        while widened:
            widened = False
            for index in range(count):
                link = paths.links[index if outwards else count - 1 - index]
                widened |= _widen(width[paths.start[link]], width[paths.end[link]], passes[link])
            outwards = not outwards
        for lane in range(len(block)):
            for link in range(count):
                feed = max(width[paths.start[link], lane], width[paths.end[link], lane])
                bore = paths.new_bore[link, block[lane, paths.decision_of[link]]]
                excess[first + lane, link] = max(bore - feed, 0.0)


@inlined
def _widen(one: Floats, other: Floats, passes: Floats) -> bool:
    """Let each end of a link feed the other. Returns whether either grew."""
    grown = 0
    for lane in range(len(passes)):
        first, second = one[lane], other[lane]
        through = min(max(first, second), passes[lane])
        grown += through > min(first, second)
        one[lane], other[lane] = max(first, through), max(second, through)
    return grown > 0
