"""What the pumps draw in the course of a run, and what that costs, as EPANET reckons it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wdn.hydraulics.pumps import LIFT_PER_KILOWATT
from wdn.model.arrays import Floats
from wdn.model.network import Network
from wdn.model.operation import PumpEnergy
from wdn.model.period import Period

LEAST_EFFICIENCY = 0.01
SPEED_EXPONENT = 0.1
"""A pump's losses grow by this power of its slowing (Sarbu and Borza 1998)."""


@dataclass(frozen=True)
class PumpUse:
    kwh: float
    cost: float
    hours: float
    """For which it runs."""
    peak_kw: float


@dataclass(frozen=True)
class EnergyUse:
    """Totals over `seconds`, and not for a day."""

    seconds: int
    pumps: Mapping[str, PumpUse]
    peak_kw: float
    """Of all pumps together."""
    demand_charge: float
    """For that peak. It is not part of `cost`."""

    @property
    def kwh(self) -> float:
        return sum(pump.kwh for pump in self.pumps.values())

    @property
    def cost(self) -> float:
        return sum(pump.cost for pump in self.pumps.values())


def energy_use(network: Network, period: Period, price: float | None = None) -> EnergyUse:
    """A `price` of a kWh replaces the model's tariffs and demand charge.

    A run of no length counts as one hour.
    """
    lengths = np.diff(period.seconds, append=period.seconds[-1])
    hours = lengths / 3600 if lengths.any() else np.ones(len(lengths))
    pumps, total = {}, np.zeros(len(hours))
    for index in np.flatnonzero(network.is_pump).tolist():
        name, power = network.links[index].id, pump_power(network, period, index) * (hours > 0)
        prices = price if price is not None else _prices(network, period, name)
        running = hours[~period.closed[:, index]].sum()
        figures = (power @ hours, (power * prices) @ hours, running, power.max())
        pumps[name] = PumpUse(*map(float, figures))
        total += power
    charge = network.operation.energy.demand_charge if price is None else 0.0
    peak = float(total.max())
    return EnergyUse(round(hours.sum() * 3600), pumps, peak, charge * peak)


def pump_power(network: Network, period: Period, link: int) -> Floats:
    """In kW at each step."""
    energy, flow = network.operation.energy, np.abs(period.flow[:, link])
    lift = np.abs(period.head[:, network.end[link]] - period.head[:, network.start[link]])
    efficiency: Floats | float = energy.efficiency
    if curve := energy.pumps.get(network.links[link].id, PumpEnergy()).efficiency:
        speed = np.where(period.setting[:, link] > 0, period.setting[:, link], 1.0)
        flows, shares = np.transpose(curve)
        efficiency = 1 - (1 - np.interp(flow / speed, flows, shares)) / speed**SPEED_EXPONENT
    useful = network.specific_gravity * flow * lift / LIFT_PER_KILOWATT
    return np.where(period.closed[:, link], 0.0, useful / np.clip(efficiency, LEAST_EFFICIENCY, 1))


def pump_tariff(network: Network, pump: str) -> tuple[float, str | None]:
    """The model's price of a kWh, and its pattern."""
    energy = network.operation.energy
    own = energy.pumps.get(pump, PumpEnergy())
    return energy.price if own.price is None else own.price, own.pattern or energy.pattern


def _prices(network: Network, period: Period, pump: str) -> Floats:
    price, pattern = pump_tariff(network, pump)
    return price * np.array([network.operation.factor(pattern, at) for at in period.seconds])
