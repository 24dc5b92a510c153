"""The runs that are kept in the user's data folder, one file each."""

import errno
import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from wdn.io.atomic import write_atomically
from wdn.io.runs.records import Header
from wdn.io.runs.run_file import SUFFIX, SavedRun, dump_run, parse_run, read_header
from wdn.io.studies.load import read_file
from wdn.model.errors import InputError
from wdn.model.run import Run


def data_folder() -> Path:
    return Path(os.environ.get("WDN_DATA_DIR") or user_data_path("wdn", appauthor=False))


def save_run(saved: SavedRun | Run, path: str | Path) -> None:
    """Write a run with its study, and any shortlist and scenarios, as one file: `NAME.wdn`."""
    saved = SavedRun(saved, Path(path).stem) if isinstance(saved, Run) else saved
    write_atomically(Path(path), dump_run(saved))


def open_run(path: str | Path) -> SavedRun:
    """Read a saved run. A damaged file, or one from a newer version, raises InputError."""
    return parse_run(read_file(Path(path)), Path(path).name)


@dataclass(frozen=True)
class RunEntry:
    """A file in the store. It has a header, or a problem that says why it cannot be read."""

    id: str
    header: Header | None = None
    problem: str | None = None


class RunStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "runs"

    def save(self, saved: SavedRun) -> Path:
        """Raises OSError if the file cannot be written; what was saved before is then intact."""
        path = self._path(saved.run.id)
        if path.exists() and _entry(path).problem:
            raise FileExistsError(errno.EEXIST, "a damaged or newer file has its name", str(path))
        self.folder.mkdir(parents=True, exist_ok=True)
        save_run(saved, path)
        return path

    def list(self) -> list[RunEntry]:
        """Newest first, then the files that cannot be read."""
        entries = [_entry(path) for path in sorted(self.folder.glob(f"*{SUFFIX}"))]
        return sorted(entries, key=lambda e: e.header.started if e.header else "", reverse=True)

    def load(self, id: str) -> SavedRun:
        return open_run(self._path(id))

    def delete(self, id: str) -> None:
        self._path(id).unlink(missing_ok=True)

    def _path(self, id: str) -> Path:
        path = self.folder / f"{id}{SUFFIX}"
        if path.parent != self.folder:
            raise InputError(f"There is no saved run '{id}'.")
        return path


def _entry(path: Path) -> RunEntry:
    try:
        with path.open("rb") as file:
            return RunEntry(path.stem, header=read_header(file, path.name))
    except InputError as error:
        return RunEntry(path.stem, problem=str(error))
    except OSError as error:
        return RunEntry(path.stem, problem=f"{path.name} cannot be read: {error.strerror}.")
