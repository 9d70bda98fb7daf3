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
from amb.support.wording import as_advice, count, listed

MOST_DRAWN = 24  # series that get a card and a chart; the others get a row
MOST_REVISIONS = 20
MOST_RECORDED = 5  # different inputs, or policies
YEARS_DRAWN = 6
MOST_POINTS = 400
CHART_WIDTH = 320  # in the chart's own coordinates
CHART_HEIGHT = 70


class Revision(NamedTuple):
    """The largest revision of an adjusted series. `size` is in units of its usual change, so that series compare."""

    size: float
    cells: tuple[str, ...]


class Entry(NamedTuple):
    """What the page says of a series.

    `row` is its row of the batch's summary. `latest` holds the cells for its last date, adjusted value and two changes.
    `recent` holds the observed and adjusted values between the two `dates`.
    """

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
        """Why the series needs a look: its error, what an update found, the verdict's reason and its warnings."""
        row = self.row
        findings = [sentence for _, sentence in row.get("remarks", ())]
        sentences = [row.get("error"), row.get("surprise"), *findings]
        if self.verdict != "good":
            sentences.append(row.get("reason"))
        if row.get("flag") and not findings:
            sentences.append(f"The model was chosen automatically: {row['flag']}.")
        text = ""
        for sentence in sentences:
            if sentence and sentence not in text:
                text += f" {sentence}"
        notes = row["notes"] if row.get("warnings") else ""
        for finding in findings:
            notes = notes.replace(finding, "")
        return words.plain(as_advice(f"{text} {notes.strip()}".strip()))

    @property
    def changed(self) -> str:
        """What an update changed in the model and the verdict."""
        changes = list(self.row.get("changed", ()))
        if self.row.get("verdict_before"):
            changes.append(f"verdict: {self.row['verdict_before']} → {self.verdict}")
        return words.plain("; ".join(changes))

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
        low = np.nanmin(self.recent)
        high = np.nanmax(self.recent)
        # In SVG, y runs downwards. A constant is drawn half way.
        depths = (high - self.recent) / (high - low) if high > low else 0 * self.recent + 0.5
        x = np.linspace(0, CHART_WIDTH, depths.shape[1])
        return [_svg_path(x, CHART_HEIGHT * depth) for depth in depths]


def _svg_path(x: Array, y: Array) -> str:
    """Draw a line (L) to each point, but move (M) to one that follows a gap."""
    is_known = ~np.isnan(y)
    steps = []
    for i in np.flatnonzero(is_known):
        command = "L" if i and is_known[i - 1] else "M"
        steps.append(f"{command}{x[i]:.1f} {y[i]:.1f}")
    return "".join(steps)


