"""Simulated annealing that tries many moves at once and then takes those that combine well."""

import math
from typing import NamedTuple

import numpy as np

from wdn.evaluation.compiled.columns import COST, VIOLATION
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Design, Designs, Floats, Ints
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import MOST_CHANGES, Layout, apply_move, copy_row, draw_move
from wdn.search.random_streams import Stream, new_stream, uniform

COMBINATIONS = 16
MOST_DRAWS = 20
FEASIBLE_SHARE = 0.2
PENALTY_DRIFT = 0.03
PENALTY_RANGE = 1e5
PATIENCE, LONGEST_STREAK = 30, 100
"""The penalty drifts faster while the walk stays on one side of the limits for many steps."""


class Goal(NamedTuple):
    """Minimise cost + penalty × violation - reward × the score in `column`."""

    penalty: float
    reward: float = 0.0
    column: int = COST


class Proposals(NamedTuple):
    designs: Designs
    moves: Ints
    sizes: Ints
    allowance: Floats
    """How much worse each trial may be and still be taken."""
    combined: Designs
    combined_allowance: Floats


def anneal(
    layout: Layout,
    rng: np.random.Generator,
    start: Design,
    goal: Goal,
    temperatures: Floats,
    batch: int,
) -> Strategy[float]:
    """One step at each temperature. The penalty drifts to keep the walk near the limits.

    Returns the last penalty, for the next walk to begin with.
    """
    stream, design = new_stream(rng), start.copy()
    trials = Proposals(
        designs=np.empty((batch, len(start)), np.int16),
        moves=np.empty((batch, MOST_CHANGES, 2), np.int64),
        sizes=np.empty(batch, np.int64),
        allowance=np.empty(batch),
        combined=np.empty((COMBINATIONS, len(start)), np.int16),
        combined_allowance=np.empty(COMBINATIONS),
    )
    scores = (yield design[None, :]).table[0].copy()
    dearest = max(float(layout.cost.max()), 1e-9)
    was_feasible, streak = False, 0
    for temperature in temperatures:
        propose(layout, stream, design, scores, goal, temperature, trials)
        table = (yield trials.designs).table
        if count := combine(design, scores, goal, trials, table):
            table = (yield trials.combined[:count]).table
            settle(design, scores, goal, trials, table)
        feasible = bool(scores[VIOLATION] == 0)
        streak = min(streak + 1, LONGEST_STREAK) if feasible == was_feasible else 0
        drift = PENALTY_DRIFT * (FEASIBLE_SHARE - feasible) * (1 + streak / PATIENCE)
        penalty = goal.penalty * math.exp(drift)
        penalty = min(max(penalty, dearest / PENALTY_RANGE), dearest * PENALTY_RANGE)
        goal, was_feasible = Goal(penalty, goal.reward, goal.column), feasible
    return goal.penalty


@inlined
def _energy(scores: Floats, goal: Goal) -> float:
    energy = scores[COST] + goal.penalty * scores[VIOLATION] - goal.reward * scores[goal.column]
    return math.inf if math.isnan(energy) else energy


@compiled
def propose(
    layout: Layout,
    stream: Stream,
    design: Design,
    scores: Floats,
    goal: Goal,
    temperature: float,
    trials: Proposals,
) -> None:
    """Draw moves, passing over those whose price alone rules them out."""
    most_gain = goal.penalty * scores[VIOLATION] if goal.reward == 0 else math.inf
    for trial in range(len(trials.designs)):
        move, size = trials.moves[trial], 0
        allowance = -temperature * math.log(uniform(stream))
        for _ in range(MOST_DRAWS):
            size = draw_move(layout, design, stream, move)
            price = 0.0
            for change in range(size):
                decision, option = move[change, 0], move[change, 1]
                price += layout.cost[decision, option] - layout.cost[decision, design[decision]]
            if size and price < allowance + most_gain:
                break
        trials.sizes[trial], trials.allowance[trial] = size, allowance
        copy_row(design, trials.designs[trial])
        apply_move(move, size, trials.designs[trial])


@compiled
def combine(design: Design, scores: Floats, goal: Goal, trials: Proposals, table: Floats) -> int:
    """Take the first acceptable trial, and line up the others on top of it."""
    energy, count = _energy(scores, goal), -1
    for trial in range(len(table)):
        if not _energy(table[trial], goal) - energy < trials.allowance[trial]:
            continue
        if count < 0:
            copy_row(trials.designs[trial], design)
            copy_row(table[trial], scores)
            count = 0
            continue
        # Each acceptable move is tried with and without those before it.
        for earlier in range(count + 1):
            if count == len(trials.combined):
                return count
            base = design if earlier == 0 else trials.combined[earlier - 1]
            copy_row(base, trials.combined[count])
            apply_move(trials.moves[trial], trials.sizes[trial], trials.combined[count])
            before = 0.0 if earlier == 0 else trials.combined_allowance[earlier - 1]
            trials.combined_allowance[count] = before + trials.allowance[trial]
            count += 1
    return max(count, 0)


@compiled
def settle(design: Design, scores: Floats, goal: Goal, trials: Proposals, table: Floats) -> None:
    least = _energy(scores, goal)
    for row in range(len(table)):
        energy = _energy(table[row], goal) - trials.combined_allowance[row]
        if energy < least:
            least = energy
            copy_row(trials.combined[row], design)
            copy_row(table[row], scores)
