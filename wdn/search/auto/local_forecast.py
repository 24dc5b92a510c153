"""The forecast round one solved design, and a walk on it."""

from functools import cached_property

import numpy as np

from wdn.hydraulics.kernel.jit import compiled
from wdn.model.arrays import Design, Designs, Floats, Ints
from wdn.model.scores import Column, Objective, Scores
from wdn.search.auto import forecast as rows
from wdn.search.auto.forecast import Forecast, Singles
from wdn.search.auto.forecast_walk import MEASURE, VIOLATION, Aim, Stops, Window, walk
from wdn.search.auto.forecaster import FORESEEN, Forecaster
from wdn.search.auto.moments import FAR, solve_moments
from wdn.search.auto.moves import Layout
from wdn.search.auto.response import inflows
from wdn.search.auto.tank_margins import TankMargins
from wdn.search.random_streams import Stream, below

OVERSHOOT = 0.2
FEWEST_LINKS, NEIGHBOURHOOD = 256, 32
NO_AIM = Aim(0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
MOST_MEMORY = 12_000_000
"""Of a window, in numbers."""


class LocalForecast:
    def __init__(
        self,
        forecaster: Forecaster,
        objective: Objective,
        junctions: Singles,
        design: Design,
        scores: Scores,
    ) -> None:
        self._forecaster, self._design, self._cost = forecaster, design, float(scores.cost[0])
        conditions, study = forecaster.conditions, forecaster.evaluator.study
        self._moments = moments = solve_moments(forecaster.evaluator, conditions, design)
        pressure = moments.head - study.network.elevation
        levels = np.hstack([pressure, moments.flow]) if forecaster.limits_flow else pressure
        self._levels = levels.astype(np.float32)

        least, greatest = moments.least_pressure, moments.greatest_pressure
        if scores.violation[0] == 0:  # then whatever seems out of bounds has no such bound here
            least, greatest = np.minimum(least, pressure), np.maximum(greatest, pressure)
        elif forecaster.is_slow:  # aim beyond the limits, as a second try is dear
            least = least + OVERSHOOT * min(scores.table[0, Column.WORST_VIOLATION] + 0.25, 1.0)
        limits, joints = junctions[moments.conditions], forecaster.joints
        limits[:, rows.LEAST] = np.maximum(least, -FAR)
        limits[:, rows.GREATEST] = np.minimum(greatest, FAR)
        if len(limits) > len(junctions):
            joints = joints._replace(flow_limits=joints.flow_limits.take(moments.conditions, 2))
        links, option = conditions.options_of_links(design)
        limited = len(joints.flow_limits)
        pipes = joints.flow_limits[links[:limited], option[:limited]].transpose(1, 2, 0)
        self._joints = joints
        self._forecast = Forecast(
            measure=FORESEEN.get(objective, rows.NO_MEASURE),
            measured=len(study.load_cases) if objective in FORESEEN else 0,
            junctions=limits,
            pipes=np.ascontiguousarray(pipes),
            option=option,
            evenness=np.ones(len(study.network.nodes), np.float32),
            weakest=np.ones(len(limits)),
            total=np.ones(len(limits)),
            flow=moments.flow[0],
        )
        self._margins = self._tank_margins()
        self._whole_window: Window | None = None

        self._spare = self._margins.spare if self._margins else np.empty(0)
        nowhere = self._window(np.empty(0, np.int64), np.full(len(design), -1))
        start = self._walk(nowhere, self._spare, NO_AIM, np.zeros(1, np.uint64), 1.0)[1]
        self.foreseen_violation, measure = start[0, VIOLATION], start[0, MEASURE]
        if forecaster.emergencies:
            self.foreseen_violation += scores.table[0, Column.OTHER_LIMITS]
        true = float(scores.measure(objective)[0])
        self.measure_scale = float(true / measure) if measure * true > 0 else 1.0
        """The forecast leaves out factors that hardly change."""

    @cached_property
    def friction(self) -> Floats:
        """By decision and option: the power lost at the solved flows, over what is lost now."""
        conditions = self._forecaster.conditions
        flow = np.abs(self._moments.flow).max(axis=0) * conditions.study.network.is_pipe
        taken = conditions.options_of_links(self._design)
        resistance = np.minimum(conditions.resistance, 1e3 * conditions.resistance[taken][:, None])
        lost = resistance * flow[:, None] ** 3
        return conditions.by_decision(lost) / (lost[taken].sum() + 1e-12)

    def walk(
        self, aim: Aim, stream: Stream, stride: float, surcharge: Floats, friction_price: float
    ) -> tuple[Designs, Floats]:
        """The designs at which a walk stops, and what is foreseen for its start and for each."""
        forecaster, layout = self._forecaster, self._forecaster.layout
        price = layout.cost + surcharge + aim.penalty * forecaster.conditions.overrated
        price += friction_price * self.friction if friction_price else 0.0
        if (window := self._whole_window) is None:
            size = self._levels.size
            room = min(max(forecaster.most_effects // size, FEWEST_LINKS), MOST_MEMORY // size + 1)
            first_column = np.full(len(self._design), -1)
            decisions = _choose(layout, forecaster.link_counts, stream, room, first_column)
            window = self._window(decisions, first_column)
            self._whole_window = window if len(decisions) == len(self._design) else None
        if not (watch := forecaster.emergencies):
            return self._walk(window._replace(price=price), self._spare, aim, stream, stride)
        at_risk = watch.margins(self._design, window.links)
        window = window._replace(price=price, stored=np.dstack([window.stored, at_risk.change]))
        spare = np.append(self._spare, at_risk.spare)
        designs, foreseen = self._walk(window, spare, aim, stream, stride)
        watch.focus(at_risk, window.links, designs)
        return designs, foreseen

    def _walk(
        self, window: Window, spare: Floats, aim: Aim, stream: Stream, stride: float
    ) -> tuple[Designs, Floats]:
        forecast, design = self._forecast, self._design
        most = self._forecaster.stops
        stops = Stops(np.empty((most, len(design)), np.int16), np.zeros((most + 1, 5)))
        count = walk(
            self._forecaster.layout,
            self._joints,
            forecast._replace(pipes=forecast.pipes.copy(), option=forecast.option.copy()),
            window,
            aim,
            stream,
            design.copy(),
            self._cost,
            self._levels.copy(),
            spare.copy(),
            stride,
            self._forecaster.tries * len(window.decisions) + 1,
            stops,
        )
        return stops.designs[:count], stops.foreseen[: count + 1]

    def _tank_margins(self) -> TankMargins | None:
        tanks, moments = self._forecaster.tanks, self._moments
        if tanks is None or moments.steps is None:
            return None
        solved = self._forecast.option, moments.head, moments.flow
        exchange = self._forecaster.response.between_tanks(tanks.nodes, *solved)
        return tanks.margins(moments.steps, exchange)

    def _window(self, decisions: Ints, first_column: Ints) -> Window:
        forecaster, moments = self._forecaster, self._moments
        counts = forecaster.link_counts[decisions]
        offsets = np.repeat(forecaster.first_link[decisions] - first_column[decisions], counts)
        links = forecaster.links[offsets + np.arange(len(offsets))]
        effects = forecaster.response.to(
            links, self._forecast.option, moments.head, moments.flow, self._levels.shape[1]
        )
        stored = np.empty((*effects.pumped.shape[1:], 0))
        if forecaster.tanks and self._margins:
            gain = inflows(effects, forecaster.tanks.nodes) @ self._margins.gain.transpose(1, 2, 0)
            stored = effects.pumped.transpose(1, 2, 0) @ gain.transpose(1, 0, 2)
        return Window(
            decisions,
            first_column,
            forecaster.link_counts,
            links,
            forecaster.layout.cost,
            effects.pumped,
            effects.effect,
            np.ascontiguousarray(stored),
        )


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
