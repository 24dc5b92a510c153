"""A decision: a pipe or a group of pipes, and the priced options for it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from wdn.model.brief import Action, Choice
from wdn.model.catalog import Catalog, Size
from wdn.model.units import MILLIMETRE

PIPE_LAYING = (Action.LAY, Action.PARALLEL)


class Option(NamedTuple):
    """A tuple, since a large study makes a million of them."""

    action: Action
    diameter: float
    """The bore of the new pipe; zero when none is laid."""
    cost: float
    diameters: tuple[float, ...]
    """What each link of the decision becomes; zero when it is not built."""
    roughnesses: tuple[float, ...]
    rating: float = math.inf
    """The greatest pressure that the new pipe may bear."""
    size: Size | None = None
    """The new pipe's row in the catalogue."""


@dataclass(frozen=True, slots=True)
class Decision:
    name: str
    pipes: tuple[str, ...]
    links: tuple[str, ...]
    """The pipes, then the parallel pipe of each if that is allowed."""
    options: tuple[Option, ...]
    """From least to greatest carrying capacity, so that neighbours are alike."""
    catalog: Catalog
    reline_prices: tuple[float, ...] = ()
    """Of a metre of each pipe, if relining is allowed."""

    def label(self, index: int) -> str:
        option = self.options[index]
        if option.size:
            size = self.catalog.labels[option.size]
            return f"parallel {size}" if option.action == Action.PARALLEL else size
        if option.action == Action.RELINE:
            return "reline"
        return "leave as it is" if any(option.diameters) else "not built"

    def choice(self, index: int) -> Choice:
        option = self.options[index]
        label = self.catalog.labels[option.size] if option.size and not option.size.is_plain else ""
        return Choice(option.diameter, option.action, label)

    def unit_prices(self, index: int) -> dict[str, float]:
        """The links that an option works on, each with the price of a metre."""
        option = self.options[index]
        if option.action == Action.RELINE:
            return dict(zip(self.pipes, self.reline_prices, strict=True))
        if option.size is None:
            return {}
        laid = self.pipes if option.action == Action.LAY else self.links[len(self.pipes) :]
        return dict.fromkeys(laid, option.size.cost)

    def find(self, choice: Choice) -> int | None:
        """The option that a choice means. With no action given, the first that fits."""
        size = None
        if choice.action in (None, *PIPE_LAYING) and (choice.diameter or choice.size):
            size = self.catalog.find(choice.diameter, choice.size)
            if size is None:
                return None
        for action in [choice.action] if choice.action else Action:
            for index, option in enumerate(self.options):
                if option.action == action and option.size == size:
                    return index
        return None

    def refusal(self, pipe: str, choice: Choice) -> str:
        """Why `find` found nothing."""
        offered = ", ".join(self.label(index) for index in range(len(self.options)))
        bore = f"{choice.diameter / MILLIMETRE:g} mm" if choice.diameter else ""
        wanted = f"'{choice.size}' with a bore of {bore}" if choice.size and bore else choice.size
        wanted = wanted or bore
        if wanted and not self.catalog.find(choice.diameter, choice.size):
            return f"Pipe {pipe}: {wanted} is not in the catalogue, which offers {offered}."
        allowed = any(option.action == choice.action for option in self.options)
        action = "" if allowed else choice.action
        refused = action or wanted or choice.action or Action.LEAVE
        return f"Pipe {pipe}: '{refused}' is not allowed; choose from {offered}."
