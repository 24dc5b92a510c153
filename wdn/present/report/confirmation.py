"""EPANET's word on the very figures of a report, which may be of a design that no run checked."""

import numpy as np

from wdn.evaluation.emergency_checks import epanet_finds
from wdn.evaluation.epanet_check import ALLOWANCE
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.run import EpanetCheck
from wdn.model.solution import Solver


def confirm(ours: Simulation) -> EpanetCheck | None:
    """None where the figures are EPANET's own."""
    has_emergencies = ours.study.brief.limits_emergencies
    if all(case.solver == Solver.EPANET for case in ours.cases) and not has_emergencies:
        return None
    # Each hydrant's flow takes several solves to find, so they are found only if one fails.
    doubted = has_emergencies and ours.feasible and not epanet_finds(ours)[0]
    theirs = simulate(ours.study, ours.design, solver=Solver.EPANET, emergencies=doubted)
    if not theirs.converged:
        return EpanetCheck(1, np.nan, ("EPANET does not converge on this design.",))
    pairs = zip(ours.cases, theirs.cases, strict=True)
    gaps = np.max([np.abs(one.solution.head - other.solution.head) for one, other in pairs], axis=0)
    findings = []
    if gaps.max() > ALLOWANCE:
        node = ours.study.network.nodes[int(gaps.argmax())].id
        findings.append(f"EPANET's head at node {node} differs by {gaps.max():.3f} m.")
    if ours.feasible and theirs.violations and theirs.violations[0].excess > ALLOWANCE:
        findings.append(f"EPANET finds that a limit is broken at {theirs.violations[0].place}.")
    return EpanetCheck(1, float(gaps.max()), tuple(findings))
