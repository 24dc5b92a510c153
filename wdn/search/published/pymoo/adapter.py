"""Runs any pymoo algorithm on a study."""

import traceback
from abc import abstractmethod
from collections.abc import Iterator
from copy import deepcopy
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from wdn.model.arrays import Floats, Ints
from wdn.model.errors import InputError
from wdn.model.scores import UNSOLVED, Column, Objective, Scores
from wdn.search.published.penalties import Penalized, PenaltyScorer, without_deficit
from wdn.search.published.pymoo.variables import Variables, variable_bounds
from wdn.search.search import Search


class StudyProblem(Problem):
    """Variables round to options. Objectives are cost and, for a front, a second measure."""

    def __init__(self, optimizer: "PymooMethod", search: Search) -> None:
        self._constrained = optimizer.penalty == "feasibility-first"
        self._exponent = optimizer.exponent
        self._scorer = PenaltyScorer(optimizer, search)
        self._objective = optimizer.searched(search.objective)
        self._variables = optimizer.variables(search.study.tables.counts)
        super().__init__(
            n_obj=1 if self._objective == Objective.COST else 2,
            n_ieq_constr=int(self._constrained),
            **variable_bounds(self._variables.counts),
        )

    def __deepcopy__(self, memo: object) -> "StudyProblem":
        """Some algorithms copy their problem, but there is one search and one budget."""
        return self

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        table = self._scorer.scores(self._variables.designs(x))
        if self._objective == Objective.DEFICIT:
            table = without_deficit(table, self._exponent)
        out["scores"] = table
        out["F"] = self._objectives(table)
        if self._constrained:
            out["G"] = table[:, [Column.VIOLATION]]

    def reprice(self, members: Population) -> None:
        """Put survivors and newcomers under the same penalty, as it stands now."""
        members.set("F", self._objectives(members.get("scores")))

    def _objectives(self, table: Floats) -> Floats:
        cost = table[:, Column.COST] if self._constrained else self._scorer.penalized(table)
        if self._objective == Objective.COST:
            return cost[:, None]
        loss = -Scores(table).benefit(self._objective)
        return np.column_stack([cost, np.nan_to_num(loss, nan=UNSOLVED)])


class PymooMethod(Penalized):
    """Settings that build a pymoo algorithm."""

    @abstractmethod
    def algorithm(self) -> Algorithm:
        """A fresh algorithm, not yet set up."""

    def searched(self, objective: Objective) -> Objective:
        """What the algorithm is to optimise when the user asks for `objective`."""
        return objective

    def variables(self, options: Ints) -> Variables:
        return Variables(options, "integer")

    def steps(self, search: Search) -> Iterator[None]:
        problem = StudyProblem(self, search)
        algorithm = self.algorithm()
        algorithm.setup(problem, seed=search.seed, termination=_termination(search))
        while algorithm.has_next() and (offspring := algorithm.ask()) is not None:
            algorithm.evaluator.eval(problem, offspring, algorithm=algorithm)
            if self.penalty in ("static", "dynamic"):
                problem.reprice(Population.merge(algorithm.pop, offspring))
            algorithm.tell(infills=offspring)
            yield


def _termination(search: Search) -> Termination:
    """The search ends the run, but some algorithms pace themselves by the budget."""
    evaluations = search.budget.evaluations
    return MaximumFunctionCallTermination(evaluations) if evaluations else NoTermination()


class Pymoo(PymooMethod):
    """Any pymoo algorithm as an optimiser: `Pymoo(SMSEMOA(pop_size=50), penalty="static")`."""

    name: ClassVar[str] = "pymoo"
    title: ClassVar[str] = "A pymoo algorithm"
    summary: ClassVar[str] = "An algorithm of the pymoo library, built in Python."
    objectives: ClassVar[frozenset[Objective]] = frozenset(Objective)

    _template: Algorithm = PrivateAttr()

    def __init__(self, algorithm: Algorithm, **penalty: Any) -> None:
        super().__init__(**penalty)
        self._template = algorithm

    def algorithm(self) -> Algorithm:
        return deepcopy(self._template)

    def steps(self, search: Search) -> Iterator[None]:
        """pymoo refuses a problem that does not suit an algorithm by any kind of exception."""
        try:
            yield from super().steps(search)
        except Exception as error:
            if not _raised_by_the_algorithm(error):
                raise
            raise InputError(
                f"pymoo's {type(self._template).__name__} failed on the objective "
                f"{search.objective} with the penalty {self.penalty}: {error}",
                "An algorithm for one objective needs the objective cost; one that takes no "
                "constraints needs a penalty other than feasibility-first.",
            ) from error


def _raised_by_the_algorithm(error: Exception) -> bool:
    """Whether it arose in the user's algorithm, and not in code of ours that the algorithm ran."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    ours = [frame for frame in frames if frame.f_globals.get("__name__", "").startswith("wdn.")]
    return ours[-1].f_code is PymooMethod.steps.__code__ and ours[-1] is not frames[-1]
