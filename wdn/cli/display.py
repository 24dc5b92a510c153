"""The parts of a readable result that `simulate` and `optimize` share."""

import argparse
import math

from wdn.cli.period_output import print_period
from wdn.cli.terminal import print_table, say
from wdn.evaluation.compliance import compliance
from wdn.evaluation.phrases import clock, hour_name
from wdn.evaluation.simulation import Simulation
from wdn.model.measures import MEASURES
from wdn.model.moment import varies
from wdn.model.study import Study
from wdn.model.units import HOUR, SI, Unit, UnitSystem
from wdn.present.wording import UNKNOWN, measure, money, placed_violation

MOST_VIOLATIONS_SHOWN = 10


def add_units_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        choices=["si", "file"],
        default="si",
        help="of the tables: SI, or those of the model's file (default: si)",
    )


def units_from(args: argparse.Namespace, study: Study) -> UnitSystem:
    return SI if args.units == "si" else study.network.units


def figure(si_value: float, unit: Unit) -> str:
    """A cell under a header that names the unit."""
    if not math.isfinite(si_value):
        return UNKNOWN
    return f"{si_value / unit.in_si:z,.{unit.decimals}f}"


def hour_of(study: Study) -> float | str:
    return "all" if study.brief.whole_run else study.network.hour


def print_hour(study: Study, lead: str) -> None:
    """Says nothing of a model that is the same at every hour."""
    network = study.network
    if study.brief.whole_run:
        say(f"{lead} the whole run, with reliability measured at {clock(network.hour * HOUR)}.")
    elif network.hour or varies(network):
        say(f"{lead} one moment: {hour_name(network.hour)}.")


def cost_parts_as_json(
    study: Study, cost: float | None, energy: float | None
) -> dict[str, float | None]:
    if study.brief.pumping is None:
        return {}
    capital = None if cost is None or energy is None else cost - energy
    return {"capital_cost": capital, "energy_cost": energy}


def print_verdict(simulation: Simulation, units: UnitSystem) -> None:
    """Cost, reliability, and how the design stands against each limit."""
    if simulation.cost is not None:
        say(f"Cost: {_cost_text(simulation)}")
    elif simulation.energy_cost is not None:
        currency = simulation.study.brief.currency
        say(f"Present value of pumping: {money(simulation.energy_cost, currency)}")
    for objective, declared in MEASURES.items():
        if declared.key in simulation.metrics:
            say(f"{declared.title}: {measure(simulation.metrics[declared.key], objective, units)}")
    print_period(simulation, units)
    _print_compliance(simulation, units)
    _print_eased(simulation.study, units)
    _print_violations(simulation, units)


def _cost_text(simulation: Simulation) -> str:
    brief = simulation.study.brief
    total, pipes, energy = (
        money(each, brief.currency)
        for each in (simulation.cost, simulation.capital_cost, simulation.energy_cost)
    )
    if brief.pumping is None:
        return total
    terms = f"{brief.pumping.years:g} years at {brief.pumping.discount_rate:g}%"
    return f"{total}, of which {pipes} for pipes and {energy} for pumping ({terms})"


def _print_eased(study: Study, units: UnitSystem) -> None:
    if eased := study.brief.eased:
        print_table(
            "Eased limits: no sizing gives these junctions the stated least pressure",
            ["Junction", f"Least pressure ({units.pressure.symbol})"],
            ([id, figure(pressure, units.pressure)] for id, pressure in eased.items()),
        )


def _print_compliance(simulation: Simulation, units: UnitSystem) -> None:
    checks = compliance(simulation)
    several = len({check.case for check in checks}) > 1
    rows = [
        [
            f"{check.title} ({check.case})" if several else check.title,
            check.verdict,
            f"{check.noun} {check.tightest}",
            check.unit(units).format(check.value),
            check.unit(units).format(check.bound),
        ]
        for check in checks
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
        say(f"  {placed_violation(violation, simulation.study, units)}")
    if len(violations) > MOST_VIOLATIONS_SHOWN:
        say(f"  and {len(violations) - MOST_VIOLATIONS_SHOWN:,} more")
