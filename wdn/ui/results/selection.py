"""The selected design, solved without holding up the page."""

from collections.abc import Mapping

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.ui import meanwhile
from wdn.ui.searches import effort
from wdn.whatif.whole_day import design_warnings

MOST_LINK_SOLVES_AT_ONCE = 50_000
"""About a tenth of a second of EPANET's time."""


def is_quick(study: Study) -> bool:
    """Whether a design is solved too soon for anyone to wait for it."""
    return effort(study) <= MOST_LINK_SOLVES_AT_ONCE


def solved(study: Study, design: Design) -> Simulation | None:
    """None while a long run is being followed."""
    if is_quick(study):
        return simulate(study, design)
    return meanwhile.result("solved", (study, design.tobytes()), lambda _: simulate(study, design))


def all_solved(study: Study, designs: Mapping[str, Design]) -> dict[str, Simulation] | None:
    def work(_: object) -> dict[str, Simulation]:
        return {name: simulate(study, design) for name, design in designs.items()}

    subject = study, {name: design.tobytes() for name, design in designs.items()}
    return work(None) if is_quick(study) else meanwhile.result("all-solved", subject, work)


def warnings_about(run: Run, design: Design) -> list[str] | None:
    """The run's warnings, led by this design's own in place of the recommended one's."""
    study, recommended = run.study, run.designs[run.chosen]
    if study.brief.whole_run or np.array_equal(design, recommended):
        return list(run.warnings)

    def work(_: object) -> list[str]:
        outdated = design_warnings(study, recommended)
        return [*design_warnings(study, design), *(w for w in run.warnings if w not in outdated)]

    return meanwhile.result("warnings", (run.id, design.tobytes()), work)
