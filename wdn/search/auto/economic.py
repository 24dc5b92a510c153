"""First designs, sized as an engineer would: pipe cost against a price on lost pressure."""

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.guards import rounded_up
from wdn.hydraulics.headloss import LinkLosses, pipe_area
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.scores import Scores
from wdn.model.study import Study
from wdn.search.auto.conditions import conditions_of, is_slow
from wdn.search.auto.emergency_margins import emergency_flows
from wdn.search.auto.island import Strategy

PASSES = 8
PRICES_A_PASS = 16
FIRST_SPREAD = 3000.0
NARROWING = 0.65
QUICK_PASSES, QUICK_NARROWING = 2, 0.25
"""For a slow study, on which walks gain more."""
TOO_FAST = 1e3
"""An option that breaks a limit of its own counts as this many times the dearest."""


def size_economically(evaluator: Evaluator, starts: Designs, scores: Scores) -> Strategy[None]:
    """Close in on the lowest price of lost pressure that still gives a feasible design."""
    study = evaluator.study
    design, own = starts[np.argmin(scores.violation)], starts[-1]
    sizer, price, spread = _Sizer(study), 0.0, FIRST_SPREAD
    passes, narrowing = (QUICK_PASSES, QUICK_NARROWING) if is_slow(study) else (PASSES, NARROWING)
    for _ in range(passes):
        flows = np.vstack([evaluator.hydraulics(design)[1], emergency_flows(evaluator, design)])
        cost, waste = sizer.options(design, np.nan_to_num(flows))
        price = price or _typical_price(study.tables.cost, waste)
        prices = np.geomspace(price / spread, price * spread, PRICES_A_PASS)
        designs = _cheapest(study, cost, waste, prices)
        scores = yield designs
        best = np.lexsort((scores.cost, scores.violation))[0]
        design, price, spread = designs[best], prices[best], spread**narrowing
    if own.any():  # the model's own sizes may know of needs that no solved moment shows
        wider = _cheapest(study, cost, waste, price * np.geomspace(1, FIRST_SPREAD, PRICES_A_PASS))
        yield np.minimum(wider, own)


def even_out(study: Study, design: Design) -> Strategy[None]:
    """Reliability rewards pipes that are alike: try each size for all, and as the least size."""
    highest = study.largest_design
    floors = np.unique(np.linspace(0, highest.max(), PRICES_A_PASS).round()).astype(np.int16)
    alike = np.minimum(floors[:, None], highest)
    yield alike
    yield np.maximum(alike, design)


def largest_sound(study: Study) -> Design:
    """The largest pipes that bear the pressure at rest."""
    overrated, counts = conditions_of(study).overrated, study.tables.counts
    options = np.arange(overrated.shape[1])
    sound = (options < counts[:, None]) & (overrated == overrated.min(axis=1, keepdims=True))
    return np.argmax(sound * options, axis=1).astype(np.int16)


def plain_starts(study: Study) -> Designs:
    """The largest pipes, the cheapest, and last the model's own, rounded up."""
    largest, own = largest_sound(study), rounded_up(study)
    starts = [largest, study.tables.cost.argmin(axis=1)]
    starts += [np.minimum(own + step, study.largest_design) for step in (2, 1, 0)]
    return np.array(starts, dtype=np.int16)


def _cheapest(study: Study, cost: Floats, waste: Floats, prices: Floats) -> Designs:
    options = np.argmin(cost + prices[:, None, None] * waste, axis=2)
    return np.minimum(options, study.tables.counts - 1).astype(np.int16)


def _typical_price(cost: Floats, waste: Floats) -> float:
    """The price at which half of all steps up in size pay for themselves."""
    extra, saved = np.diff(cost), -np.diff(waste)
    useful = (extra > 0) & (saved > 1e-15)
    return float(np.median(extra[useful] / saved[useful])) if useful.any() else 1.0


class _Sizer:
    """Pipes between the same two nodes form a bundle, whose flow they share by conveyance."""

    def __init__(self, study: Study) -> None:
        network, tables = study.network, study.tables
        self._tables = tables
        area = pipe_area(tables.diameter)
        at_unit_velocity, _ = LinkLosses(network, tables.diameter.T, tables.roughness.T).at(
            area.T * np.where(network.direction < 0, -1, 1)
        )
        usable = (network.is_pipe & ~network.state.closed)[:, None]
        self._conveyance = usable * area / np.sqrt(np.abs(at_unit_velocity.T) + 1e-12)
        self._conditions = conditions_of(study)
        self._capacity = self._conditions.greatest_flow.min(axis=0)

        ends = np.sort([network.start, network.end], axis=0)
        self._bundle = np.unique(ends, axis=1, return_inverse=True)[1].ravel()
        owners = np.stack([self._bundle, tables.decision_of])
        self._share = np.unique(owners, axis=1, return_inverse=True)[1].ravel()

    def options(self, design: Design, flows: Floats) -> tuple[Floats, Floats]:
        """By decision and option: the cost, and flow times head loss at the present flows."""
        tables, bundle, share = self._tables, self._bundle, self._share
        flow = np.bincount(bundle, np.abs(flows).max(axis=0))[bundle, None]
        present = self._conveyance[np.arange(len(bundle)), design[tables.decision_of]]
        others = np.bincount(bundle, present)[bundle] - np.bincount(share, present)[share]
        own = np.zeros_like(self._conveyance)
        np.add.at(own, share, self._conveyance)
        root_loss = flow / (np.abs(others[:, None]) + own[share] + 1e-9)

        lost = flow * root_loss**2 / np.bincount(share)[share, None]
        overshoot = np.maximum(root_loss * self._conveyance / self._capacity.clip(1e-15) - 1, 0)
        breach = self._conditions.by_decision(overshoot) + self._conditions.overrated
        return tables.cost + TOO_FAST * tables.cost.max() * breach, self._conditions.by_decision(
            lost
        )
