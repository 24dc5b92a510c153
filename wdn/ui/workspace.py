"""What one browser has made: studies, runs and jobs. It outlives a reload of the page."""

import secrets
import threading
from dataclasses import dataclass, field
from typing import TypeVar

from wdn.io.runs.folder import RunStore, SavedRun
from wdn.model.arrays import Design
from wdn.model.study import Study
from wdn.ui.job_queue import Job

MOST_WORKSPACES = 50
MOST_STUDIES = 6
MOST_RUNS = 12

Value = TypeVar("Value")


@dataclass(frozen=True)
class Focus:
    """The run and the design that the user is looking at in one study."""

    run_id: str | None = None
    design: Design | None = None


@dataclass(eq=False)
class Workspace:
    """Pages and background jobs both use it. Its mappings are replaced, never changed in place."""

    store: RunStore | None = None
    """None for a visitor, whose runs never reach the server's disk."""
    token: str = field(default_factory=secrets.token_urlsafe)
    last_study: Study | None = None
    own_studies: dict[str, Study] = field(default_factory=dict)
    """The latest form of each study that is not a sample, by name."""
    runs: dict[str, SavedRun] = field(default_factory=dict)
    focus: dict[str, Focus] = field(default_factory=dict)
    """By the study's fingerprint."""
    jobs: dict[str, Job] = field(default_factory=dict)
    looks: dict[Study, Job] = field(default_factory=dict)
    """First looks that are under way, or that ended without a run."""
    abandoned_look: Job | None = None
    """The last one that was told to stop because the user turned to another study."""
    save_problem: str | None = None
    lock: threading.RLock = field(default_factory=threading.RLock)

    def keep_study(self, study: Study) -> None:
        with self.lock:
            self.own_studies = with_newest(self.own_studies, study.name, study, MOST_STUDIES)

    def keep_run(self, saved: SavedRun, *, on_disk: bool = True) -> None:
        with self.lock:
            self.runs = with_newest(self.runs, saved.run.id, saved, MOST_RUNS)
            if on_disk and self.store:
                self._save(self.store, saved)

    def forget_run(self, run_id: str) -> None:
        with self.lock:
            self.runs = {id: saved for id, saved in self.runs.items() if id != run_id}

    def forget_look(self, study: Study) -> None:
        with self.lock:
            self.looks = {other: job for other, job in self.looks.items() if other != study}

    def abandon_look(self, study: Study) -> None:
        """Half a first look is not kept: it starts afresh if the user comes back."""
        with self.lock:
            if job := self.looks.get(study):
                job.cancel.set()
                self.abandoned_look = job
                self.forget_look(study)

    def focus_on(self, study: Study) -> Focus:
        return self.focus.get(study.fingerprint, Focus())

    def look_at(self, study: Study, focus: Focus) -> None:
        with self.lock:
            self.focus = with_newest(self.focus, study.fingerprint, focus, MOST_RUNS)

    def _save(self, store: RunStore, saved: SavedRun) -> None:
        try:
            store.save(saved)
            self.save_problem = None
        except OSError as error:
            self.save_problem = f"The run could not be saved: {error.strerror}. Download it."


def with_newest(items: dict[str, Value], key: str, value: Value, most: int) -> dict[str, Value]:
    """A copy with this item last, less the oldest items if there are too many."""
    others = [item for item in items.items() if item[0] != key]
    return dict([*others, (key, value)][-most:])


class Workspaces:
    """The most recently opened workspaces, each known by a token that only its browser has."""

    def __init__(self) -> None:
        self._by_token: dict[str, Workspace] = {}
        self._lock = threading.Lock()

    def open(self, token: str | None, store: RunStore | None) -> Workspace:
        """The workspace with this token, or a new one with a token of its own."""
        with self._lock:
            found = self._by_token.get(token or "")
            if found is None or (found.store is None) != (store is None):
                found = Workspace(store)
            self._by_token = with_newest(self._by_token, found.token, found, MOST_WORKSPACES)
            return found
