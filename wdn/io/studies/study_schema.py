"""What a study.toml may hold. Validation turns every quantity into SI."""

import math
from functools import partial
from types import GenericAlias
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, create_model

from wdn.io import unit_text
from wdn.io.studies.stated_limits import EXCEPTIONS, STATED_LIMITS, names_in
from wdn.io.unit_text import parse_choice, parse_quantity
from wdn.model.brief import DEFAULT_CATALOG, Action, Brief, Choice, FireFlow, Pumping
from wdn.model.load_case import LoadCase

VERSION = 2
"""Version 2 only adds keys, with defaults that mean what version 1 did. One schema reads both."""
MOST_LOAD_CASES = 200
MOST_CATALOGS = 50


def _quantity(units: unit_text.Units, bare_is_si: bool = True) -> PlainValidator:
    return PlainValidator(partial(parse_quantity, units=units, bare_is_si=bare_is_si))


def _id(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _hour(value: Any) -> float | str:
    if value != "all" and not (type(value) in (int, float) and 0 <= value < math.inf):
        raise ValueError('should be "all" or an hour from 0 up')
    return value if value == "all" else float(value)


Number = Annotated[float, Field(strict=True)]
Id = Annotated[str, BeforeValidator(_id)]
Head = Annotated[float, _quantity(unit_text.LENGTH)]
Pressure = Annotated[float, _quantity(unit_text.PRESSURE)]
Velocity = Annotated[float, _quantity(unit_text.VELOCITY)]
# Nobody thinks of diameters in m or of demands in m³/s, so these two must name their unit.
Diameter = Annotated[float, _quantity(unit_text.DIAMETER, bare_is_si=False)]
Flow = Annotated[float, _quantity(unit_text.FLOW, bare_is_si=False)]
ChoiceText = Annotated[Choice, PlainValidator(parse_choice)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NetworkEntry(Entry):
    file: str
    hour: Annotated[float | Literal["all"], PlainValidator(_hour)] = 0.0
    encoding: str | None = None
    crs: str | None = None


class SizeEntry(Entry):
    diameter: Diameter
    cost: Number
    roughness: Number | None = None
    reline_cost: Number | None = None
    name: str = ""
    material: str = ""
    rating: Pressure | None = None


class CatalogEntry(Entry):
    file: str | None = None
    column: str = DEFAULT_CATALOG
    unit: Literal["mm", "in"] = "mm"
    sizes: list[SizeEntry] = []


class RuleEntry(Entry):
    pipes: tuple[Id, ...] | None = None
    actions: tuple[Action, ...] = (Action.LAY,)
    catalog: str = DEFAULT_CATALOG
    group: str | None = None
    new_roughness: Number | None = None
    reline_roughness: Number | None = None
    reline_cost: Number | None = None


def _limit_keys(record: type) -> dict[str, Any]:
    return {
        name: (Annotated[float, _quantity(STATED_LIMITS[name].units)] | None, None)
        for name in names_in(record)
    }


def _limits_entry() -> type[Entry]:
    """A key for each stated limit, and a table of exceptions for each kind of element."""
    keys: dict[str, Any] = {"all_junctions": (bool, False), "new_pipes_only": (bool, False)}
    for name, record in EXCEPTIONS.items():
        own = create_model(record.__name__, __base__=Entry, **_limit_keys(record))
        keys |= _limit_keys(record) | {name: (GenericAlias(dict, (str, own)), {})}
    return create_model("LimitsEntry", __base__=Entry, **keys)


if TYPE_CHECKING:
    LimitsEntry = Entry
else:
    LimitsEntry = _limits_entry()


class LoadCaseEntry(Entry):
    name: str = LoadCase.name
    demand_factor: Number = 1.0
    demands: dict[str, Flow] = {}
    extra_demands: dict[str, Flow] = {}
    closed: tuple[Id, ...] = ()
    source_heads: dict[str, Head] = {}
    roughness_factor: Number = 1.0
    limits: LimitsEntry = LimitsEntry()


class ReferenceEntry(Entry):
    name: str
    source: str = ""
    note: str = ""
    pipes: dict[str, ChoiceText] = {}


class PumpingEntry(Entry):
    price: Number | None = None
    years: Number = Pumping.years
    discount_rate: Number = Pumping.discount_rate


class HydrantsEntry(Entry):
    flow: Flow
    junctions: tuple[Id, ...] | None = None
    name: str = ""


class FireEntry(Entry):
    hydrants: list[HydrantsEntry]
    pressure: Pressure = FireFlow.pressure
    max_velocity: Velocity | None = None


class StudyEntry(Entry):
    version: Literal[1, 2]
    name: str = Brief.name
    description: str = ""
    source: str = ""
    currency: str | None = None
    pressure_tolerance: Pressure = 0.0
    velocity_tolerance: Velocity = 0.0
    hazen_williams: Number = Brief.hazen_williams
    network: NetworkEntry
    catalogs: dict[str, CatalogEntry] = Field({}, max_length=MOST_CATALOGS)
    decisions: list[RuleEntry] = [RuleEntry()]
    limits: LimitsEntry = LimitsEntry()
    load_cases: list[LoadCaseEntry] = Field([LoadCaseEntry()], max_length=MOST_LOAD_CASES)
    references: list[ReferenceEntry] = []
    lifted: tuple[str, ...] = ()
    pumping: PumpingEntry | None = None
    fire: FireEntry | None = None
    min_burst_share: Number | None = None
    taper: bool = False
    min_diameter: Diameter | None = None
    group_runs: bool = False
    locked: dict[str, ChoiceText] = {}
    eased: dict[str, Pressure] = {}
