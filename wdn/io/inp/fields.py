"""Reads the words of a line as numbers, times and keywords, and gathers what is wrong."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from wdn.io.inp.document import Line
from wdn.model.errors import MOST_PROBLEMS, InputError

NUMBER = re.compile(r"[+-]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
LARGEST_NUMBER = 1e9
SMALLEST_POSITIVE = 1e-12
LONGEST_QUOTE = 40
IN_AN_HOUR = {"SEC": 3600, "MIN": 60, "HOU": 1}


@dataclass(frozen=True)
class Repair:
    """A line that EPANET 2.3 would refuse or misread, as it should be."""

    line: int
    reason: str
    words: tuple[str, ...] = ()
    """Empty if the line has to become a comment."""
    added: tuple[str, ...] = ()
    """Lines to add at the end of the file."""


@dataclass
class Findings:
    """Reading goes on after a problem, with a harmless value, so that all are found in one go."""

    file_name: str
    problems: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)

    def problem(self, line: Line | None, text: str) -> None:
        self.problems.append((line.number if line else 0, text))
        if len(self.problems) > MOST_PROBLEMS:
            self.raise_if_any()

    def raise_if_any(self) -> None:
        texts = [
            f"{self.file_name}, line {number}: {text}" if number else f"{self.file_name}: {text}"
            for number, text in sorted(self.problems[:MOST_PROBLEMS], key=lambda each: each[0])
        ]
        if len(self.problems) > MOST_PROBLEMS:
            texts.append(f"{self.file_name}: reading stopped after {MOST_PROBLEMS} problems.")
        if texts:
            raise InputError(*dict.fromkeys(texts))


@dataclass(frozen=True, slots=True)
class Fields:
    line: Line
    subject: str
    """What the line describes, such as "pipe 12"."""
    findings: Findings

    def __len__(self) -> int:
        return len(self.line.words)

    def word(self, index: int) -> str:
        return self.line.words[index] if index < len(self.line.words) else ""

    def starts(self, index: int, *keywords: str) -> bool:
        """EPANET knows a keyword by its first letters, in any case."""
        return self.word(index).upper().startswith(keywords)

    def problem(self, text: str) -> None:
        self.findings.problem(self.line, text)

    def repair(self, reason: str, words: Iterable[str] = (), added: Iterable[str] = ()) -> None:
        self.findings.repairs.append(Repair(self.line.number, reason, tuple(words), tuple(added)))

    @contextmanager
    def left_out_if_faulty(self) -> Iterator["Fields"]:
        """The same line, for one that the model can do without: a problem becomes a repair."""
        trial = Fields(self.line, self.subject, Findings(self.findings.file_name))
        yield trial
        for _, fault in trial.findings.problems[:1]:
            self.repair(f"left out, as {fault.rstrip('.')}")

    def number(self, index: int, name: str, default: float | None = None) -> float:
        word = self.word(index)
        if not word and default is not None:
            return default
        if not is_number(word):
            hint = " with a decimal point" if is_number(word.replace(",", ".")) else ""
            self._reject(index, name, f"a number{hint}")
        elif abs(value := float(word)) > LARGEST_NUMBER:
            self._reject(index, name, f"within ±{LARGEST_NUMBER:,.0f}")
        else:
            return value
        return 1.0

    def positive(self, index: int, name: str) -> float:
        if (value := self.number(index, name)) >= SMALLEST_POSITIVE:
            return value
        self._reject(index, name, "above zero")
        return 1.0

    def not_negative(self, index: int, name: str, default: float | None = None) -> float:
        if (value := self.number(index, name, default)) >= 0:
            return value
        self._reject(index, name, "zero or more")
        return 1.0

    def keyword(self, index: int, name: str, choices: Collection[str]) -> str:
        for choice in choices:
            if self.starts(index, choice):
                return choice
        self._reject(index, name, f"one of {', '.join(choices)}")
        return next(iter(choices))

    def reference(self, index: int, kind: str, known: Collection[str]) -> str | None:
        word = self.word(index)
        if word in known:
            return word
        if not word:
            self.problem(f"{self.subject} lacks a {kind}.")
        else:
            alike = [name for name in known if name.casefold() == word.casefold()]
            hint = f" Names are case-sensitive; there is a {kind} {alike[0]}." if alike else ""
            self.problem(f"{self.subject} names {kind} {quoted(word)}, which is not defined.{hint}")
        return None

    def seconds(self, index: int, name: str) -> int:
        return round(self._hours(index, name) * 3600)

    def control_seconds(self, index: int) -> int:
        """In controls and rules EPANET rounds down, so that 8:10 may be a second early."""
        return int(self._hours(index, "time") * 3600)

    def _hours(self, index: int, name: str) -> float:
        """A time such as 1.5, 1:30, 90 MIN or 1:30 PM."""
        parts, unit = self.word(index).split(":"), self.word(index + 1).upper()[:3]
        if len(parts) <= 3 and all(is_number(part) and 0 <= float(part) < 1e7 for part in parts):
            hours = sum(float(part) / 60**place for place, part in enumerate(parts))
            if unit in ("AM", "PM") and hours < 13:
                return hours % 12 + (12 if unit == "PM" else 0)
            if not unit or (unit in (*IN_AN_HOUR, "DAY") and len(parts) == 1):
                return hours * 24 if unit == "DAY" else hours / IN_AN_HOUR.get(unit, 1)
        self._reject(index, name, "a time such as 1:30, 90 MIN or 1:30 PM", words=2)
        return 0

    def _reject(self, index: int, name: str, wanted: str, words: int = 1) -> None:
        word = " ".join(self.line.words[index : index + words])
        found = f"is {quoted(word)}" if word else "is missing"
        self.problem(f"the {name} of {self.subject} {found}; it must be {wanted}.")


def is_number(word: str) -> bool:
    return NUMBER.fullmatch(word) is not None


def quoted(word: str) -> str:
    return f"'{shortened(word)}'"


def shortened(word: str) -> str:
    text = word if len(word) <= LONGEST_QUOTE else f"{word[:LONGEST_QUOTE]}…"
    return text if text.isprintable() else "".join(c if c.isprintable() else "?" for c in text)
