"""The options that describe a study. Each is the argument of `load_study` that has its name."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any

from wdn.model.limit_kinds import GUARDS
from wdn.model.units import LITRE, MILLIMETRE


def finite_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        hint = "; write it with a decimal point and no commas" if "," in text else ""
        raise argparse.ArgumentTypeError(f"'{text}' is not a number{hint}")
    return number


def _hour(text: str) -> float | str:
    if text.lower() in ("peak", "all"):
        return text.lower()
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)", text):
        return int(clock[1]) + int(clock[2]) / 60
    try:
        hour = finite_number(text)
    except argparse.ArgumentTypeError:
        hour = -1.0
    if hour < 0:
        raise argparse.ArgumentTypeError(
            f"'{text}' must be 'all', 'peak' or a number of hours from 0 up"
        )
    return hour


class _Lock(argparse.Action):
    def __call__(
        self,
        _: object,
        args: argparse.Namespace,
        text: object,
        __: object = None,
    ) -> None:
        pipe, choice = str(text).rpartition("=")[::2]
        if not (pipe and choice):
            raise argparse.ArgumentError(self, f"'{text}' must have the form PIPE=SIZE")
        args.lock = {**(args.lock or {}), pipe: f"{choice} mm" if choice[-1].isdigit() else choice}


def _text(metavar: str, help: str, read: Callable[[str], Any] = str) -> dict[str, Any]:
    return {"type": read, "metavar": metavar, "help": help}


def _figure(metavar: str, help: str, unit: float = 1.0) -> dict[str, Any]:
    return _text(metavar, help, lambda text: finite_number(text) * unit)


def _flag(help: str) -> dict[str, Any]:
    return {"action": "store_true", "default": None, "help": help}


GROUPS = {
    "completing or overriding the study": {
        "catalog": _text("FILE", "sizes and prices, such as diameter_mm,cost_per_m"),
        "example_prices": _flag("use a made-up price list"),
        "hour": _text(
            "H|peak|all",
            "a moment of the model's patterns, or its whole run (default: the study's, or 0)",
            _hour,
        ),
        "crs": _text("CODE", "the model's coordinate system, such as EPSG:27700"),
    },
    "limits": {
        "min_pressure": _figure("M", "least pressure, in m"),
        "max_pressure": _figure("M", "greatest pressure, in m"),
        "min_velocity": _figure("M/S", "least velocity, in m/s"),
        "max_velocity": _figure("M/S", "greatest velocity, in m/s"),
        "max_head_loss": _figure("M_PER_KM", "greatest head loss in the pipes in play"),
        "tank_reserve": _figure("M", "least level above each tank's floor, with --hour all"),
        "tank_end_level": _figure("M", "level that each tank must reach on the last day"),
        "min_burst_share": _figure("SHARE", "of the demand to deliver in any burst, such as 0.8"),
        "ease_limits": _flag("lower the least pressure where no sizing can meet it"),
        "lift": _text("GUARDS", f"guards to turn off: all, or some of {', '.join(GUARDS)}"),
    },
    "what may be built": {
        "pipes": _text("LIST", "in play: ids, P1-P9, tag:NAME, size:100-150 (mm) or unsized"),
        "actions": _text("LIST", "some of leave,parallel,lay,reline (default: lay)"),
        "lock": _text("PIPE=SIZE", "fix a bore in mm, or 'leave'; may be repeated")
        | {"action": _Lock},
        "min_diameter": _figure("MM", "lay no smaller bore", MILLIMETRE),
        "taper": _flag("feed no new pipe only through smaller new ones"),
        "group_runs": _flag("give each run of pipes between forks one size"),
    },
    "fire": {
        "fire_flow": _figure("LPS", "that each hydrant in turn must give, in L/s", LITRE),
        "hydrants": _text("LIST", "junctions (default: all that have demand)"),
        "fire_pressure": _figure("M", "to be left at the hydrant and all consumers (default: 14)"),
        "fire_velocity": _figure("M/S", "greatest velocity in a fire"),
    },
    "adding the present value of pumping to the cost": {
        "energy_price": _figure("X", "of a kWh (default: the model's prices and tariffs)"),
        "years": _figure("N", "default: 20"),
        "discount_rate": _figure("PERCENT", "a year (default: 5)"),
    },
}
NAMES = [name for group in GROUPS.values() for name in group]


def add_study_options(parser: argparse.ArgumentParser) -> None:
    for title, options in GROUPS.items():
        group = parser.add_argument_group(title)
        for name, declaration in options.items():
            group.add_argument(f"--{name.replace('_', '-')}", **declaration)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in NAMES if (value := getattr(args, name)) is not None}
