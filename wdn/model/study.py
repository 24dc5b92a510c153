"""A study: a network, its decisions, its limits and its load cases."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wdn.model.arrays import Bools, Design, Designs, Floats, Ints, frozen
from wdn.model.brief import Action, Brief, Choice
from wdn.model.brief_checks import brief_problems
from wdn.model.decisions import Decision, build_decisions
from wdn.model.errors import InputError, counted, listing, raise_if_any
from wdn.model.limits import Bounds, bound_problems, limit_problems, resolve
from wdn.model.load_case import LoadCase
from wdn.model.moment import at_hour, peak_hour, requested_at, run_duration, varies
from wdn.model.network import Network, State
from wdn.model.option_tables import OptionTables, option_tables
from wdn.model.overview import Overview
from wdn.model.period import MOST_STEPS, StepCounter


class Study:
    """Checked when it is made and never changed after; `revised` makes a new one."""

    def __init__(self, network: Network, brief: Brief) -> None:
        self.brief = brief
        self.file_network = network
        """The network as it was read."""
        adjusted = replace(network, hazen_williams=brief.hazen_williams)
        if brief.whole_run:
            StepCounter(network.operation.times, run_duration(network))  # refuses too long a run
            adjusted = at_hour(adjusted, peak_hour(network))
        self.network, self.decisions = build_decisions(adjusted, brief)
        """`network` also has the parallel pipes that a design may lay, after the file's links."""
        raise_if_any(self._brief_problems())
        raise_if_any(problem for case in brief.load_cases for problem in self._case_problems(case))

    def __repr__(self) -> str:
        return self._overview().text()

    def _repr_html_(self) -> str:
        return self._overview().html()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def name(self) -> str:
        return self.brief.name

    @property
    def load_cases(self) -> tuple[LoadCase, ...]:
        return self.brief.load_cases

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal studies; the key of every cache."""
        file = self.file_network.file
        described = ascii((self.file_network, self.brief)).encode()
        return hashlib.sha256(described + (file.content if file else b"")).hexdigest()[:16]

    def revised(self, **changes: Any) -> "Study":
        """The same network with some fields of the brief changed."""
        return Study(self.file_network, replace(self.brief, **changes))

    @cached_property
    def tables(self) -> OptionTables:
        return option_tables(self.network, self.decisions)

    @property
    def largest_design(self) -> Design:
        return (self.tables.counts - 1).astype(np.int16)

    def checked(self, designs: ArrayLike) -> Designs:
        """One design or many as a matrix, after checking that every entry names an option."""
        matrix = np.atleast_2d(np.asarray(designs))
        if matrix.ndim != 2 or matrix.shape[1] != len(self.decisions):
            raise InputError(f"A design of {self.name} has {len(self.decisions)} entries.")
        if matrix.size and matrix.dtype.kind not in "iu":
            raise InputError("A design holds whole numbers: the option taken at each decision.")
        counts = self.tables.counts
        plainly_inside = not matrix.size or 0 <= matrix.min() <= matrix.max() < counts.min()
        outside: ArrayLike = (
            [] if plainly_inside else ((matrix < 0) | (matrix >= counts)).any(axis=0)
        )
        if names := listing(self.decisions[index].name for index in np.flatnonzero(outside)):
            raise InputError(f"The design names an option that decision {names} does not have.")
        # A read-only array is another type to numba, and would be compiled for anew.
        return np.require(matrix, np.int16, ["C_CONTIGUOUS", "WRITEABLE"])

    def cost(self, designs: Designs) -> Floats:
        return self.tables.cost[np.arange(len(self.decisions)), designs].sum(axis=-1)

    def link_options(self, design: Design) -> Ints:
        """The column of `tables` that the design takes at each link."""
        return np.append(design, 0).astype(int)[self.tables.decision_of]

    def state(self, design: Design | None = None, case: LoadCase | None = None) -> State:
        """The network with a design built (by default as in the file), under a load case."""
        state = self.network.state
        if design is not None:
            links, option = np.arange(len(self.network.links)), self.link_options(design)
            diameter, roughness = self.tables.diameter, self.tables.roughness
            state = replace(
                state, diameter=diameter[links, option], roughness=roughness[links, option]
            )
        return (case or self.load_cases[0]).apply(self.network, state)

    def bounds(self, case: LoadCase | None = None, *, whole_run: bool = False) -> Bounds:
        """As stated, without guards. In a run, every junction that ever draws is a consumer."""
        case = case or self.load_cases[0]
        in_run = whole_run or self.follows_run(case)
        demand = self.demand_range(case)[1] if in_run else self.state(case=case).demand
        return resolve(
            [self.brief.limits, case.limits],
            self.network,
            consumers=demand > 0,
            in_play=(self.tables.decision_of >= 0) | (not self.decisions),
            new=self._new_pipes,
            eased=self.brief.eased,
        )

    def demand_range(self, changes: LoadCase) -> tuple[Floats, Floats]:
        """Each node's least and greatest demand in a run, before and after these changes."""
        network, demands = self.network, list(self._demand_range)
        for usual in self._demand_range:
            demands.append(changes.apply(network, replace(network.state, demand=usual)).demand)
        return np.min(demands, axis=0), np.max(demands, axis=0)

    @cached_property
    def _demand_range(self) -> tuple[Floats, Floats]:
        network, step = self.network, self.network.operation.times.pattern_step
        longest = max(map(len, network.operation.patterns.values()), default=1)
        least = greatest = network.state.demand
        for period in range(min(longest, MOST_STEPS)):
            demand = requested_at(network, period * step)
            least, greatest = np.minimum(least, demand), np.maximum(greatest, demand)
        return least, greatest

    def follows_run(self, case: LoadCase) -> bool:
        """Whether the load case is the peak step of the whole run, and no moment of its own."""
        return self.brief.whole_run and case.is_plain

    def choices(self, design: Design) -> dict[str, Choice]:
        """What the design does to each pipe in play."""
        return {
            pipe: decision.choice(index)
            for decision, index in zip(self.decisions, design, strict=True)
            for pipe in decision.pipes
        }

    def design(self, choices: Mapping[str, Choice | float]) -> Design:
        """The design that makes these choices. Pipes that are not named stay as in the file.

        A bare number is the bore of a new pipe, in m.
        """
        chosen = as_choices(choices)
        in_play = {pipe for decision in self.decisions for pipe in decision.pipes}
        problems = []
        if unknown := [pipe for pipe in choices if pipe not in in_play]:
            problems.append(f"Pipe {listing(unknown)} is not a decision of {self.name}.")
        design, missing = [], []
        for decision in self.decisions:
            named = {pipe: chosen[pipe] for pipe in decision.pipes if pipe in chosen}
            found = {pipe: decision.find(choice) for pipe, choice in named.items()}
            problems += [
                decision.refusal(pipe, named[pipe])
                for pipe, index in found.items()
                if index is None
            ]
            if len(set(found.values()) - {None}) > 1:
                problems.append(f"The pipes of group {decision.name} must share one size.")
            design.append(next(iter(found.values())) if found else self._as_in_file(decision))
            if not found and design[-1] is None:
                missing.append(decision.name)
        if missing:
            problems.append(
                f"Pipe {listing(missing)} has no catalogue size in the design or in the model."
            )
        raise_if_any(problems)
        return np.array(design, dtype=np.int16)

    @cached_property
    def file_design(self) -> Design | None:
        """The sizes in the model as a design, if they are all options."""
        design = [self._as_in_file(decision) for decision in self.decisions]
        return frozen(np.array(design), np.int16) if design and None not in design else None

    @property
    def references(self) -> dict[str, Design]:
        """The published designs that this study's options can still express, by name. Copies."""
        return {name: design.copy() for name, design in self._references.items()}

    @cached_property
    def _references(self) -> dict[str, Design]:
        designs = {}
        for reference in self.brief.references:
            try:
                designs[reference.name] = self.design(reference.choices)
            except InputError:
                continue
        return designs

    @property
    def time_covered(self) -> str:
        """In words: what a verdict on a design is good for."""
        if self.brief.whole_run:
            return "the whole run"
        return f"hour {self.network.hour:g} alone" if varies(self.file_network) else "steady demand"

    def _overview(self) -> Overview:
        network = self.file_network
        kinds = Counter[str](node.kind for node in network.nodes)
        kinds.update(link.kind for link in network.links)
        facts = {
            "Network": ", ".join(counted(number, kind) for kind, number in kinds.items()),
            "Decisions": f"{len(self.decisions):,}",
            "Time": self.time_covered,
            "Load cases": listing(case.name for case in self.load_cases),
        }
        return Overview(f"Study {self.name!r}", facts, network.notes)

    def _as_in_file(self, decision: Decision) -> int | None:
        left = decision.find(Choice(action=Action.LEAVE))
        if left is not None:
            return left
        links = (self.network.links[self.network.link_index[pipe]] for pipe in decision.pipes)
        found = {decision.find(Choice(link.diameter, Action.LAY)) for link in links}
        return found.pop() if len(found) == 1 else None

    @cached_property
    def _new_pipes(self) -> Bools:
        laid = np.zeros(len(self.network.links), dtype=bool)
        for decision in self.decisions:
            replaces = any(option.action == Action.LAY for option in decision.options)
            links = decision.links if replaces else decision.links[len(decision.pipes) :]
            laid[[self.network.link_index[link] for link in links]] = True
        return laid

    def _brief_problems(self) -> Iterator[str]:
        brief = self.brief
        yield from limit_problems(brief.limits, self.network)
        yield from brief_problems(brief, self.network)
        if not 9 <= brief.hazen_williams <= 12:
            yield f"The Hazen-Williams constant is {brief.hazen_williams:g}; it must be 9 to 12."
        for name in ("pressure_tolerance", "velocity_tolerance"):
            if not 0 <= getattr(brief, name) < math.inf:
                yield f"The {name.replace('_', ' ')} must be zero or more."
        if not brief.load_cases:
            yield "A study needs at least one load case."
        names = Counter(case.name for case in brief.load_cases)
        if repeated := [name for name, count in names.items() if count > 1]:
            yield f"More than one load case is called {listing(repeated)}."
        for case in brief.load_cases:
            problems = [*case.problems(self.network), *limit_problems(case.limits, self.network)]
            yield from (self._in_case(case, problem) for problem in problems)
        stranded = self.network.cut_off(np.ones(len(self.network.links), dtype=bool))
        if ids := [self.network.nodes[index].id for index in np.flatnonzero(stranded)]:
            yield f"Junction {listing(ids)} has no path to any reservoir or tank."

    def _case_problems(self, case: LoadCase) -> Iterator[str]:
        for problem in bound_problems(self.bounds(case), self.network):
            yield self._in_case(case, problem)

    def _in_case(self, case: LoadCase, problem: str) -> str:
        return f"Load case '{case.name}': {problem}" if len(self.load_cases) > 1 else problem


def as_choices(given: Mapping[str, Choice | float]) -> dict[str, Choice]:
    if odd := [str(pipe) for pipe, each in given.items() if not isinstance(each, Choice | Real)]:
        raise InputError(f"Give pipe {listing(odd)} a bore in m, or a Choice.")
    return {
        pipe: each if isinstance(each, Choice) else Choice(float(each))
        for pipe, each in given.items()
    }
