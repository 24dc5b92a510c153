"""What a study.toml may hold. Validation turns every quantity into SI."""

from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from wdn.io import unit_text
from wdn.io.unit_text import parse_choice, parse_quantity
from wdn.model.brief import DEFAULT_CATALOG, Action, Brief, Choice
from wdn.model.load_case import LoadCase

VERSION = 2
MOST_LOAD_CASES = 200
MOST_CATALOGS = 50


def _quantity(units: unit_text.Units, bare_is_si: bool = True) -> PlainValidator:
    return PlainValidator(partial(parse_quantity, units=units, bare_is_si=bare_is_si))


def _id(value: Any) -> Any:
    return str(value) if type(value) is int else value


Number = Annotated[float, Field(strict=True)]
Id = Annotated[str, BeforeValidator(_id)]
Head = Annotated[float, _quantity(unit_text.LENGTH)]
Pressure = Annotated[float, _quantity(unit_text.PRESSURE)]
Velocity = Annotated[float, _quantity(unit_text.VELOCITY)]
# Nobody thinks of diameters in m or of demands in m³/s, so these two must name their unit.
Diameter = Annotated[float, _quantity(unit_text.DIAMETER, bare_is_si=False)]
Flow = Annotated[float, _quantity(unit_text.FLOW, bare_is_si=False)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NetworkEntry(Entry):
    file: str
    hour: Annotated[Number, Field(ge=0, allow_inf_nan=False)] | Literal["all"] = 0.0
    encoding: str | None = None


class SizeEntry(Entry):
    diameter: Diameter
    cost: Number
    roughness: Number | None = None
    reline_cost: Number | None = None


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


class NodeLimitsEntry(Entry):
    min_pressure: Pressure | None = None
    max_pressure: Pressure | None = None
    min_head: Head | None = None
    max_head: Head | None = None
    band_top: Pressure | None = None


class PipeLimitsEntry(Entry):
    min_velocity: Velocity | None = None
    max_velocity: Velocity | None = None


class LimitsEntry(NodeLimitsEntry, PipeLimitsEntry):
    nodes: dict[str, NodeLimitsEntry] = {}
    pipes: dict[str, PipeLimitsEntry] = {}
    all_junctions: bool = False
    new_pipes_only: bool = False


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
    pipes: dict[str, Annotated[Choice, PlainValidator(parse_choice)]] = {}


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
