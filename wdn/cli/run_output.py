"""A run as `wdn optimize` prints it: as JSON, or as tables."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wdn.cli import display
from wdn.cli.terminal import Plain, console, print_table, say
from wdn.cli.worth_output import hydrants_as_json, print_hydrants, print_worth
from wdn.evaluation.simulation import simulate
from wdn.io.tables.exports import millimetres, row_names
from wdn.model.arrays import Design
from wdn.model.brief import Action
from wdn.model.errors import counted
from wdn.model.measures import MEASURES, Column, Objective
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.model.units import UnitSystem
from wdn.model.works import list_of_works
from wdn.present import summary
from wdn.present.landmarks import landmarks
from wdn.present.wording import measure, money, percent
from wdn.whatif.whole_day import FAILS_IN_RUN

FRONT_ROWS = 12


def run_as_json(run: Run, warnings: Sequence[str] | None = None) -> dict[str, Any]:
    """`warnings` replaces those of the run, where more is known."""
    designs, broken = _designs_as_json(run), []
    if not run.feasible:
        # The search ranks a consumer that is cut off by a made-up pressure; report the true one.
        nearest = simulate(run.study, run.designs[run.chosen])
        designs[run.chosen]["metrics"] = nearest.metrics
        broken = [asdict(violation) for violation in nearest.violations]
    return {
        "study": run.study.name,
        "hour": display.hour_of(run.study),
        "objective": run.objective,
        "algorithm": run.algorithm,
        "settings": run.settings,
        "seed": run.seed,
        "solver": run.solver,
        "needs_epanet": run.study.network.needs_epanet,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "ending": run.ending,
        "settled": run.settled,
        "compromise": run.compromise,
        "chosen": run.chosen,
        "violations": broken,
        "epanet_check": asdict(run.check) if run.check else None,
        "warnings": run.warnings if warnings is None else warnings,
        "eased": run.study.brief.eased,
        **hydrants_as_json(simulate(run.study, run.designs[run.chosen])),
        "designs": designs,
    }


def _designs_as_json(run: Run) -> list[dict[str, Any]]:
    """A front may hold millions of choices, so each option is put into words only once."""
    decisions = run.study.decisions
    pipes = [pipe for decision in decisions for pipe in decision.pipes]
    options = [option for decision in decisions for option in decision.options]
    diameters = np.array([millimetres(option.diameter) for option in options], dtype=object)
    actions = np.array([option.action.value for option in options], dtype=object)
    labels = [
        each.catalog.labels.get(option.size) if option.size else None
        for each in decisions
        for option in each.options
    ]
    sizes = np.fromiter(labels, dtype=object)
    counts = run.study.tables.counts
    taken = np.repeat(
        run.designs + counts.cumsum() - counts, [len(each.pipes) for each in decisions], axis=1
    )
    metrics = {MEASURES[each].key: run.scores.measure(each) for each in run.measures}
    energy = run.scores.table[:, Column.ENERGY_COST]
    return [
        {
            "cost": cost,
            **display.cost_parts_as_json(run.study, cost, energy[index]),
            "feasible": feasible,
            "diameters_mm": Plain(zip(pipes, diameters[taken[index]], strict=True)),
            "sizes": Plain(zip(pipes, sizes[taken[index]], strict=True)),
            "actions": Plain(zip(pipes, actions[taken[index]], strict=True)),
            "metrics": {name: values[index] for name, values in metrics.items()},
        }
        for index, (cost, feasible) in enumerate(
            zip(run.scores.cost, run.scores.feasible, strict=True)
        )
    ]


def print_run(run: Run, units: UnitSystem) -> None:
    design = run.designs[run.chosen]
    # On a terminal the warning stands just above. A redirected result must not go without it.
    for warning in () if console().is_terminal else run.warnings:
        if warning.startswith(FAILS_IN_RUN):
            say(warning)
    say(run.study.name, style="bold")
    display.print_hour(run.study, "Designed for")
    say(f"Algorithm {run.algorithm}, seed {run.seed}: {summary.effort(run)}")
    say(summary.solver_reason(run.study.network))
    if len(run.designs) > 1:
        _print_front(run, units)
    may_leave = any(
        one.action == Action.LEAVE for each in run.study.decisions for one in each.options
    )
    print_chosen = _print_works if may_leave else _print_design
    print_chosen(run.study, design, _role(run, run.chosen), units)
    say()
    display.print_verdict(simulate(run.study, design), units)
    print_hydrants(simulate(run.study, design), units)
    in_plain_terms = print_worth(run, units)
    say()
    if run.check:
        say(summary.agreement(run))
    by_objective = summary.headline(run, run.chosen, units)
    if in_plain_terms and run.objective != Objective.BURST:
        say(by_objective)
    say(in_plain_terms or by_objective, style="bold")


def _role(run: Run, index: int) -> str:
    """Files keep their released words for the cheapest and the compromise, and so does this."""
    named = {row: name.lower() for name, row in landmarks(run, None).items()}
    return (named | row_names(run)).get(index, "")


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
        f"Bore ({units.diameter.symbol})",
        f"Length ({units.length.symbol})",
        "Cost",
    ]
    print_table(f"The {role} design", headers, rows, left=(0, 1))


def _print_works(study: Study, design: Design, role: str, units: UnitSystem) -> None:
    works = list_of_works(study, design)
    left = sum(len(decision.pipes) for decision in study.decisions) - len(works)
    if not works:
        say()
        say(f"The {role} design needs no works.", style="bold")
        return
    rows = (
        [
            *(work.pipe.id, work.pipe.start, work.pipe.end, work.work, work.size),
            display.figure(work.pipe.diameter, units.diameter) if work.pipe.diameter else "",
            f"{work.link.length / units.length.in_si:,.0f}",
            money(work.cost, study.brief.currency),
        ]
        for work in works
    )
    sized = [f"Old bore ({units.diameter.symbol})", f"Length ({units.length.symbol})", "Cost"]
    headers = ["Pipe", "From", "To", "Work", "Size", *sized]
    print_table(f"The {role} design: list of works", headers, rows, left=range(5))
    if left:
        say(f"Nothing is done to {counted(left, 'other pipe')} in play.")
