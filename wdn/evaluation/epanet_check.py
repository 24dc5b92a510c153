"""Has EPANET solve reported designs again: the one place that says whether it agrees."""

from dataclasses import dataclass, replace

import numpy as np

from wdn.evaluation.emergency_checks import epanet_finds
from wdn.evaluation.epanet_scores import EpanetScorer
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.exported import Unbalanced, exported_standings
from wdn.evaluation.phrases import placed_breach
from wdn.evaluation.readings import LEAST_FLOW
from wdn.evaluation.simulation import Simulation, simulate
from wdn.evaluation.standing import Violation
from wdn.evaluation.verdict import solved_row, unsolved_row
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.errors import InputError
from wdn.model.network import Network
from wdn.model.run import EpanetCheck
from wdn.model.scores import Column, Scores
from wdn.model.solution import Solution, Solver
from wdn.model.units import SI

ALLOWANCE = 0.005
"""In m and m/s. EPANET's rounded unit constants move heads by about a millimetre."""
RELATIVE_ALLOWANCE = 5e-5
"""Of the range of heads: those constants matter more where hundreds of metres are lost."""
RUN_ALLOWANCE = 0.05
"""In m, between the heads of two runs, whose tanks drift apart."""
EXPORT_ALLOWANCE = 0.02
"""In m. An exported file is run at its own accuracy, which is seldom tight."""
BURST_ALLOWANCE = 1e-3
"""As a share of demand."""
MOST_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Finding:
    head_difference: float = 0.0
    disagreement: str | None = None
    true_scores: Floats | None = None
    """Set if the design was called feasible, and is not."""
    thorough: bool = False


