"""A batch's report: the series that need a look, what the last update changed, and the latest figures of all."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import amb
from amb.batch.summary import Record, summary_table, tally
from amb.components.units import PERCENT
from amb.io.writing import check_report, write_text
from amb.report import words
from amb.report.markup import NOTHING, Table, render
from amb.report.rounds import round_facts
from amb.report.units import SIGNS, units_of
from amb.results.decomposition import Decomposition
from amb.series import Series
from amb.storage.batch import Kept, Outcome
from amb.storage.result import by_name
from amb.support.types import Array, PathLike
from amb.support.wording import count, listed

MOST_DRAWN = 24  # series that get a card and a chart; the others get a row
MOST_REVISIONS = 20
MOST_RECORDED = 5  # different inputs, or policies
YEARS_DRAWN, MOST_POINTS = 6, 400
CHART = (320, 70)  # the width and height of its own coordinates


class Revision(NamedTuple):
    """The largest revision of an adjusted series. `size` is in units of its usual change, so that series compare."""

    size: float
    cells: tuple[str, ...]


class Entry(NamedTuple):
    """What the page says of a series. `recent` holds the observed and adjusted values from `dates[0]` to `dates[1]`."""

    row: Record
    latest: tuple[str, ...] = (NOTHING,) * 4
    dates: tuple[str, ...] = ()
    recent: Array | None = None
    revision: Revision | None = None
    record: tuple[tuple[str, str], ...] = ()  # its input and its policy

    @property
    def name(self) -> str:
        return words.plain(self.row["series"])

    @property
    def verdict(self) -> str:
        return self.row.get("verdict") or "failed"

    @property
    def needs_a_look(self) -> bool:
        return bool(self.verdict in ("failed", "bad") or self.row.get("flag") or self.row.get("surprise"))

    @property
    def remarks(self) -> str:
        row = self.row
        sentences = [row.get("error"), row.get("surprise"), *(sentence for _, sentence in row.get("remarks", ()))]
        if self.verdict != "good":
            sentences.append(row.get("reason"))
        if row.get("flag") and not row.get("remarks"):
            sentences.append(f"The model was chosen automatically: {row['flag']}.")
        text = ""
        for sentence in filter(None, sentences):
            text += "" if sentence in text else f" {sentence}"
        notes = row["notes"] if row.get("warnings") else ""
        for _, sentence in row.get("remarks", ()):
            notes = notes.replace(sentence, "")
        return words.plain(f"{text} {notes.strip()}".strip())

    @property
    def changed(self) -> str:
        verdict = (before := self.row.get("verdict_before")) and f"verdict: {before} → {self.verdict}"
        return words.plain("; ".join(filter(None, [*self.row.get("changed", ()), verdict])))

    @property
    def model(self) -> str:
        row = self.row
        if "model" not in row:
            return NOTHING
        return f"{row['model']} in {'logs' if row['log'] else 'levels'}, {count(row['outliers'], 'outlier')}"

    @property
    def paths(self) -> list[str]:
        """The SVG paths of the observed and the adjusted values, broken at gaps."""
        if self.recent is None:
            return []
        low, high = np.nanmin(self.recent), np.nanmax(self.recent)
        heights = CHART[1] * ((high - self.recent) / (high - low) if high > low else 0 * self.recent + 0.5)
        places = np.linspace(0, CHART[0], heights.shape[1])
        return [
            "".join(
                f"{'L' if i and y[i - 1] == y[i - 1] else 'M'}{places[i]:.1f} {y[i]:.1f}"
                for i in np.flatnonzero(~np.isnan(y))
            )
            for y in heights
        ]


def report(outcomes: Iterable[tuple[str, Outcome]], path: PathLike) -> None:
    """Write the page. The outcomes are read once, one at a time."""
    check_report(path)
    entries = {name: _entry(outcome) for name, outcome in outcomes}
    summary = summary_table([x.row for x in entries.values()])
    ranked = [entries[name] for name in summary["series"]]
    urgent = [x for x in ranked if x.needs_a_look]
    doubtful = [x for x in ranked if not x.needs_a_look and x.remarks]
    changed = [(x.name, x.changed) for x in entries.values() if x.changed]
    revised = sorted(((x.revision, x.name) for x in entries.values() if x.revision), key=lambda x: -x[0].size)
    page = render(
        "batch.html",
        version=amb.__version__,
        tally=tally(summary),
        record=_record(list(entries.values())),
        urgent=len(urgent),
        causes=_causes(urgent),
        cards=urgent[:MOST_DRAWN],
        chart=CHART,
        further=_remarks(f"{len(urgent) - MOST_DRAWN:,} more that need a look", urgent[MOST_DRAWN:]),
        doubtful=_remarks(f"{len(doubtful):,} with an uncertain check or a warning", doubtful),
        updated=sum("changed" in x.row or bool(x.revision) for x in entries.values()),
        changed=Table(f"{len(changed):,} with another model or verdict", ("Series", "Change"), changed, (0, 1)),
        revised=len(revised),
        revisions=Table(
            "The largest revisions, for each series' usual change",
            ("Series", "Date", "Revision", "Change then", "Change now"),
            [(name, *revision.cells) for revision, name in revised[:MOST_REVISIONS]],
        ),
        everything=Table(
            "The latest adjusted figures, in the units of each series",
            ("Series", "Date", "Adjusted", "Change", "On the year", "Verdict"),
            [(x.name, *x.latest, x.verdict) for x in entries.values()],
            (0, 5),
        ),
    )
    write_text(page, path)


def _record(entries: list[Entry]) -> dict[str, str]:
    """Return the round's inputs and policies. Where the series differ, each text has the number that share it."""
    made = [entry for entry in entries if entry.dates]
    texts: dict[str, list[str]] = {label: [] for entry in made for label, _ in entry.record}
    for (label, text), number in Counter(fact for entry in made for fact in entry.record).most_common():
        texts[label].append(text if number == len(made) else f"{text} in {number:,} series")
    return {label: listed(found, MOST_RECORDED, last=", and ") for label, found in texts.items()}


