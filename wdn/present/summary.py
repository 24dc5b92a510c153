"""What a run found, in plain sentences."""

from wdn.model.errors import counted
from wdn.model.measures import MEASURES, Objective
from wdn.model.network import Network
from wdn.model.run import Ending, Run
from wdn.model.solution import Solver
from wdn.model.units import SI, UnitSystem
from wdn.present.landmarks import needs_no_works
from wdn.present.wording import duration, measure, meets_every_limit, money, percent
from wdn.present.worth import FIGURES
from wdn.search.compromise import best_for_budget, next_step
from wdn.whatif.worth import Figure

MULTIPLES = {2: "doubles", 3: "triples"}
STRIDE = 0.05
"""A share of a design's cost that is worth asking about."""


def headline(run: Run, index: int, units: UnitSystem = SI) -> str:
    """What the design at `index` buys over the cheapest one."""
    if not run.feasible:
        return "No design that was tried meets every limit."
    currency, cheapest = run.study.brief.currency, run.cheapest
    least, cost = run.scores.cost[[cheapest, index]]
    price = money(least, currency, short=True)
    if not run.scores.feasible[index]:
        traded = measure(run.scores.measure(run.objective)[index], run.objective, units)
        noun = MEASURES[run.objective].noun
        return f"Accepting a {noun} of {traded} saves {money(least - cost, currency)}."
    if index == cheapest and needs_no_works(run):
        return f"Nothing has to be built: as it stands, the network {meets_every_limit(run.study)}."
    if index == cheapest:
        return f"The cheapest design found that {meets_every_limit(run.study)} costs {price}."
    extra = percent(cost / least - 1) if least > 0 else money(cost, currency, short=True)
    return f"{extra} more than the cheapest design {_gain(run, cheapest, index)}."


def _gain(run: Run, before: int, after: int) -> str:
    low, high = run.scores.measure(run.objective)[[before, after]]
    noun = MEASURES[run.objective].noun
    if run.objective == Objective.BURST:
        burst = FIGURES[Figure.BURST]
        return burst.gain.format(burst.format(high), burst.format(low))
    # A large multiple of next to nothing would claim more than it means.
    if low <= 0 or high > 5 * low:
        figures = [measure(value, run.objective) for value in (low, high)]
        return f"raises the {noun} from {figures[0]} to {figures[1]}"
    ratio = high / low
    if round(ratio) in MULTIPLES and abs(ratio - round(ratio)) < 0.05:
        return f"{MULTIPLES[round(ratio)]} the {noun}"
    if ratio > 2:
        return f"makes the {noun} {ratio:.1f} times as high"
    return f"raises the {noun} by {percent(ratio - 1)}"


def step_up(run: Run, index: int, units: UnitSystem = SI) -> str:
    """What the next design along the front costs and buys, and a longer stride if that is small."""
    cost, benefit = run.scores.cost, run.scores.benefit(run.objective)
    noun, currency = MEASURES[run.objective].noun, run.study.brief.currency
    step = next_step(cost, benefit, index)
    if step is None:
        return f"No design found has a better {noun}, at any price."
    price, change = money(step.extra_cost, currency), _change(run, index, step.index, units)
    verb = MEASURES[run.objective].improves
    sentence = f"The next step up costs {price} more and {verb} the {noun} by {change}."
    farther = best_for_budget(cost, benefit, cost[index] * (1 + STRIDE))
    if farther is None or cost[farther] <= cost[step.index]:
        return sentence
    price, change = (
        money(cost[farther] - cost[index], currency),
        _change(run, index, farther, units),
    )
    return f"{sentence} {price} more {verb} it by {change}."


def _change(run: Run, before: int, after: int, units: UnitSystem) -> str:
    old, new = run.scores.measure(run.objective)[[before, after]]
    if MEASURES[run.objective].quantity or old <= 0:
        return measure(abs(new - old), run.objective, units)
    return percent(new / old - 1)


def effort(run: Run) -> str:
    tried = f"{counted(run.evaluations, 'design')} tried in {duration(run.seconds)}"
    return f"{tried}, until it was stopped." if run.ending == Ending.CANCELLED else f"{tried}."


def solver_reason(network: Network) -> str:
    if not network.suits_kernel:
        features = network.needs_epanet[-1]
        return (
            f"EPANET solves each design, because the model has {features}, which the built-in "
            "solver does not model. Expect a slower search."
        )
    return "The fast built-in solver scores each design; it models everything in this network."


def agreement(run: Run) -> str:
    if run.solver == Solver.EPANET and not (run.check and run.check.disagreements):
        return "These figures are EPANET's own."
    if run.check is None or not run.check.designs:
        return "EPANET has not checked these designs."
    solved = f"EPANET solved {counted(run.check.designs, 'design')} again"
    if run.check.disagreements:
        return f"{solved} and does not agree."
    millimetres = max(run.check.head_difference * 1000, 0.1)
    return f"{solved} and agrees within {millimetres:.1f} mm of head."
