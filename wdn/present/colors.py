"""Colours that read on the light and the dark theme alike, and to colour-blind people."""

import numpy as np

from wdn.model.arrays import Floats

BLUE = "#2b8cce"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
RED = "#d55e00"
VIOLET = "#7d6fd6"
SKY = "#56b4e9"
GREY = "#8a94a0"

CATEGORIES = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)
RAMP = ("#4f4aa8", "#2f7cb0", "#1fa392", "#74c24a", "#e3c81e")
"""Low to high. Lightness rises all the way, so it also reads in grey."""
SIZES = (SKY, "#2f6fb0", "#1fa392", "#74c24a", "#e3c81e", "#e68a00", PINK, "#8a4fb8")
"""Small to large, with hues enough to tell a dozen pipe sizes apart. Width gives their order."""
DIVERGING = (ORANGE, "#b4bac2", BLUE)


def rgb(color: str) -> list[int]:
    return list(bytes.fromhex(color.removeprefix("#")))


def css(color: list[int]) -> str:
    return "#" + bytes(color).hex()


def shades(shares: Floats, ramp: tuple[str, ...] = RAMP) -> list[list[int]]:
    """The colour at each share of the way along a ramp; grey where the share is NaN."""
    stops = np.linspace(0, 1, len(ramp))
    channels = np.transpose([rgb(color) for color in ramp])
    mixed = np.transpose([np.interp(shares, stops, channel) for channel in channels])
    return np.where(np.isnan(mixed), rgb(GREY), mixed).round().astype(int).tolist()
