"""A run as one file: a zip archive of its study, its model and two JSON members."""

import io
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import IO

import numpy as np
from pydantic import ValidationError

from wdn import __version__
from wdn.io.runs.migrations import migrated
from wdn.io.runs.records import FORMAT, FORMAT_VERSION, DecisionRecord, Header, ResultsRecord, Stamp
from wdn.io.studies.study_file import model_file, study_from_toml, study_to_toml
from wdn.model.arrays import Design, Designs, frozen
from wdn.model.brief import Action, Choice
from wdn.model.decisions import Decision
from wdn.model.errors import InputError, raise_if_any
from wdn.model.run import EpanetCheck, Milestone, Run
from wdn.model.scenario import Scenario
from wdn.model.scores import Column, Scores
from wdn.model.study import Study

SUFFIX = ".wdn"
MOST_UNPACKED_BYTES = 100_000_000
HEADER, RESULTS, STUDY, MODEL = "run.json", "results.json", "study.toml", "network.inp"


@dataclass(frozen=True, eq=False)
class SavedRun:
    """A run, and what the user made of it."""

    run: Run
    name: str = ""
    shortlist: Mapping[str, Design] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)


def dump_run(saved: SavedRun) -> bytes:
    study = saved.run.study
    model_name, model = model_file(study)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr(HEADER, _header(saved, model_name).model_dump_json(indent=2))
        archive.writestr(RESULTS, _results(saved).model_dump_json())
        archive.writestr(STUDY, study_to_toml(study))
        archive.writestr(MODEL, model)
    return buffer.getvalue()


def read_header(file: IO[bytes], name: str) -> Header:
    with _opened(file, name) as (_, header):
        return header


def parse_run(content: bytes, name: str) -> SavedRun:
    """`name` is the file's, for messages."""
    with _opened(io.BytesIO(content), name) as (archive, header):
        results = ResultsRecord.model_validate_json(
            migrated(_member(archive, RESULTS), header.format_version)
        )
        text, model = _member(archive, STUDY).decode("utf-8"), _member(archive, MODEL)
        return _restored(header, results, study_from_toml(text, {header.model_name: model}))


@contextmanager
def _opened(file: IO[bytes], name: str) -> Iterator[tuple[zipfile.ZipFile, Header]]:
    """Whatever is wrong with the file, here or in the caller's block, becomes one InputError."""
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB")
            text = _member(archive, HEADER)
            version = Stamp.model_validate_json(text).format_version
            if version <= FORMAT_VERSION:
                yield archive, Header.model_validate_json(text)
                return
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "its JSON"
        raise _damaged(name, f"{place}: {first['msg']}") from None
    except ValueError as error:
        raise _damaged(name, str(error)) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise _damaged(name, "it is not a complete zip archive") from None
    raise InputError(
        f"{name} was saved by a newer wdn, in format version {version}; wdn {__version__} reads "
        f"up to version {FORMAT_VERSION}. Upgrade wdn to open it. The file is left as it is."
    )


def _damaged(name: str, reason: str) -> InputError:
    reason = " ".join(reason.split()).rstrip(".")
    return InputError(f"{name} is damaged, or is not a saved run: {reason}. It is left as it is.")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"it has no {name}")
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"its {name} is packed by a method that wdn does not use")
    with archive.open(info) as member:
        # With a size given, no more than that is unpacked, whatever the member really holds.
        return member.read(info.file_size + 1)


def _header(saved: SavedRun, model_name: str) -> Header:
    run = saved.run
    return Header(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        id=run.id,
        name=saved.name,
        study_name=run.study.name,
        model_name=model_name,
        started=run.started,
        wdn_version=run.version,
        objective=run.objective,
        algorithm=run.algorithm,
        settings=dict(run.settings),
        seed=run.seed,
        budget=run.budget,
        solver=run.solver,
        ending=run.ending,
        evaluations=run.evaluations,
        seconds=run.seconds,
        progress=run.progress,
        design_count=len(run.designs),
        warnings=run.warnings,
        settled=run.settled,
    )


