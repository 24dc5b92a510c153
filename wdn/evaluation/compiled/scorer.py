"""A study's limits and measures laid out for the compiled code, and the calls to that code."""

import threading
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

import numpy as np

from wdn.evaluation.compiled.limits import SUPPLY, Ratings, lay_out_checks
from wdn.evaluation.compiled.measures import lay_out_junctions
from wdn.evaluation.compiled.moments import Needs, Task, score_fitted, score_plain
from wdn.evaluation.compiled.runs import EVERY_STEP, PEAK, TOTALS, Course, Trace, score_runs
from wdn.evaluation.guards import guarded_bounds
from wdn.evaluation.pumping import present_value_factor
from wdn.evaluation.readings import last_day_start
from wdn.evaluation.run_plan import run_plan
from wdn.hydraulics.kernel.batch import Kernel
from wdn.hydraulics.kernel.energy import FREE, Tariff, lay_out_tariff
from wdn.hydraulics.kernel.lanes import LANES, lane_rows
from wdn.hydraulics.kernel.topology import positions_at_nodes
from wdn.model.arrays import Bools, Designs, Floats, Ints
from wdn.model.load_case import LoadCase
from wdn.model.measures import Column
from wdn.model.period import CHATTER_STEPS, chatter_seconds
from wdn.model.study import Study


@lru_cache(maxsize=4)
def kernel_scorer(study: Study) -> "KernelScorer":
    return KernelScorer(study)


class KernelScorer:
    """Safe to share between threads."""

    def __init__(self, study: Study) -> None:
        self.study, self.kernel = study, Kernel(study)
        self._in_run = np.array([study.follows_run(case) for case in study.load_cases])
        self._moments = np.flatnonzero(~self._in_run).tolist()
        self._needs = _lay_out_needs(study, self.kernel)
        self._course = self._lay_out_course() if study.brief.whole_run else None
        self._tariff = _lay_out_tariff(study)
        self._no_trace = self.new_traces(0, 0)
        self._local = threading.local()

    @property
    def entry_points(self) -> list[Callable[..., None]]:
        """The compiled functions that this study needs."""
        for_moments = score_plain if self.kernel.is_plain else score_fitted
        return [for_moments, score_runs] if self._course else [for_moments]

    def score(
        self, designs: Designs, exponent: float, table: Floats, traces: Trace | None = None
    ) -> None:
        if self._course:
            self._score_run(designs, exponent, table, traces or self._no_trace)
        for case in self._moments:
            self._score_moment(case, designs, exponent, table)

    def hydraulics(self, design: Designs, trace: Trace | None = None) -> tuple[Floats, Floats]:
        """For a matrix of one design, as `Evaluator.hydraulics` describes."""
        table, heads, flows = np.empty((1, len(Column))), [], []
        trace = trace or (self.trace(design, 0) if self._course else None)
        for case, in_run in enumerate(self._in_run):
            if trace and in_run:
                heads.append(trace.head[PEAK])
                flows.append(trace.flow[PEAK])
                continue
            self._score_moment(case, design, 1.0, table)
            work = self.kernel.problem(case).work
            heads.append(work.head[:, 0].copy())
            flows.append(self.kernel.link_flows(work.flow[None, :, 0])[0])
        if trace:
            heads += list(trace.head[PEAK + 1 : EVERY_STEP])
            flows += list(trace.flow[PEAK + 1 : EVERY_STEP])
        return np.array(heads), np.array(flows)

    def trace(self, design: Designs, steps: int) -> Trace:
        """The notable steps of one design's run, and then at most so many from its start."""
        traces = self.new_traces(1, steps)
        self._score_run(design, 1.0, np.empty((1, len(Column))), traces)
        return self.trace_among(traces, 0)

    def new_traces(self, designs: int, steps: int) -> Trace:
        """Room for the runs of so many designs."""
        network, shape = self.study.network, (designs, EVERY_STEP + steps)
        sizes = len(network.nodes), len(network.links)
        return Trace(np.empty(shape, np.int64), *(np.empty((*shape, size)) for size in sizes))

    def trace_among(self, traces: Trace, design: int) -> Trace:
        seconds, head, flow = (each[design][traces.seconds[design] >= 0] for each in traces)
        return Trace(seconds, head, self.kernel.link_flows(flow))

    def at_peak(self, designs: Designs) -> tuple[Floats, Bools, Floats]:
        """By design, at the run's step of peak demand: the heads of the sources, and which of
        `device_links` are closed, with their settings."""
        fittings, course = self.kernel.run_problem()[0].fittings, self._own_rows()[1]
        assert course and fittings
        until_peak = course._replace(horizon=course.peak, peak_cases=course.peak_cases[:0])
        table = np.empty((LANES, len(Column)))
        kept, found = (fittings.loads.source_head, *fittings.device[:2]), []
        for first in range(0, len(designs), LANES):
            block = designs[first : first + LANES]
            self._score_run(block, 1.0, table, self._no_trace, until_peak)
            found.append([rows.T[: len(block)].copy() for rows in kept])
        head, closed, setting = map(np.concatenate, zip(*found, strict=True))
        return head, closed > 0, setting

    def lasts(self, designs: Designs, demand_factor: float) -> Bools:
        """Whether each design meets the limits of the run with every demand scaled."""
        table = np.empty((len(designs), len(Column)))
        self._score_run(designs, 1.0, table, self._no_trace, demand_factor=demand_factor)
        return table[:, Column.VIOLATION] == 0

    def _score_moment(self, case: int, designs: Designs, exponent: float, table: Floats) -> None:
        topology, links, loads, work, fittings, tolerance = self.kernel.problem(case)
        needs, _ = self._own_rows()
        task = Task(case, case == 0 and not self._course, exponent)
        if fittings:
            problem = topology, links, loads, work, fittings, tolerance
            score_fitted(*problem, needs, self._tariff, task, designs, table)
        else:
            score_plain(topology, links, loads, work, tolerance, needs, task, designs, table)

    def _score_run(
        self,
        designs: Designs,
        exponent: float,
        table: Floats,
        trace: Trace,
        course: Course | None = None,
        demand_factor: float = 1.0,
    ) -> None:
        (topology, links, loads, work, fittings, tolerance), schedule, clock = (
            self.kernel.run_problem()
        )
        if demand_factor != 1:
            schedule = schedule._replace(demands=schedule.demands.copy())
            schedule.demands["base"] *= demand_factor
        needs, whole_course = self._own_rows()
        assert fittings and whole_course
        problem = topology, links, loads, work, fittings, tolerance
        trace.seconds[:] = -1
        watch = needs, self._tariff, course or whole_course, trace
        score_runs(*problem, schedule, clock, *watch, exponent, designs, table)

    def _own_rows(self) -> tuple[Needs, Course | None]:
        """With the rows that are written to made anew for each thread."""
        if not hasattr(self._local, "rows"):
            needs, course = self._needs, self._course
            ratings = needs.ratings._replace(rows=lane_rows(len(needs.ratings.decision)))
            ratings.rows[:] = ratings.by_option[:, :1]
            if course:
                worst, recent = lane_rows(len(course.pressure_slack)), lane_rows(CHATTER_STEPS)
                course = course._replace(worst=worst, totals=lane_rows(TOTALS), recent=recent)
            self._local.rows = needs._replace(ratings=ratings, row=lane_rows(len(Column))), course
        return self._local.rows

    def _lay_out_course(self) -> Course:
        plan, checks = run_plan(self.study), self._needs.checks[self._needs.check_starts[-2] :]
        least = np.where(checks["reading"] == SUPPLY, plan.bounds.min_pressure[checks["start"]], 0)
        times = plan.duration, plan.horizon, last_day_start(plan.horizon), plan.peak
        slack = checks["bound"] + least
        chatter = chatter_seconds(self.study.network.operation.times)
        return Course(*times, chatter, np.flatnonzero(self._in_run), slack, *[lane_rows(0)] * 3)


