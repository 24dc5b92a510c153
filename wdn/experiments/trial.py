"""What an experiment keeps of one run."""

from dataclasses import dataclass, field

from wdn.model.run import Run
from wdn.model.scores import Objective


@dataclass(frozen=True)
class Trial:
    """Plain values, so that it is stored as JSON. Trials are equal whatever time they took."""

    seed: int
    evaluations: int
    seconds: float = field(compare=False)
    curve: list[list[float]]
    """Evaluations and cost, each time that the cheapest feasible design improved."""
    design: list[int]
    """The cheapest feasible design, or else the least violating."""
    front: list[list[float]] = field(default_factory=list)
    """Cost and benefit, by rising cost."""
    front_designs: list[list[int]] = field(default_factory=list)

    @property
    def cost(self) -> float:
        """Infinite if no design was feasible."""
        return self.curve[-1][1] if self.curve else float("inf")

    @property
    def evaluations_to_best(self) -> float:
        return self.curve[-1][0] if self.curve else float("nan")

    def evaluations_to(self, cost: float) -> float:
        """When a feasible design first cost this or less; NaN if none did."""
        return next((spent for spent, found in self.curve if found <= cost), float("nan"))


def trial_of(run: Run) -> Trial:
    on_front = (run.scores.constraint(run.objective) == 0) & (run.objective != Objective.COST)
    scores = run.scores[on_front]
    return Trial(
        run.seed,
        run.evaluations,
        run.seconds,
        [[step.evaluations, step.cost] for step in run.history if step.violation == 0],
        run.history[-1].design.tolist() if run.history else [],
        [
            [float(c), float(b)]
            for c, b in zip(scores.cost, scores.benefit(run.objective), strict=True)
        ],
        run.designs[on_front].tolist(),
    )
