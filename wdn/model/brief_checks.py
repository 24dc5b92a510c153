"""What is wrong with a brief's guards, pumping, fires, bursts and eased limits."""

import math
from collections import Counter
from collections.abc import Iterator

from wdn.model.brief import Brief, FireFlow, Pumping
from wdn.model.errors import listing
from wdn.model.limit_kinds import GUARDS
from wdn.model.network import Network, NodeKind
from wdn.model.units import LITRE

MOST_YEARS = 1000


def brief_problems(brief: Brief, network: Network) -> Iterator[str]:
    junctions = {node.id for node in network.nodes if node.kind == NodeKind.JUNCTION}
    if unknown := [name for name in brief.lifted if name not in GUARDS]:
        yield f"There is no guard {listing(unknown)} to lift; there are: {listing(GUARDS)}."
    if brief.pumping:
        yield from _pumping_problems(brief.pumping, network)
    if brief.fire:
        yield from _fire_problems(brief.fire, junctions)
    if (share := brief.min_burst_share) is not None and not 0 <= share <= 1:
        yield f"The least share delivered in a burst is {share:g}; it must be 0 to 1, such as 0.8."
    if unknown := [id for id in brief.eased if id not in junctions]:
        yield f"The eased limits name junctions that are not in the network: {listing(unknown)}."
    if bad := [id for id, pressure in brief.eased.items() if not pressure < math.inf]:
        yield f"The eased pressure at junction {listing(bad)} is not a number."


def _pumping_problems(pumping: Pumping, network: Network) -> Iterator[str]:
    energy = network.operation.energy
    if pumping.price is None:
        if not (energy.price or any(pump.price for pump in energy.pumps.values())):
            yield (
                "The years of pumping cannot be priced: neither the study nor the model's [ENERGY] "
                "section has a price for a kWh. Give an energy price."
            )
    elif not 0 <= pumping.price < math.inf:
        yield f"The energy price is {pumping.price:g}; it must be zero or more."
    if not 0 < pumping.years <= MOST_YEARS:
        yield f"The years of pumping are {pumping.years:g}; give more than 0, up to {MOST_YEARS:,}."
    if not 0 <= pumping.discount_rate <= 100:
        yield f"The discount rate is {pumping.discount_rate:g}%; it must be 0 to 100."


def _fire_problems(fire: FireFlow, junctions: set[str]) -> Iterator[str]:
    if not fire.hydrants or any(each.junctions == () for each in fire.hydrants):
        yield "A fire flow needs at least one hydrant in each set."
    for each in fire.hydrants:
        if not 0 < each.flow < math.inf:
            whose = f" of '{each.name}'" if each.name else ""
            yield f"The fire flow{whose} is {each.flow / LITRE:g} L/s; it must be above zero."
    named = Counter(id for each in fire.hydrants for id in each.junctions or ())
    if unknown := [id for id in named if id not in junctions]:
        yield f"Hydrant {listing(unknown)} is not a junction of the network."
    if repeated := [id for id, count in named.items() if count > 1]:
        yield f"Hydrant {listing(repeated)} is listed more than once."
    if sum(each.junctions is None for each in fire.hydrants) > 1:
        yield "Only one set of hydrants may stand for all other junctions."
    if not 0 <= fire.pressure < math.inf:
        yield f"The pressure left in a fire is {fire.pressure:g} m; it must be zero or more."
    if (velocity := fire.max_velocity) is not None and not velocity > 0:
        yield f"The greatest velocity in a fire is {velocity:g} m/s; it must be above zero."