def report(outcomes: Iterable[tuple[str, Outcome]], path: PathLike) -> None:
    """Write the page. The outcomes are read once, one at a time."""
    check_report(path)
    entries = {name: _entry(outcome) for name, outcome in outcomes}
    summary = summary_table([x.row for x in entries.values()])
    ranked = [entries[name] for name in summary["series"]]
    urgent = [x for x in ranked if x.needs_a_look]
    doubtful = [x for x in ranked if not x.needs_a_look and x.remarks]
    changed = [(x.name, x.changed) for x in entries.values() if x.changed]
    revised = [(x.name, x.revision) for x in entries.values() if x.revision]
    revised.sort(key=lambda pair: pair[1].size, reverse=True)
    page = render(
        "batch.html",
        version=amb.__version__,
        tally=tally(summary),
        record=_record(list(entries.values())),
        urgent=len(urgent),
        causes=_causes(urgent),
        cards=urgent[:MOST_DRAWN],
        chart_width=CHART_WIDTH,
        chart_height=CHART_HEIGHT,
        further=_remarks(f"{len(urgent) - MOST_DRAWN:,} more that need a look", urgent[MOST_DRAWN:]),
        doubtful=_remarks(f"{len(doubtful):,} with an uncertain check or a warning", doubtful),
        updated=sum("changed" in x.row or bool(x.revision) for x in entries.values()),
        changed=Table(f"{len(changed):,} with another model or verdict", ("Series", "Change"), changed, (0, 1)),
        revised=len(revised),
        revisions=Table(
            "The largest revisions, ranked by their size relative to each series' usual change",
            ("Series", "Date", "Revision", "Change then", "Change now"),
            [(name, *revision.cells) for name, revision in revised[:MOST_REVISIONS]],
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
    """Count what an update found in the data, as in "likely typing error in 2 series; unchanged data in 120 series"."""
    counts = Counter(flag for entry in entries for flag, _ in entry.row.get("remarks", ()))
    return "; ".join(f"{flag} in {number:,} series" for flag, number in counts.items())


def _remarks(caption: str, entries: list[Entry]) -> Table:
    return Table(caption, ("Series", "Verdict", "Why"), [(x.name, x.verdict, x.remarks) for x in entries], (0, 1, 2))


def _entry(outcome: Outcome) -> Entry:
    if not (outcome.ok and outcome.kept and outcome.series):
        return Entry(outcome.row)
    series = outcome.series
    timeline = series.timeline
    last = series.extent.stop - 1
    columns = by_name(outcome.kept.columns)
    fitted = outcome.kept.fitted(series)
    unit = units_of(Decomposition(fitted)).swing

    adjusted = columns["adjusted"]
    usual = _usual_change(adjusted, unit)
    level = words.number(adjusted[last], abs(adjusted[last]) / 100 if unit == PERCENT else usual)
    on_the_period = _change(adjusted, last, 1, unit, usual)
    on_the_year = _change(adjusted, last, round(timeline.per_year), unit, usual)

    drawn = min(YEARS_DRAWN * timeline.per_year_or_four, MOST_POINTS)
    first = max(last + 1 - drawn, series.extent.start)
    return Entry(
        outcome.row,
        latest=(timeline.label(last), level, on_the_period, on_the_year),
        dates=(timeline.label(first), timeline.label(last)),
        recent=np.array([columns[name][first : last + 1] for name in ("observed", "adjusted")]),
        revision=_revision(series, outcome.kept, unit, usual),
        record=tuple(round_facts(fitted).items()),
    )


def _revision(series: Series, kept: Kept, unit: str, usual: float) -> Revision | None:
    """Return the largest revision of the adjusted series in the last update, if there was any."""
    previous = kept.before()
    if previous is None:
        return None
    new = by_name(kept.columns)["adjusted"]
    published = previous.columns["adjusted"]
    shared = np.arange(max(previous.first, 0), min(previous.first + len(published), len(series)))
    old = np.full(len(series), np.nan)
    old[shared] = published[shared - previous.first]

    revisions = _difference(new, old, unit)
    sizes = np.nan_to_num(np.abs(revisions)) / (usual or 1.0)
    largest = int(sizes.argmax())
    if sizes[largest] < 1e-9:
        return None
    last_published = int(np.flatnonzero(~np.isnan(old))[-1])
    cells = (
        series.timeline.label(largest),
        _spelled(revisions[largest], unit, usual / 10),
        _change(old, last_published, 1, unit, usual),
        _change(new, last_published, 1, unit, usual),
    )
    return Revision(float(sizes[largest]), cells)


def _difference(x: Array, base: Array, unit: str) -> Array:
    """Return the excess of `x` over a base, in percent of it or as a plain difference."""
    return 100 * (x / np.where(base > 0, base, np.nan) - 1) if unit == PERCENT else x - base


def _usual_change(adjusted: Array, unit: str) -> float:
    return float(np.nanmedian(np.abs(_difference(adjusted[1:], adjusted[:-1], unit))))


def _change(values: Array, row: int, lag: int, unit: str, usual: float) -> str:
    """Format the change over `lag` periods up to a row."""
    if row < lag:
        return NOTHING
    (change,) = _difference(values[[row]], values[[row - lag]], unit)
    return _spelled(change, unit, usual)


def _spelled(change: float, unit: str, like: float) -> str:
    if np.isnan(change):
        return NOTHING
    return words.with_unit(words.number(change, 0.1 if unit == PERCENT else like, signed=True), SIGNS[unit])
