"""What each argument of `load_study` does to the study that was read. None changes nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wdn.io.studies.bundle import with_checked_crs
from wdn.io.studies.load import at_hour, read_file, with_prices
from wdn.io.studies.stated_limits import STATED_LIMITS
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.questions import Dialogue
from wdn.io.unit_text import parse_choice
from wdn.loading.lists import Names, actions_in, guards_in, junctions_in, pipes_in
from wdn.model.brief import DEFAULT_CATALOG, Brief, Choice, FireFlow, Hydrants, Pumping
from wdn.model.errors import InputError, listing
from wdn.model.example_prices import EXAMPLE_CURRENCY, EXAMPLE_NOTE, example_prices
from wdn.model.jobs import SIZING, plan_job
from wdn.model.moment import peak_hour
from wdn.model.network import Network, NodeKind
from wdn.model.study import Study
from wdn.model.units import LITRE

GREATEST_LIKELY_FIRE_FLOW = 2.0
LEAST_LIKELY_DISCOUNT_RATE = 0.2


@dataclass
class UncheckedStudy:
    """A study that is not checked yet, so that an argument may complete or mend it."""

    network: Network
    brief: Brief
    notes: list[str] = field(default_factory=list)
    """Held back until the study is known to be sound, so that a bad value gets one message."""

    def study(self) -> Study:
        study = Study(self.network, with_checked_crs(self.network, self.brief))
        for note in self.notes:
            Dialogue().say(note)
        return study

    def set(self, **fields: Any) -> None:
        given = {name: value for name, value in fields.items() if value is not None}
        self.brief = replace(self.brief, **given)

    def set_figures(self, **fields: float | None) -> None:
        self.set(**_figures(fields))

    def set_hour(self, hour: float | str | None) -> None:
        if hour is None:
            return
        self.set(whole_run=hour == "all")
        if hour in ("all", "peak"):
            hour = peak_hour(self.network) if hour == "peak" else 0.0
        self.network = at_hour(self.network, _figure("hour", hour, "a number, 'peak' or 'all'"))

    def set_prices(self, catalog: str | Path | None, example: bool) -> None:
        if catalog is not None and example:
            raise InputError("Give a price list or ask for the example prices, not both.")
        if catalog is not None:
            path = Path(catalog)
            prices = read_catalog(read_file(path), path.name, self.network.law)
            self.brief = with_prices(self.brief, prices)
        elif example:
            catalogs = {**self.brief.catalogs, DEFAULT_CATALOG: example_prices(self.network)}
            self.set(catalogs=catalogs, currency=EXAMPLE_CURRENCY)
            self.notes.append(EXAMPLE_NOTE)

    def set_job(self, pipes: Names | None, actions: Names | None) -> None:
        if pipes is None and actions is None:
            return
        job = plan_job(
            self.network,
            self.brief.catalogs.get(DEFAULT_CATALOG),
            None if pipes is None else pipes_in(pipes, self.network),
            SIZING if actions is None else actions_in(actions),
        )
        if self.brief.rules not in (Brief.rules, job.rules):
            self.notes.append(
                "The pipes and actions given replace all of the study's own decisions."
            )
        self.set(rules=job.rules)
        if self.brief.catalogs:
            self.notes += job.notes

    def set_locks(self, locks: Mapping[str, Choice | float | str] | None) -> None:
        if locks and not self.brief.catalogs:
            raise InputError("A lock needs a price list. Add --catalog or --example-prices.")
        if locks and not isinstance(locks, Mapping):
            raise InputError(f"The lock is {locks!r}; give a size by pipe, as in {{'P1': 0.2}}.")
        if locks:
            given = {str(pipe): _choice(pipe, choice) for pipe, choice in locks.items()}
            self.set(locked={**self.brief.locked, **given})

    def set_limits(self, **limits: float | None) -> None:
        changes: dict[str, Any] = _figures(limits)
        for name in list(changes):
            if own := _with_own_limit(self.brief, name):
                label = STATED_LIMITS[name].label.lower()
                self.notes.append(f"The study's own {label} still holds for {listing(own)}.")
            if "pressure" in name:
                # A head for the whole network would win over the pressure that overrides it.
                changes[name.replace("pressure", "head")] = None
        if "min_pressure" in changes:
            self.set(eased={})
        self.set(limits=replace(self.brief.limits, **changes))

    def set_tank_limits(self, **limits: float | None) -> None:
        if not _figures(limits):
            return
        if not any(node.kind == NodeKind.TANK for node in self.network.nodes):
            raise InputError("A tank level is given, but the model has no tank.")
        if not self.brief.whole_run:
            raise InputError("A tank level is a limit on the whole run. Add --hour all.")
        self.set_limits(**limits)

    def lift_guards(self, guards: Names | None) -> None:
        if guards is not None:
            self.set(lifted=tuple(dict.fromkeys([*self.brief.lifted, *guards_in(guards)])))

    def set_fire(self, flow: float | None, hydrants: Names | None, **limits: float | None) -> None:
        fire, changes = self.brief.fire, _figures(limits)
        if flow is not None:
            flow = _figure("fire flow", flow)
            if flow > GREATEST_LIKELY_FIRE_FLOW:
                self.notes.append(
                    f"The fire flow is {flow / LITRE:,g} L/s, far more than design codes ask."
                )
            fire = fire or FireFlow(())
            if hydrants is None:
                sets = (*(each for each in fire.hydrants if each.junctions), Hydrants(flow))
            else:
                sets = (Hydrants(flow, junctions_in(hydrants, self.network)),)
            fire = replace(fire, hydrants=sets)
        elif hydrants is not None or (changes and fire is None):
            raise InputError("Hydrants and the limits in a fire need a fire flow. Add --fire-flow.")
        self.set(fire=fire and replace(fire, **changes))

    def set_pumping(self, **terms: float | None) -> None:
        if not (changes := _figures(terms)):
            return
        pumping = replace(self.brief.pumping or Pumping(), **changes)
        if self.brief.pumping is None and not {"years", "discount_rate"} <= changes.keys():
            self.notes.append(
                f"Pumping is priced over {pumping.years:g} years, discounted at "
                f"{pumping.discount_rate:g}% a year."
            )
        if 0 < changes.get("discount_rate", 0) < LEAST_LIKELY_DISCOUNT_RATE:
            rate = pumping.discount_rate
            self.notes.append(
                f"The discount rate is in percent. For {rate:.0%}, give {rate * 100:g}."
            )
        if not self.network.is_pump.any():
            self.notes.append("The model has no pump, so energy adds nothing to the cost.")
        self.set(pumping=pumping)


def _figures(given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _figure(name, value) for name, value in given.items() if value is not None}


def _figure(name: str, value: Any, expected: str = "a number") -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"The {name.replace('_', ' ')} is {value!r}; give {expected}.") from None


def _choice(pipe: str, choice: Choice | float | str) -> Choice:
    if isinstance(choice, Choice):
        return choice
    if not isinstance(choice, str):
        return Choice(_figure(f"size of pipe {pipe}", choice))
    try:
        return parse_choice(choice)
    except ValueError:
        raise InputError(
            f"Pipe {pipe} cannot be locked at '{choice}'. Give a bore such as '200 mm', "
            "'parallel 8 in', 'reline' or 'leave'."
        ) from None


def _with_own_limit(brief: Brief, name: str) -> list[str]:
    """The elements and load cases where a limit for the whole network is overridden."""
    places: dict[str, object] = {f"junction {id}": own for id, own in brief.limits.nodes.items()}
    places |= {f"pipe {id}": own for id, own in brief.limits.pipes.items()}
    places |= {f"tank {id}": own for id, own in brief.limits.tanks.items()}
    places |= {f"load case '{case.name}'": case.limits for case in brief.load_cases}
    names = (name, name.replace("pressure", "head"))
    return [
        place
        for place, own in places.items()
        if any(getattr(own, each, None) is not None for each in names)
    ]
