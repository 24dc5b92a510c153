"""What a search's worker is asked, and what it answers."""

import io
import pickle
from dataclasses import dataclass, fields
from typing import Any

from wdn.model.network import Network
from wdn.model.run import Budget, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.optimizer import Optimizer

STOP = "stop"


@dataclass(frozen=True)
class Request:
    study: Study
    objective: Objective
    optimizer: Optimizer | str
    budget: Budget
    seed: int = 1
    until_settled: bool = False
    """End before the budget does, once the recommendation has settled."""
    workers: int | None = None
    low_priority: bool = False
    """Give way to the other processes of the machine."""

    def packed(self) -> bytes:
        buffer = io.BytesIO()
        _WithoutCaches(buffer, protocol=5).dump(self)
        return buffer.getvalue()


class _WithoutCaches(pickle.Pickler):
    """Cached tables are large, and another thread may be adding one at this moment."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Study):
            return Study, (value.file_network, value.brief)
        if isinstance(value, Network):
            return Network, tuple(getattr(value, each.name) for each in fields(value) if each.init)
        return NotImplemented


@dataclass(frozen=True)
class Stage:
    """What takes time before or after the search itself."""

    words: str
    share: float = 0.0
    """Of the budget."""


PREPARING = Stage("Checking the model, and what the largest pipes can do…")
CHECKING = Stage("Checking the result in EPANET…", 1.0)


@dataclass(frozen=True)
class Progress:
    share: float
    """Of the budget."""
    evaluations: int
    seconds: float
    snapshot: Run | None = None
    """Sent now and then, if the result has changed. It has no history."""


@dataclass(frozen=True)
class Failure:
    problems: tuple[str, ...]


Reply = Stage | Progress | Failure | Run
"""A failure or a run is the last. Runs travel without their study, which the parent has."""
