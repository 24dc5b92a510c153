"""A street map to draw a network over: the address of its tiles, and their credit."""

import base64
import json
import os
import re
from dataclasses import dataclass
from html import escape

from wdn.model.errors import InputError

OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OPEN_STREET_MAP_CREDIT = "© OpenStreetMap contributors"
ADDRESS = re.compile(r"https?://(?:[^\s/@]*@)?(?P<host>[^\s/{}?#@]+)/\S+")
DEEPEST_ZOOM = 19


@dataclass(frozen=True)
class StreetMap:
    """The viewer's browser fetches the tiles. wdn itself never does."""

    address: str
    credit: str

    def __post_init__(self) -> None:
        has_places = all(place in self.address for place in ("{z}", "{x}", "{y}"))
        if not (ADDRESS.fullmatch(self.address) and has_places):
            raise InputError(
                "The address of the tiles must begin with https:// or http:// and hold {z}, {x} "
                "and {y}, as in https://tiles.example.org/{z}/{x}/{y}.png."
            )
        if not self.credit.strip():
            raise InputError("Give the credit that the maker of these tiles asks for.")

    @property
    def host(self) -> str:
        return ADDRESS.sub(r"\g<host>", self.address)

    @property
    def style(self) -> str:
        """A map style as a data address, so that only tiles are ever fetched."""
        tiles = {
            "type": "raster",
            "tiles": [self.address],
            "tileSize": 256,
            "maxzoom": DEEPEST_ZOOM,
            "attribution": escape(self.credit),
        }
        muted = {"raster-saturation": -0.7, "raster-opacity": 0.75}
        layer = {"id": "streets", "type": "raster", "source": "streets", "paint": muted}
        style = json.dumps({"version": 8, "sources": {"streets": tiles}, "layers": [layer]})
        return f"data:application/json;base64,{base64.b64encode(style.encode()).decode()}"


def usual_street_map() -> StreetMap:
    """OpenStreetMap's, unless WDN_TILES and WDN_TILES_CREDIT name others."""
    if address := os.environ.get("WDN_TILES"):
        host = ADDRESS.sub(r"\g<host>", address)
        return StreetMap(address, os.environ.get("WDN_TILES_CREDIT") or f"Tiles from {host}")
    return StreetMap(OPEN_STREET_MAP, OPEN_STREET_MAP_CREDIT)
