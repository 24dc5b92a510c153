"""Prepares a forecast round a solved design, and walks on it."""

from functools import cached_property

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.metrics import EDGE_MEMBERSHIP
from wdn.hydraulics.kernel.jit import compiled
from wdn.model.arrays import Design, Designs, Floats, Ints
from wdn.model.scores import Objective, Scores
from wdn.model.solution import Solver
from wdn.search.auto import forecast as rows
from wdn.search.auto.conditions import Conditions
from wdn.search.auto.forecast import Forecast, Joints, Singles, survey
from wdn.search.auto.forecast_walk import Aim, Stops, Window, walk
from wdn.search.auto.moves import Layout, links_at_nodes
from wdn.search.auto.response import Response
from wdn.search.random_streams import Stream, below

STOPS = 16
TRIES = 10
"""Moves drawn in a walk, for each decision that may change."""
MOST_EFFECTS, MOST_EFFECTS_IF_DEAR = 200_000, 3_000_000
"""Links in the window, times the pressures and flows that each affects. The first fits a cache."""
FEWEST_LINKS, NEIGHBOURHOOD = 64, 32
FAR = 1e9
"""Stands for infinity."""
FORESEEN = {
    Objective.TODINI: rows.SURPLUS,
    Objective.NETWORK_RESILIENCE: rows.EVEN_SURPLUS,
    Objective.FRI: rows.FUZZY,
}


class Forecaster:
    """What all walks of a search share. Nothing here changes, so threads may share it."""

    def __init__(self, evaluator: Evaluator, conditions: Conditions, layout: Layout) -> None:
        self.evaluator, self.conditions, self.layout = evaluator, conditions, layout
        study = evaluator.study
        network, tables = study.network, study.tables
        self.response = Response(conditions)
        self.is_partial = study.brief.whole_run
        """Whether the scores hang on much that the solved conditions do not show."""
        solves_are_dear = self.is_partial or evaluator.solver == Solver.EPANET
        self.most_effects = MOST_EFFECTS_IF_DEAR if solves_are_dear else MOST_EFFECTS
        in_play = np.flatnonzero(tables.decision_of >= 0)
        self.links = in_play[np.argsort(tables.decision_of[in_play], kind="stable")]
        self.link_counts = np.bincount(tables.decision_of[in_play])
        self.first_link = np.cumsum(self.link_counts) - self.link_counts

        limits = np.stack(
            np.broadcast_arrays(
                conditions.least_flow, conditions.greatest_flow, 1 / conditions.area
            )
        )
        self.limits_flow = bool(limits[0].any() or np.isfinite(limits[1]).any())
        by_link = limits.clip(max=FAR).transpose(2, 3, 1, 0)[: None if self.limits_flow else 0]
        is_open = network.is_pipe & ~network.state.closed
        self.joints = Joints(
            *links_at_nodes(network),
            start=network.start.copy(),
            end=network.end.copy(),
            bore=tables.diameter * is_open[:, None],
            new_bore=(tables.diameter * tables.is_new)[: None if study.brief.taper else 0],
            flow_limits=np.ascontiguousarray(by_link, np.float32),
        )

    def junctions(self, objective: Objective) -> Singles:
        """By load case: the rows of `Forecast.junctions`."""
        conditions, study = self.conditions, self.evaluator.study
        table = np.zeros((len(study.load_cases), 5, len(study.network.nodes)))
        table[:, rows.LEAST] = conditions.least_pressure
        table[:, rows.GREATEST] = conditions.greatest_pressure
        for own, case, bounds in zip(table, study.load_cases, conditions.bounds, strict=True):
            demand = study.state(case=case).demand.clip(0) * ~study.network.is_source
            counted = np.isfinite(bounds.min_pressure)
            low = np.where(counted, bounds.min_pressure, 0.0)
            top = np.where(counted, bounds.band_top, 1.0)
            if objective == Objective.FRI:
                own[rows.MIDDLE] = (low + top) / 2
                own[rows.SLOPE] = 2 * (1 - EDGE_MEMBERSHIP) / (top - low)
                own[rows.WEIGHT] = counted * (1 - demand / (demand.sum() or 1.0))
            else:
                own[rows.MIDDLE], own[rows.WEIGHT] = low, demand / (demand.sum() or 1.0)
        return table.clip(-FAR, FAR).astype(np.float32)


