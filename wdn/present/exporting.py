"""Results as files: a workbook of everything, and the choice of format by a file's suffix."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wdn.evaluation.compliance import compliance
from wdn.evaluation.emergency_checks import epanet_finds
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.metrics import MEASURE_FORMS
from wdn.evaluation.phrases import place_name
from wdn.evaluation.simulation import Simulation, simulate
from wdn.io.atomic import write_atomically
from wdn.io.gis import geojson
from wdn.io.inp.export import export_inp
from wdn.io.runs.run_file import SUFFIX, SavedRun, dump_run
from wdn.io.tables import exports
from wdn.io.tables.exports import Table
from wdn.io.tables.writing import workbook_bytes
from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.model.run import Run
from wdn.model.scores import Column, Objective, Scores
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.model.units import HOUR, LITRE, SI
from wdn.present.map.geojson import design_geojson
from wdn.present.wording import violation_text
from wdn.whatif.fire_flow import hydrant_flows
from wdn.whatif.worth import scores_with_burst

SUFFIXES = (".inp", ".csv", ".xlsx", geojson.SUFFIX, SUFFIX)


def export(run: Run, path: str | Path, design: Design | None = None) -> tuple[str, ...]:
    """Write a design, by default the one that the run recommends, in the format of the suffix.

    `.inp` is the user's model with the design built, `.csv` a table of sizes, `.xlsx` a workbook
    with the front too, `.geojson` a map, and `.wdn` the whole run. Returns what the user should
    know of the file.
    """
    path, study = Path(path), run.study
    check_export_path(path, study)
    [design] = study.checked(run.designs[run.chosen] if design is None else design)
    notes: tuple[str, ...] = ()
    match path.suffix.lower():
        case ".inp":
            model = export_inp(study, design)
            content, notes = model.content, tuple(model.notes)
        case ".csv":
            content = exports.design_csv(study, design)
        case ".xlsx":
            content = results_workbook(study, design, run)
        case geojson.SUFFIX:
            content, notes = design_geojson(study, design), geojson.geojson_notes(study)
        case _:
            content = dump_run(SavedRun(run, path.stem))
    if path.suffix.lower() != SUFFIX:
        notes = (*rejection_notes(simulate(study, design)), *notes)
    try:
        write_atomically(path, content)
    except OSError as error:
        raise _cannot_write(path, error) from None
    return notes


def rejection_notes(simulation: Simulation) -> tuple[str, ...]:
    """Nothing for a design that works. Any other must not be handed on without a word."""
    study, design, scenario = simulation.study, simulation.design, simulation.scenario
    if simulation.feasible and study.brief.limits_emergencies and not epanet_finds(simulation)[0]:
        simulation = simulate(study, design, scenario, solver=Solver.EPANET)
    if simulation.feasible:
        return ()
    if not simulation.converged or not simulation.violations:
        return ("This design is not known to meet the limits: its flows could not be solved.",)
    worst = max(simulation.violations, key=lambda each: each.excess)
    breach = violation_text(worst, simulation.study)
    return (f"This design does not meet every limit. The worst is {place_name(worst)}: {breach}.",)


def check_export_path(path: Path, study: Study | None = None) -> None:
    """Finds out before a search what would otherwise be found out after it."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"Cannot export to {path}: the name must end in {', '.join(SUFFIXES)}.")
    if study and path.suffix.lower() == geojson.SUFFIX:
        geojson.check_geojson(study)
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise _cannot_write(path, error) from None


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {str(error.strerror).lower()}.")


def results_workbook(
    study: Study,
    design: Design,
    run: Run | None = None,
    shortlist: Mapping[str, Design] | None = None,
) -> bytes:
    """The design with its quantities and hydraulics, and any front and shortlist."""
    simulation = simulate(study, design)
    sheets = {
        "Summary": _summary(simulation, run),
        "Design": exports.design_table(study, design),
        "Works": exports.works_table(study, design),
        "Quantities": exports.quantities_table(study, design),
        "Limits": _limits(simulation),
        "Nodes": _nodes(simulation),
        "Links": _links(simulation),
    }
    if study.brief.fire and simulation.converged:
        sheets["Hydrants"] = _hydrants(study, design)
    if simulation.run:
        sheets["Over time"] = _over_time(simulation.run)
    if run:
        sheets["Front"] = exports.front_table(run)
    if shortlist:
        designs = study.checked(list(shortlist.values()))
        scores = Scores(np.array([simulate(study, each).scores for each in designs]))
        names = dict(enumerate(shortlist))
        sheets["Shortlist"] = exports.designs_table(study, names, designs, scores)
    return workbook_bytes(sheets)


def _summary(simulation: Simulation, run: Run | None) -> Table:
    study, scores = simulation.study, Scores(simulation.scores[None])
    facts: dict[str, object]
    facts = {"study": study.name, "currency": study.brief.currency, "feasible": simulation.feasible}
    measured = (Objective.COST, *MEASURE_FORMS)
    facts |= {exports.score_heading(each): scores.measure(each)[0] for each in measured}
    if simulation.energy_cost is not None:
        facts |= {"capital_cost": simulation.capital_cost, "energy_cost": simulation.energy_cost}
    if notes := rejection_notes(simulation):
        facts["warning"] = " ".join(notes)
    if study.brief.min_burst_share is not None or (run and run.objective == Objective.BURST):
        facts["burst"] = scores_with_burst(simulation)[Column.BURST]
    if run:
        for name in ("version", "started", "objective", "algorithm", "seed", "evaluations"):
            facts[name] = getattr(run, name)
        facts |= {f"setting {name}": value for name, value in run.settings.items()}
    return [["item", "value"], *map(list, facts.items())]


def _hydrants(study: Study, design: Design) -> Table:
    table = hydrant_flows(study, design).table
    rows = zip(table.index, table["flow"] / LITRE, table["required"] / LITRE, strict=True)
    return [["junction", "available_l_s", "required_l_s"], *map(list, rows)]


def _over_time(run: JudgedRun) -> Table:
    columns = {"hour": run.period.seconds / HOUR, "lowest_pressure_m": run.lowest_pressures}
    columns |= {f"level_m of tank {tank}": levels for tank, levels in run.tank_levels.items()}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _limits(simulation: Simulation) -> Table:
    rows = [
        [c.case, c.title, c.verdict, f"{c.noun} {c.tightest}", c.value, c.bound, c.unit(SI).symbol]
        for c in compliance(simulation)
    ]
    return [["load_case", "limit", "result", "tightest_at", "value", "bound", "unit"], *rows]


def _nodes(simulation: Simulation) -> Table:
    rows = [
        [case.case.name, node.id, node.elevation, head, head - node.elevation, demand / LITRE]
        for case in simulation.cases
        if case.solution.converged
        for node, head, demand in zip(
            case.study.network.nodes, case.solution.head, case.solution.demand, strict=True
        )
    ]
    return [["load_case", "node", "elevation_m", "head_m", "pressure_m", "demand_l_s"], *rows]


def _links(simulation: Simulation) -> Table:
    rows = [
        [case.case.name, link.id, link.start, link.end, flow / LITRE, velocity]
        for case in simulation.cases
        if case.solution.converged
        for link, flow, velocity in zip(
            case.study.network.links, case.solution.flow, case.velocity, strict=True
        )
    ]
    return [["load_case", "link", "from", "to", "flow_l_s", "velocity_m_s"], *rows]
