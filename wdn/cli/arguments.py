"""Arguments that several commands share."""

import argparse
import math
from typing import Literal

from wdn.cli.terminal import note
from wdn.io.studies.load import load_study
from wdn.model.study import Study


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        metavar="STUDY",
        help="a sample (see 'wdn samples'), a study.toml, a workbook, an .inp file or a saved run",
    )
    group = parser.add_argument_group("completing or overriding the study")
    group.add_argument(
        "--catalog", metavar="FILE", help="sizes and prices, such as diameter_mm,cost_per_m"
    )
    for flag, unit, text in (
        ("--min-pressure", "M", "least pressure, in m"),
        ("--max-pressure", "M", "greatest pressure, in m"),
        ("--min-velocity", "M/S", "least velocity, in m/s"),
        ("--max-velocity", "M/S", "greatest velocity, in m/s"),
    ):
        group.add_argument(flag, type=finite_number, metavar=unit, help=text)
    group.add_argument(
        "--hour",
        type=_hour,
        metavar="H|peak|all",
        help="the time in the model's patterns to take demands at (default: the study's, or 0)",
    )


def study_from(args: argparse.Namespace) -> Study:
    study = load_study(
        args.study,
        catalog=args.catalog,
        min_pressure=args.min_pressure,
        max_pressure=args.max_pressure,
        min_velocity=args.min_velocity,
        max_velocity=args.max_velocity,
        hour=args.hour,
    )
    for remark in study.network.notes:
        note(f"Note: {remark}")
    return study


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, in SI units")


def add_settings_argument(parser: argparse.ArgumentParser | argparse._ArgumentGroup) -> None:
    """`dict(args.settings)` is then ready for `make_optimizer`."""
    parser.add_argument(
        "--set",
        dest="settings",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change one setting of the algorithm; may be repeated",
    )


def finite_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number")
    return number


def count(text: str) -> int:
    return _whole_number(text, least=1)


def seed(text: str) -> int:
    return _whole_number(text, least=0)


def _whole_number(text: str, least: int) -> int:
    try:
        number = int(text)
    except ValueError:
        number = least - 1
    if number < least:
        raise argparse.ArgumentTypeError(f"'{text}' must be a whole number, {least} or more")
    return number


def _hour(text: str) -> float | Literal["peak", "all"]:
    if text.lower() == "all":
        return "all"
    if text.lower() == "peak":
        return "peak"
    try:
        hour = finite_number(text)
    except argparse.ArgumentTypeError:
        hour = -1.0
    if hour < 0:
        raise argparse.ArgumentTypeError(f"'{text}' must be peak, all or an hour from 0 up")
    return hour


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise argparse.ArgumentTypeError(f"'{text}' must have the form NAME=VALUE")
    return name.strip().replace("-", "_"), value.strip()