class Outlook:
    """The forecast round one design."""

    def __init__(
        self,
        forecaster: Forecaster,
        objective: Objective,
        junctions: Singles,
        design: Design,
        scores: Scores,
    ) -> None:
        self._forecaster, self._design, self._cost = forecaster, design, float(scores.cost[0])
        conditions, network = forecaster.conditions, forecaster.evaluator.study.network
        self._head, self._flow = map(np.nan_to_num, forecaster.evaluator.hydraulics(design))
        cases = conditions.cases(len(self._head))
        pressure = (self._head - network.elevation).clip(-FAR, FAR)
        levels = np.hstack([pressure, self._flow]) if forecaster.limits_flow else pressure
        self._levels = levels.astype(np.float32)

        limits, joints = junctions[cases], forecaster.joints
        if scores.feasible[0]:  # then whatever seems out of bounds has no such bound here
            limits[:, rows.LEAST] = np.minimum(limits[:, rows.LEAST], pressure)
            limits[:, rows.GREATEST] = np.maximum(limits[:, rows.GREATEST], pressure)
        if len(cases) > len(junctions):
            joints = joints._replace(flow_limits=joints.flow_limits.take(cases, axis=2))
        links, option = conditions.options_of_links(design)
        limited = len(joints.flow_limits)
        pipes = joints.flow_limits[links[:limited], option[:limited]].transpose(1, 2, 0)
        self._joints = joints
        self._forecast = Forecast(
            measure=FORESEEN.get(objective, rows.NO_MEASURE),
            measured=len(junctions) if objective in FORESEEN else 0,
            junctions=limits,
            pipes=np.ascontiguousarray(pipes),
            option=option,
            evenness=np.ones(len(network.nodes), np.float32),
            weakest=np.ones(len(cases)),
            flow=self._flow[0],
        )
        self.foreseen_violation, measure = survey(joints, self._forecast, self._levels)
        true = float(scores.measure(objective)[0])
        self.measure_scale = true / measure if measure * true > 0 else 1.0
        """The forecast leaves out factors that hardly change."""

    @cached_property
    def friction(self) -> Floats:
        """By decision and option: the power lost at the solved flows, over what is lost now."""
        conditions = self._forecaster.conditions
        flow = np.abs(self._flow).max(axis=0) * conditions.study.network.is_pipe
        taken = conditions.options_of_links(self._design)
        resistance = np.minimum(conditions.resistance, 1e3 * conditions.resistance[taken][:, None])
        lost = resistance * flow[:, None] ** 3
        return conditions.by_decision(lost) / (lost[taken].sum() + 1e-12)

    def walk(
        self, aim: Aim, stream: Stream, stride: float, surcharge: Floats, friction_price: float
    ) -> tuple[Designs, Floats]:
        """The designs at which a walk stops, and what is foreseen for its start and for each."""
        forecaster, forecast, design = self._forecaster, self._forecast, self._design
        price = forecaster.layout.cost + surcharge + aim.penalty * forecaster.conditions.overrated
        window = self._window(
            stream, price + friction_price * self.friction if friction_price else price
        )
        changing = {
            name: getattr(forecast, name).copy() for name in ("pipes", "option", "evenness")
        }
        stops = Stops(np.empty((STOPS, len(design)), np.int16), np.zeros((STOPS + 1, 5)))
        count = walk(
            forecaster.layout,
            self._joints,
            forecast._replace(**changing),
            window,
            aim,
            stream,
            design.copy(),
            self._cost,
            self._levels.copy(),
            stride,
            TRIES * len(window.decisions),
            stops,
        )
        return stops.designs[:count], stops.foreseen[: count + 1]

    def _window(self, stream: Stream, price: Floats) -> Window:
        forecaster, layout = self._forecaster, self._forecaster.layout
        room = max(forecaster.most_effects // self._levels.size, FEWEST_LINKS)
        first_column = np.full(len(self._design), -1)
        decisions = _choose(layout, forecaster.link_counts, stream, room, first_column)
        counts = forecaster.link_counts[decisions]
        offsets = np.repeat(forecaster.first_link[decisions] - first_column[decisions], counts)
        links = forecaster.links[offsets + np.arange(len(offsets))]
        effect = np.empty((len(self._head), len(links), self._levels.shape[1]), np.float32)
        pumped = np.array(
            [
                forecaster.response.to(links, self._design, *solved)
                for solved in zip(self._head, self._flow, effect, strict=True)
            ]
        )
        return Window(decisions, first_column, forecaster.link_counts, links, price, pumped, effect)


@compiled
def _choose(
    layout: Layout, link_counts: Ints, stream: Stream, room: int, first_column: Ints
) -> Ints:
    """Neighbourhoods of decisions, drawn at random until their links fill the room."""
    chosen, count, columns, visited = np.empty(len(link_counts), np.int64), 0, 0, 0
    while columns < room and count < len(chosen):
        seed = below(stream, len(chosen))
        while first_column[seed] >= 0:
            seed = (seed + 1) % len(chosen)
        chosen[count], first_column[seed] = seed, columns
        visited, end = count, count + NEIGHBOURHOOD
        count, columns = count + 1, columns + link_counts[seed]
        while visited < count < end and columns < room:
            decision = chosen[visited]
            visited += 1
            for index in range(
                layout.neighbour_starts[decision], layout.neighbour_starts[decision + 1]
            ):
                other = layout.neighbours[index]
                if first_column[other] < 0 and columns < room:
                    chosen[count], first_column[other] = other, columns
                    count, columns = count + 1, columns + link_counts[other]
    return chosen[:count]
