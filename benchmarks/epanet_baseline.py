"""EPANET at its quickest: in process, bare bulk calls, usual accuracy, warm starts, no scoring."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import epanet
import numpy as np

from wdn.evaluation.run_plan import run_plan
from wdn.hydraulics.epanet.project import FIRST_ERROR, LinkValue, NodeValue, Option, TimeValue
from wdn.hydraulics.epanet.rows import render
from wdn.hydraulics.epanet.text import file_sections
from wdn.model.arrays import Designs
from wdn.model.moment import seconds_of
from wdn.model.study import Study

USUAL_ACCURACY = 1e-3
KEEP_FLOWS = 0
PATTERN_START = 4


@contextmanager
def epanet_solving(study: Study, designs: Designs) -> Iterator[Callable[[], None]]:
    """A function that solves every design: at the design hour, or through the whole run."""
    network, whole_run = study.network, study.brief.whole_run
    bores = np.array([study.state(design).diameter for design in designs])
    built = zip(network.links, bores[0], strict=True)
    links = tuple(replace(link, diameter=bore) for link, bore in built)
    text = render(file_sections(replace(network, links=links)))
    _, project = epanet.EN_createproject()
    epanet.EN_openfrombuffer(project, text, "", os.devnull, "")
    epanet.EN_setreport(project, "MESSAGES NO")
    epanet.EN_setoption(project, Option.ACCURACY, USUAL_ACCURACY)
    epanet.EN_settimeparam(project, TimeValue.DURATION, run_plan(study).horizon if whole_run else 0)
    if not whole_run:
        start = network.operation.times.pattern_start + seconds_of(network.hour)
        epanet.EN_settimeparam(project, PATTERN_START, start)
    order = np.argsort([epanet.EN_getlinkindex(project, link.id)[1] for link in links])
    rows = (np.where(bores > 0, bores, 1.0)[:, order] / network.units.diameter.in_si).tolist()
    diameter, head, flow = int(LinkValue.DIAMETER), int(NodeValue.HEAD), int(LinkValue.FLOW)

    def solve_all() -> None:
        for row in rows:
            refused = epanet.EN_setlinkvalues(project, diameter, row)[0]
            epanet.EN_initH(project, KEEP_FLOWS)
            while True:
                if refused or epanet.EN_runH(project)[0] >= FIRST_ERROR:
                    raise RuntimeError("EPANET failed on a design.")
                # The quickest getters, though they never free their arrays.
                epanet.EN_getnodevalues_NPY(project, head)
                epanet.EN_getlinkvalues_NPY(project, flow)
                if not whole_run or not epanet.EN_nextH(project)[1]:
                    break

    epanet.EN_openH(project)
    try:
        yield solve_all
    finally:
        epanet.EN_closeH(project)
        epanet.EN_deleteproject(project)
