"""Finished series on disk, so that a long run holds few in memory and an interrupted one can go on.

The journal is a SQLite file, which a kill leaves whole up to its last commit. A result is filed under a hash of all
that it depends on, so one whose data, choices or version of amb have changed is never found.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl
from polars.io.plugins import register_io_source

from amb import __version__
from amb.batch.delivery import long_table
from amb.batch.plan import Plan
from amb.batch.progress import progress_bar
from amb.batch.summary import Record, summary_table, urgent_first
from amb.batch.tasks import Task, outcomes, rebuilt
from amb.errors import InputError
from amb.series import Series, Timeline
from amb.storage.batch import Kept, Outcome, from_bytes, to_bytes
from amb.storage.files import FORMAT_VERSION
from amb.storage.series import timeline_from_dict, timeline_to_dict
from amb.storage.spec import spec_to_dict

ROWS_AT_ONCE = 20_000
APPLICATION = 0x616D6231  # "amb1", by which SQLite files say whose they are
_TABLE = "finished (key BLOB PRIMARY KEY, row TEXT, timeline TEXT, rest TEXT, columns BLOB, previous BLOB)"


class Journal:
    """The outcomes of a plan. Only failures are held in memory, and are tried again on resuming."""

    def __init__(self, database: sqlite3.Connection, plan: Plan) -> None:
        self._database, self._plan = database, plan
        self._keys = fingerprints([task for task in plan.values() if isinstance(task, Task)])
        self._failed = {name: item for name, item in plan.items() if isinstance(item, Outcome)}
        filed = {key for (key,) in database.execute("SELECT key FROM finished")}
        self._open = [x for x in plan.values() if isinstance(x, Task) and self._keys[x.name] not in filed]
        self.names = list(plan)
        self.reused = len(self._keys) - len(self._open)

    def complete(self, jobs: int | None, executor: Any, progress: bool | None) -> None:
        """Run the tasks that are not yet in the journal."""
        total = len(self._plan)
        with (
            progress_bar(total, total - len(self._open), progress) as advance,
            closing(outcomes(self._open, jobs, executor)) as chunks,
        ):
            for chunk in chunks:
                with self._database:
                    for task, outcome in chunk:
                        self._file(task.name, outcome)
                advance(len(chunk))

    def __iter__(self) -> Iterator[tuple[str, Outcome]]:
        """Yield the outcomes in the plan's order, reading one at a time."""
        for name, task in self._plan.items():
            if name in self._failed:
                yield name, self._failed[name]
                continue
            assert isinstance(task, Task)
            found = self._database.execute("SELECT * FROM finished WHERE key = ?", [self._keys[name]])
            _, row, timeline, rest, columns, previous = found.fetchone()
            kept = Kept(from_bytes(columns), previous and from_bytes(previous), rest)
            yield name, rebuilt(task, json.loads(row), kept, _timeline(timeline))

    def summary(self) -> pl.DataFrame:
        """Return the summary, made a thousand rows at a time."""
        pieces = (self.names[at : at + 1000] for at in range(0, len(self.names), 1000))
        return urgent_first(pl.concat(summary_table(list(map(self._row, names))) for names in pieces))

    def table(self, columns: Sequence[str], level: float | None, horizon: int) -> pl.LazyFrame:
        """Return a long table that is read from the journal a piece at a time, while it is written.

        It is for writing whole: it takes no filter. A scan of files would read ahead of the writer without bound.
        """

        def pieces(wanted: list[str] | None = None, *_: Any) -> Iterator[pl.DataFrame]:
            group, rows = {}, 0
            for name, outcome in self:
                group[name], rows = outcome, rows + len(outcome.series or ())
                if rows >= ROWS_AT_ONCE or name == self.names[-1]:
                    if (piece := long_table(group, columns, level, horizon)).height:
                        yield piece.select(wanted or pl.all())
                    group, rows = {}, 0

        return register_io_source(pieces, schema=next(pieces()).schema)

    def _row(self, name: str) -> Record:
        if name in self._failed:
            return self._failed[name].row
        found = self._database.execute("SELECT row FROM finished WHERE key = ?", [self._keys[name]])
        return json.loads(found.fetchone()[0])

    def _file(self, name: str, outcome: Outcome) -> None:
        if not (outcome.ok and outcome.kept and outcome.series):
            self._failed[name] = outcome
            return
        columns, previous, rest = outcome.kept
        texts = json.dumps(outcome.row), _spelled(outcome.series.timeline), rest
        arrays = to_bytes(columns), None if previous is None else to_bytes(previous)
        self._database.execute("REPLACE INTO finished VALUES (?, ?, ?, ?, ?, ?)", (self._keys[name], *texts, *arrays))


@contextmanager
def journal_at(path: Path, plan: Plan) -> Iterator[Journal]:
    """Open or start a journal, and delete it once the block has succeeded."""
    try:
        with closing(sqlite3.connect(path, timeout=0, check_same_thread=False)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")  # one run at a time, and no shared-memory file
            owner, pages = (database.execute(f"PRAGMA {x}").fetchone()[0] for x in ("application_id", "page_count"))
            if pages and owner != APPLICATION:
                raise sqlite3.DatabaseError("amb did not write it")
            database.execute(f"PRAGMA application_id = {APPLICATION}")
            # With a write-ahead log, a commit needs no wait for the disk, and a power cut still leaves the file whole.
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            database.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE}")
            yield Journal(database, plan)
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise InputError(f"Another run is using '{path}'. Wait for it, or choose another output.") from None
        way_out = "Make room, or choose another output" if isinstance(error, sqlite3.OperationalError) else "Delete it"
        raise InputError(f"Cannot keep finished series in '{path}': {error}. {way_out}, and run again.") from None
    path.unlink(missing_ok=True)


def fingerprints(tasks: list[Task]) -> dict[str, bytes]:
    """Hash everything that each task's outcome depends on."""
    specs = {id(task.spec): task.spec for task in tasks}  # most often all share one
    texts = {key: json.dumps(spec and spec_to_dict(spec)) for key, spec in specs.items()}
    return {task.name: _fingerprint(task, texts[id(task.spec)]) for task in tasks}


def _fingerprint(task: Task, spec: str) -> bytes:
    parts: list[Any] = [__version__, FORMAT_VERSION, task.name, task.flag, spec, *_parts(task.series)]
    if (earlier := task.earlier) and earlier.series and earlier.kept:
        parts += [*_parts(earlier.series), to_bytes(earlier.kept.columns), earlier.kept.rest]
        parts.append(json.dumps(task.policy, default=vars, sort_keys=True))
    digest = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(content).to_bytes(8) + content)
    return digest.digest()


def _parts(series: Series) -> Iterable[Any]:
    return series.values.tobytes(), _spelled(series.timeline), series.notes


@lru_cache(maxsize=256)
def _spelled(timeline: Timeline) -> str:
    return json.dumps(timeline_to_dict(timeline))


@lru_cache(maxsize=256)
def _timeline(text: str) -> Timeline:
    return timeline_from_dict(json.loads(text))
