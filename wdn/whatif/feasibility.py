"""Warns, before a search starts, of what even the largest pipes do not give."""

from collections.abc import Iterable, Iterator

import numpy as np

from wdn.evaluation.at_rest import rest_heads, rest_pressure
from wdn.evaluation.phrases import clock
from wdn.evaluation.plausibility import absurdity, slip_in
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Bools, Floats
from wdn.model.errors import listing
from wdn.model.limit_kinds import LIMIT_KINDS, When
from wdn.model.limits import Limits
from wdn.model.study import Study
from wdn.whatif.easing import eased_warnings, narrow_margin_warnings
from wdn.whatif.emergency_feasibility import emergency_warnings
from wdn.whatif.profile import head_profile
from wdn.whatif.run_feasibility import largest_failure, own_failure, simulate_own_sizes
from wdn.whatif.whole_day import first_failure

NO_CONSUMERS = (
    "No junction draws water at this hour, so the least pressure applies nowhere and the "
    "smallest pipes will seem good enough. Choose another hour, or add demands."
)
NO_LEAST_PRESSURE = (
    "No least pressure is set, so the smallest pipes will seem good enough and the reliability "
    "index is unknown. Set one; 30 m is usual."
)


EVEN_THE_LARGEST = "every pipe at its largest size"


def supply_warnings(study: Study) -> list[str]:
    """Solve the all-largest design; name the nodes that it leaves short, and the likely reason."""
    shortages = [*_shortages(study), *_weak_classes(study), *emergency_warnings(study)]
    return [*shortages, *_unused_limits(study), *eased_warnings(study)]


def despite_success(warnings: Iterable[str]) -> tuple[str, ...]:
    """Those that still matter once a feasible design is known: the largest is not always best."""
    return tuple(each for each in warnings if EVEN_THE_LARGEST not in each)


def _shortages(study: Study) -> Iterator[str]:
    own = simulate_own_sizes(study) if study.brief.whole_run else None
    if own and (failure := own_failure(own)):
        yield failure
    if not any(np.isfinite(study.bounds(case).min_pressure).any() for case in study.load_cases):
        yield NO_CONSUMERS if study.brief.limits.min_pressure is not None else NO_LEAST_PRESSURE
        return
    if own and own.feasible:
        # The largest pipes may drain a tank, and that would prove nothing.
        yield from _short_price_list(own)
        return
    largest = simulate(study, study.largest_design if study.decisions else None, emergencies=False)
    if failure := largest_failure(largest):
        yield failure
    elif largest.run and (least := largest.run.standings["min_pressure"]).excess.any():
        step = int(least.step[least.excess.argmax()])
        when = f"At {clock(largest.run.period.seconds[step])}: " * bool(largest.run.plan.horizon)
        yield from (when + warning for warning in _warnings(largest.at_step(step)))
    yield from narrow_margin_warnings(largest)
    for case in largest.cases:
        if case.run is None or case.case.limits != Limits():
            label = f"Load case '{case.case.name}': " * (len(largest.cases) > 1)
            yield from (label + warning for warning in _warnings(case))


def _short_price_list(own: Simulation) -> Iterator[str]:
    """A model that works as it is may need larger pipes than are on offer."""
    study, network = own.study, own.study.network
    offered = study.tables.diameter.max(axis=1)
    beyond = np.flatnonzero((offered > 0) & (offered < network.state.diameter * (1 - 1e-3)))
    if not beyond.size:
        return
    largest = simulate(study, study.largest_design, emergencies=False)
    if failure := first_failure(largest.whole_run, largest.violations):
        yield (
            f"Even with {EVEN_THE_LARGEST}, {failure}. The model works with its own sizes, but the "
            f"price list has none as large as pipe {listing(network.links[i].id for i in beyond)}. "
            "Add larger sizes, or allow the action 'leave'."
        )


def _weak_classes(study: Study) -> Iterator[str]:
    strongest = study.tables.rating.max(axis=1)
    if not np.isfinite(strongest).any():
        return
    excess = rest_pressure(study) - strongest
    if (weak := np.flatnonzero(excess > 0)).size:
        links, worst = study.network.links, int(excess.argmax())
        yield (
            "No class in the price list bears the pressure at rest in pipe "
            f"{listing(links[i].id for i in weak)}: {rest_pressure(study)[worst]:,.1f} m in "
            f"{links[worst].id}, where the highest rating is {strongest[worst]:,.1f} m. "
            "Add a higher class, or reduce the pressure with a valve."
        )


