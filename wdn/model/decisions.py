"""Turns the rules of a brief into decisions, each a list of priced options."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import listing, raise_if_any
from wdn.model.network import HeadLossLaw, Link, LinkKind, Network
from wdn.model.options import PIPE_LAYING, Decision, Option
from wdn.model.selections import runs_between_forks

__all__ = ["PIPE_LAYING", "Decision", "Option", "build_decisions", "reline_price"]

LONGEST_EPANET_ID = 31
MOST_OPTIONS = 1_000_000
"""Summed over the pipes in play."""
MOST_TABLE_CELLS = 20_000_000
"""Links, times the most options of any pipe, times load cases: the solver's largest table."""
SMOOTHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: 1.0,
    HeadLossLaw.DARCY_WEISBACH: -0.1,
    HeadLossLaw.CHEZY_MANNING: -1.0,
}
"""Roughly the power of the roughness that a pipe's capacity follows."""


def build_decisions(network: Network, brief: Brief) -> tuple[Network, tuple[Decision, ...]]:
    """The decisions, and the network with every parallel pipe that they may lay."""
    if not brief.catalogs:
        return network, ()
    links = {link.id: link for link in network.links}
    in_play, twins = _pipes_in_play(brief, links)
    playing = {pipe.id for _, pipes in in_play for pipe in pipes}
    problems = []
    if idle := [pipe for pipe in brief.locked if pipe not in playing]:
        problems.append(f"Pipe {listing(idle)} is locked, but is not one of the pipes in play.")
    decisions = []
    for rule, pipes in in_play:
        maker = _DecisionMaker(rule, brief, network.law, twins)
        if rule.group:
            groups = [pipes] if pipes else []
        elif brief.group_runs:
            groups = runs_between_forks(network, pipes, {twin.id for twin in twins.values()})
        else:
            groups = [[pipe] for pipe in pipes]
        decisions += [_locked(maker.decision(group), brief.locked, problems) for group in groups]
    raise_if_any(problems)
    return replace(network, links=tuple(links.values())), tuple(decisions)


def reline_price(rule: Rule, pipe: Link, catalog: Catalog) -> float | None:
    """Of a metre. An old pipe of a size that is not listed goes at the price of the next above."""
    if rule.reline_cost is not None:
        return rule.reline_cost
    larger = (size for size in catalog.sizes if size.diameter > pipe.diameter)
    size = catalog.find(pipe.diameter) or next(larger, None)
    alike = (each for each in catalog.sizes if size and each.diameter == size.diameter)
    return next((each.reline_cost for each in alike if each.reline_cost is not None), None)


def _pipes_in_play(
    brief: Brief, links: dict[str, Link]
) -> tuple[list[tuple[Rule, list[Link]]], dict[str, Link]]:
    """The pipes of each rule, and the twin of each that may have one, which joins `links`."""
    named = [pipe for rule in brief.rules for pipe in rule.pipes or ()]
    unnamed = {link.id for link in links.values() if link.kind == LinkKind.PIPE} - set(named)
    raise_if_any(_brief_problems(brief, named, links))
    raise_if_any(_size_problems(brief, len(unnamed), len(links)))

    spares = {
        frozenset((link.start, link.end)): link
        for link in links.values()
        if link.id in unnamed and link.diameter == 0
    }
    in_play, twins = [], {}
    problems: list[str] = []
    # The rule for "all other pipes" goes last, so that it leaves out spares taken as twins.
    for rule in sorted(brief.rules, key=lambda rule: rule.pipes is None):
        ids = rule.pipes if rule.pipes is not None else [id for id in links if id in unnamed]
        pipes = [links[pipe] for pipe in ids]
        problems += _rule_problems(rule, pipes, brief)
        in_play.append((rule, pipes))
        for pipe in pipes if Action.PARALLEL in rule.actions else ():
            twin = spares.pop(frozenset((pipe.start, pipe.end)), None) or _twin(pipe, links)
            twins[pipe.id] = links[twin.id] = twin
            unnamed.discard(twin.id)
    raise_if_any(problems)
    return in_play, twins


def _twin(pipe: Link, taken: dict[str, Link]) -> Link:
    name, number = f"{pipe.id}_P", len(taken)
    while name in taken or len(name.encode()) > LONGEST_EPANET_ID:
        name, number = f"P_{number}", number + 1
    return replace(pipe, id=name, diameter=0.0, closed=False, leak=None, parallel_to=pipe.id)


