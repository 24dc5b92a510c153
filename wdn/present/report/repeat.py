"""The command that repeats a run."""

from dataclasses import dataclass

from wdn.io.runs.run_file import SUFFIX
from wdn.io.studies.samples import sample_names
from wdn.loading.load import load_study
from wdn.model.run import Ending, Run
from wdn.present.wording import file_stem
from wdn.search.registry import OPTIMIZERS


@dataclass(frozen=True)
class Repeat:
    command: str
    run_file: str | None
    """The saved run that the command reads its study from; None for a sample."""
    exact: bool
    """Only a run that no clock and no user ended comes out the same every time."""


def how_to_repeat(run: Run) -> Repeat | None:
    """None for an optimiser that was built in Python, which the command line cannot name."""
    if run.algorithm not in OPTIMIZERS:
        return None
    sample = next((name for name in sample_names() if load_study(name) == run.study), None)
    source = sample or file_stem(run.study.name) + SUFFIX
    words = ["wdn optimize", source, f"--objective {run.objective}", f"--algorithm {run.algorithm}"]
    fields = OPTIMIZERS[run.algorithm].model_fields
    words += [
        f"--set {name}={value}"
        for name, value in run.settings.items()
        if name in fields and value != fields[name].default
    ]
    words.append(f"--seed {run.seed}")
    if run.budget.seconds is not None:
        words.append(f"--time-limit {run.budget.seconds:g}")
    if run.budget.evaluations is not None:
        words.append(f"--max-evaluations {run.budget.evaluations}")
    exact = run.budget.seconds is None and run.ending != Ending.CANCELLED
    return Repeat(" ".join(words), None if sample else source, exact)
