"""wdn simulate"""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wdn.cli import arguments, display
from wdn.cli.display import figure
from wdn.cli.main import Status
from wdn.cli.period_output import aftermath_as_json, period_as_json, print_aftermath
from wdn.cli.terminal import print_json, print_table, say, warn
from wdn.cli.worth_output import hydrants_as_json, print_hydrants, print_only_routes
from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.io.studies.load import read_file
from wdn.io.tables.designs import read_design
from wdn.model.errors import InputError
from wdn.model.network import LinkKind
from wdn.model.scenario import Scenario
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.model.units import UnitSystem
from wdn.present.wording import percent
from wdn.whatif.aftermath import aftermath
from wdn.whatif.whole_day import simulation_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study_arguments(parser)
    which = parser.add_argument_group(
        "the design (default: the sizes in the model)"
    ).add_mutually_exclusive_group()
    which.add_argument("--design", metavar="CSV", help="a table of pipe,diameter_mm")
    which.add_argument(
        "--reference", metavar="NAME", help="a published design, by its name or a part of it"
    )
    what_if = parser.add_argument_group("what if")
    what_if.add_argument(
        "--case", metavar="NAME", help="one load case (default: all, with tables for the first)"
    )
    what_if.add_argument(
        "--close", action="append", default=[], metavar="LINK", help="close a link; may be repeated"
    )
    what_if.add_argument(
        "--demand-factor",
        type=arguments.finite_number,
        default=1.0,
        metavar="X",
        help="scale every demand",
    )
    what_if.add_argument(
        "--start-hour",
        type=arguments.finite_number,
        metavar="H",
        help="with --hour all, when these changes set in (default: 0)",
    )
    what_if.add_argument(
        "--pressure-driven",
        action="store_true",
        help="deliver full demand at the least pressure and none at 0 m",
    )
    parser.add_argument(
        "--solver", choices=["gradient", "epanet"], help="default: EPANET only where it is needed"
    )
    display.add_units_argument(parser)
    arguments.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    study, notes = arguments.study_with_notes(args)
    title, design = _design(args, study)
    scenario = Scenario(
        closed=tuple(args.close),
        demand_factor=args.demand_factor,
        pressure_driven=args.pressure_driven,
        start_hour=args.start_hour,
    )
    result = simulate(study, design, scenario, case=args.case, solver=args.solver)
    remarks = simulation_warnings(result)
    for remark in remarks:
        warn(remark)
    if args.json:
        warnings = [*remarks, *notes]
        print_json({"study": study.name, "design": title, **_as_json(result), "warnings": warnings})
    else:
        _print(result, title, display.units_from(args, study))
    return Status.DONE


def _design(args: argparse.Namespace, study: Study) -> tuple[str, DesignLike]:
    if args.design is not None:
        return args.design, read_design(read_file(Path(args.design)), args.design)
    if args.reference is not None:
        name = _reference_named(args.reference, study)
        return name, study.references[name]
    return "as in the model", None


def _reference_named(wanted: str, study: Study) -> str:
    if not study.references:
        raise InputError(f"{study.name} has no published designs.")
    for fits in (str.__eq__, str.startswith, str.__contains__):
        found = [name for name in study.references if fits(name.casefold(), wanted.casefold())]
        if len(found) == 1:
            return found[0]
    trouble = "More than one" if found else "No"
    names = "; ".join(found or study.references)
    raise InputError(f"{trouble} published design fits '{wanted}'. Choose from: {names}.")


def _as_json(result: Simulation) -> dict[str, Any]:
    nodes = result.nodes[["head", "pressure", "demand"]]
    links = result.links[["flow", "velocity"]]
    if not result.solution.converged:
        nodes, links = nodes * float("nan"), links * float("nan")
    return {
        "solver": result.solver,
        "needs_epanet": result.study.network.needs_epanet,
        "hour": result.study.network.hour,
        "case": result.case.name,
        "nodes": nodes.to_dict("index"),
        "links": links.to_dict("index"),
        "cost": result.cost,
        **display.cost_parts_as_json(result.study, result.cost, result.energy_cost),
        "feasible": result.feasible,
        "metrics": result.metrics,
        "converged": result.converged,
        "cut_off": result.cut_off,
        "violations": [asdict(violation) for violation in result.violations],
        "eased": result.study.brief.eased,
        **hydrants_as_json(result),
        **({"period": period_as_json(result)} if result.run else {}),
        **({"aftermath": aftermath_as_json(aftermath(result))} if _is_followed(result) else {}),
    }


def _is_followed(result: Simulation) -> bool:
    return bool(result.run and result.run.change)


def _print(result: Simulation, title: str, units: UnitSystem) -> None:
    say(result.study.name, style="bold")
    say(f"Design: {title}")
    if len(result.study.load_cases) > 1:
        say(f"Load case of the tables: {result.case.name}")
    display.print_hour(result.study, "Solved for")
    say(f"Solver: {_solver_text(result)}")
    if not result.solution.converged:
        say("The hydraulics did not converge, so there are no heads or flows to show.")
        return
    _print_nodes(result, units)
    _print_links(result, units)
    say()
    if result.scenario.pressure_driven or result.cut_off:
        say(f"Demand not delivered: {percent(1 - result.served)}")
    display.print_verdict(result, units)
    print_hydrants(result, units)
    if result.study.brief.min_burst_share is not None:
        print_only_routes(result)
    if _is_followed(result):
        print_aftermath(aftermath(result))


def _print_nodes(result: Simulation, units: UnitSystem) -> None:
    columns = {
        "elevation": units.length,
        "head": units.length,
        "pressure": units.pressure,
        "demand": units.flow,
    }
    headers = [f"{name.capitalize()} ({unit.symbol})" for name, unit in columns.items()]
    rows = (
        [str(id), row["kind"], *(figure(row[name], unit) for name, unit in columns.items())]
        for id, row in result.nodes.to_dict("index").items()
    )
    print_table("Nodes", ["Node", "Kind", *headers], rows, left=(0, 1))


def _print_links(result: Simulation, units: UnitSystem) -> None:
    columns = {"diameter": units.diameter, "flow": units.flow, "velocity": units.velocity}
    headers = [f"{name.capitalize()} ({unit.symbol})" for name, unit in columns.items()]
    rows = []
    for link, row in zip(result.study.network.links, result.links.to_dict("records"), strict=True):
        diameter, flow, velocity = (figure(row[name], unit) for name, unit in columns.items())
        if link.kind == LinkKind.PUMP:
            diameter, velocity = "pump", ""
        elif link.kind == LinkKind.PIPE and not row["diameter"]:
            if link.parallel_to:
                continue
            diameter = "not built"
        if not row["open"]:
            flow, velocity = "closed" if row["diameter"] or link.pump else "", ""
        rows.append([link.id, link.start, link.end, diameter, flow, velocity])
    print_table("Links", ["Link", "From", "To", *headers], rows, left=(0, 1, 2))


def _solver_text(result: Simulation) -> str:
    if result.solver == Solver.GRADIENT and result.run:
        return "the gradient method for the tables, and EPANET for the whole run"
    if result.solver == Solver.GRADIENT:
        return "the gradient method, which models everything in this network"
    if result.run:
        return "EPANET, which follows the whole run"
    features = ", ".join(result.study.network.needs_epanet)
    return f"EPANET, because the model has {features}" if features else "EPANET"
