"""The interface that every optimiser implements."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from pydantic import BaseModel, ConfigDict

from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.search import Search


class Optimizer(BaseModel):
    """Typed settings and a stepwise search.

    The fields are the settings. Their ranges and descriptions build the dashboard's form and
    the command line's `--set`, so a new optimiser needs nothing else.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    """One sentence for someone who has not met the method."""
    objectives: ClassVar[frozenset[Objective]]
    deterministic: ClassVar[bool] = False
    """It draws no random number, so every seed gives the same run."""

    @abstractmethod
    def steps(self, search: Search) -> Iterator[None]:
        """Score designs with `search.evaluate`, and yield after each generation."""

    def planned_evaluations(self, study: Study) -> int | None:
        """The budget that the method sets itself when the user gives none."""
        return None

    def warm_up(self) -> None:
        """Compile whatever the method has of its own, before the clock starts."""
