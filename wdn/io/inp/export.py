"""Writes a design into the user's own EPANET file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from wdn.hydraulics.epanet.operation_rows import clock
from wdn.hydraulics.epanet.power import si_power_excess
from wdn.io.inp.draft import Draft
from wdn.io.inp.elements import Junction, Model
from wdn.io.inp.fields import Findings
from wdn.io.inp.parser import parse
from wdn.io.inp.patch import patch
from wdn.io.inp.reader import open_document
from wdn.io.inp.repairs import repair
from wdn.io.inp.writer import write_inp
from wdn.model.arrays import Design
from wdn.model.errors import listing
from wdn.model.load_case import LoadCase
from wdn.model.moment import run_duration, seconds_of, varies
from wdn.model.network import EPANET_HAZEN_WILLIAMS, HeadLossLaw, Network, State
from wdn.model.study import Study
from wdn.model.units import US_FLOW_UNITS


@dataclass(frozen=True)
class Export:
    content: bytes
    notes: tuple[str, ...]
    """Repairs, and any reason why EPANET's figures for the file will differ from ours."""


def export_inp(study: Study, design: Design | State | None = None) -> Export:
    """Of a `State`, only the diameters, roughnesses and closed links are written."""
    network = study.network
    if isinstance(design, State):
        state = design
    else:
        state = study.state(None if design is None else study.checked(design)[0], LoadCase())
    if network.file is None:
        return Export(
            write_inp(_built(network, state)).encode(), (*_caveats(study), *_hour_caveats(study))
        )
    file = network.file
    document, findings = open_document(file.content, file.name, file.encoding), Findings(file.name)
    model = parse(document, findings)
    draft = Draft(document)
    notes = repair(draft, findings.repairs)
    notes += patch(draft, model, network, state)
    notes += [*_caveats(study), *_hour_caveats(study), *_file_caveats(draft, model)]
    return Export(draft.content(), tuple(notes))


def _built(network: Network, state: State) -> Network:
    values = zip(network.links, state.diameter, state.roughness, state.closed, strict=True)
    links = tuple(
        replace(link, diameter=diameter, roughness=roughness, closed=closed)
        for link, diameter, roughness, closed in values
        if diameter or not link.parallel_to
    )
    return replace(network, links=links)


def _caveats(study: Study) -> Iterator[str]:
    network = study.network
    powered = [link.id for link in network.links if link.pump and not link.pump.curve]
    if powered and network.flow_units not in US_FLOW_UNITS and si_power_excess() > 1:
        yield (
            f"EPANET 2.3 has a fault: in a file with SI units it gives a constant-power pump "
            f"({listing(powered)}) {si_power_excess():.3f} times its power, so it will show higher "
            "pressures than ours. The file has the true power, which EPANET 2.2 reads rightly; for "
            f"2.3, multiply it by {1 / si_power_excess():.4f}."
        )
    usual = math.isclose(network.hazen_williams, EPANET_HAZEN_WILLIAMS, rel_tol=5e-5)
    if network.law == HeadLossLaw.HAZEN_WILLIAMS and not usual:
        change = EPANET_HAZEN_WILLIAMS / network.hazen_williams - 1
        yield (
            f"The study's Hazen-Williams constant is {network.hazen_williams:g} and EPANET's is "
            f"{EPANET_HAZEN_WILLIAMS:.4f}, so EPANET's friction losses will be {abs(change):.2%} "
            f"{'higher' if change > 0 else 'lower'} than ours."
        )
    plain = LoadCase()
    cases = [
        f"'{case.name}'"
        for case in study.load_cases
        if replace(case, name=plain.name, limits=plain.limits) != plain
    ]
    if cases:
        yield f"The file keeps the model's own demands and levels, not those of {listing(cases)}."


def _hour_caveats(study: Study) -> Iterator[str]:
    network, operation = study.network, study.network.operation
    if study.brief.whole_run:
        if (duration := run_duration(network)) > operation.times.duration:
            yield (
                f"The file's duration is {clock(operation.times.duration)}, less than one cycle of "
                f"its patterns. To see the whole run in EPANET, set it to {clock(duration)}."
            )
        return
    if not network.hour or (network.file is None and not varies(network)):
        return
    start = clock(operation.times.pattern_start + seconds_of(network.hour))
    yield (
        f"Our figures are for hour {network.hour:g}, with tanks at their initial levels. To see "
        f"them at time 0:00 in EPANET, set Pattern Start to {start}."
    )
    if timed := {each.link: None for each in operation.controls if each.node is None}:
        yield f"Also set link {listing(timed)} as its time controls leave it at that hour."


def _file_caveats(draft: Draft, model: Model) -> Iterator[str]:
    document = draft.document
    if document.decoded.encoding.startswith(("utf-16", "utf-32")):
        name = document.decoded.encoding[:6].upper()
        yield f"The file is in {name}, as yours was. EPANET needs it saved as UTF-8 or ANSI first."
    if draft.line_end == "\r":
        yield "The file has old Mac line ends, as yours had. EPANET needs Windows or Unix ones."
    if any(line.words[0].upper().startswith("HYDR") for line in document.lines("OPTIONS")):
        yield "The file's HYDRAULICS option is kept. With USE, EPANET shows old results, not these."
    disabled = [
        str(line.number)
        for line in document.lines("CONTROLS")
        if line.words[-1].upper() == "DISABLED"
        and len(line.words) > 8
        and isinstance(model.nodes.get(line.words[5]), Junction)
    ]
    if disabled:
        yield (
            "EPANET 2.3 has a fault: it obeys a control on a junction's pressure even if it is "
            f"DISABLED. Delete line {listing(disabled)}."
        )
