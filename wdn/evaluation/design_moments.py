"""The moment at which fires and bursts happen, for many designs at once.

It is that of the study's first load case. In a whole run, that is the step of peak demand, with
the tanks, pumps and valves as each design leaves them by then: the `state` of its `Simulation`.
"""

import numpy as np

from wdn.evaluation.moments import Moments
from wdn.evaluation.simulation import simulate
from wdn.model.arrays import Designs
from wdn.model.load_case import LoadCase
from wdn.model.solution import Solver
from wdn.model.study import Study


def moments_of(
    study: Study, designs: Designs, solver: Solver, case: LoadCase | None = None
) -> Moments:
    case = case or study.load_cases[0]
    if study.follows_run(case) and solver != Solver.KERNEL:
        runs = (simulate(study, design, case=case, emergencies=False) for design in designs)
        return Moments.of(*(run.state for run in runs))
    tables = study.tables
    in_play = tables.decision_of >= 0
    taken = np.arange(len(in_play)), designs[:, tables.decision_of] * in_play
    moments = Moments.of(study.state(case=case))._replace(
        diameter=tables.diameter[taken], roughness=tables.roughness[taken] * case.roughness_factor
    )
    return _at_peak(study, designs, moments) if study.follows_run(case) else moments


def _at_peak(study: Study, designs: Designs, moments: Moments) -> Moments:
    from wdn.evaluation.compiled.scorer import kernel_scorer
    from wdn.hydraulics.kernel.fittings import device_links

    devices = device_links(study.network)
    closed = moments.closed.repeat(len(designs), axis=0)
    setting = moments.setting.repeat(len(designs), axis=0)
    head, closed[:, devices], setting[:, devices] = kernel_scorer(study).at_peak(designs)
    return moments._replace(source_head=head, closed=closed, setting=setting)