def _causes(entries: list[Entry]) -> str:
    """Count what an update found in the data, as in "likely slip in 2; unchanged data in 120"."""
    counts = Counter(flag for entry in entries for flag, _ in entry.row.get("remarks", ()))
    return "; ".join(f"{flag} in {number:,}" for flag, number in counts.items())


def _remarks(caption: str, entries: list[Entry]) -> Table:
    return Table(caption, ("Series", "Verdict", "Why"), [(x.name, x.verdict, x.remarks) for x in entries], (0, 1, 2))


def _entry(outcome: Outcome) -> Entry:
    if not (outcome.ok and outcome.kept and outcome.series):
        return Entry(outcome.row)
    series, columns = outcome.series, by_name(outcome.kept.columns)
    fitted = outcome.kept.fitted(series)
    unit = units_of(Decomposition(fitted)).swing
    adjusted, timeline, last = columns["adjusted"], series.timeline, series.extent.stop - 1
    usual = _usual_change(adjusted, unit)
    changes = (_change(adjusted, last, lag, unit, usual) for lag in (1, round(timeline.per_year)))
    level = words.number(adjusted[last], abs(adjusted[last]) / 100 if unit == PERCENT else usual)
    first = max(last + 1 - min(round(YEARS_DRAWN * max(timeline.per_year, 4)), MOST_POINTS), series.extent.start)
    return Entry(
        outcome.row,
        (timeline.label(last), level, *changes),
        (timeline.label(first), timeline.label(last)),
        np.array([columns[name][first : last + 1] for name in ("observed", "adjusted")]),
        _revision(series, outcome.kept, unit, usual),
        tuple(round_facts(fitted).items()),
    )


def _revision(series: Series, kept: Kept, unit: str, usual: float) -> Revision | None:
    if (previous := kept.before()) is None:
        return None
    new, old = by_name(kept.columns)["adjusted"], np.full(len(series), np.nan)
    rows = np.arange(max(previous.first, 0), min(previous.first + len(previous.columns["adjusted"]), len(series)))
    old[rows] = previous.columns["adjusted"][rows - previous.first]
    revisions = _difference(new, old, unit)
    sizes = np.nan_to_num(np.abs(revisions)) / (usual or 1.0)
    if sizes.max() < 1e-9:
        return None
    at, last = int(sizes.argmax()), int(np.flatnonzero(~np.isnan(old))[-1])
    changes = (_change(values, last, 1, unit, usual) for values in (old, new))
    return Revision(float(sizes[at]), (series.timeline.label(at), _spelled(revisions[at], unit, usual / 10), *changes))


def _difference(x: Array, base: Array, unit: str) -> Array:
    return 100 * (x / np.where(base > 0, base, np.nan) - 1) if unit == PERCENT else x - base


def _usual_change(adjusted: Array, unit: str) -> float:
    return float(np.nanmedian(np.abs(_difference(adjusted[1:], adjusted[:-1], unit))))


def _change(values: Array, row: int, lag: int, unit: str, usual: float) -> str:
    return _spelled(_difference(values[[row]], values[[row - lag]], unit)[0] if row >= lag else np.nan, unit, usual)


def _spelled(change: float, unit: str, like: float) -> str:
    if change != change:
        return NOTHING
    return words.number(change, 0.1 if unit == PERCENT else like, signed=True) + SIGNS[unit]
