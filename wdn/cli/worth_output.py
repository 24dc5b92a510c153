"""What the money buys, and how a design stands in fires and bursts, as the commands print it."""

import numpy as np

from wdn.cli import display
from wdn.cli.terminal import print_table, say
from wdn.evaluation.result import Simulation
from wdn.evaluation.simulation import simulate
from wdn.model.errors import listing
from wdn.model.measures import Objective
from wdn.model.run import Run
from wdn.model.units import UnitSystem
from wdn.present.wording import money
from wdn.present.worth import FIGURES, burst_search_helps, burst_text, place_text, worth_headline
from wdn.whatif.emergency_feasibility import only_routes
from wdn.whatif.worth import Figure, Worth, worth

MOST_HYDRANTS = 5


def print_worth(run: Run, units: UnitSystem) -> str | None:
    """The chosen design beside the cheapest. Returns the headline that they make, if any."""
    if not run.feasible:
        return None
    rows = dict.fromkeys([run.chosen, run.cheapest])
    designs = [worth(run.study, run.designs[row]) for row in rows]
    chosen, cheapest, currency = designs[0], designs[-1], run.study.brief.currency
    table = [
        [FIGURES[figure].title, *(_cell(each, figure, units) for each in designs)]
        for figure in Figure
        if any(each.figure(figure) is not None for each in designs)
    ]
    if not table:
        return None
    table.insert(0, ["Cost", *(money(each.cost, currency) for each in designs)])
    headers = ["", "This design", "The cheapest"][: 1 + len(designs)]
    print_table("What the money buys", headers, table, left=range(3))
    if burst := burst_text(chosen):
        say(burst)
    if Objective.BURST in run.measures:
        print_only_routes(simulate(run.study, run.designs[run.chosen]))
    if run.objective != Objective.BURST and burst_search_helps(chosen, cheapest):
        say("To spend the money on bursts, search with --objective burst.")
    return worth_headline(chosen, cheapest, currency, units)


def print_only_routes(result: Simulation) -> None:
    """The bursts that the worst one leaves out. A pump that stands idle is no way round."""
    study = result.study
    if pipes := sorted(only_routes(study, result.state)):
        when = " at the peak, with pumps and valves as they then stand" * study.brief.whole_run
        names = listing(study.network.links[pipe].id for pipe in pipes)
        say(f"Not counted, as there is no way round{when}: a burst of pipe {names}.")


def hydrants_as_json(result: Simulation) -> dict[str, dict[str, dict[str, float]]]:
    """Nothing unless the study limits fire flow."""
    found = {id: {"available": has, "required": needs} for id, has, needs in _hydrants(result)}
    return {"hydrants": found} if found else {}


def print_hydrants(result: Simulation, units: UnitSystem) -> None:
    if not (hydrants := _hydrants(result)):
        return
    rows = [[id, *(display.figure(flow, units.flow) for flow in flows)] for id, *flows in hydrants]
    part = f" (the {MOST_HYDRANTS} tightest of {len(rows):,}; --json gives all)"
    headers = ["Junction", *(f"{name} ({units.flow.symbol})" for name in ("Available", "Required"))]
    print_table("Hydrants" + part * (len(rows) > MOST_HYDRANTS), headers, rows[:MOST_HYDRANTS])


def _hydrants(result: Simulation) -> list[tuple[str, float, float]]:
    """Each with the flow that it can give and that it must, the tightest first."""
    nodes = result.study.network.nodes
    return [
        (nodes[node].id, float(check.value[node]), float(check.bound[node]))
        for check in result.design_checks
        if check.kind.name == "fire_flow"
        for node in np.argsort(-check.overshoot, kind="stable")
        if np.isfinite(check.bound[node])
    ]


def _cell(design: Worth, figure: Figure, units: UnitSystem) -> str:
    value, place = FIGURES[figure].format(design.figure(figure), units), place_text(design, figure)
    return f"{value} ({place})" if place else value
