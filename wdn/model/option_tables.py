"""The options of a study's decisions as arrays, for the solvers and the searches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Bools, Floats, Ints, frozen
from wdn.model.brief import Action
from wdn.model.decisions import Decision
from wdn.model.network import Network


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
    counts = [len(decision.options) for decision in decisions]
    width = max(counts, default=1)
    cost = np.zeros((len(counts), width))
    decision_of = np.full(len(network.links), -1)
    diameter = np.repeat(network.state.diameter[:, None], width, axis=1)
    roughness = np.repeat(network.state.roughness[:, None], width, axis=1)
    rating, is_new = np.full(diameter.shape, np.inf), np.zeros(diameter.shape, dtype=bool)
    for index, decision in enumerate(decisions):
        options = decision.options + decision.options[-1:] * (width - counts[index])
        links = [network.link_index[link] for link in decision.links]
        cost[index] = [option.cost for option in options]
        decision_of[links] = index
        diameter[links] = np.transpose([option.diameters for option in options])
        roughness[links] = np.transpose([option.roughnesses for option in options])
        pipes = len(decision.pipes)
        for action, laid in ((Action.LAY, links[:pipes]), (Action.PARALLEL, links[pipes:])):
            is_new[laid] = [option.action == action for option in options]
        rating[links] = np.where(is_new[links], [option.rating for option in options], np.inf)
    return OptionTables(
        frozen(counts, np.int64),
        frozen(cost),
        frozen(decision_of, np.int64),
        frozen(diameter),
        frozen(roughness),
        frozen(rating),
        frozen(is_new, bool),
    )
