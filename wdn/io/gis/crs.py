"""Coordinate systems: whether one fits a model, and where on Earth it puts the model.

pyproj is imported only once a system is named, as most studies have none.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wdn.model.arrays import Floats
from wdn.model.errors import InputError
from wdn.model.network import Network
from wdn.model.study import Study

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

T = TypeVar("T")

LONGITUDE_LATITUDE = "EPSG:4326"
CODE = re.compile(r"(?:([A-Z][A-Z0-9_]{1,15})\s*:\s*)?([A-Z0-9_]{1,20})", re.ASCII)
EARTH_RADIUS = 6_371_000.0
AREA_MARGIN = 15.0
"""In degrees. Countries use a system well beyond its official zone."""
LIKELY_STRETCH, GREATEST_STRETCH = 5.0, 200.0
"""How many times longer or shorter than its stated length the typical pipe may be on the ground:
for a system to be offered, and for one to be accepted."""
FARTHEST_BEND = 10
"""In widths of the network."""


def crs_of(study: Study) -> str | None:
    return study.brief.crs or study.network.crs


def check_crs(network: Network, code: str) -> str:
    """The code in its usual spelling, if it names a system that the coordinates fit."""
    system = _system(code)
    code = _spelled(code)
    if not network.has_coordinates:
        raise InputError(
            f"The model has no coordinates of its own, so it cannot be in {code}. "
            "Add them under [COORDINATES], or name no coordinate system."
        )
    if reason := _misfit(network, code):
        node = network.nodes[0]
        hint = (
            f"They look like longitude and latitude, which is {LONGITUDE_LATITUDE}."
            if looks_like_degrees(network)
            else f"{node.kind.capitalize()} {node.id} is at {node.x:.10g}, {node.y:.10g}."
        )
        raise InputError(
            f"The model's coordinates do not fit {code} ({system.name}): {reason}. {hint}"
        )
    return code


def crs_name(code: str) -> str:
    """As "OSGB36 / British National Grid"."""
    return _system(code).name


def looks_like_degrees(network: Network) -> bool:
    """Whether the pipes have about their stated lengths if x is longitude and y latitude."""
    points = all_points(network)
    if not network.has_coordinates or not _on_earth(points):
        return False
    stretch = _stretch(network, points)
    return stretch is not None and 1 / LIKELY_STRETCH < stretch < LIKELY_STRETCH


def _bends(network: Network) -> list[tuple[tuple[float, float], ...]]:
    """Of each link; none where they lie far from every node, as when a model's nodes were moved
    to another coordinate system and its vertices were not."""
    nodes = np.array([(node.x, node.y) for node in network.nodes], dtype=float)
    centre, reach = nodes.mean(axis=0), FARTHEST_BEND * (np.ptp(nodes, axis=0).max() or np.inf)
    return [
        () if any(math.dist(point, centre) > reach for point in link.vertices) else link.vertices
        for link in network.links
    ]


def all_points(network: Network) -> Floats:
    """The nodes, then the vertices of each link in turn."""
    vertices = [point for bends in _bends(network) for point in bends]
    return np.array([(node.x, node.y) for node in network.nodes] + vertices, dtype=float)


def routes(network: Network, points: Sequence[T]) -> Iterator[list[T]]:
    """Each link from start to end, from a value for each of `all_points`."""
    first = len(network.nodes)
    for bends, start, end in zip(_bends(network), network.start, network.end, strict=True):
        yield [points[start], *points[first : first + len(bends)], points[end]]
        first += len(bends)


def to_degrees(points: ArrayLike, code: str) -> Floats:
    """Rows of easting and northing as rows of WGS 84 longitude and latitude."""
    x, y = np.asarray(points, dtype=float).reshape(-1, 2).T
    return np.column_stack(_transformer(code).transform(x.tolist(), y.tolist()))


class Plane:
    """Metres east and north of the middle of some places: true to scale and shape across a town."""

    def __init__(self, degrees: Floats) -> None:
        from pyproj import Proj

        longitude, latitude = np.median(degrees, axis=0).tolist()
        self._flatten = Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")

    def metres(self, degrees: Floats) -> Floats:
        return np.column_stack(self._flatten(*degrees.T.tolist()))

    def degrees(self, metres: Floats) -> Floats:
        east, north = metres.T.tolist()
        return np.column_stack(self._flatten(east, north, inverse=True))


def _spelled(code: str) -> str:
    match = CODE.fullmatch(code.strip().upper())
    return f"{match[1] or 'EPSG'}:{match[2]}" if match else ""


@lru_cache(maxsize=32)
def _system(code: str) -> "CRS":
    """By code alone: a PROJ string could name files and addresses."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_user_input(_spelled(code))
    except CRSError:
        raise InputError(
            f"'{code[:60]}' is not the code of a coordinate system. Give one such as EPSG:27700, "
            f"or {LONGITUDE_LATITUDE} for longitude and latitude."
        ) from None
    if not (system.is_projected or system.is_geographic):
        raise InputError(
            f"{_spelled(code)} ({system.name}) is not a system of positions on a map. Give the "
            "projected or geographic system that the model's x and y are in."
        )
    return system


@lru_cache(maxsize=32)
def _transformer(code: str) -> "Transformer":
    from pyproj import Transformer, network
    from pyproj.exceptions import ProjError

    # PROJ would otherwise follow PROJ_NETWORK, and download grids.
    network.set_network_enabled(False)
    try:
        return Transformer.from_crs(_system(code), LONGITUDE_LATITUDE, always_xy=True)
    except ProjError:
        raise InputError(
            f"{_spelled(code)} ({crs_name(code)}) cannot be turned into longitude and latitude."
        ) from None


def _misfit(network: Network, code: str) -> str | None:
    degrees = to_degrees(all_points(network), code)
    if not _on_earth(degrees):
        return "some of them are nowhere on Earth in it"
    longitude, latitude = np.median(degrees, axis=0)
    if area := _system(code).area_of_use:
        width = (area.east - area.west) % 360 or 360
        along = (longitude - area.west + AREA_MARGIN) % 360 <= width + 2 * AREA_MARGIN
        if not (along and area.south - AREA_MARGIN <= latitude <= area.north + AREA_MARGIN):
            place = f"longitude {longitude:.1f}, latitude {latitude:.1f}"
            return f"the network would lie at {place}, far outside the system's area"
    stretch = _stretch(network, degrees) or 1.0
    if not 1 / GREATEST_STRETCH < stretch < GREATEST_STRETCH:
        times, way = (stretch, "longer") if stretch > 1 else (1 / stretch, "shorter")
        return f"its pipes would be {times:,.0f} times {way} than the model says"
    return None


def _on_earth(degrees: Floats) -> bool:
    return bool((np.abs(degrees) <= (180, 90)).all())


def _stretch(network: Network, degrees: Floats) -> float | None:
    """The median of the distance between a pipe's ends over its stated length."""
    start, end = np.radians(degrees[network.start]), np.radians(degrees[network.end])
    east, north = (end - start).T
    distance = EARTH_RADIUS * np.hypot(east * np.cos((start + end)[:, 1] / 2), north)
    measured = network.is_pipe & (network.length > 0) & (distance > 0)
    if not measured.any():
        return None
    return float(np.median(distance[measured] / network.length[measured]))
