"""The parts of a readable result that `simulate` and `optimize` share."""

import argparse
import math

from wdn.cli.terminal import print_table, say
from wdn.evaluation.compliance import compliance
from wdn.evaluation.simulation import Simulation
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.model.units import SI, Unit, UnitSystem, unit_system
from wdn.present.wording import MEASURES, UNKNOWN, measure, money, violation_text

MOST_VIOLATIONS_SHOWN = 10
RELIABILITY = [objective for objective in Objective if objective != Objective.COST]


def add_units_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        choices=["si", "file"],
        default="si",
        help="of the tables: SI, or those of the model's file (default: si)",
    )


def units_from(args: argparse.Namespace, study: Study) -> UnitSystem:
    return SI if args.units == "si" else unit_system(study.network.flow_units)


def figure(si_value: float, unit: Unit) -> str:
    """A cell under a header that names the unit."""
    if not math.isfinite(si_value):
        return UNKNOWN
    return f"{si_value / unit.in_si:z,.{unit.decimals}f}"


def print_verdict(simulation: Simulation, units: UnitSystem) -> None:
    """Cost, reliability, and how the design stands against each limit."""
    if simulation.cost is not None:
        say(f"Cost: {money(simulation.cost, simulation.study.brief.currency)}")
    for objective in RELIABILITY:
        value = simulation.metrics[objective.name.lower()]
        say(f"{MEASURES[objective].title}: {measure(value, objective, units)}")
    _print_compliance(simulation, units)
    _print_violations(simulation, units)


def _print_compliance(simulation: Simulation, units: UnitSystem) -> None:
    several = len(simulation.cases) > 1
    rows = [
        [
            f"{check.title} ({check.case})" if several else check.title,
            check.verdict,
            f"{check.noun} {check.tightest}",
            check.unit(units).format(check.value),
            check.unit(units).format(check.bound),
        ]
        for check in compliance(simulation)
    ]
    if rows:
        headers = ["Limit", "Result", "Tightest at", "Value", "Bound"]
        print_table("Limits", headers, rows, left=(0, 1, 2))


def _print_violations(simulation: Simulation, units: UnitSystem) -> None:
    violations = simulation.violations
    if not violations:
        return
    say()
    say("The design breaks these limits, the worst first:", style="bold red")
    for violation in violations[:MOST_VIOLATIONS_SHOWN]:
        noun = "Node" if violation.limit.endswith("pressure") else "Pipe"
        say(f"  {noun} {violation.place}: {violation_text(violation, simulation.study, units)}")
    if len(violations) > MOST_VIOLATIONS_SHOWN:
        say(f"  and {len(violations) - MOST_VIOLATIONS_SHOWN:,} more")
