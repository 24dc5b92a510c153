"""The options of a study's decisions as arrays, for the solvers and the searches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wdn.model.arrays import Bools, Floats, Ints, frozen
from wdn.model.brief import Action
from wdn.model.network import Network
from wdn.model.options import Decision


@dataclass(frozen=True, eq=False)
class OptionTables:
    """The options of a study as arrays, padded with each decision's last option."""

    counts: Ints
    """Options of each decision."""
    cost: Floats
    """By decision and option."""
    decision_of: Ints
    """The decision that sets each link, or -1."""
    diameter: Floats
    """By link and option."""
    roughness: Floats
    rating: Floats
    """The greatest pressure that the link may bear; infinite where none is stated."""
    is_new: Bools
    """Whether the option lays the link."""


def option_tables(network: Network, decisions: Sequence[Decision]) -> OptionTables:
    options = [option for decision in decisions for option in decision.options]
    counts = np.array([len(decision.options) for decision in decisions], dtype=np.int64)
    columns = np.minimum(np.arange(counts.max(initial=1)), counts[:, None] - 1)
    option_at = (counts.cumsum() - counts)[:, None] + columns

    # Each link in play, with its decision and its place among that decision's links.
    members = [
        (network.link_index[link], index, place, place >= len(decision.pipes))
        for index, decision in enumerate(decisions)
        for place, link in enumerate(decision.links)
    ]
    links, owner, place, is_twin = np.array(members, dtype=np.int64).reshape(-1, 4).T
    option_of = option_at[owner]
    widths = np.repeat(np.bincount(owner, minlength=len(counts)), counts)
    value_of = (widths.cumsum() - widths)[option_of] + place[:, None]

    def by_link(others: ArrayLike, in_play: ArrayLike) -> NDArray[Any]:
        table = np.full((columns.shape[1], len(network.links)), others).T.copy()
        table[links] = in_play
        return table

    diameters = np.array([each for option in options for each in option.diameters])
    roughnesses = np.array([each for option in options for each in option.roughnesses])
    ratings = np.array([option.rating for option in options])
    twin_flag = {Action.LAY: 0, Action.PARALLEL: 1}
    lays = np.array([twin_flag.get(option.action, -1) for option in options])
    is_new = lays[option_of] == is_twin[:, None]
    decision_of = np.full(len(network.links), -1)
    decision_of[links] = owner
    return OptionTables(
        frozen(counts, np.int64),
        frozen(np.array([option.cost for option in options])[option_at]),
        frozen(decision_of, np.int64),
        frozen(by_link(network.state.diameter, diameters[value_of])),
        frozen(by_link(network.state.roughness, roughnesses[value_of])),
        frozen(by_link(np.inf, np.where(is_new, ratings[option_of], np.inf))),
        frozen(by_link(False, is_new), bool),
    )
