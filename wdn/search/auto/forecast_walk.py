"""Annealing on a forecast: thousands of moves for one solve, with a few stops to be checked."""

import math
from typing import NamedTuple

import numpy as np

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Design, Designs, Floats, Ints
from wdn.search.auto.forecast import (
    UNMEASURED,
    Forecast,
    Joints,
    Singles,
    judge_flows,
    judge_pressures,
    set_option,
    survey,
)
from wdn.search.auto.moves import Layout, copy_row, draw_neighbour
from wdn.search.random_streams import Stream, below, uniform

LARGEST_PATCH = 16
ENERGY, VIOLATION, MEASURE, COST, MOVES = range(5)
"""The columns of `Stops.foreseen`."""


class Window(NamedTuple):
    """The decisions that a walk may change, and what their links would do."""

    decisions: Ints
    first_column: Ints
    """For every decision: where its links begin among `links`, or -1."""
    link_counts: Ints
    links: Ints
    price: Floats
    """By decision and option."""
    pumped: Floats
    """By moment, column and option."""
    effect: Singles
    """By moment and column: on each pressure and flow."""
    stored: Floats
    """By column and option: the effect on what each limit on a tank has to spare."""


class Aim(NamedTuple):
    """Minimise cost + penalty × violation - reward × measure."""

    penalty: float
    tank_weight: float
    """What a tank lacks counts this many times in the violation."""
    tolerated: float
    reward: float
    temperature: float
    softness: float
    """Junctions within about this share of the weakest are raised along with it."""
    emphasis: float
    """Raising them counts this many times more than it does in FRI."""


class Stops(NamedTuple):
    designs: Designs
    foreseen: Floats
    """A row for the start, then one for each design."""


@compiled
def walk(
    layout: Layout,
    joints: Joints,
    forecast: Forecast,
    window: Window,
    aim: Aim,
    stream: Stream,
    design: Design,
    cost: float,
    levels: Singles,
    spare: Floats,
    stride: float,
    tries: int,
    stops: Stops,
) -> int:
    """Stop after every `stride` moves that are taken. Returns the number of stops."""
    survey(joints, forecast, levels)
    trial, trial_spare = np.empty(levels.shape, np.float32), np.empty(len(spare))
    move = np.empty((2 * LARGEST_PATCH, 2), np.int64)
    energy, count, taken, size, price = math.inf, -1, -1, 0, 0.0
    for attempt in range(tries):
        if attempt:
            size = _draw(layout, window, design, stream, move)
        allowance = -aim.temperature * math.log(uniform(stream))
        price = 0.0
        for change in range(size):
            decision, option = move[change, 0], move[change, 1]
            price += window.price[decision, option] - window.price[decision, design[decision]]
        room = energy + allowance - cost - price
        if attempt and (not size or (aim.reward == 0 and room < 0)):
            continue
        breach = _exchange(joints, forecast, window, design, move, size)
        violation = aim.tank_weight * _store(window, design, move[:size], spare, trial_spare)
        harm, violation, measure = _judge(
            forecast, window, aim, design, move[:size], levels, trial, violation, room
        )
        if not harm < room or breach > 1e-9:
            _exchange(joints, forecast, window, design, move, size)
            continue
        levels, trial, spare, trial_spare = trial, levels, trial_spare, spare
        energy, cost, taken = cost + price + harm, cost + price, taken + 1
        row = stops.foreseen[count + 1]
        row[ENERGY], row[VIOLATION], row[MEASURE] = energy, violation, measure
        row[COST], row[MOVES] = cost, taken
        if count >= 0:
            copy_row(design, stops.designs[count])
        if taken >= (count + 1) * stride:
            count += 1
            if count == len(stops.designs):
                return count
    return count + (taken > stops.foreseen[count, MOVES]) if count >= 0 else 0


@inlined
def _exchange(
    joints: Joints, forecast: Forecast, window: Window, design: Design, move: Ints, size: int
) -> float:
    """Swap the move's options with the design's, so that a second call undoes the first."""
    breach = 0.0
    for change in range(size):
        decision, option = move[change, 0], move[change, 1]
        move[change, 1], design[decision] = design[decision], option
        first = window.first_column[decision]
        for column in range(first, first + window.link_counts[decision]):
            breach += set_option(joints, forecast, window.links[column], option)
    return breach


