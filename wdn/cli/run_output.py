"""A run as `wdn optimize` prints it: as JSON, or as tables."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wdn.cli import display
from wdn.cli.terminal import Plain, print_table, say
from wdn.evaluation.simulation import simulate
from wdn.io.tables.exports import millimetres
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.model.units import UnitSystem
from wdn.present import summary
from wdn.present.wording import MEASURES, measure, money, percent

FRONT_ROWS = 12


def run_as_json(run: Run) -> dict[str, Any]:
    designs, broken = _designs_as_json(run), []
    if not run.feasible:
        # The search ranks a consumer that is cut off by a made-up pressure; report the true one.
        nearest = simulate(run.study, run.designs[run.chosen])
        designs[run.chosen]["metrics"] = nearest.metrics
        broken = [asdict(violation) for violation in nearest.violations]
    return {
        "study": run.study.name,
        "objective": run.objective,
        "algorithm": run.algorithm,
        "settings": run.settings,
        "seed": run.seed,
        "solver": run.solver,
        "needs_epanet": run.study.network.needs_epanet,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "ending": run.ending,
        "compromise": run.compromise,
        "chosen": run.chosen,
        "violations": broken,
        "epanet_check": asdict(run.check) if run.check else None,
        "warnings": run.warnings,
        "designs": designs,
    }


def _designs_as_json(run: Run) -> list[dict[str, Any]]:
    """A front may hold millions of choices, so each option is put into words only once."""
    decisions = run.study.decisions
    pipes = [pipe for decision in decisions for pipe in decision.pipes]
    options = [option for decision in decisions for option in decision.options]
    diameters = np.array([millimetres(option.diameter) for option in options], dtype=object)
    actions = np.array([option.action.value for option in options], dtype=object)
    counts = run.study.tables.counts
    taken = np.repeat(
        run.designs + counts.cumsum() - counts, [len(each.pipes) for each in decisions], axis=1
    )
    metrics = {each.name.lower(): run.scores.measure(each) for each in display.RELIABILITY}
    return [
        {
            "cost": cost,
            "feasible": feasible,
            "diameters_mm": Plain(zip(pipes, diameters[taken[index]], strict=True)),
            "actions": Plain(zip(pipes, actions[taken[index]], strict=True)),
            "metrics": {name: values[index] for name, values in metrics.items()},
        }
        for index, (cost, feasible) in enumerate(
            zip(run.scores.cost, run.scores.feasible, strict=True)
        )
    ]


def print_run(run: Run, units: UnitSystem) -> None:
    design = run.designs[run.chosen]
    say(run.study.name, style="bold")
    say(f"Algorithm {run.algorithm}, seed {run.seed}: {summary.effort(run)}")
    say(summary.solver_reason(run.study.network))
    if len(run.designs) > 1:
        _print_front(run, units)
    _print_design(run.study, design, _role(run, run.chosen), units)
    say()
    display.print_verdict(simulate(run.study, design), units)
    say()
    if run.check:
        say(summary.agreement(run))
    say(summary.headline(run, run.chosen, units), style="bold")


def _role(run: Run, index: int) -> str:
    if index == run.cheapest:
        return "cheapest feasible" if run.feasible else "least violating"
    if index == run.compromise:
        return "compromise"
    return "most reliable" if index == len(run.designs) - 1 else ""


def _print_front(run: Run, units: UnitSystem) -> None:
    total, costs = len(run.designs), run.scores.cost
    spread = np.linspace(0, total - 1, FRONT_ROWS).round().astype(int).tolist()
    shown = sorted({*spread, run.cheapest, run.chosen, run.compromise or 0})
    least = costs[run.cheapest]
    rows = [
        [
            f"{index + 1:,}",
            money(costs[index], run.study.brief.currency),
            percent(costs[index] / least - 1) if least > 0 and index != run.cheapest else "",
            measure(run.scores.measure(run.objective)[index], run.objective, units),
            _role(run, index),
        ]
        for index in shown
    ]
    part = f"{len(shown)} of {total:,} designs; --json gives all" if len(shown) < total else None
    headers = ["Design", "Cost", "Extra cost", MEASURES[run.objective].title, ""]
    print_table(f"The front ({part})" if part else "The front", headers, rows, left=(4,))


def _print_design(study: Study, design: Design, role: str, units: UnitSystem) -> None:
    network, rows = study.network, []
    for decision, index in zip(study.decisions, design, strict=True):
        option = decision.options[index]
        length = sum(network.length[network.link_index[pipe]] for pipe in decision.pipes)
        rows.append(
            [
                decision.name,
                decision.label(index),
                display.figure(option.diameter, units.diameter) if option.diameter else "",
                f"{length / units.length.in_si:,.0f}",
                money(option.cost, study.brief.currency),
            ]
        )
    grouped = any(decision.pipes != (decision.name,) for decision in study.decisions)
    headers = [
        "Pipe or group" if grouped else "Pipe",
        "Choice",
        f"Diameter ({units.diameter.symbol})",
        f"Length ({units.length.symbol})",
        "Cost",
    ]
    print_table(f"The {role} design", headers, rows, left=(0, 1))