class _DecisionMaker:
    """Makes the decisions of one rule. Pipes that are alike share all but their costs."""

    def __init__(self, rule: Rule, brief: Brief, law: HeadLossLaw, twins: dict[str, Link]) -> None:
        self._rule, self._law, self._twins = rule, law, twins
        self._catalog, self._locks = brief.catalogs[rule.catalog], brief.locked
        self._sizes = _large_enough(self._catalog, brief)
        self._known: dict[object, list[Option]] = {}

    def decision(self, pipes: list[Link]) -> Decision:
        rule = self._rule
        twins = [self._twins[pipe.id] for pipe in pipes if pipe.id in self._twins]
        # A lock is the user's last word, so it may be below the least diameter.
        is_locked = any(pipe.id in self._locks for pipe in pipes)
        kind = (is_locked, *((link.diameter, link.roughness) for link in pipes + twins))
        if kind not in self._known:
            sizes = self._catalog.sizes if is_locked else self._sizes
            self._known[kind] = self._unpriced_options(pipes, twins, sizes)
        relined = pipes if Action.RELINE in rule.actions else []
        prices = tuple(reline_price(rule, pipe, self._catalog) or 0.0 for pipe in relined)
        quantity = {
            Action.LEAVE: 0.0,
            Action.RELINE: sum(p.length * price for p, price in zip(relined, prices, strict=True)),
            Action.LAY: sum(pipe.length for pipe in pipes),
            Action.PARALLEL: sum(twin.length for twin in twins),
        }
        options = [
            Option(action, bore, quantity[action] * rate, diameters, roughnesses, rating, size)
            for action, bore, rate, diameters, roughnesses, rating, size in self._known[kind]
        ]
        return Decision(
            name=rule.group or (f"run of {pipes[0].id}" if len(pipes) > 1 else pipes[0].id),
            pipes=tuple(pipe.id for pipe in pipes),
            links=tuple(link.id for link in pipes + twins),
            options=tuple(options),
            catalog=self._catalog,
            reline_prices=prices,
        )

    def _unpriced_options(
        self, pipes: list[Link], twins: list[Link], sizes: Sequence[Size]
    ) -> list[Option]:
        """The cost of each is that of a metre of new pipe, or else one."""
        rule, links = self._rule, pipes + twins

        def option(
            action: Action, changed: list[Link], roughness: float | None, size: Size | None = None
        ) -> Option:
            ids, bore = {link.id for link in changed}, size.diameter if size else 0.0
            return Option(
                action,
                bore,
                size.cost if size else 1.0,
                tuple((bore if link.id in ids else 0) or link.diameter for link in links),
                tuple((roughness if link.id in ids else 0) or link.roughness for link in links),
                size.strength if size else math.inf,
                size,
            )

        options = []
        if Action.LEAVE in rule.actions:
            options.append(option(Action.LEAVE, [], None))
        if Action.RELINE in rule.actions:
            options.append(option(Action.RELINE, pipes, rule.reline_roughness))
        for action, laid in ((Action.LAY, pipes), (Action.PARALLEL, twins)):
            for size in sizes if action in rule.actions else ():
                options.append(option(action, laid, size.roughness or rule.new_roughness, size))
        return sorted(options, key=self._capacity)

    def _capacity(self, option: Option) -> float:
        """Proportional to the flow that the option carries at a given gradient."""
        power = SMOOTHNESS[self._law]
        pairs = zip(option.diameters, option.roughnesses, strict=True)
        return sum(diameter**2.63 * max(rough, 1e-9) ** power for diameter, rough in pairs)


def _large_enough(catalog: Catalog, brief: Brief) -> list[Size]:
    least = (brief.min_diameter or 0.0) * (1 - 1e-9)
    return [size for size in catalog.sizes if size.diameter >= least]


def _locked(decision: Decision, locks: Mapping[str, Choice], problems: list[str]) -> Decision:
    """With only the option that is locked, if any is. A lock on one pipe holds for its group."""
    found = {pipe: decision.find(locks[pipe]) for pipe in decision.pipes if pipe in locks}
    for pipe, index in found.items():
        if index is None:
            problems.append(f"A lock cannot be kept. {decision.refusal(pipe, locks[pipe])}")
    options = [decision.options[index] for index in set(found.values()) if index is not None]
    if len(options) > 1:
        problems.append(f"Pipes {listing(found)} share one size, but are locked at different ones.")
    return replace(decision, options=tuple(options)) if options else decision


def _brief_problems(brief: Brief, named: list[str], links: dict[str, Link]) -> Iterator[str]:
    if unknown := [id for id in named if id not in links or links[id].kind != LinkKind.PIPE]:
        yield f"The decisions name pipes that are not in the network: {listing(unknown)}."
    if repeated := [pipe for pipe, count in Counter(named).items() if count > 1]:
        yield f"Pipe {listing(repeated)} is in more than one decision."
    if brief.min_diameter is not None and not 0 <= brief.min_diameter < math.inf:
        yield "The least diameter must be zero or more."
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


def _rule_problems(rule: Rule, pipes: Sequence[Link], brief: Brief) -> Iterator[str]:
    names, catalog = listing(pipe.id for pipe in pipes), brief.catalogs[rule.catalog]
    if set(rule.actions) & set(PIPE_LAYING) and not _large_enough(catalog, brief):
        yield (
            f"The least diameter is {catalog.label(brief.min_diameter or 0)}, but the largest bore "
            f"in the catalogue is {catalog.label(catalog.sizes[-1].diameter)}."
        )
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
        if unpriced := [pipe.id for pipe in pipes if reline_price(rule, pipe, catalog) is None]:
            yield (
                f"There is no price for relining pipe {listing(unpriced)}. Add a column "
                "'Relining price' to the price list, or do not allow relining."
            )
