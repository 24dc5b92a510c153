"""The models of tests/cases/day, their true optima, and what EPANET makes of an export."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

import wdn
from wdn.hydraulics.epanet.project import Project
from wdn.io.inp.export import export_inp
from wdn.model.scores import Objective
from wdn.search.optimizer import Optimizer

CASES = Path(__file__).parent / "cases" / "day"
DURATION, PRESSURE, DELIVERED, WEEK = 0, 11, 31, 7 * 86_400


@dataclass
class Week:
    hours: np.ndarray
    pressure: dict
    """In the file's units, by node. A tank's is its level."""
    delivered: dict


def study_of(name, **options):
    options = {"catalog": CASES / "prices.csv", "min_pressure": 20} | options
    return wdn.load_study(CASES / f"{name}.inp", **options)


def edited(name, folder, *changes, **options):
    """The study of a model in which each first text is replaced by the second."""
    text = (CASES / f"{name}.inp").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "edited.inp").write_text(text)
    options = {"catalog": CASES / "prices.csv", "min_pressure": 20} | options
    return wdn.load_study(folder / "edited.inp", **options)


class CheapestFirst(Optimizer):
    """Finds the true optimum of a tiny study, and so exploits all that is left unchecked."""

    name = title = summary = "cheapest first"
    objectives = frozenset({Objective.COST})

    def steps(self, search):
        study = search.study
        designs = np.array(list(product(*map(range, study.tables.counts))), dtype=np.int16)
        for design in designs[np.argsort(study.cost(designs), kind="stable")]:
            if search.evaluate(design).feasible[0]:
                return
            yield


def cheapest(study):
    return wdn.optimize(study, "cost", CheapestFirst(), max_evaluations=1000, workers=1)


def bores(run):
    choices = run.study.choices(run.designs[run.chosen])
    return {pipe: round(1000 * choice.diameter) for pipe, choice in choices.items()}


def week_of(run):
    text = export_inp(run.study, run.designs[run.chosen]).content.decode()
    ids, rows = list(run.study.network.node_index), []
    with Project(text) as project:
        numbers = [project.call("getnodeindex", node) for node in ids]
        project.call("settimeparam", DURATION, WEEK)
        project.call("openH")
        project.call("initH", 0)
        while not rows or project.call("nextH"):
            seconds = project.call("runH")
            read = [
                [project.call("getnodevalue", n, k) for n in numbers] for k in (PRESSURE, DELIVERED)
            ]
            rows.append((seconds / 3600, *read))
        project.call("closeH")
    hours, *tables = (np.array(each) for each in zip(*rows, strict=True))
    return Week(hours, *(dict(zip(ids, table.T, strict=True)) for table in tables))
