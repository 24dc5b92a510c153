"""Where nodes and links are drawn, in a box 1,000 units across and centred on the origin."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice, pairwise

import numpy as np

from wdn.io.gis.crs import Plane, all_points, check_crs, routes, to_degrees
from wdn.model.arrays import Floats
from wdn.model.network import Network

SIDE = 1000.0
BOW = 0.14
"""How far a parallel link swings out, as a share of the distance between its ends."""

Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Ground:
    """Ties the drawing of a network with a coordinate system to the Earth."""

    plane: Plane
    centre: Floats
    metres: float
    """In one unit of the drawing."""

    def degrees(self, points: Sequence[Point]) -> list[Point]:
        flat = np.reshape(points, (-1, 2)) * self.metres + self.centre
        return list(map(tuple, self.plane.degrees(flat).round(6).tolist()))


@dataclass(frozen=True, eq=False)
class Geometry:
    nodes: list[Point]
    paths: list[list[Point]]
    middles: list[Point]
    angles: list[float]
    """Of each link at its middle, from start to end, in degrees anticlockwise from east."""
    lengths: list[float]
    width: float
    height: float
    ground: Ground | None = None

    def scale(self, width: float, height: float) -> float:
        """The pixels to a unit at which the whole network fits a view of this size."""
        return min(width / max(self.width, 1.0), height / max(self.height, 1.0))

    @cached_property
    def in_degrees(self) -> "Geometry":
        """The same drawing in longitude and latitude, to lay over a street map."""
        assert self.ground
        degrees = self.ground.degrees
        bends = iter(degrees([point for path in self.paths for point in path]))
        paths = [list(islice(bends, len(path))) for path in self.paths]
        return replace(self, nodes=degrees(self.nodes), paths=paths, middles=degrees(self.middles))


@lru_cache(maxsize=16)
def geometry(network: Network, crs: str | None = None) -> Geometry:
    """With a coordinate system, the drawing is true to shape and has north at the top."""
    points, plane = all_points(network), None
    if crs:
        degrees = to_degrees(points, check_crs(network, crs))
        plane = Plane(degrees)
        points = plane.metres(degrees)
    # Survey coordinates are too large for the single precision that WebGL draws in.
    low, high = points.min(axis=0), points.max(axis=0)
    factor, centre = SIDE / (float((high - low).max()) or 1.0), (low + high) / 2
    places: list[Point] = list(map(tuple, ((points - centre) * factor).round(2).tolist()))

    paths = []
    seen: Counter[tuple[Point, ...]] = Counter()
    for path in routes(network, places):
        route = min(tuple(path), tuple(reversed(path)))
        bowed = _bowed(list(route), seen[route])
        paths.append(bowed if route == tuple(path) else bowed[::-1])
        seen[route] += 1
    middles, angles, lengths = zip(*map(_middle, paths), strict=True) if paths else ((), (), ())
    width, height = ((high - low) * factor).tolist()
    ground = Ground(plane, centre, 1 / factor) if plane else None
    nodes = places[: len(network.nodes)]
    return Geometry(nodes, paths, list(middles), list(angles), list(lengths), width, height, ground)


def _rounded(x: float, y: float) -> Point:
    return round(x, 2), round(y, 2)


def _bowed(path: list[Point], earlier: int) -> list[Point]:
    """The path, swung to alternate sides when earlier links take the same route."""
    if not earlier:
        return path
    (x0, y0), (x1, y1) = path[0], path[-1]
    swing = BOW * math.ceil(earlier / 2) * (1 if earlier % 2 else -1)
    inner = path[1:-1] or [(x0 + t * (x1 - x0), y0 + t * (y1 - y0)) for t in (0.2, 0.8)]
    moved = [_rounded(x - swing * (y1 - y0), y + swing * (x1 - x0)) for x, y in inner]
    return [path[0], *moved, path[-1]]


def _middle(path: list[Point]) -> tuple[Point, float, float]:
    """The point half way along a path, the heading there, and the length of the path."""
    total = sum(math.dist(start, end) for start, end in pairwise(path))
    left = total / 2
    for (x0, y0), (x1, y1) in pairwise(path):
        length = math.hypot(x1 - x0, y1 - y0)
        if length > 0 and left <= length:
            point = _rounded(x0 + left / length * (x1 - x0), y0 + left / length * (y1 - y0))
            return point, round(math.degrees(math.atan2(y1 - y0, x1 - x0))), total
        left -= length
    return path[0], 0.0, total


def free_headings(network: Network, drawn: Geometry) -> list[float]:
    """At each node, the middle of the widest angle between its links, in radians."""
    taken: list[list[float]] = [[] for _ in network.nodes]
    for path, start, end in zip(drawn.paths, network.start, network.end, strict=True):
        taken[start].append(_heading(path[0], path[1]))
        taken[end].append(_heading(path[-1], path[-2]))
    headings = []
    for angles in (sorted(each) or [0.0] for each in taken):
        gaps = pairwise([*angles, angles[0] + math.tau])
        headings.append(sum(max(gaps, key=lambda gap: gap[1] - gap[0])) / 2)
    return headings


def _heading(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])
