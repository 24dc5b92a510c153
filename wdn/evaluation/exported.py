"""Judges a design by what EPANET makes of the user's own file, with none of our model between."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wdn.evaluation.guards import rounded_up
from wdn.evaluation.phrases import clock
from wdn.evaluation.readings import Outcome
from wdn.evaluation.simulation import Simulation
from wdn.evaluation.standing import Standing, standings
from wdn.io.inp.export import export_inp
from wdn.io.inp.exported_run import ExportedRun, run_exported
from wdn.model.errors import InputError
from wdn.model.limit_kinds import LIMIT_KINDS
from wdn.model.moment import requested_at, seconds_of
from wdn.model.network import EPANET_HAZEN_WILLIAMS, HeadLossLaw, Network
from wdn.model.period import Period
from wdn.model.solution import Solver
from wdn.model.study import Study

UNREPORTED = ("backflow", "trapped_inflow", "rating")
"""These need to know what leaks, and which junctions are cut off."""


class Unbalanced(InputError):
    """EPANET fails on a design, in a file that it balances with other sizes."""


def exported_standings(result: Simulation) -> list[Standing]:
    """Against the limits of the run, or of the load case that the file itself describes.

    None are given where the file is not meant to give our figures. Raises InputError if EPANET
    does not get through the file, and `Unbalanced` if the design is to blame for any step.
    """
    study, network = result.study, result.study.network
    plain = next((case for case in result.cases if case.case.is_plain), None)
    own_constant = not math.isclose(network.hazen_williams, EPANET_HAZEN_WILLIAMS, rel_tol=5e-5)
    if network.file is None or (own_constant and network.law == HeadLossLaw.HAZEN_WILLIAMS):
        return []
    if result.run:
        bounds, seconds, hour = result.run.plan.bounds, result.run.plan.horizon, 0.0
        cut_off = np.logical_or.reduce(result.run.period.cut_off)
    elif plain:
        bounds, seconds, hour, cut_off = plain.bounds, 0, network.hour, plain.solution.cut_off
    else:
        return []
    content = export_inp(study, result.design).content
    ran = run_exported(content, seconds, hour=hour, encoding=network.file.encoding)
    _require_balance(study, ran, result.run.plan.duration if result.run else 0, seconds, hour)
    period = _period(network, ran.in_order_of(network), seconds_of(hour))
    bounds = replace(bounds, others={k: v for k, v in bounds.others.items() if k not in UNREPORTED})
    judged = standings(Outcome(study, result.state.diameter, period), bounds)
    # EPANET gives any head at all to a junction that is shut in.
    return [
        each.only(~cut_off) if LIMIT_KINDS[name].element.is_node else each
        for name, each in judged.items()
    ]


def _require_balance(
    study: Study, ran: ExportedRun, duration: int, horizon: int, hour: float
) -> None:
    if _is_balanced(ran, horizon):
        return
    when = f" at {clock(ran.seconds[ran.converged.argmin()])}" * bool(horizon)
    why = f"It does not balance{when} with the file's own accuracy and number of trials"
    if _balances_as_it_came(study, horizon if _is_balanced(ran, duration) else duration, hour):
        raise Unbalanced(f"{why}.")
    if ran.seconds[-1] < horizon or not ran.converged.any():
        raise InputError(
            f"{why}, and nor does the model as it came. With more trials or 'Unbalanced Continue' "
            "in [OPTIONS], EPANET may go on."
        )


def _is_balanced(ran: ExportedRun, seconds: int) -> bool:
    return bool(ran.seconds[-1] >= seconds and ran.converged[ran.seconds <= seconds].all())


@lru_cache(maxsize=4)
def _balances_as_it_came(study: Study, seconds: int, hour: float) -> bool:
    """With its own sizes or, as it may have none, with those rounded up to the price list."""
    file = study.network.file
    assert file
    for content in (file.content, export_inp(study, rounded_up(study)).content):
        with suppress(InputError):
            ran = run_exported(content, seconds, hour=hour, encoding=file.encoding)
            if _is_balanced(ran, seconds):
                return True
    return False


def _period(network: Network, ran: ExportedRun, offset: int) -> Period:
    """Of the steps that EPANET balanced."""
    seconds = ran.seconds[ran.converged]
    head, flow, demand = (each[ran.converged] for each in (ran.head, ran.flow, ran.demand))
    return Period(
        Solver.EPANET,
        seconds,
        converged=np.ones(len(seconds), dtype=bool),
        head=head,
        flow=flow,
        requested=np.array([requested_at(network, offset + now) for now in seconds.tolist()]),
        demand=demand,
        discharge=np.zeros(head.shape),
        cut_off=np.zeros(head.shape, dtype=bool),
        closed=flow == 0,
        setting=np.broadcast_to(network.state.setting, flow.shape),
    )
