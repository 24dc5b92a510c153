"""Networks made from a seed, for property-based tests and benchmarks."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from wdn.model.brief import DEFAULT_CATALOG, Brief
from wdn.model.catalog import Catalog, Size
from wdn.model.limits import Limits
from wdn.model.network import Direction, HeadLossLaw, Link, LinkKind, Network, Node, NodeKind
from wdn.model.parts import Pump
from wdn.model.study import Study

ROUGHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: (90, 140),
    HeadLossLaw.DARCY_WEISBACH: (1e-5, 1e-3),
    HeadLossLaw.CHEZY_MANNING: (0.010, 0.014),
}
MILLIMETRES = (80, 100, 150, 200, 250, 300, 400, 500, 600, 800)
CATALOG = Catalog(tuple(Size(mm / 1000, round(0.012 * mm**1.55, 1)) for mm in MILLIMETRES))


def grid_study(
    pipes,
    seed,
    law=HeadLossLaw.HAZEN_WILLIAMS,
    sources=1,
    loop_share=0.2,
    minor_losses=False,
    pump=None,
    check_valves=False,
):
    """About `pipes` pipes on a street grid, `loop_share` of them closing loops.

    A `Pump` lifts the first source's water into the network.
    """
    rng = np.random.default_rng(seed)
    count = max(round(pipes * (1 - loop_share)), 2)
    side = math.ceil(math.sqrt(count))
    streets = [(i, i + 1) for i in range(count - 1) if (i + 1) % side]
    streets += [(i, i + side) for i in range(count - side)]
    corners = np.transpose(streets).astype(np.int32)
    graph = coo_array((1 + rng.random(len(streets)), corners), shape=(count, count))
    tree = {tuple(sorted(map(int, ends))) for ends in np.argwhere(minimum_spanning_tree(graph))}
    spare = [street for street in streets if street not in tree]
    loops = [spare[i] for i in rng.permutation(len(spare))[: round(pipes * loop_share)]]

    mean_demand = min(0.004, 0.35 * sources / count)
    nodes = [
        Node(
            f"J{i}",
            elevation=round(rng.uniform(0, 15), 2),
            demand=round(rng.uniform(0, 2 * mean_demand), 6) * (i == 0 or rng.random() > 0.15),
            x=200.0 * (i % side),
            y=200.0 * (i // side),
        )
        for i in range(count)
    ]
    ends = [(f"J{a}", f"J{b}")[:: rng.choice([1, -1])] for a, b in sorted(tree) + loops]
    for number, inlet in enumerate(rng.choice(count, min(sources, count), replace=False)):
        level = round(rng.uniform(60, 64), 2) - (40 if pump and number == 0 else 0)
        x, y = nodes[inlet].x + 70, nodes[inlet].y + 70
        nodes.append(Node(f"R{number}", NodeKind.RESERVOIR, level, head=level, x=x, y=y))
        ends.append((f"R{number}", f"J{inlet}"))

    links = []
    for number, (start, end) in enumerate(ends):
        if pump and start == "R0":
            links.append(_pump_link(start, end, pump))
            continue
        closes_loop = len(tree) <= number < len(tree) + len(loops)
        one_way = check_valves and closes_loop and rng.random() < 0.5
        links.append(
            Link(
                f"P{number}",
                start,
                end,
                length=round(rng.uniform(100, 400), 1),
                diameter=0.3,
                roughness=float(f"{rng.uniform(*ROUGHNESS[law]):.3g}"),
                minor_loss=round(rng.uniform(0, 5), 1) * minor_losses,
                direction=Direction.FORWARD if one_way else Direction.BOTH,
            )
        )
    brief = Brief("Grid", catalogs={DEFAULT_CATALOG: CATALOG}, limits=Limits(min_pressure=25))
    return Study(Network(tuple(nodes), tuple(links), law), brief)


def _pump_link(start, end, pump: Pump):
    return Link("Pump", start, end, kind=LinkKind.PUMP, direction=Direction.FORWARD, pump=pump)


def random_designs(study, count, seed, smallest=0):
    rng = np.random.default_rng(seed)
    counts = study.tables.counts
    low = np.minimum(smallest, counts - 1)
    return rng.integers(low, counts, (count, len(counts))).astype(np.int16)
