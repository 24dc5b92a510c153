"""Each measure of a design, declared once, with its column in a table of scores."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from wdn.model.brief import Brief
from wdn.model.errors import InputError
from wdn.model.limit_kinds import Quantity
from wdn.model.units import Unit, UnitSystem


class Objective(StrEnum):
    """Least cost alone, or the measure that is traded against cost."""

    COST = "cost"
    FRI = "fri"
    NETWORK_RESILIENCE = "network-resilience"
    TODINI = "todini"
    DEFICIT = "deficit"
    BURST = "burst"

    @classmethod
    def _missing_(cls, value: object) -> "Objective | None":
        """A name may have _ for -, as it has among a simulation's metrics."""
        return next((each for each in cls if each.name.lower() == value), None)


class Column(IntEnum):
    """The columns of a table of scores."""

    COST = 0
    VIOLATION = 1
    """The sum of the next four and `OTHER_LIMITS`, or `UNSOLVED`."""
    MIN_PRESSURE = 2
    """This and the next three: excess over a limit and its tolerance, summed over all places."""
    MAX_PRESSURE = 3
    MIN_VELOCITY = 4
    MAX_VELOCITY = 5
    WORST_VIOLATION = 6
    POWERED_VIOLATION = 7
    """The sum of each violation to a power that the caller chose."""
    FRI = 8
    """This and the next three: the worst over the load cases."""
    NETWORK_RESILIENCE = 9
    TODINI = 10
    DEFICIT = 11
    OTHER_LIMITS = 12
    """The excess over every limit and guard that has no column of its own."""
    ENERGY_COST = 13
    """The part of the cost that is the present value of pumping."""
    BURST = 14
    """The share of demand delivered in the worst burst; zero unless it was asked for."""


@dataclass(frozen=True)
class Measure:
    column: Column
    title: str
    noun: str
    """As it reads inside a sentence."""
    explanation: str
    sense: int = 1
    """1 where more is better, -1 where less is."""
    quantity: Quantity | None = None
    """None for a plain number."""
    trades: Column | None = None
    """The limit whose violation this measures. On its front, that limit rules no design out."""

    @property
    def key(self) -> str:
        """Its name among a simulation's metrics."""
        return self.column.name.lower()

    @property
    def improves(self) -> str:
        return "raises" if self.sense > 0 else "lowers"

    def unit(self, units: UnitSystem) -> Unit | None:
        return self.quantity.unit(units) if self.quantity else None

    def heading(self, units: UnitSystem) -> str:
        """For an axis or a column."""
        unit = self.unit(units)
        return f"{self.title} ({unit.symbol})" if unit else self.title


MEASURES = {
    Objective.COST: Measure(
        Column.COST,
        "Cost",
        "cost",
        "Length times price, over every pipe that is laid, and pumping if the study prices it.",
        sense=-1,
    ),
    Objective.FRI: Measure(
        Column.FRI,
        "Reliability index (FRI)",
        "reliability index",
        "The fuzzy reliability index is high when every junction sits near the middle of its "
        "preferred pressure band and the pipes that meet there are alike in size. It compares "
        "designs of one network, not one network with another.",
    ),
    Objective.NETWORK_RESILIENCE: Measure(
        Column.NETWORK_RESILIENCE,
        "Network resilience",
        "network resilience",
        "The share of the supplied power that is left over as spare pressure, marked down where "
        "a large pipe meets a small one. Higher is better.",
    ),
    Objective.TODINI: Measure(
        Column.TODINI,
        "Todini's resilience",
        "resilience index",
        "The share of the supplied power that is left over as spare pressure. Higher is better.",
    ),
    Objective.DEFICIT: Measure(
        Column.DEFICIT,
        "Pressure deficit",
        "pressure deficit",
        "How far junctions fall short of their least pressure, added up. Zero is best.",
        sense=-1,
        quantity=Quantity.PRESSURE,
        trades=Column.MIN_PRESSURE,
    ),
    Objective.BURST: Measure(
        Column.BURST,
        "Delivered in the worst burst",
        "share delivered in the worst burst",
        "The share of demand that still arrives when any one pipe is out, at its worst. Pipes "
        "with no way round them are left out, as no size helps there.",
        quantity=Quantity.SHARE,
    ),
}


class Metrics(dict[str, float | None]):
    """Values by `Measure.key`. An objective's own name, with - for _, finds them too."""

    def __missing__(self, name: str) -> float | None:
        if "-" not in name:
            raise KeyError(name)
        return self[name.replace("-", "_")]


def known_measures(objective: Objective, brief: Brief) -> list[Objective]:
    """Those besides cost that a search fills in. Bursts take extra solves, so they must be asked
    for, as its objective or by a limit."""
    with_bursts = objective == Objective.BURST or brief.min_burst_share is not None
    left_out = {Objective.COST} if with_bursts else {Objective.COST, Objective.BURST}
    return [each for each in Objective if each not in left_out]


def find_objective(name: Objective | str) -> Objective:
    try:
        return Objective(name)
    except ValueError:
        known = ", ".join(Objective)
        raise InputError(f"There is no objective '{name}'; there are: {known}.") from None
