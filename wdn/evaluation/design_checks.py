"""Limits on a design as a whole that are read from its sizes."""

import numpy as np

from wdn.evaluation.result import Simulation
from wdn.evaluation.standing import Standing, judged
from wdn.model.limit_kinds import LIMIT_KINDS


def design_checks(result: Simulation) -> tuple[Standing, ...]:
    taper = _taper(result)
    return (taper,) if taper else ()


def _taper(result: Simulation) -> Standing | None:
    """The bound on each new pipe is the bore of its best feed, if that is the smaller."""
    study, design = result.study, result.design
    if not study.brief.taper or design is None:
        return None
    from wdn.evaluation.taper import taper_excess  # only now is numba worth loading

    taken = np.arange(len(study.network.links)), study.link_options(design)
    bore = study.tables.diameter[taken]
    feed = np.where(study.tables.is_new[taken], bore - taper_excess(study, design)[0], np.inf)
    return judged(LIMIT_KINDS["taper"], bore[None], feed, study.brief)