def _unused_limits(study: Study) -> Iterator[str]:
    on_tanks = any(LIMIT_KINDS[name].when == When.RUN for name in study.bounds().others)
    if on_tanks and not study.brief.whole_run:
        yield "The limits on tanks have no effect at a single moment. Use --hour all."


def _warnings(case: Simulation) -> Iterator[str]:
    network, solution = case.study.network, case.solution
    if not solution.converged:
        cause = absurdity(network, case.state, solution) or ""
        yield f"The hydraulics do not converge with every pipe at its largest size. {cause}".strip()
        return
    lacking = case.standings["min_pressure"].excess
    required_head = network.elevation + case.bounds.min_pressure
    highest_head = solution.head[~solution.cut_off].max()
    cut_off = (lacking > 0) & solution.cut_off
    beyond_reach = required_head > np.maximum(highest_head, rest_heads(case.study))
    too_high = (lacking > 0) & ~cut_off & beyond_reach
    starved = (lacking > 0) & ~cut_off & ~too_high

    if cut_off.any():
        yield (
            f"No water reaches {_names(case, cut_off, lacking)} whatever the sizes: every route "
            "from a source is closed or allows flow only the other way."
        )
    if too_high.any():
        worst = int(np.argmax(lacking * too_high))
        supply = "sources and pumps give" if network.is_pump.any() else "highest source gives"
        yield (
            f"{_shortage(case, too_high, lacking)} The ground is too high for the source: junction "
            f"{network.nodes[worst].id} needs a head of {required_head[worst]:,.2f} m, and the "
            f"{supply} {highest_head:,.2f} m."
        )
    if starved.any():
        worst = int(np.argmax(lacking * starved))
        yield f"{_shortage(case, starved, lacking)} {_reason(case, worst)}"


def _names(case: Simulation, nodes: Bools, lacking: Floats) -> str:
    worst_first = sorted(np.flatnonzero(nodes), key=lambda node: -lacking[node])
    ids = listing(case.study.network.nodes[node].id for node in worst_first)
    return f"junction {ids}" if len(worst_first) == 1 else f"junctions {ids}"


def _shortage(case: Simulation, nodes: Bools, lacking: Floats) -> str:
    most = (case.bounds.min_pressure - case.pressure)[nodes].max()
    amount = f"{most:,.2f} m" if 0.01 <= most < 1e6 else f"{most:.1g} m"
    return (
        "Even with every pipe at its largest size, the least pressure is missed at "
        f"{_names(case, nodes, lacking)}, by {'up to ' * int(nodes.sum() > 1)}{amount}."
    )


def _reason(case: Simulation, node: int) -> str:
    """Follows the water to the node, to find where its head goes."""
    study, name = case.study, case.study.network.nodes[node].id
    route = head_profile(case, name)
    needed, top = route["required_head"].iloc[-1], route["head"].max()
    if top < needed <= rest_heads(study)[node]:
        return (
            f"Junction {name} needs a head of {needed:,.2f} m, and its supply from "
            f"{route.index[0]} starts at {top:,.2f} m. Narrower pipes in places may hold it higher."
        )
    if needed > top:
        return (
            f"The ground is likely too high for source {route.index[0]}, which feeds junction "
            f"{name}: it needs a head of {needed:,.2f} m, and its supply starts at {top:,.2f} m."
        )
    losses = -np.diff(route["head"])
    link = study.network.link_index[route["link"].iloc[1 + int(np.argmax(losses))]]
    if slip := slip_in(study.network, case.state, case.solution, link):
        return slip
    culprit = study.network.links[link]
    where = f"{culprit.kind} {culprit.id} loses {losses.max():,.2f} m on the way to junction {name}"
    if study.tables.decision_of[link] >= 0:
        return f"The largest size is likely too small for the demand: {where}."
    return f"The likely bottleneck is not among the decisions: {where}."
