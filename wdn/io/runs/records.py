"""The two JSON members of a saved run, in format version 2. Quantities are in SI."""

from datetime import datetime

from pydantic import BaseModel, Field, FiniteFloat, JsonValue, field_validator

from wdn.model.brief import Action
from wdn.model.run import Budget, Ending
from wdn.model.scenario import Scenario
from wdn.model.scores import Objective
from wdn.model.solution import Solver

FORMAT = "wdn-run"
FORMAT_VERSION = 2


class Stamp(BaseModel):
    """What every version of the format starts with."""

    format: str = Field(pattern=f"^{FORMAT}$")
    format_version: int = Field(ge=1)


class Header(Stamp):
    """run.json. It is small, so that a folder of runs is listed quickly."""

    id: str = Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")
    """Names the file in the data folder."""
    name: str
    study_name: str
    model_name: str
    started: str
    wdn_version: str
    objective: Objective
    algorithm: str
    settings: dict[str, JsonValue]
    seed: int
    budget: Budget
    solver: Solver
    ending: Ending
    evaluations: int = Field(ge=0)
    seconds: FiniteFloat = Field(ge=0)
    progress: FiniteFloat
    design_count: int
    warnings: tuple[str, ...]
    settled: bool | None = None
    """Version 1 did not record it."""

    @field_validator("started")
    @classmethod
    def _is_a_time(cls, started: str) -> str:
        datetime.fromisoformat(started)
        return started


class DecisionRecord(BaseModel):
    """What the numbers in a design mean, so that they outlive any renumbering of options."""

    pipes: tuple[str, ...]
    options: list[tuple[Action, FiniteFloat, str]]
    """The action, the bore of the new pipe, and its label where the bore does not name it."""


class MilestoneRecord(BaseModel):
    evaluations: int
    seconds: FiniteFloat
    cost: FiniteFloat
    violation: FiniteFloat
    design: list[int]


class CheckRecord(BaseModel):
    designs: int
    head_difference: float | None
    disagreements: tuple[str, ...]


class ResultsRecord(BaseModel):
    """results.json."""

    decisions: list[DecisionRecord]
    designs: list[list[int]] = Field(min_length=1)
    scores: dict[str, list[float | None]]
    compromise: int | None = Field(ge=0)
    check: CheckRecord | None
    history: list[MilestoneRecord]
    shortlist: dict[str, list[int]]
    scenarios: dict[str, Scenario]
