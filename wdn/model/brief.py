"""The design brief: all that a study says beyond its network. A study.toml holds one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from wdn.model.catalog import Catalog
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import EPANET_HAZEN_WILLIAMS

DEFAULT_CATALOG = "default"


class Action(StrEnum):
    LAY = "lay"
    """Lay the pipe in a catalogue size, replacing it if it exists."""
    LEAVE = "leave"
    """Keep an existing pipe as it is, or leave an unsized one unbuilt."""
    RELINE = "reline"
    PARALLEL = "parallel"


@dataclass(frozen=True)
class Rule:
    """Puts pipes in play and says what may be done to them."""

    pipes: tuple[str, ...] | None = None
    """None stands for every pipe that no other rule names."""
    actions: tuple[Action, ...] = (Action.LAY,)
    catalog: str = DEFAULT_CATALOG
    group: str | None = None
    """With a name, the pipes are one decision and share one size."""
    new_roughness: float | None = None
    """Of new pipes whose catalogue row gives none."""
    reline_roughness: float | None = None
    reline_cost: float | None = None
    """Price of a metre; by default the catalogue's price for relining that size."""


@dataclass(frozen=True)
class Choice:
    """What a design does to one pipe, in terms that outlive the numbering of options."""

    diameter: float = 0.0
    """Of the new pipe; zero when none is laid."""
    action: Action | None = None
    """None lets the diameter decide."""
    size: str = field(default="", compare=False)
    """The catalogue's label for the new pipe, which tells sizes of equal bore apart."""


@dataclass(frozen=True)
class Reference:
    """A published design, for display and tests. No search sees it."""

    name: str
    choices: Mapping[str, Choice]
    source: str = ""
    note: str = ""


@dataclass(frozen=True)
class Pumping:
    """Adds the present value of the energy for pumping to the cost."""

    price: float | None = None
    """Of a kWh. None takes the model's own prices and tariffs."""
    years: float = 20.0
    discount_rate: float = 5.0
    """In percent a year."""


@dataclass(frozen=True)
class Hydrants:
    flow: float
    junctions: tuple[str, ...] | None = None
    """None stands for every junction with demand that no other set names."""
    name: str = ""


@dataclass(frozen=True)
class FireFlow:
    """Each hydrant in turn must give its flow on top of the design demand."""

    hydrants: tuple[Hydrants, ...]
    pressure: float = 14.0
    """What must be left at the hydrant and at every consumer."""
    max_velocity: float | None = None


@dataclass(frozen=True)
class Brief:
    name: str = "Untitled study"
    description: str = ""
    source: str = ""
    currency: str = ""
    catalogs: Mapping[str, Catalog] = field(default_factory=dict)
    rules: tuple[Rule, ...] = (Rule(),)
    """With no catalogue at all, a study has no decisions and can only be simulated."""
    limits: Limits = field(default_factory=Limits)
    pressure_tolerance: float = 0.0
    velocity_tolerance: float = 0.0
    load_cases: tuple[LoadCase, ...] = (LoadCase(),)
    hazen_williams: float = EPANET_HAZEN_WILLIAMS
    references: tuple[Reference, ...] = ()
    whole_run: bool = False
    """Limits hold at every step of the model's run, and the design hour is that of peak demand."""
    lifted: tuple[str, ...] = ()
    """The guards that do not apply, by name."""
    pumping: Pumping | None = None
    fire: FireFlow | None = None
    min_burst_share: float | None = None
    """Of the demand, to be delivered in any single burst that has a way round it."""
    taper: bool = False
    """Every new pipe is joined to a source by a path on which no new pipe is smaller."""
    min_diameter: float | None = None
    """No pipe of a smaller bore is laid."""
    group_runs: bool = False
    """Each run of pipes between two forks shares one size."""
    locked: Mapping[str, Choice] = field(default_factory=dict)
    """Pipes in play whose choice is already made. They are still paid for."""
    eased: Mapping[str, float] = field(default_factory=dict)
    """A lower least pressure for junctions at which no sizing can meet the stated one."""
    crs: str | None = None
    """The coordinate system of the model, such as EPSG:27700."""

    @property
    def limits_emergencies(self) -> bool:
        return self.fire is not None or self.min_burst_share is not None
