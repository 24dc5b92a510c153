"""A network as RFC 7946 GeoJSON: a point for each node and a line for each link."""

import json
import math
from collections.abc import Mapping
from typing import Any

from wdn.io.gis.crs import (
    LONGITUDE_LATITUDE,
    all_points,
    check_crs,
    crs_of,
    looks_like_degrees,
    routes,
    to_degrees,
)
from wdn.model.errors import InputError, listing
from wdn.model.network import Network
from wdn.model.study import Study

SUFFIX = ".geojson"
DECIMALS = 7
"""Of a degree: about a centimetre."""

Properties = Mapping[str, Mapping[str, Any]]
"""By the element's id."""


def check_geojson(study: Study) -> str:
    """The study's coordinate system, if the study can be put on a real map."""
    network, code = study.network, crs_of(study)
    if not network.has_coordinates:
        raise InputError(
            "GeoJSON needs real coordinates. The model has none, and its map is only a sketch."
        )
    if code is None:
        advice = (
            f"The coordinates look like longitude and latitude; if they are, name "
            f"{LONGITUDE_LATITUDE}"
            if looks_like_degrees(network)
            else "Name it by its code, such as EPSG:27700"
        )
        raise InputError(
            f"GeoJSON needs the model's coordinate system. {advice} (--crs, or Settings on the "
            "Network page)."
        )
    return check_crs(network, code)


def geojson_notes(study: Study) -> tuple[str, ...]:
    """What the user should know of the file."""
    if not (unplaced := _unplaced(study.network)):
        return ()
    return (
        f"The model has no coordinates for {listing(sorted(unplaced))}. In the GeoJSON, these "
        "and the links that meet them have their figures but no geometry.",
    )


def write_geojson(study: Study, nodes: Properties, links: Properties) -> bytes:
    """The elements that are named, each with its `id`, its `kind` and these properties."""
    network, code = study.network, check_geojson(study)
    unplaced = _unplaced(network)
    places = to_degrees(all_points(network), code).round(DECIMALS).tolist()
    features = []
    for link, line in zip(network.links, routes(network, places), strict=True):
        if link.id in links:
            known = unplaced.isdisjoint((link.start, link.end))
            own = {"id": link.id, "kind": link.kind, "from": link.start, "to": link.end}
            features.append(_feature("LineString", line if known else None, own, links[link.id]))
    for node, place in zip(network.nodes, places, strict=False):
        if node.id in nodes:
            point = None if node.id in unplaced else place
            own = {"id": node.id, "kind": node.kind}
            features.append(_feature("Point", point, own, nodes[node.id]))
    lines = ",\n".join(json.dumps(each, ensure_ascii=False, allow_nan=False) for each in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()


def _unplaced(network: Network) -> frozenset[str]:
    return frozenset(getattr(network, "unplaced", ()))


def _feature(
    shape: str, coordinates: list[Any] | None, own: dict[str, str], more: Mapping[str, Any]
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": coordinates and {"type": shape, "coordinates": coordinates},
        "properties": own | {name: _plain(value) for name, value in more.items()},
    }


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return round(float(value), 6) if math.isfinite(value) else None
    return value
