"""Head loss in a link and its gradient, with the constants that EPANET uses."""

from dataclasses import replace

import numpy as np

from wdn.hydraulics.pumps import pump_pieces
from wdn.model.arrays import Bools, Floats
from wdn.model.network import HeadLossLaw, Network
from wdn.model.units import FOOT

GRAVITY = 32.2 * FOOT
MINOR_LOSS_CONSTANT = 0.02517 / FOOT
MANNING_CONSTANT = (4 / (1.49 * np.pi)) ** 2 * 4**1.333 * FOOT ** (1.333 - 2)
FLOW_EXPONENT = 1.852
DIAMETER_EXPONENT = 4.871

LAMINAR_REYNOLDS = 2000.0
TURBULENT_REYNOLDS = 4000.0
TWO_OVER_LN_10 = 2 / np.log(10)

BLOCKED = 1e9
"""Head loss for each m³/s that tries to pass a closed link, or a one-way link backwards."""
LEAST_GRADIENT = 1e-6
"""Newton's method divides by the gradient, which the laws take to zero with the flow."""
LEAST_FLOW = 1e-12


def pipe_area(diameter: Floats) -> Floats:
    return np.pi / 4 * diameter**2


def pipe_resistance(
    network: Network, length: Floats, diameter: Floats, roughness: Floats
) -> Floats:
    """The factor of head loss that does not depend on flow; zero where there is no diameter."""
    built = (diameter > 0) & (length > 0)
    diameter = np.where(built, diameter, 1.0)
    roughness = np.where(built, roughness, 1.0)
    if network.law == HeadLossLaw.HAZEN_WILLIAMS:
        per_metre = network.hazen_williams / roughness**FLOW_EXPONENT / diameter**DIAMETER_EXPONENT
    elif network.law == HeadLossLaw.CHEZY_MANNING:
        per_metre = MANNING_CONSTANT * roughness**2 / diameter**5.333
    else:
        per_metre = 1 / (2 * GRAVITY * diameter * pipe_area(diameter) ** 2)
    return np.where(built, length * per_metre, 0.0)


def friction_factor(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Darcy's f and Re × df/dRe: Swamee-Jain, 64/Re, and Dunlop's cubic between the two."""
    viscous = 5.74 / np.maximum(reynolds, TURBULENT_REYNOLDS) ** 0.9
    argument = relative_roughness / 3.7 + viscous
    turbulent = 1 / (TWO_OVER_LN_10 * np.log(argument)) ** 2
    turbulent_slope = 1.8 * turbulent * viscous / (argument * np.log(argument))

    ratio = reynolds / LAMINAR_REYNOLDS
    joint = 2 * turbulent + turbulent_slope
    linear = 0.128 - 17 * turbulent + 2.5 * joint
    square = -0.128 + 13 * turbulent - 2 * joint
    cube = 0.032 - 3 * turbulent + 0.5 * joint
    between = 7 * turbulent - joint + ratio * (linear + ratio * (square + ratio * cube))
    between_slope = ratio * (linear + ratio * (2 * square + ratio * 3 * cube))

    regimes = [reynolds <= LAMINAR_REYNOLDS, reynolds < TURBULENT_REYNOLDS]
    return (
        np.select(regimes, [64 / reynolds, between], turbulent),
        np.select(regimes, [-64 / reynolds, between_slope], turbulent_slope),
    )


class LinkLosses:
    """The head-loss functions of all links. Arrays may have leading axes for a batch.

    Unless they are given, the ways that water may pass and the pumps' speeds are the model's own.
    """

    def __init__(
        self,
        network: Network,
        diameter: Floats,
        roughness: Floats,
        passable: tuple[Bools, Bools] | None = None,
        setting: Floats | None = None,
    ) -> None:
        self._network = network
        own, links = network.state, len(network.links)
        all_open = replace(own, closed=np.zeros(links, dtype=bool), diameter=np.ones(links))
        self._forward, self._backward = passable or network.passable(all_open)
        speed = own.setting if setting is None else setting
        self._speed = np.where(speed > 0, speed, 1.0)
        self._resistance = pipe_resistance(network, network.length, diameter, roughness)
        self._diameter = np.where(diameter > 0, diameter, 1.0)
        self._relative_roughness = roughness / self._diameter
        self._minor = MINOR_LOSS_CONSTANT * network.minor_loss / self._diameter**4
        self._pumps = {
            index: np.array(pump_pieces(replace(pump, speed=1.0)))
            for index in np.flatnonzero(network.is_pump)
            if (pump := network.links[index].pump)
        }

    def at(self, flow: Floats) -> tuple[Floats, Floats]:
        """Head loss from start to end, and its derivative by flow."""
        blocked = ((flow < 0) & ~self._backward) | ((flow > 0) & ~self._forward)
        passing = np.where(blocked, 0.0, flow)
        rate = np.maximum(np.abs(passing), LEAST_FLOW)
        per_flow, gradient = self._friction(rate)
        loss = (per_flow + self._minor * rate) * passing
        gradient = gradient + 2 * self._minor * rate
        for index, pieces in self._pumps.items():
            speed = self._speed[..., index]
            at_full_speed, slope = _pump_loss(pieces, rate[..., index] / speed)
            loss[..., index], gradient[..., index] = at_full_speed * speed**2, slope * speed
        return (
            np.where(blocked, loss + BLOCKED * flow, loss),
            np.where(blocked, BLOCKED, np.maximum(gradient, LEAST_GRADIENT)),
        )

    def _friction(self, rate: Floats) -> tuple[Floats, Floats]:
        """Friction loss divided by flow, and the gradient of friction loss."""
        if self._network.law == HeadLossLaw.HAZEN_WILLIAMS:
            per_flow = self._resistance * rate ** (FLOW_EXPONENT - 1)
            return per_flow, FLOW_EXPONENT * per_flow
        per_flow = self._resistance * rate
        if self._network.law == HeadLossLaw.CHEZY_MANNING:
            return per_flow, 2 * per_flow
        reynolds = 4 * rate / (np.pi * self._network.viscosity * self._diameter)
        factor, slope = friction_factor(reynolds, self._relative_roughness)
        return factor * per_flow, (2 * factor + slope) * per_flow


def _pump_loss(pieces: Floats, rate: Floats) -> tuple[Floats, Floats]:
    piece = pieces[np.searchsorted(pieces[:, 0], rate, side="right") - 1]
    _, shutoff, resistance, exponent = np.moveaxis(piece, -1, 0)
    drop = resistance * rate**exponent
    return drop - shutoff, exponent * drop / rate
