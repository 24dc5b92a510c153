"""Picks the command and turns bad input into a message.

A command is a module of this package with `add_arguments(parser)` and `run(args) -> int`.
Only the one that was asked for is imported, so that `wdn --help` needs no numerical library.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from enum import IntEnum
from importlib import import_module

from wdn import __version__
from wdn.model.errors import InputError

COMMANDS = {
    "app": "Open the dashboard.",
    "samples": "List the sample networks.",
    "simulate": "Solve one design: pressures, flows, cost and reliability.",
    "optimize": "Search for the cheapest design, or for the cost-reliability front.",
    "experiment": "Compare methods over many runs on an equal budget.",
}


class Status(IntEnum):
    """What a command exits with."""

    DONE = 0
    NOT_FEASIBLE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    """Ctrl-C came before there was anything to print."""


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    _survive_any_encoding()
    try:
        args = build_parser(words[0] if words else None).parse_args(words or ["--help"])
        outcome = int(args.run(args))
        sys.stdout.flush()
        return outcome
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {problem}", file=sys.stderr)
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return Status.INTERRUPTED
    except BrokenPipeError:
        # The reader has what it wanted, as in `wdn ... | head`. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.DONE


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """A parser that lists every command and knows the arguments of one."""
    parser = argparse.ArgumentParser(
        prog="wdn",
        description="Size the pipes of water distribution networks: cost against reliability.",
        epilog="Start with 'wdn app' or 'wdn optimize hanoi'. 'wdn COMMAND --help' tells more. "
        "Exit status: 0 done, 1 no feasible design, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"wdn {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == command:
            module = import_module(f"wdn.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _survive_any_encoding() -> None:
    """Names come in any script, and a console may have a legacy code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
