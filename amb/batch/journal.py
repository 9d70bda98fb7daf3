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
from amb.batch.tasks import Reply, Task, outcome_of, outcomes
from amb.errors import InputError
from amb.series import Series, Timeline
from amb.storage.batch import Kept, Outcome, from_bytes, to_bytes
from amb.storage.files import FORMAT_VERSION
from amb.storage.series import timeline_from_dict, timeline_to_dict
from amb.storage.spec import spec_to_dict

ROWS_AT_ONCE = 20_000  # of a long table, in memory
SERIES_AT_ONCE = 1_000  # of the summary, as Python objects
APPLICATION = 0x616D6231  # "amb1", by which SQLite files say whose they are
_TABLE = "finished (key BLOB PRIMARY KEY, row TEXT, timeline TEXT, rest TEXT, columns BLOB, previous BLOB)"


class Journal:
    """The outcomes of a plan. Only failures are kept in memory, and they are tried again when a run resumes.

    `reused` is the number of series that an earlier run had finished.
    """

    def __init__(self, database: sqlite3.Connection, plan: Plan) -> None:
        tasks = [item for item in plan.values() if isinstance(item, Task)]
        finished = {key for (key,) in database.execute("SELECT key FROM finished")}
        self._database = database
        self._plan = plan
        self._keys = fingerprints(tasks)
        self._failed = {name: item for name, item in plan.items() if isinstance(item, Outcome)}
        self._unfinished = [task for task in tasks if self._keys[task.name] not in finished]
        self.names = list(plan)
        self.reused = len(tasks) - len(self._unfinished)

    def complete(self, jobs: int | None, executor: Any, progress: bool | None) -> None:
        """Run the tasks that are not yet in the journal."""
        total = len(self._plan)
        with (
            progress_bar(total, total - len(self._unfinished), progress) as bar,
            closing(outcomes(self._unfinished, jobs, executor)) as chunks,
        ):
            for chunk in chunks:
                with self._database:  # one commit
                    for task, outcome in chunk:
                        self._write(task.name, outcome)
                bar.update(len(chunk))

    def __iter__(self) -> Iterator[tuple[str, Outcome]]:
        """Yield the outcomes in the plan's order, reading one at a time."""
        for name, task in self._plan.items():
            if name in self._failed:
                yield name, self._failed[name]
            else:
                assert isinstance(task, Task)
                yield name, outcome_of(task, self._read(name))

    def summary(self) -> pl.DataFrame:
        """Return the table of `Batch.summary`."""
        tables = []
        for first in range(0, len(self.names), SERIES_AT_ONCE):
            names = self.names[first : first + SERIES_AT_ONCE]
            tables.append(summary_table([self._row(name) for name in names]))
        return urgent_first(pl.concat(tables))

    def table(self, columns: Sequence[str], level: float | None, horizon: int) -> pl.LazyFrame:
        """Return a long table that is read from the journal a piece at a time, while it is written.

        It is for writing whole: it takes no filter. A scan of files would read ahead of the writer without bound.
        """

        def pieces(wanted: list[str] | None = None, *_: Any) -> Iterator[pl.DataFrame]:
            for group in self._groups():
                piece = long_table(group, columns, level, horizon)
                if piece.height:
                    yield piece.select(wanted or pl.all())

        return register_io_source(pieces, schema=next(pieces()).schema)

    def _groups(self) -> Iterator[dict[str, Outcome]]:
        """Yield the outcomes in groups of about `ROWS_AT_ONCE` dates."""
        group = {}
        rows = 0
        for name, outcome in self:
            group[name] = outcome
            rows += len(outcome.series or ())
            if rows >= ROWS_AT_ONCE:
                yield group
                group = {}
                rows = 0
        if group:
            yield group

    def _row(self, name: str) -> Record:
        if name in self._failed:
            return self._failed[name].row
        (row,) = self._database.execute("SELECT row FROM finished WHERE key = ?", [self._keys[name]]).fetchone()
        return json.loads(row)

    def _read(self, name: str) -> Reply:
        found = self._database.execute("SELECT * FROM finished WHERE key = ?", [self._keys[name]])
        _, row, timeline, rest, columns, previous = found.fetchone()
        kept = Kept(from_bytes(columns), None if previous is None else from_bytes(previous), rest)
        return Reply(json.loads(row), kept, _timeline_from_json(timeline))

    def _write(self, name: str, outcome: Outcome) -> None:
        if not outcome.ok:
            self._failed[name] = outcome
            return
        series, kept = outcome.result
        record = (
            self._keys[name],
            json.dumps(outcome.row),
            _timeline_to_json(series.timeline),
            kept.rest,
            to_bytes(kept.columns),
            None if kept.previous is None else to_bytes(kept.previous),
        )
        self._database.execute("REPLACE INTO finished VALUES (?, ?, ?, ?, ?, ?)", record)


@contextmanager
def journal_at(path: Path, plan: Plan) -> Iterator[Journal]:
    """Open or start a journal, and delete it once the block has succeeded."""
    try:
        with closing(sqlite3.connect(path, timeout=0, check_same_thread=False)) as database:
            _prepare(database)
            yield Journal(database, plan)
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise InputError(f"Another run is using '{path}'. Wait for it, or choose another output.") from None
        way_out = "Make room, or choose another output" if isinstance(error, sqlite3.OperationalError) else "Delete it"
        raise InputError(f"Cannot keep finished series in '{path}': {error}. {way_out}, and run again.") from None
    path.unlink(missing_ok=True)


def _prepare(database: sqlite3.Connection) -> None:
    """Lock the file, check that it is amb's or new, and give it its table."""
    database.execute("PRAGMA locking_mode = EXCLUSIVE")  # one run at a time, and no shared-memory file
    (owner,) = database.execute("PRAGMA application_id").fetchone()
    (pages,) = database.execute("PRAGMA page_count").fetchone()
    if pages and owner != APPLICATION:
        raise sqlite3.DatabaseError("amb did not write it")
    database.execute(f"PRAGMA application_id = {APPLICATION}")
    # With a write-ahead log, a commit needs no wait for the disk, and a power cut still leaves the file whole.
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = NORMAL")
    database.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE}")


def fingerprints(tasks: list[Task]) -> dict[str, bytes]:
    """Hash everything that each task's outcome depends on."""
    specs = {id(task.spec): task.spec for task in tasks}  # most often all share one
    texts = {key: json.dumps(spec and spec_to_dict(spec)) for key, spec in specs.items()}
    return {task.name: _fingerprint(task, texts[id(task.spec)]) for task in tasks}


def _fingerprint(task: Task, spec: str) -> bytes:
    parts: list[Any] = [__version__, FORMAT_VERSION, task.name, task.flag, spec, *_contents(task.series)]
    if task.earlier is not None:
        series, kept = task.earlier.result
        parts += [*_contents(series), to_bytes(kept.columns), kept.rest]
        parts.append(json.dumps(task.policy, default=vars, sort_keys=True))
    digest = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(content).to_bytes(8) + content)
    return digest.digest()


def _contents(series: Series) -> Iterable[Any]:
    return series.values.tobytes(), _timeline_to_json(series.timeline), series.notes


@lru_cache(maxsize=256)
def _timeline_to_json(timeline: Timeline) -> str:
    return json.dumps(timeline_to_dict(timeline))


@lru_cache(maxsize=256)
def _timeline_from_json(text: str) -> Timeline:
    return timeline_from_dict(json.loads(text))
