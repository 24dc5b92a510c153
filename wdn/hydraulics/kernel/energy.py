"""The compiled twin of `wdn.hydraulics.energy`: what the pumps of one lane draw."""

from typing import NamedTuple

import numpy as np

from wdn.hydraulics.energy import LEAST_EFFICIENCY, SPEED_EXPONENT, pump_tariff
from wdn.hydraulics.kernel.devices import is_shut
from wdn.hydraulics.kernel.fittings import Fittings, device_links
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import subroutine
from wdn.hydraulics.kernel.records import Record, records
from wdn.hydraulics.kernel.schedule import pattern_numbers
from wdn.hydraulics.kernel.tanks import interpolate
from wdn.hydraulics.pumps import LIFT_PER_KILOWATT
from wdn.model.arrays import Floats
from wdn.model.moment import seconds_of
from wdn.model.network import Network
from wdn.model.operation import PumpEnergy


class Meter(NamedTuple):
    """The cost of running one pump."""

    device: int
    first_point: int
    end_point: int
    efficiency: float
    """Where it has no curve."""
    specific_gravity: float
    price: float
    """Of a kW, before its pattern."""
    pattern: int
    design_factor: float
    """That of its pattern at the design hour."""


class Tariff(NamedTuple):
    meters: np.ndarray
    points: Floats
    """Flows and efficiencies."""


FREE = Tariff(records(Meter, []), np.empty((0, 2)))


def lay_out_tariff(network: Network, price: float | None, hours: float) -> Tariff:
    """For a kW that is drawn for so many hours. A `price` of a kWh replaces the model's."""
    operation, numbers = network.operation, pattern_numbers(network)
    meters: list[Meter] = []
    points: list[tuple[float, float]] = []
    for device, index in enumerate(device_links(network)):
        if network.is_pump[index]:
            name, first = network.links[index].id, len(points)
            points += operation.energy.pumps.get(name, PumpEnergy()).efficiency
            base, pattern = pump_tariff(network, name) if price is None else (price, None)
            factor = operation.factor(pattern, seconds_of(network.hour))
            machine = first, len(points), operation.energy.efficiency, network.specific_gravity
            meters.append(Meter(device, *machine, base * hours, numbers[pattern], factor))
    return Tariff(records(Meter, meters), np.array(points, dtype=np.float64).reshape(-1, 2))


@subroutine
def pump_power(work: Work, fittings: Fittings, points: Floats, meter: Record, lane: int) -> float:
    """In kW."""
    if is_shut(fittings, work, meter.device, lane):
        return 0.0
    pump, efficiency = fittings.devices[meter.device], meter.efficiency
    flow = abs(work.flow[pump.position, lane])
    if meter.end_point > meter.first_point:
        speed = fittings.device.setting[meter.device, lane]
        at_full_speed = interpolate(points, meter.first_point, meter.end_point, 0, flow / speed)
        efficiency = 1 - (1 - at_full_speed) / speed**SPEED_EXPONENT
    lift = abs(work.head[pump.end, lane] - work.head[pump.start, lane])
    useful = meter.specific_gravity * flow * lift / LIFT_PER_KILOWATT
    return useful / min(max(efficiency, LEAST_EFFICIENCY), 1.0)
