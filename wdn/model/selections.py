"""Ways to pick pipes out of a network. Each gives ids in the order of the model."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from wdn.model.errors import InputError, listing
from wdn.model.network import Link, LinkKind, Network, NodeKind
from wdn.model.units import unit_system

SIZE_TOLERANCE = 2e-3
"""Relative; it allows for the rounding of a diameter in a file."""


def all_pipes(network: Network) -> list[Link]:
    """Those of the model, without any parallel pipe that a study may add."""
    return [link for link in network.links if link.kind == LinkKind.PIPE and not link.parallel_to]


def pipe_tags(network: Network) -> dict[str, int]:
    """How many pipes bear each tag of the model's [TAGS] section."""
    return dict(sorted(Counter(pipe.tag for pipe in all_pipes(network) if pipe.tag).items()))


def present_sizes(network: Network) -> dict[float, int]:
    """How many pipes have each diameter, smallest first."""
    diameters = (pipe.diameter for pipe in all_pipes(network) if pipe.diameter)
    return dict(sorted(Counter(diameters).items()))


def pipes_by_id(network: Network, ids: Iterable[str]) -> tuple[str, ...]:
    wanted, known = dict.fromkeys(ids), dict.fromkeys(pipe.id for pipe in all_pipes(network))
    if unknown := [id for id in wanted if id not in known]:
        raise InputError(f"The network has no pipe {listing(unknown)}.")
    return tuple(id for id in known if id in wanted)


def pipes_by_tag(network: Network, tags: Iterable[str]) -> tuple[str, ...]:
    """In any letter case."""
    wanted, known = {tag.casefold(): tag for tag in tags}, pipe_tags(network)
    folded = {tag.casefold() for tag in known}
    if unknown := [tag for key, tag in wanted.items() if key not in folded]:
        there_are = f"The tags are: {listing(known)}." if known else "The model tags no pipes."
        raise InputError(f"No pipe has the tag {listing(unknown)}. {there_are}")
    return tuple(pipe.id for pipe in all_pipes(network) if pipe.tag.casefold() in wanted)


def pipes_by_size(
    network: Network, least: float = 0.0, greatest: float = math.inf
) -> tuple[str, ...]:
    """The sized pipes whose present diameter is within these bounds, which may be equal."""
    low, high = least * (1 - SIZE_TOLERANCE), greatest * (1 + SIZE_TOLERANCE)
    sized = (pipe for pipe in all_pipes(network) if pipe.diameter)
    if found := tuple(pipe.id for pipe in sized if low <= pipe.diameter <= high):
        return found
    unit = unit_system(network.flow_units).diameter
    sizes = listing(f"{size / unit.in_si:g} {unit.symbol}" for size in present_sizes(network))
    raise InputError(f"No pipe is of that size. The model has: {sizes or 'no sized pipe'}.")


def unsized_pipes(network: Network) -> tuple[str, ...]:
    return tuple(pipe.id for pipe in all_pipes(network) if not pipe.diameter)


def runs_between_forks(
    network: Network, pipes: Sequence[Link], ignored: Collection[str] = ()
) -> list[list[Link]]:
    """These pipes in runs: two are in one run if they meet at a junction that has no other link."""
    links_at = defaultdict(list)
    for link in network.links:
        for end in () if link.id in ignored else (link.start, link.end):
            links_at[end].append(link.id)
    junctions = {node.id for node in network.nodes if node.kind == NodeKind.JUNCTION}
    waiting, runs = {pipe.id: pipe for pipe in pipes}, []
    for first in pipes:
        if waiting.pop(first.id, None) is None:
            continue
        run = [first]
        for pipe in run:  # which grows as we go
            for end in (pipe.start, pipe.end):
                if end in junctions and len(links_at[end]) == 2:
                    run += [waiting.pop(id) for id in links_at[end] if id in waiting]
        runs.append(run)
    return runs
