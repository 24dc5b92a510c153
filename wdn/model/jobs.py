"""The three jobs as rules: size a new network, size some pipes, or reinforce what exists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

from wdn.model.brief import Action, Rule
from wdn.model.catalog import Catalog
from wdn.model.decisions import SMOOTHNESS, reline_price
from wdn.model.errors import InputError, listing
from wdn.model.network import HeadLossLaw, Link, Network
from wdn.model.selections import all_pipes, pipes_by_id
from wdn.model.units import MILLIMETRE

SIZING = (Action.LAY,)
REINFORCING = (Action.LEAVE, Action.PARALLEL, Action.LAY)
"""Relining is left out, as few price lists have a price for it."""
NEW_ROUGHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: 130.0,
    HeadLossLaw.DARCY_WEISBACH: 0.1 * MILLIMETRE,
    HeadLossLaw.CHEZY_MANNING: 0.011,
}
RELINED_ROUGHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: 120.0,
    HeadLossLaw.DARCY_WEISBACH: 0.25 * MILLIMETRE,
    HeadLossLaw.CHEZY_MANNING: 0.012,
}


@dataclass(frozen=True)
class JobPlan:
    rules: tuple[Rule, ...]
    notes: tuple[str, ...] = ()
    """What was assumed, for the user to know."""


def plan_job(
    network: Network,
    catalog: Catalog | None,
    pipes: Iterable[str] | None = None,
    actions: Iterable[Action] = SIZING,
    reline_cost: float | None = None,
) -> JobPlan:
    """Rules that put these pipes (by default all) in play, each with the actions that suit it.

    Plain sizing keeps the model's roughness. Any other job takes the model's pipes for old ones,
    and so assumes a roughness for new and relined pipe.
    """
    ids = None if pipes is None else pipes_by_id(network, pipes)
    allowed = tuple(dict.fromkeys(actions))
    if ids == ():
        raise InputError("No pipe is chosen. Choose at least one.")
    if not allowed:
        raise InputError(f"No action is allowed. Choose from: {', '.join(Action)}.")
    if allowed == SIZING or not all_pipes(network):
        return JobPlan((Rule(ids),))

    wanted = set(ids or network.link_index)
    chosen = [pipe for pipe in all_pipes(network) if pipe.id in wanted]
    rule = Rule(new_roughness=_new_roughness(network), reline_cost=reline_cost)
    notes = []
    if {Action.LAY, Action.PARALLEL} & set(allowed) and (
        catalog is None or any(size.roughness is None for size in catalog.sizes)
    ):
        notes.append(
            f"New pipes are given {_roughness_text(rule.new_roughness or 0, network.law)} "
            "where the price list states no roughness."
        )
    relinable: set[str] = set()
    if Action.RELINE in allowed:
        rule = replace(rule, reline_roughness=RELINED_ROUGHNESS[network.law])
        relinable, remarks = _relinable(rule, chosen, catalog, network.law)
        notes += remarks
    by_actions = defaultdict(list)
    for pipe, own in _suitable_actions(chosen, allowed, relinable):
        by_actions[own].append(pipe.id)
    everything = len(all_pipes(network))
    rules = (
        replace(rule, pipes=None if len(members) == everything else tuple(members), actions=own)
        for own, members in by_actions.items()
    )
    return JobPlan(tuple(rules), tuple(notes))


def _suitable_actions(
    pipes: Sequence[Link], allowed: tuple[Action, ...], relinable: set[str]
) -> Iterator[tuple[Link, tuple[Action, ...]]]:
    doubled = {frozenset((pipe.start, pipe.end)) for pipe in pipes if pipe.diameter}
    for pipe in pipes:
        if pipe.diameter:
            own = tuple(each for each in allowed if each != Action.RELINE or pipe.id in relinable)
            yield pipe, own or (Action.LEAVE,)
        # An unsized pipe beside an old one is in no rule, and so serves as its parallel pipe.
        elif Action.PARALLEL not in allowed or frozenset((pipe.start, pipe.end)) not in doubled:
            yield pipe, (Action.LEAVE, Action.LAY) if Action.LEAVE in allowed else SIZING


def _relinable(
    rule: Rule, pipes: Sequence[Link], catalog: Catalog | None, law: HeadLossLaw
) -> tuple[set[str], list[str]]:
    """The pipes that relining would make smoother and that have a price for it, with notes."""
    old = [pipe for pipe in pipes if pipe.diameter]
    priced = {pipe.id for pipe in old if catalog and reline_price(rule, pipe, catalog) is not None}
    if old and not priced:
        raise InputError(
            "Relining is allowed, but no price is known for relining these pipes. Add a column "
            "'Relining price' to the price list, or do not allow relining."
        )
    relined = RELINED_ROUGHNESS[law]
    rough = [pipe.id for pipe in old if (relined - pipe.roughness) * SMOOTHNESS[law] > 0]
    notes = [
        f"Relined pipes are given {_roughness_text(relined, law)}; "
        "pipes that are as smooth already are not relined."
    ]
    if unpriced := [pipe for pipe in rough if pipe not in priced]:
        notes.append(f"Pipe {listing(unpriced)} is not relined, as its size has no price for it.")
    return priced.intersection(rough), notes


def _new_roughness(network: Network) -> float:
    """A new pipe is never taken to be rougher than the model's usual one."""
    usual = median(pipe.roughness for pipe in all_pipes(network))
    smoothest = max if SMOOTHNESS[network.law] > 0 else min
    return smoothest(NEW_ROUGHNESS[network.law], usual or NEW_ROUGHNESS[network.law])


def _roughness_text(roughness: float, law: HeadLossLaw) -> str:
    if law == HeadLossLaw.DARCY_WEISBACH:
        return f"a roughness of {roughness / MILLIMETRE:g} mm"
    return f"{'C' if law == HeadLossLaw.HAZEN_WILLIAMS else 'n'} = {roughness:g}"
