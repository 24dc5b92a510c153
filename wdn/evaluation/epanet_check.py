"""Has EPANET solve reported designs again, and says where it disagrees."""

import numpy as np

from wdn.evaluation.epanet_scores import EpanetScorer
from wdn.evaluation.evaluator import Evaluator
from wdn.model.arrays import Designs, Floats
from wdn.model.network import Network
from wdn.model.run import EpanetCheck
from wdn.model.scores import Column, Scores
from wdn.model.solution import Solution

ALLOWANCE = 0.005
"""In m and m/s. EPANET's rounded unit constants move heads by about a millimetre."""
RELATIVE_ALLOWANCE = 5e-5
"""Of the range of heads: those constants matter more where hundreds of metres are lost."""
LEAST_FLOW = 1e-6
"""In m³/s; above what leaks through a shut check valve."""
MOST_SHOWN = 5


def check_with_epanet(evaluator: Evaluator, designs: Designs, scores: Scores) -> EpanetCheck:
    study = evaluator.study
    epanet = EpanetScorer(study)

    def compare(index: int) -> tuple[float, str | None]:
        design, name = designs[index], f"the design that costs {scores.cost[index]:,.0f}"
        result = epanet.simulate(design)
        solutions = [case.solution for case in result.cases]
        if not all(solution.converged for solution in solutions):
            return 0.0, f"EPANET does not converge on {name}."
        heads, _ = evaluator.hydraulics(design)
        cases = zip(solutions, heads, strict=True)
        gaps = np.max([_gaps(study.network, *case) for case in cases], axis=0)
        gap, node = float(gaps.max()), study.network.nodes[int(gaps.argmax())].id
        excess = result.scores[Column.WORST_VIOLATION]
        if scores.feasible[index] and excess > ALLOWANCE:
            return gap, f"EPANET finds that {name} misses a limit by {excess:.3f} m or m/s."
        if gap > max(ALLOWANCE, RELATIVE_ALLOWANCE * np.ptp([each.head for each in solutions])):
            return gap, f"EPANET's head at node {node} differs by {gap:.3f} m in {name}."
        return gap, None

    results = evaluator.threads.map(compare, range(len(designs)))
    findings = [finding for _, finding in results if finding]
    if len(findings) > MOST_SHOWN:
        findings[MOST_SHOWN:] = [f"It disagrees on {len(findings) - MOST_SHOWN:,} more designs."]
    return EpanetCheck(len(designs), max(gap for gap, _ in results), tuple(findings))


def _gaps(network: Network, epanet: Solution, head: Floats) -> Floats:
    """Only where water moves: shut in between check valves, it has no head of its own."""
    moving = np.abs(epanet.flow) > LEAST_FLOW
    compared = np.zeros(len(head), dtype=bool)
    compared[network.start[moving]] = compared[network.end[moving]] = True
    return np.where(compared, np.abs(epanet.head - head), 0.0)
