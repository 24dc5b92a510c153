"""The error that users are meant to see."""

from collections.abc import Iterable

MOST_NAMES_SHOWN = 8
MOST_PROBLEMS = 50
"""Of one file. More are not listed."""


class InputError(ValueError):
    """Bad input. Each of `problems` is a sentence that names a cause and its place."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def raise_if_any(problems: Iterable[str]) -> None:
    """Report all problems in one go, each once."""
    if distinct := dict.fromkeys(problems):
        raise InputError(*distinct)


def listing(names: Iterable[str]) -> str:
    """Names for a message, cut short when there are many."""
    everything = list(names)
    shown = ", ".join(everything[:MOST_NAMES_SHOWN])
    hidden = len(everything) - MOST_NAMES_SHOWN
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
