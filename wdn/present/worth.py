"""What the money buys, in words: a design beside the cheapest, by figures that anyone can feel."""

import math
from dataclasses import dataclass, replace

from wdn.model.errors import counted, listing
from wdn.model.limit_kinds import Quantity
from wdn.model.measures import MEASURES, Objective
from wdn.model.units import SI, Unit, UnitSystem
from wdn.present.wording import UNKNOWN, money, percent
from wdn.whatif.growth import MOST_GROWTH
from wdn.whatif.worth import Figure, Worth


@dataclass(frozen=True)
class Wording:
    title: str
    explanation: str
    quantity: Quantity
    gain: str
    """Follows "18% more", with the design's own figure and then the cheapest's."""
    standing: str
    """Follows the name of a design, with its figure."""
    least_gain: float
    """In SI. A smaller gain is no reason to spend more, nor is one under `least_ratio`."""
    least_ratio: float = 1.0

    def unit(self, units: UnitSystem = SI) -> Unit:
        unit = self.quantity.unit(units)
        return replace(unit, decimals=0) if self.quantity == Quantity.SHARE else unit

    def heading(self, units: UnitSystem = SI) -> str:
        """For an axis or a column."""
        return f"{self.title} ({self.unit(units).symbol})"

    def format(self, value: float | None, units: UnitSystem = SI) -> str:
        if value is None or math.isnan(value):
            return UNKNOWN
        if self.quantity != Quantity.SHARE:
            return self.unit(units).format(value)
        if math.isinf(value):
            return f"over {MOST_GROWTH:.0%}"
        return percent(value)


FIGURES = {
    Figure.BURST: Wording(
        MEASURES[Objective.BURST].title,
        MEASURES[Objective.BURST].explanation,
        Quantity.SHARE,
        "keeps {} of the water flowing in the worst burst, instead of {}",
        "keeps {} of the water flowing in the worst burst",
        least_gain=0.03,
    ),
    Figure.FIRE: Wording(
        "Fire flow at the weakest hydrant",
        "What the weakest hydrant can give on top of the design demand, before the pressure "
        "there or at any consumer falls to what a fire must leave.",
        Quantity.FLOW,
        "gives {} for a fire at the weakest hydrant, instead of {}",
        "gives {} at the weakest hydrant",
        least_gain=0.002,
        least_ratio=1.1,
    ),
    Figure.GROWTH: Wording(
        "Growth that it can take",
        "How far all demand may grow before the design breaks a limit of everyday service.",
        Quantity.SHARE,
        "lets demand grow by {}, instead of {}",
        "lets demand grow by {}",
        least_gain=0.05,
    ),
}


def gains(selected: Worth, cheapest: Worth) -> list[Figure]:
    """The figures by which the first design is noticeably better than the second."""
    pairs = ((each, selected.figure(each), cheapest.figure(each)) for each in Figure)
    return [
        figure
        for figure, own, base in pairs
        if own is not None and base is not None and base < math.inf
        if own >= max(base + FIGURES[figure].least_gain, base * FIGURES[figure].least_ratio)
    ]


def buys_nothing(selected: Worth, cheapest: Worth) -> bool:
    """Whether a dearer design is no better by any figure that is known."""
    return _is_dearer(selected, cheapest) and bool(
        _shared(selected, cheapest) and not gains(selected, cheapest)
    )


def burst_search_helps(selected: Worth, cheapest: Worth) -> bool:
    """Whether to offer a search for bursts: the money has bought next to nothing there."""
    if not _is_dearer(selected, cheapest) or Figure.BURST not in _shared(selected, cheapest):
        return False
    room = 1 - (cheapest.burst or 0.0) >= FIGURES[Figure.BURST].least_gain
    return room and Figure.BURST not in gains(selected, cheapest)


def worth_headline(
    selected: Worth, cheapest: Worth, currency: str, units: UnitSystem = SI
) -> str | None:
    """None if the design is not the dearer, or if no figure is known of both."""
    shared = _shared(selected, cheapest)
    if not (shared and _is_dearer(selected, cheapest)):
        return None
    cost, least = selected.cost or 0.0, cheapest.cost or 0.0
    extra = percent(cost / least - 1) if least > 0 else money(cost, currency, short=True)

    def both(figure: Figure) -> tuple[str, ...]:
        return tuple(FIGURES[figure].format(w.figure(figure), units) for w in (selected, cheapest))

    worse = gains(cheapest, selected)
    if not (better := gains(selected, cheapest)):
        own, base = both(shared[0])
        verdict = "buys no safety" if worse else "buys next to nothing that people would notice"
        return (
            f"{extra} more {verdict}: this design "
            f"{FIGURES[shared[0]].standing.format(own)}, against {base} for the cheapest."
        )
    sentence = f"{extra} more {FIGURES[better[0]].gain.format(*both(better[0]))}."
    if Figure.BURST in worse or burst_search_helps(selected, cheapest):
        own, base = both(Figure.BURST)
        verdict = "worse" if Figure.BURST in worse else "about the same"
        sentence += f" But in the worst burst it does {verdict}: {own} against {base}."
    return sentence


def burst_text(worth: Worth) -> str | None:
    """The burst that binds, and who goes short in it."""
    if worth.burst is None:
        return None
    if not worth.short:
        return "Every junction gets its full demand in any burst that has a way round it."
    names = listing(junction for junction, _ in worth.short)
    return (
        f"The worst burst is of pipe {worth.burst_pipe}. It leaves "
        f"{counted(len(worth.short), 'junction')} short: {names}."
    )


def place_text(worth: Worth, figure: Figure) -> str:
    """Where a figure is set, as "pipe 7"; empty if nowhere."""
    if figure == Figure.BURST and worth.short:
        return f"pipe {worth.burst_pipe}"
    return f"junction {worth.hydrant}" if figure == Figure.FIRE and worth.hydrant else ""


def _is_dearer(selected: Worth, cheapest: Worth) -> bool:
    return selected.cost is not None and cheapest.cost is not None and selected.cost > cheapest.cost


def _shared(*designs: Worth) -> list[Figure]:
    return [each for each in Figure if all(worth.figure(each) is not None for worth in designs)]