def _results(saved: SavedRun) -> ResultsRecord:
    run = saved.run
    decisions = [{"pipes": each.pipes, "options": _options(each)} for each in run.study.decisions]
    return ResultsRecord.model_validate(
        {
            "decisions": decisions,
            "designs": run.designs.tolist(),
            "scores": {each.name.lower(): run.scores.table[:, each].tolist() for each in Column},
            "compromise": run.compromise,
            "check": asdict(run.check) if run.check else None,
            "history": [vars(step) | {"design": step.design.tolist()} for step in run.history],
            "shortlist": {name: np.ravel(each).tolist() for name, each in saved.shortlist.items()},
            "scenarios": dict(saved.scenarios),
        }
    )


def _options(decision: Decision) -> list[tuple[Action | None, float, str]]:
    choices = map(decision.choice, range(len(decision.options)))
    return [(choice.action, choice.diameter, choice.size) for choice in choices]


def _restored(header: Header, results: ResultsRecord, study: Study) -> SavedRun:
    numbering = _Numbering(results.decisions, study)
    designs = numbering.designs(results.designs)
    if (results.compromise or 0) >= len(designs):
        raise ValueError("its compromise is not one of its designs")
    for scenario in results.scenarios.values():
        raise_if_any(scenario.problems(study.network))
    steps = zip(
        results.history, numbering.designs([m.design for m in results.history]), strict=True
    )
    run = Run(
        id=header.id,
        started=header.started,
        version=header.wdn_version,
        study=study,
        objective=header.objective,
        algorithm=header.algorithm,
        settings=header.settings,
        seed=header.seed,
        budget=header.budget,
        solver=header.solver,
        ending=header.ending,
        evaluations=header.evaluations,
        seconds=header.seconds,
        progress=header.progress,
        designs=designs,
        scores=_scores(results, study, designs),
        history=tuple(
            Milestone(m.evaluations, m.seconds, m.cost, m.violation, d) for m, d in steps
        ),
        compromise=results.compromise,
        check=_check(results),
        warnings=header.warnings,
        settled=header.settled,
    )
    shortlisted = numbering.designs(list(results.shortlist.values()))
    shortlist = dict(zip(results.shortlist, shortlisted, strict=True))
    return SavedRun(run, header.name, shortlist, results.scenarios)


def _scores(results: ResultsRecord, study: Study, designs: Designs) -> Scores:
    table = np.full((len(designs), len(Column)), np.nan)
    for column in Column:
        values = results.scores.get(column.name.lower(), [None] * len(designs))
        if len(values) != len(designs):
            raise ValueError("its scores do not match its designs")
        table[:, column] = np.array(values, dtype=float)
    scores = Scores(frozen(table))
    capital = study.cost(designs)
    priced = np.isclose(scores.cost, capital + table[:, Column.ENERGY_COST])
    if not priced[scores.converged].all() or np.isnan(scores.violation).any():
        raise ValueError("its scores do not match its study")
    return scores


def _check(results: ResultsRecord) -> EpanetCheck | None:
    if (check := results.check) is None:
        return None
    difference = math.nan if check.head_difference is None else check.head_difference
    return EpanetCheck(check.designs, difference, check.disagreements)


class _Numbering:
    """Takes designs from the file's numbering of decisions and options to the study's."""

    def __init__(self, records: list[DecisionRecord], study: Study) -> None:
        column_of = {record.pipes: column for column, record in enumerate(records)}
        if sorted(r.pipes for r in records) != sorted(each.pipes for each in study.decisions):
            raise ValueError("its decisions do not match its study")
        self._columns = [column_of[decision.pipes] for decision in study.decisions]
        self._options = []
        for decision, column in zip(study.decisions, self._columns, strict=True):
            exact = {option: index for index, option in enumerate(_options(decision))}
            found = [
                exact[action, bore, label]
                if (action, bore, label) in exact
                else decision.find(Choice(bore, action, label))
                for action, bore, label in records[column].options
            ]
            if None in found:
                raise ValueError(f"the options of decision {decision.name} do not match its study")
            self._options.append(np.array(found))

    def designs(self, rows: list[list[int]]) -> Designs:
        width = len(self._columns)
        if any(len(row) != width for row in rows):
            raise ValueError(f"a design does not have {width} entries")
        stored = np.array(rows).reshape(len(rows), width)
        designs = np.empty(stored.shape, np.int16)
        for index, (column, options) in enumerate(zip(self._columns, self._options, strict=True)):
            if ((stored[:, column] < 0) | (stored[:, column] >= len(options))).any():
                raise ValueError("a design names an option that does not exist")
            designs[:, index] = options[stored[:, column].astype(int)]
        return frozen(designs, np.int16)
