"""Names the cause when heads are absurd, which is nearly always a slip in the model."""

import numpy as np

from wdn.evaluation.metrics import velocity
from wdn.model.network import HeadLossLaw, Network, State
from wdn.model.solution import Solution
from wdn.model.units import MILLIMETRE

ABSURD_PRESSURE = -1000.0
ABSURD_VELOCITY = 20.0
ABSURD_LENGTH = 1e6
ABSURD_MINOR_LOSS = 1e5
ROUGHNESSES = {
    HeadLossLaw.HAZEN_WILLIAMS: ("Hazen-Williams C", 1.0, 10, 1000, "80 to 150"),
    HeadLossLaw.DARCY_WEISBACH: ("roughness height, in mm,", MILLIMETRE, 0, 75, "under 3"),
    HeadLossLaw.CHEZY_MANNING: ("Manning's n", 1.0, 0, 0.1, "0.009 to 0.02"),
}
"""Its name, its unit, the least and the most that a pipe can have, and what is usual."""


def absurdity(network: Network, state: State, solution: Solution) -> str | None:
    """A warning if the pressures mean nothing, with the pipe in which most head is lost."""
    lowest = (solution.head - network.elevation).min()
    flowing = network.is_pipe & network.open_links(state) & (solution.flow != 0)
    if not lowest < ABSURD_PRESSURE or not flowing.any():
        return None
    loss = np.abs(solution.head[network.start] - solution.head[network.end])
    link = int(np.argmax(np.where(flowing, loss, -1)))
    cause = slip_in(network, state, solution, link) or (
        f"Pipe {network.links[link].id} loses the most head, and is far too small for its flow."
    )
    return f"Pressures fall to {lowest:.3g} m, which no real network can have. {cause}"


def slip_in(network: Network, state: State, solution: Solution, link: int) -> str | None:
    """A sentence on what about this pipe cannot be meant, if anything."""
    if not network.is_pipe[link]:
        return None
    pipe = network.links[link]
    name, unit, least, most, usual = ROUGHNESSES[network.law]
    if not least <= (roughness := state.roughness[link] / unit) <= most:
        return (
            f"The {name} of pipe {pipe.id} is {roughness:g}, where {usual} is usual: check "
            "that the roughnesses suit the model's head-loss formula."
        )
    if pipe.length > ABSURD_LENGTH:
        return f"Pipe {pipe.id} is {pipe.length / 1000:,.0f} km long: check the lengths."
    if pipe.minor_loss > ABSURD_MINOR_LOSS:
        return f"Pipe {pipe.id} has a minor loss coefficient of {pipe.minor_loss:g}: check it."
    if (speed := velocity(network, state, solution)[link]) > ABSURD_VELOCITY:
        return (
            f"Pipe {pipe.id} would have to carry {speed:,.0f} m/s: check its size, and the "
            "units of the demands."
        )
    return None
