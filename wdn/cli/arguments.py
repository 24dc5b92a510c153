"""Arguments that several commands share."""

import argparse
import logging

from wdn.cli.study_options import add_study_options, given_options
from wdn.cli.study_options import finite_number as finite_number
from wdn.cli.terminal import note
from wdn.loading.load import load_study
from wdn.model.study import Study


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        metavar="STUDY",
        help="a sample (see 'wdn samples'), a study.toml, a workbook, an .inp file or a saved run",
    )
    add_study_options(parser)


def study_from(args: argparse.Namespace) -> Study:
    return study_with_notes(args)[0]


def study_with_notes(args: argparse.Namespace) -> tuple[Study, list[str]]:
    """Also shows the notes: what was assumed in reading the model and its tables."""
    logger, handler = logging.getLogger("wdn"), _Notes()
    logger.addHandler(handler)
    try:
        study = load_study(args.study, **given_options(args))
    finally:
        logger.removeHandler(handler)
    for remark in study.network.notes:
        handler.add(remark)
    return study, handler.notes


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.add(record.getMessage())

    def add(self, remark: str) -> None:
        self.notes.append(remark)
        note(f"Note: {remark}")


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


def objective_name(text: str) -> str:
    """The JSON's spelling, network_resilience, is as good as the option's own."""
    return text.replace("_", "-")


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


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise argparse.ArgumentTypeError(f"'{text}' must have the form NAME=VALUE")
    return name.strip().replace("-", "_"), value.strip()
