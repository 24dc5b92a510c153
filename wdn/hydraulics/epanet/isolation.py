"""Tries a model in a process of its own, where a crash or a hang of EPANET does no harm."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from wdn.hydraulics.epanet import trial
from wdn.model.arrays import Floats
from wdn.model.errors import InputError
from wdn.model.period import MOST_STEPS

CPU_SECONDS = 5
RUN_CPU_SECONDS = 60
WALL_TIME_FACTOR = 12
"""On a busy machine a second of computing takes longer."""
PYTHON_FAILED = 1
TOO_HARD = (
    "EPANET crashed on this model, or ran out of time or memory. "
    "It may have too many loops for its size; try a part of it, or a skeleton."
)
ERROR = re.compile(rb"^ *(?:Input )?(Error \d+:.*?)\r?\n(?=(.*))", re.MULTILINE)
SUMMARY_ERROR = b"Error 200:"


@dataclass(frozen=True)
class Verdict:
    failure: str = ""
    """Empty if EPANET took the model."""
    errors: tuple[tuple[str, bytes], ...] = ()
    """EPANET's messages, each with the line that it quotes next."""


def try_in_isolation(model: str | bytes, *, solve: bool = True) -> Verdict:
    """The model must not name any file: EPANET would open it."""
    with TemporaryDirectory(prefix="wdn-", ignore_cleanup_errors=True) as name:
        return _launch(Path(name), model, CPU_SECONDS, "solve" if solve else "open")


def run_in_isolation(model: bytes, seconds: int, columns: int) -> Floats:
    """The rows of `trial.record_run`, up to one step too many. The model must name no file."""
    with TemporaryDirectory(prefix="wdn-", ignore_cleanup_errors=True) as name:
        verdict = _launch(Path(name), model, RUN_CPU_SECONDS, "run", seconds, MOST_STEPS + 1)
        if verdict.failure:
            raise InputError(verdict.failure)
        return np.fromfile(Path(name, "results.bin")).reshape(-1, columns)


def _launch(folder: Path, model: str | bytes, cpu_seconds: int, *task: str | int) -> Verdict:
    (folder / "model.inp").write_bytes(model.encode() if isinstance(model, str) else model)
    try:
        finished = subprocess.run(
            [sys.executable, "-P", trial.__file__, *map(str, (cpu_seconds, *task))],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=cpu_seconds * WALL_TIME_FACTOR,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return Verdict(TOO_HARD)
    if finished.returncode == PYTHON_FAILED:
        raise RuntimeError(f"EPANET did not start: {finished.stderr.decode(errors='replace')}")
    if finished.returncode != trial.REFUSED:
        return Verdict(TOO_HARD if finished.returncode else "")
    report = (folder / "report.txt").read_bytes()
    errors = tuple(
        (" ".join(message.decode(errors="replace").split()).rstrip(":"), line.strip())
        for message, line in ERROR.findall(report + b"\n")
        if not message.startswith(SUMMARY_ERROR)
    )
    return Verdict(
        f"EPANET refuses the model: {errors[0][0] if errors else 'no reason given'}.", errors
    )
