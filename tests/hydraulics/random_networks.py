"""Irregular networks with every feature that the gradient method models."""

import numpy as np

from wdn.model.network import Direction, HeadLossLaw, Link, LinkKind, Network, Node, NodeKind
from wdn.model.parts import Pump

ROUGHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: (80, 140),
    HeadLossLaw.DARCY_WEISBACH: (1e-5, 1e-3),
    HeadLossLaw.CHEZY_MANNING: (0.009, 0.015),
}
PUMPS = [
    Pump(power=15.0),
    Pump(curve=((0.04, 45.0),)),
    Pump(curve=((0.0, 70.0), (0.04, 55.0), (0.08, 20.0))),
    Pump(curve=((0.0, 65.0), (0.02, 60.0), (0.05, 45.0), (0.2, 1.0))),
]


def random_network(seed, law=HeadLossLaw.HAZEN_WILLIAMS, sizes=(0.15, 0.2, 0.3, 0.5), pump=None):
    """A random tree from a reservoir, with loops, some closed or one-way, and more sources."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 25))
    nodes = [
        Node(f"J{i}", elevation=rng.uniform(0, 30), demand=rng.uniform(0, 0.01) * (i % 4 != 3))
        for i in range(count)
    ]
    links = []

    def join(start, end, **features):
        size, roughness = float(rng.choice(sizes)), rng.uniform(*ROUGHNESS[law])
        length, minor = rng.uniform(50, 900), float(rng.choice([0, 0, 4]))
        links.append(Link(f"P{len(links)}", start, end, length, size, roughness, minor, **features))

    for i in range(1, count):
        join(f"J{rng.integers(i)}", f"J{i}")
    for _ in range(rng.integers(count)):
        start, end = rng.choice(count, 2, replace=False)
        features = [{}, {}, {"closed": True}, {"direction": Direction.FORWARD}][rng.integers(4)]
        join(f"J{start}", f"J{end}", **features)
    for i in range(rng.integers(1, 4)):
        head = rng.uniform(60, 70)
        nodes.append(Node(f"R{i}", NodeKind.RESERVOIR, elevation=head, head=head))
        join(f"R{i}", f"J{rng.integers(count)}")
    if pump:
        nodes.append(Node("Well", NodeKind.RESERVOIR, elevation=20.0, head=20.0))
        links.append(
            Link("Pump", "Well", "J0", kind=LinkKind.PUMP, direction=Direction.FORWARD, pump=pump)
        )
    return Network(tuple(nodes), tuple(links), law)
