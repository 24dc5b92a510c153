"""The design problems of Wang, Guidolin, Savic and Kapelan (2015) as studies.

`data_folder` holds benchmarks/CODE/ with CODE.inp, CODE.reference and problem.json.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wdn.io.inp.reader import read_network
from wdn.model.arrays import Floats
from wdn.model.brief import DEFAULT_CATALOG, Action, Brief, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.limits import Limits, NodeLimits
from wdn.model.load_case import LoadCase
from wdn.model.study import Study
from wdn.model.units import DIAMETER_UNITS, FOOT, LITRE, MILLIMETRE

DATA = Path(os.environ.get("WDN_BENCHMARK_DATA") or Path(__file__).parents[2] / "shared" / "data")
Problem = dict[str, Any]
NAMES_AND_CURRENCIES = {
    "TRN": ("Two-reservoir", "$"),
    "TLN": ("Two-loop", "$"),
    "NYT": ("New York tunnels", "$"),
    "HAN": ("Hanoi", "$"),
    "GOY": ("GoYang", "$"),
    "FOS": ("Fossolo", "€"),
    "MOD": ("Modena", "€"),
    "BIN": ("Balerma", "€"),
    "EXN": ("Exeter", "£"),
}
CODES = tuple(NAMES_AND_CURRENCIES)
RECORDS = Path(__file__).parent / "records"
"""Designs that cost less than the published ones. No search reads them."""
MAJOR_ROAD = "major road"


def load_problem(data_folder: str | Path, code: str) -> Study:
    folder = Path(data_folder) / "benchmarks" / code
    problem = json.loads((folder / "problem.json").read_text(encoding="utf-8"))
    network = read_network((folder / f"{code}.inp").read_bytes(), f"{code}.inp", trusted=True)
    name, currency = NAMES_AND_CURRENCIES[code]
    catalogs = {DEFAULT_CATALOG: _catalog(problem, "unit_costs")}
    if "unit_costs_major_road" in problem:
        catalogs[MAJOR_ROAD] = _catalog(problem, "unit_costs_major_road")
    cases = [_load_case(case, n) for n, case in enumerate(problem.get("load_cases", []), start=1)]
    brief = Brief(
        name=f"{name} ({code})",
        source="Wang, Guidolin, Savic and Kapelan (2015)",
        currency=currency,
        catalogs=catalogs,
        rules=_rules(problem),
        limits=_limits(problem),
        lifted=("suction",),  # the published problems set no limit at exempt junctions
        load_cases=tuple(cases) or Brief.load_cases,
    )
    return Study(network, brief)


def reference_front(data_folder: str | Path, code: str) -> Floats:
    """The best-known front by rising cost: cost and network resilience, one row a design."""
    stored = np.loadtxt(Path(data_folder) / "benchmarks" / code / f"{code}.reference", ndmin=2)
    return stored[np.argsort(stored[:, 0], kind="stable")] * [1e6, -1]


def _catalog(problem: Problem, prices: str) -> Catalog:
    unit = problem["diameter_unit"]
    length = FOOT if problem["cost_per"] == "ft" else 1.0
    heights = problem.get("roughness_by_diameter", [None] * len(problem["diameters"]))
    sizes = (
        Size(diameter * DIAMETER_UNITS[unit].in_si, price / length, height and height * MILLIMETRE)
        for diameter, price, height in zip(
            problem["diameters"], problem[prices], heights, strict=True
        )
    )
    return Catalog(tuple(sizes), unit)


def _rules(problem: Problem) -> tuple[Rule, ...]:
    new = Rule(actions=(Action.LEAVE, Action.LAY)) if "do_nothing_option" in problem else Rule()
    pipes, major = problem["decision_pipes"], set(problem.get("major_road_pipes", ()))
    rules = [replace(new, pipes=tuple(pipe for pipe in pipes if pipe not in major))]
    if major:
        on_major_roads = tuple(pipe for pipe in pipes if pipe in major)
        rules.append(replace(new, pipes=on_major_roads, catalog=MAJOR_ROAD))
    rules += [
        Rule(
            pipes=(existing["pipe"],),
            actions=(Action.LEAVE, Action.RELINE, Action.PARALLEL),
            reline_roughness=float(existing["cleaned_roughness"]),
            reline_cost=existing["cleaning_cost_per_m"],
        )
        for existing in problem.get("existing_pipe_decisions", ())
    ]
    return tuple(rules)


def _limits(problem: Problem) -> Limits:
    nodes = {
        node: NodeLimits(max_pressure=float(pressure))
        for node, pressure in problem.get("max_pressure_m", {}).items()
    }
    nodes |= {
        node: NodeLimits(min_head=head * FOOT)
        for node, head in problem.get("min_head_ft", {}).items()
    }
    nodes |= {node: NodeLimits(min_pressure=-np.inf) for node in problem.get("pressure_exempt", ())}
    least, fastest = problem["min_pressure_m"], problem["max_velocity_m_s"]
    return Limits(
        min_pressure=least and float(least),
        max_velocity=fastest and float(fastest),
        nodes=nodes,
        # Only the problem that exempts some nodes also exempts those with no demand.
        all_junctions="pressure_exempt" not in problem,
    )


def _load_case(case: Problem, number: int) -> LoadCase:
    least = {node: NodeLimits(min_pressure=p) for node, p in case["min_pressure_m"].items()}
    return LoadCase(
        name=f"Load case {number}",
        demands={node: flow * LITRE for node, flow in case["demand_lps"].items()},
        limits=Limits(nodes=least),
    )
