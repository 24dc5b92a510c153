"""Finished runs, kept so that an experiment can resume."""

import json
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from wdn.experiments.trial import Trial
from wdn.io.runs.folder import data_folder
from wdn.model.errors import InputError

FORMAT_VERSION = 1


def default_store_path() -> Path:
    return data_folder() / "experiments.sqlite"


class TrialStore:
    """An SQLite file of trials as compressed JSON; with no path, it lives in memory.

    A write is a transaction, so a kill loses nothing that was saved before it.
    """

    def __init__(self, path: str | Path | None = None) -> None:
        self.path = path
        self._lock = threading.Lock()
        with self._explained():
            if path:
                Path(path).parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(path or ":memory:", 30, check_same_thread=False)
        try:
            self._prepare()
        except InputError:
            self.close()
            raise

    def load(self, key: str, seeds: range) -> list[Trial]:
        query = "SELECT trial FROM trials WHERE key = ? AND seed >= ? AND seed < ? ORDER BY seed"
        with self._explained():
            rows = self._database.execute(query, (key, seeds.start, seeds.stop)).fetchall()
            return [_decoded(blob) for (blob,) in rows]

    def count(self, keys: Sequence[str], seeds: range) -> int:
        """How many of the seeds have a run under any of the keys."""
        query = (
            "SELECT COUNT(DISTINCT seed) FROM trials "
            f"WHERE seed >= ? AND seed < ? AND key IN ({', '.join('?' * len(keys))})"
        )
        with self._explained():
            return self._database.execute(query, (seeds.start, seeds.stop, *keys)).fetchone()[0]

    def save(self, key: str, trials: Iterable[Trial]) -> None:
        rows = [(key, each.seed, zlib.compress(json.dumps(vars(each)).encode())) for each in trials]
        with self._explained(), self._database:
            self._database.executemany("INSERT OR REPLACE INTO trials VALUES (?, ?, ?)", rows)

    def forget(self, key: str) -> None:
        with self._explained(), self._database:
            self._database.execute("DELETE FROM trials WHERE key = ?", (key,))

    def close(self) -> None:
        self._database.close()

    def _prepare(self) -> None:
        with self._explained(), self._database as database:
            database.execute("BEGIN IMMEDIATE")
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version == 0 and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.execute(
                    "CREATE TABLE trials (key TEXT, seed INT, trial BLOB, PRIMARY KEY (key, seed))"
                )
                database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            elif version != FORMAT_VERSION:
                maker = "a newer version of wdn" if version > FORMAT_VERSION else "another program"
                raise sqlite3.DataError(f"{maker} wrote it")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"The experiment store {self.path} cannot be used: {error}. "
                "It is left as it is; move it away to start a new one."
            ) from error


def _decoded(blob: bytes) -> Trial:
    try:
        return Trial(**json.loads(zlib.decompress(blob)))
    except (zlib.error, ValueError, TypeError) as error:
        raise sqlite3.DataError(f"a run in it is damaged ({error})") from error