class EpanetChecker:
    """Remembers what it found, so that no design is solved twice."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._study = evaluator, evaluator.study
        self._network = evaluator.study.network
        self._epanet = EpanetScorer(evaluator.study)
        self._findings: dict[bytes, Finding] = {}

    def check(self, designs: Designs, scores: Scores, *, thoroughly: bool = False) -> None:
        """A thorough check also asks `simulate`, tries every fire and burst in EPANET, and runs
        the user's own file as exported."""

        def examine(index: int) -> Finding:
            design, feasible = designs[index], bool(scores.feasible[index])
            name = f"the design that costs {scores.cost[index]:,.0f}"
            finding = self._findings.get(design.tobytes()) or self._solved(design, name, feasible)
            if thoroughly and feasible and finding.true_scores is None and not finding.thorough:
                burst = scores.table[index, Column.BURST]
                return replace(self._examined(design, name, finding, burst), thorough=True)
            return finding

        findings = self._evaluator.threads.map(examine, range(len(designs)))
        self._findings.update(zip(map(np.ndarray.tobytes, designs), findings, strict=True))

    def rejects(self, design: Design) -> bool:
        return self._findings.get(design.tobytes(), Finding()).true_scores is not None

    def true_scores(self, design: Design) -> Floats:
        row = self._findings[design.tobytes()].true_scores
        return simulate(self._study, design).scores if row is None else row

    def rejections(self) -> list[str]:
        """A warning on the designs that were wrongly called feasible, if there were any."""
        why = [f.disagreement for f in self._findings.values() if f.true_scores is not None]
        if not why:
            return []
        which = "one design, so it is" if len(why) == 1 else f"{len(why):,} designs, so they are"
        return [f"The final check rejected {which} not offered as feasible. {why[0]}"]

    def summary(self, designs: Designs) -> EpanetCheck:
        """Of those among these designs that were checked."""
        found = [each for design in designs if (each := self._findings.get(design.tobytes()))]
        said = [each.disagreement for each in found if each.disagreement]
        if len(said) > MOST_SHOWN:
            said[MOST_SHOWN:] = [f"It disagrees on {len(said) - MOST_SHOWN:,} more designs."]
        greatest = max((each.head_difference for each in found), default=0.0)
        return EpanetCheck(len(found), greatest, tuple(said))

    def _solved(self, design: Design, name: str, feasible: bool) -> Finding:
        result = self._epanet.simulate(design)
        if not result.converged:
            unsolved = result.scores if feasible else None
            return Finding(0.0, f"EPANET does not converge on {name}.", unsolved)
        gap, node, allowed = self._head_gap(result, design)
        excess = result.scores[Column.WORST_VIOLATION]
        if feasible and excess > 0:
            # Within the allowance, the word is with the solver that users will see.
            deciding = result if excess > ALLOWANCE else simulate(self._study, design)
            if not deciding.feasible:
                return _rejection(deciding, "EPANET", name, gap)
        if gap > allowed:
            return Finding(gap, f"EPANET's head at node {node} differs by {gap:.3f} m in {name}.")
        return Finding(gap)

    def _examined(self, design: Design, name: str, finding: Finding, burst: float) -> Finding:
        result = simulate(self._study, design)
        if not result.feasible:
            return _rejection(result, "The full simulation", name)
        if emergencies := self._evaluator.emergencies:
            passes, served = epanet_finds(result, bursts=emergencies.has_bursts)
            deciding = result if passes else simulate(self._study, design, solver=Solver.EPANET)
            if not deciding.feasible:
                return _rejection(deciding, "EPANET", name)
            if abs(served - burst) > BURST_ALLOWANCE:
                said = f"EPANET finds that {name} delivers {served:.2%} in its worst burst"
                finding = replace(finding, disagreement=f"{said}, not {burst:.2%}.")
        try:
            exported = exported_standings(result)
        except InputError as error:
            row = _priced(unsolved_row(), result) if isinstance(error, Unbalanced) else None
            words = f"EPANET fails on the export of {name}. {error}"
            return replace(finding, disagreement=words, true_scores=row)
        broken = [each for standing in exported for each in standing.violations(self._network, "")]
        worst = max(broken, key=lambda each: each.excess, default=None)
        if worst is None or worst.excess <= EXPORT_ALLOWANCE:
            return finding
        row = _priced(solved_row(self._network, result.cases, exported, 1.0), result)
        return Finding(0.0, _miss("EPANET, given the exported file,", name, worst), row)

    def _head_gap(self, result: Simulation, design: Design) -> tuple[float, str, float]:
        """The greatest difference from the search's own solver, its node, and what is allowed."""
        network, solutions = self._network, [case.solution for case in result.cases]
        if self._evaluator.solver == Solver.EPANET:
            return 0.0, "", ALLOWANCE
        heads = self._evaluator.hydraulics(design)[0][: len(solutions)]
        gaps = np.max(
            [_gaps(network, *case) for case in zip(solutions, heads, strict=True)], axis=0
        )
        rounding = RELATIVE_ALLOWANCE * np.ptp([each.head for each in solutions])
        allowed = max(RUN_ALLOWANCE if result.run else ALLOWANCE, rounding)
        return float(gaps.max()), network.nodes[int(gaps.argmax())].id, allowed


def _priced(row: Floats, result: Simulation) -> Floats:
    row[[Column.COST, Column.ENERGY_COST]] = result.scores[[Column.COST, Column.ENERGY_COST]]
    return row


def _rejection(result: Simulation, who: str, name: str, gap: float = 0.0) -> Finding:
    if not result.converged:
        return Finding(gap, f"{who} does not converge on {name}.", result.scores)
    return Finding(gap, _miss(who, name, result.violations[0]), result.scores)


def _miss(who: str, name: str, worst: Violation) -> str:
    quantity = worst.kind.quantity
    unit = quantity.unit(SI)
    amount = f"{worst.excess / quantity.weight / unit.in_si:.3f} {unit.symbol}"
    return f"{who} finds that {name} misses a limit by {amount} {placed_breach(worst)}."


def _gaps(network: Network, epanet: Solution, head: Floats) -> Floats:
    """Only where water moves: shut in between check valves, it has no head of its own."""
    moving = np.abs(epanet.flow) > LEAST_FLOW
    compared = np.zeros(len(head), dtype=bool)
    compared[network.start[moving]] = compared[network.end[moving]] = True
    return np.where(compared, np.abs(epanet.head - head), 0.0)
