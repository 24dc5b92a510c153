"""Turns the rules of a brief into decisions, each a list of priced options."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog
from wdn.model.errors import listing, raise_if_any
from wdn.model.network import HeadLossLaw, Link, LinkKind, Network

LONGEST_EPANET_ID = 31
PIPE_LAYING = (Action.LAY, Action.PARALLEL)
MOST_OPTIONS = 1_000_000
"""Summed over the pipes in play."""
MOST_TABLE_CELLS = 20_000_000
"""Links, times the most options of any pipe, times load cases: the solver's largest table."""


@dataclass(frozen=True, slots=True)
class Option:
    action: Action
    diameter: float
    """Of the new pipe; zero when none is laid."""
    cost: float
    diameters: tuple[float, ...]
    """What each link of the decision becomes; zero when it is not built."""
    roughnesses: tuple[float, ...]
    rating: float = math.inf
    """The greatest pressure that the new pipe may bear."""


@dataclass(frozen=True, slots=True)
class Decision:
    name: str
    pipes: tuple[str, ...]
    links: tuple[str, ...]
    """The pipes, then the parallel pipe of each if that is allowed."""
    options: tuple[Option, ...]
    """From least to greatest carrying capacity, so that neighbours are alike."""
    catalog: Catalog

    def label(self, index: int) -> str:
        option = self.options[index]
        if option.action == Action.LEAVE:
            return "leave as it is" if any(option.diameters) else "not built"
        if option.action == Action.RELINE:
            return "reline"
        size = self.catalog.label(option.diameter)
        return f"parallel {size}" if option.action == Action.PARALLEL else size

    def choice(self, index: int) -> Choice:
        return Choice(self.options[index].diameter, self.options[index].action)

    def find(self, choice: Choice) -> int | None:
        """The option that a choice means. With no action given, the first that fits."""
        size = self.catalog.find(choice.diameter)
        diameter = size.diameter if size else choice.diameter
        for action in [choice.action] if choice.action else Action:
            lays_pipe = action in PIPE_LAYING
            for index, option in enumerate(self.options):
                fits = option.diameter == diameter or (choice.action and not lays_pipe)
                if option.action == action and fits:
                    return index
        return None


def build_decisions(network: Network, brief: Brief) -> tuple[Network, tuple[Decision, ...]]:
    """The decisions, and the network with every parallel pipe that they may lay."""
    if not brief.catalogs:
        return network, ()
    links = {link.id: link for link in network.links}
    named = [pipe for rule in brief.rules for pipe in rule.pipes or ()]
    unnamed = {link.id for link in network.links if link.kind == LinkKind.PIPE} - set(named)
    raise_if_any(_naming_problems(brief, named, links))
    raise_if_any(_size_problems(brief, len(unnamed), len(links)))

    spares = {
        frozenset((link.start, link.end)): link
        for link in network.links
        if link.id in unnamed and link.diameter == 0
    }
    twins = {}
    decisions = []
    problems: list[str] = []
    # The rule for "all other pipes" goes last, so that it leaves out spares taken as twins.
    for rule in sorted(brief.rules, key=lambda rule: rule.pipes is None):
        ids = rule.pipes if rule.pipes is not None else [id for id in links if id in unnamed]
        pipes = [links[pipe] for pipe in ids]
        catalog = brief.catalogs[rule.catalog]
        if found := list(_rule_problems(rule, pipes, catalog)):
            problems += found
            continue
        if Action.PARALLEL in rule.actions:
            for pipe in pipes:
                twin = spares.pop(frozenset((pipe.start, pipe.end)), None) or _twin(pipe, links)
                twins[pipe.id] = links[twin.id] = twin
                unnamed.discard(twin.id)
        for members in [pipes] if rule.group and pipes else [[pipe] for pipe in pipes]:
            beside = [twins[pipe.id] for pipe in members if pipe.id in twins]
            decisions.append(_decision(rule, members, beside, catalog, network.law))
    raise_if_any(problems)
    return replace(network, links=tuple(links.values())), tuple(decisions)


def _twin(pipe: Link, taken: dict[str, Link]) -> Link:
    name, number = f"{pipe.id}_P", len(taken)
    while name in taken or len(name.encode()) > LONGEST_EPANET_ID:
        name, number = f"P_{number}", number + 1
    return replace(pipe, id=name, diameter=0.0, closed=False, parallel_to=pipe.id)


