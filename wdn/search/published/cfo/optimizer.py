"""CFO (Formato 2007), and CFOnet, which adapts it to pipe networks (Jabbari et al. 2017)."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from wdn.model.arrays import Floats
from wdn.model.scores import Objective
from wdn.search.published.cfo.motion import accelerations, reposition, rescale
from wdn.search.published.cfo.space import DiameterSpace, Gap, first_tape, second_tape
from wdn.search.published.penalties import Penalized, Penalty, PenaltyScorer, penalty_setting
from wdn.search.search import Search
from wdn.search.settings import MOST_ITERATIONS, setting


class CentralForce(Penalized):
    objectives: ClassVar[frozenset[Objective]] = frozenset({Objective.COST})
    deterministic: ClassVar[bool] = True

    penalty: Penalty = penalty_setting("additive")
    probes: int = setting(42, "Probes", "Designs that fly at a time.", (2, 500))
    alpha: float = setting(
        2.0, "Mass exponent α", "How much harder a much cheaper probe pulls.", (0.1, 3.0)
    )
    beta: float = setting(
        2.0, "Distance exponent β", "How quickly the pull fades with distance.", (0.0, 4.0)
    )

    def warm_up(self) -> None:
        self._pull(np.zeros((2, 2)), np.zeros(2))

    def _pull(self, positions: Floats, penalized: Floats) -> Floats:
        return accelerations(np.ascontiguousarray(positions), -penalized, self.alpha, self.beta)


class Cfo(CentralForce):
    name: ClassVar[str] = "cfo"
    title: ClassVar[str] = "Central force (CFO)"
    summary: ClassVar[str] = (
        "Cheaper designs attract the others, as gravity would. It uses no random numbers."
    )

    gravity: float = setting(2.0, "Gravitational constant G", "Scales every pull.", (1e-30, 1e6))
    repositioning: float = setting(
        0.5,
        "Repositioning factor",
        "How far a probe that overshoots is put back from the bound. It grows to 1 in the run.",
        (0.01, 1.0),
    )

    def steps(self, search: Search) -> Iterator[None]:
        scorer, space = PenaltyScorer(self, search), DiameterSpace(search.study)
        positions = space.positions(first_tape(space.counts).cut(self.probes))
        while True:
            penalized = scorer.penalized(scorer.scores(space.nearest(positions)))
            moved = positions + self.gravity * self._pull(positions, penalized) / 2
            factor = self.repositioning + (1 - self.repositioning) * search.progress
            positions = reposition(moved, positions, space.low, space.high, factor)
            yield


class CfoNet(CentralForce):
    name: ClassVar[str] = "cfonet"
    title: ClassVar[str] = "Central force for networks (CFOnet)"
    summary: ClassVar[str] = (
        "CFO with steps of about one pipe size, and fresh probes when it stalls. It uses no "
        "random numbers."
    )

    gap: Gap = setting(
        "local",
        "Step",
        "A probe moves by a gap between neighbouring sizes: the catalogue's least or greatest, "
        "as the paper may mean, or the one where the probe is (local).",
    )
    step_range: float = setting(
        1.25, "Step range", "The longest step, as a multiple of the shortest.", (1.0, 10.0)
    )
    patience: int = setting(
        20,
        "Patience",
        "Iterations without a better design before probes are replaced.",
        (1, MOST_ITERATIONS),
    )
    replaced_share: float = setting(
        0.15, "Replaced share", "The share of probes replaced then, worst first.", (0.0, 0.9)
    )
    tape: Literal["first", "second"] = setting(
        "first",
        "Source of fresh probes",
        "The shuffled catalogue that gave the first probes, or as in the paper a second tape: "
        "the catalogue once for each pipe.",
    )

    def steps(self, search: Search) -> Iterator[None]:
        scorer, space = PenaltyScorer(self, search), DiameterSpace(search.study, self.gap)
        tape = first_tape(space.counts)
        positions = space.positions(tape.cut(self.probes))
        if self.tape == "second":
            tape = second_tape(space.counts)
        replaced = min(round(self.replaced_share * self.probes), self.probes - 1)
        leader, stalled = 0, 0
        while True:
            designs = space.nearest(positions)
            penalized = scorer.penalized(scorer.scores(designs))
            least = 2 * space.gaps(designs)
            stalled = 0 if penalized.min() < penalized[leader] else stalled + 1
            leader = int(np.argmin(penalized))
            # Nothing pulls the leader, so it stays put until another probe does better.
            pull = rescale(self._pull(positions, penalized), least, self.step_range * least)
            positions = np.clip(positions + pull / 2, space.low, space.high)
            if stalled >= self.patience and replaced:
                worst = np.argsort(penalized, kind="stable")[-replaced:]
                positions[worst], stalled = space.positions(tape.cut(replaced)), 0
            yield
