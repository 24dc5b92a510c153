"""Every kind of pump as pieces of one formula: head gain = shutoff - resistance × flow^exponent."""

import math
from itertools import pairwise
from typing import NamedTuple

from wdn.model.parts import Pump
from wdn.model.units import FOOT

LIFT_PER_KILOWATT = 8.814 * FOOT**4 / 0.7457
"""Head times flow, in m⁴/s, that EPANET gets from one kW."""
GREATEST_LIFT = 5000.0
"""A constant-power pump's head has no bound as its flow falls; above this it turns linear."""
TYPICAL_LIFT = 50.0
LEAST_RISE = 0.0005 * FOOT
"""EPANET shuts a pump that must lift this much more than the first point of its curve."""


class Piece(NamedTuple):
    from_flow: float
    shutoff: float
    resistance: float
    exponent: float


def pump_pieces(pump: Pump) -> list[Piece]:
    """In order of rising flow, scaled to the pump's speed by the affinity laws."""
    speed = pump.speed or 1.0  # a stopped pump is a closed link
    return [
        Piece(flow * speed, shutoff * speed**2, resistance * speed ** (2 - exponent), exponent)
        for flow, shutoff, resistance, exponent in _full_speed_pieces(pump)
    ]


def typical_flow(pump: Pump) -> float:
    """A flow in the pump's working range, to start iterating from."""
    if pump.curve:
        return pump.curve[len(pump.curve) // 2][0] * (pump.speed or 1.0)
    return pump.power * LIFT_PER_KILOWATT / TYPICAL_LIFT


def _full_speed_pieces(pump: Pump) -> list[Piece]:
    points = pump.curve
    if not points:
        lift = pump.power * LIFT_PER_KILOWATT
        least_flow = lift / GREATEST_LIFT
        tangent = Piece(0.0, 2 * GREATEST_LIFT, GREATEST_LIFT / least_flow, 1.0)
        return [tangent, Piece(least_flow, 0.0, -lift, -1.0)]
    if len(points) == 1:
        flow, head = points[0]
        points = ((0.0, 1.33334 * head), (flow, head), (2 * flow, 0.0))
    if len(points) == 3 and points[0][0] == 0:
        (_, shutoff), (flow_1, head_1), (flow_2, head_2) = points
        exponent = math.log((shutoff - head_2) / (shutoff - head_1)) / math.log(flow_2 / flow_1)
        return [Piece(0.0, shutoff, (shutoff - head_1) / flow_1**exponent, exponent)]
    first_flow, most = points[0]
    pieces = [Piece(0.0, most + LEAST_RISE, LEAST_RISE / first_flow, 1.0)] if first_flow else []
    for (flow_1, head_1), (flow_2, head_2) in pairwise(points):
        slope = (head_1 - head_2) / (flow_2 - flow_1)
        pieces.append(Piece(flow_1, head_1 + slope * flow_1, slope, 1.0))
    return pieces