def _decision(
    rule: Rule, pipes: list[Link], twins: list[Link], catalog: Catalog, law: HeadLossLaw
) -> Decision:
    links = pipes + twins

    def option(
        action: Action, diameter: float, cost: float, changed: list[Link], roughness: float | None
    ) -> Option:
        ids = {link.id for link in changed}
        return Option(
            action,
            diameter,
            cost,
            tuple((diameter if link.id in ids else 0) or link.diameter for link in links),
            tuple((roughness if link.id in ids else 0) or link.roughness for link in links),
        )

    options = []
    if Action.LEAVE in rule.actions:
        options.append(option(Action.LEAVE, 0.0, 0.0, [], None))
    if Action.RELINE in rule.actions:
        cost = sum(pipe.length * (_reline_price(rule, pipe, catalog) or 0.0) for pipe in pipes)
        options.append(option(Action.RELINE, 0.0, cost, pipes, rule.reline_roughness))
    for action, laid in ((Action.LAY, pipes), (Action.PARALLEL, twins)):
        length = sum(link.length for link in laid)
        for size in catalog.sizes if action in rule.actions else ():
            roughness = size.roughness or rule.new_roughness
            options.append(option(action, size.diameter, length * size.cost, laid, roughness))

    return Decision(
        name=rule.group or pipes[0].id,
        pipes=tuple(pipe.id for pipe in pipes),
        links=tuple(link.id for link in links),
        options=tuple(sorted(options, key=lambda each: _capacity(each, law))),
        catalog=catalog,
    )


def _capacity(option: Option, law: HeadLossLaw) -> float:
    """Proportional to the flow that the option carries at a given gradient; only for ordering."""
    smoothness = {
        HeadLossLaw.HAZEN_WILLIAMS: 1.0,
        HeadLossLaw.DARCY_WEISBACH: -0.1,
        HeadLossLaw.CHEZY_MANNING: -1.0,
    }[law]
    pairs = zip(option.diameters, option.roughnesses, strict=True)
    return sum(diameter**2.63 * max(rough, 1e-9) ** smoothness for diameter, rough in pairs)


def _reline_price(rule: Rule, pipe: Link, catalog: Catalog) -> float | None:
    if rule.reline_cost is not None:
        return rule.reline_cost
    size = catalog.find(pipe.diameter)
    return size.reline_cost if size else None


def _naming_problems(brief: Brief, named: list[str], links: dict[str, Link]) -> Iterator[str]:
    if unknown := [id for id in named if id not in links or links[id].kind != LinkKind.PIPE]:
        yield f"The decisions name pipes that are not in the network: {listing(unknown)}."
    if repeated := [pipe for pipe, count in Counter(named).items() if count > 1]:
        yield f"Pipe {listing(repeated)} is in more than one decision."
    if sum(rule.pipes is None for rule in brief.rules) > 1:
        yield "Only one decision rule may stand for all other pipes."
    for rule in brief.rules:
        if rule.catalog not in brief.catalogs:
            yield f"There is no catalogue '{rule.catalog}'; there are: {listing(brief.catalogs)}."


def _size_problems(brief: Brief, unnamed: int, links: int) -> Iterator[str]:
    total = widest = 0
    for rule in brief.rules:
        sizes = len(brief.catalogs[rule.catalog].sizes)
        options = sum(sizes if each in PIPE_LAYING else 1 for each in set(rule.actions))
        pipes = unnamed if rule.pipes is None else len(rule.pipes)
        total, widest = total + pipes * options, max(widest, options)
        links += pipes * (Action.PARALLEL in rule.actions)
    if total > MOST_OPTIONS:
        yield (
            f"The pipes in play have {total:,} options in all; the limit is {MOST_OPTIONS:,}. "
            "Put fewer pipes in play, or shorten the catalogue."
        )
    elif (cells := links * widest * len(brief.load_cases)) > MOST_TABLE_CELLS:
        yield (
            f"Links ({links:,}) times options a pipe ({widest}) times load cases "
            f"({len(brief.load_cases)}) come to {cells:,}; the limit is {MOST_TABLE_CELLS:,}. "
            "Shorten the catalogue, or use fewer load cases."
        )


def _rule_problems(rule: Rule, pipes: Sequence[Link], catalog: Catalog) -> Iterator[str]:
    names = listing(pipe.id for pipe in pipes)
    if not rule.actions:
        yield f"No action is allowed for pipe {names}."
    for roughness in (rule.new_roughness, rule.reline_roughness):
        if roughness is not None and not 0 < roughness < math.inf:
            yield f"The roughness given for pipe {names} must be above zero."
    if not 0 <= (rule.reline_cost or 0) < math.inf:
        yield f"The price of relining pipe {names} must be zero or more."
    unsized = [pipe.id for pipe in pipes if pipe.diameter == 0]
    if unsized and {Action.RELINE, Action.PARALLEL} & set(rule.actions):
        yield f"Pipe {listing(unsized)} is not sized yet, so it cannot be relined or doubled."
    elif Action.RELINE in rule.actions:
        if rule.reline_roughness is None:
            yield f"Relining pipe {names} needs the roughness after relining."
        if unpriced := [pipe.id for pipe in pipes if _reline_price(rule, pipe, catalog) is None]:
            yield f"There is no price for relining pipe {listing(unpriced)}."