@inlined
def _judge(
    forecast: Forecast,
    window: Window,
    aim: Aim,
    design: Design,
    move: Ints,
    levels: Singles,
    trial: Singles,
    violation: float,
    room: float,
) -> tuple[float, float, float]:
    """After a move that has just been exchanged: the harm, the violation and the measure.

    Each moment's pressures, and then its flows, can only add harm. Most moves soon have too much.
    """
    nodes, moments = len(forecast.evenness), len(levels)
    harm = 0.0
    measure = softened = UNMEASURED if forecast.measured else 0.0
    for part in range(moments if levels.shape[1] == nodes else 2 * moments):
        moment = part if part < moments else part - moments
        start, end = (0, nodes) if part < moments else (nodes, levels.shape[1])
        after = trial[moment, start:end]
        copy_row(levels[moment, start:end], after)
        for change in range(len(move)):
            decision, old = move[change, 0], move[change, 1]
            first = window.first_column[decision]
            for column in range(first, first + window.link_counts[decision]):
                pumped = window.pumped[moment, column]
                amount = np.float32(pumped[design[decision]] - pumped[old])
                effect = window.effect[moment, column, start:end]
                for index in range(len(after)):
                    after[index] += amount * effect[index]
        if part < moments:
            judged = judge_pressures(forecast, moment, after, aim.softness, aim.emphasis)
            violation += judged[0]
            measure, softened = min(measure, judged[1]), min(softened, judged[2])
        else:
            violation += judge_flows(forecast, moment, after)
        harm = aim.penalty * max(violation - aim.tolerated, 0.0) - aim.reward * softened
        if not harm < room:
            break
    return harm, violation, measure


@inlined
def _store(window: Window, design: Design, move: Ints, spare: Floats, after: Floats) -> float:
    """What the tanks have to spare after a move. Returns what they lack."""
    lack = 0.0
    for limit in range(len(spare)):
        after[limit] = spare[limit]
        for change in range(len(move)):
            decision, old = move[change, 0], move[change, 1]
            first = window.first_column[decision]
            for column in range(first, first + window.link_counts[decision]):
                stored = window.stored[column, :, limit]
                after[limit] += stored[design[decision]] - stored[old]
        lack += max(-after[limit], 0.0)
    return lack


@inlined
def _draw(layout: Layout, window: Window, design: Design, stream: Stream, move: Ints) -> int:
    """One patch of pipes changes, or one shrinks while another grows."""
    seed, size = window.decisions[below(stream, len(window.decisions))], 0
    paired = uniform(stream) < 0.4
    for half in range(1 + paired):
        step = 2 * half - 1 if paired else 2 * below(stream, 2) - 1
        kind, option = uniform(stream), design[seed] + step
        if not paired and kind < 0.3:
            option = design[draw_neighbour(layout, stream, seed, -1)]
        elif not paired and kind < 0.4:
            option = below(stream, layout.counts[seed])
        reach = 1 if uniform(stream) < 0.5 else int(2 * (LARGEST_PATCH / 2) ** uniform(stream))
        size = _patch(layout, window, design, stream, move, size, seed, option, reach)
        if uniform(stream) < 0.4:
            seed = window.decisions[below(stream, len(window.decisions))]
        else:
            for _ in range(1 + below(stream, 4)):
                seed = draw_neighbour(layout, stream, seed, -1)
    return size


@inlined
def _patch(
    layout: Layout,
    window: Window,
    design: Design,
    stream: Stream,
    move: Ints,
    size: int,
    seed: int,
    option: int,
    reach: int,
) -> int:
    """Spread outwards from the seed: its new option floods its neighbours, or they step with it."""
    first, decision, step = size, seed, option - design[seed]
    floods = uniform(stream) < 0.7
    for _ in range(2 * reach - 1):
        new = option if floods else design[decision] + step
        fits = window.first_column[decision] >= 0 and 0 <= new < layout.counts[decision]
        fits = fits and (new - design[decision]) * step > 0
        for change in range(size):
            fits = fits and move[change, 0] != decision
        if fits:
            move[size, 0], move[size, 1] = decision, new
            size += 1
        if size == first or size == first + reach:
            break
        member = size - 1 if uniform(stream) < 0.5 else first + below(stream, size - first)
        decision = draw_neighbour(layout, stream, move[member, 0], -1)
    return size