def _lay_out_needs(study: Study, kernel: Kernel) -> Needs:
    network, topology, tables = study.network, kernel.topology, study.tables
    pipes = np.flatnonzero(network.is_pipe[topology.link])
    pipes_at, pipe_starts = positions_at_nodes(topology, pipes)
    checks, junctions = [], []
    for case in study.load_cases:
        bounds, requested = guarded_bounds(study, case), study.state(case=case).demand
        checks.append(lay_out_checks(study, topology, bounds, requested > 0))
        junctions.append(lay_out_junctions(network, pipe_starts, bounds, requested))
    if study.brief.whole_run:
        draws = study.demand_range(LoadCase())[1] > 0
        checks.append(lay_out_checks(study, topology, run_plan(study).bounds, draws))
    rated = topology.link if np.isfinite(tables.rating).any() else topology.link[:0]
    ratings = Ratings(tables.rating[rated], tables.decision_of[rated], lane_rows(0))
    parts = *_joined(checks), *_joined(junctions)
    return Needs(*parts, pipes_at, tables.cost.copy(), ratings, lane_rows(0))


def _joined(parts: list[np.ndarray]) -> tuple[np.ndarray, Ints]:
    """One table, and where each part begins."""
    starts = np.array([0, *accumulate(map(len, parts))])
    return np.concatenate(parts, dtype=parts[0].dtype), starts


def _lay_out_tariff(study: Study) -> Tariff:
    if not (pumping := study.brief.pumping):
        return FREE
    return lay_out_tariff(study.network, pumping.price, present_value_factor(pumping, 3600))
