"""`Vintages`: a series as each release of its source gave it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.series.series import Release, Series
from amb.series.spelling import parse
from amb.support.types import Array, When
from amb.support.wording import count

OLDEST_YEARS = 5  # the greatest age in the table of revisions
ROUNDING = 1e-11  # of the largest value: a smaller difference between two releases is none


@dataclass(frozen=True, eq=False, repr=False)
class Vintages:
    """The releases of one series, from `amb.read_vintages`. Where a series is expected, it is the latest of them."""

    _releases: tuple[Release, ...]

    @property
    def names(self) -> list[str]:
        """The releases' names, oldest first."""
        return [x.name for x in self._releases]

    def __getitem__(self, name: When) -> pl.DataFrame:
        """Return one release as `date` and a column. A date stands for the latest release by then."""
        series = self._releases[self._position(name)].series
        return series.table({series.name or "value": series.values.copy()})

    def as_of(self, name: When) -> "Vintages":
        """Return the releases up to the one of this name, or those that had come by a date."""
        return Vintages(self._releases[: self._position(name) + 1])

    @property
    def revisions(self) -> pl.DataFrame:
        """`age, count, mean, rms`: how the latest release revised the earlier ones' change on the period before.

        Age 0 is a first estimate. Changes are 100 times a log, or plain differences if some value is not positive.
        """
        latest = self._releases[-1].series
        log = all(np.nanmin(x.series.values) > 0 for x in self._releases)
        firsts = {last_row(x.series, latest): x.series for x in reversed(self._releases[:-1])}
        ages = np.full((len(firsts), OLDEST_YEARS * latest.timeline.per_year + 1), np.nan)
        for line, (row, earlier) in zip(ages, firsts.items(), strict=True):
            if row < len(latest):
                changes = np.diff(revision(*shared(latest, earlier), log))[::-1][: len(line)]
                line[: len(changes)] = changes * (100 if log else 1)
        known = [x[~np.isnan(x)] for x in ages.T]
        rows = [(age, len(x), x.mean(), np.sqrt(np.mean(x**2))) for age, x in enumerate(known) if len(x)]
        schema = {"age": pl.Int64, "count": pl.Int64, "mean": pl.Float64, "rms": pl.Float64}
        return pl.DataFrame(rows, schema=schema, orient="row")

    def __len__(self) -> int:
        return len(self._releases)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __repr__(self) -> str:
        names, latest = self.names, self._releases[-1].series
        subject, label = f" of {latest.name!r}" if latest.name else "", latest.timeline.label
        return (
            f"<Vintages{subject}: {count(len(self), 'release')}, {names[0]!r} to {names[-1]!r}; "
            f"the latest has {label(0)} to {label(len(latest) - 1)}>"
        )

    def _position(self, name: When) -> int:
        names = self.names
        if str(name) in names:
            return names.index(str(name))
        if (span := parse(name)) and (earlier := issued_by(self._releases, span.last)):
            return len(earlier) - 1
        raise InputError(
            f"There is no release {name!r}. Give one of `names`, which run from {names[0]!r} to {names[-1]!r}"
            + (", or a date since the first." if self._releases[0].issued is not None else ".")
        )


def releases_of(vintages: Vintages) -> tuple[Release, ...]:
    return vintages._releases  # noqa: SLF001


def latest_of(releases: tuple[Release, ...]) -> Series:
    """Return the last release as a series that knows them all."""
    return replace(releases[-1].series, releases=releases)


def issued_by(releases: Sequence[Release], day: int) -> list[Release]:
    return [x for x in releases if x.issued is not None and x.issued <= day]


def known_with(series: Series, others: Sequence[Release]) -> Release | None:
    """Return the latest of another source's releases that was known when a series was issued.

    A series without releases counts as issued by the end of the period after its last. Names without dates must match.
    """
    if not series.releases:
        day = int(series.timeline.days(np.array([series.extent.stop + 1]))[0]) - 1
    elif (own := series.releases[-1]).issued is None or others[0].issued is None:
        return next((x for x in others if x.name == own.name), None)
    else:
        day = own.issued
    return next(reversed(issued_by(others, day)), None)


def offset(series: Series, among: Series) -> int:
    """Return the row of `among` that is row 0 of another series of its frequency."""
    return int(among.timeline.rows(series.timeline.days(np.zeros(1, dtype=np.int64)))[0])


def last_row(series: Series, among: Series) -> int:
    return offset(series, among) + series.extent.stop - 1


def shared(later: Series, earlier: Series) -> tuple[Array, Array]:
    """Return the values of two releases on the dates that both span."""
    shift = offset(earlier, later)
    start = max(later.extent.start, earlier.extent.start + shift)
    stop = max(min(later.extent.stop, earlier.extent.stop + shift), start)
    return later.values[start:stop], earlier.values[start - shift : stop - shift]


def change_of_base(later: Array, earlier: Array) -> float:
    """Return the factor from one release's units to another's: their median ratio on the older half of the dates."""
    later, earlier = (x[: (len(x) + 1) // 2] for x in (later, earlier))
    usable = later * earlier > 0
    return float(np.median(later[usable] / earlier[usable])) if usable.any() else 1.0


def revision(later: Array, earlier: Array, log: bool) -> Array:
    """Return what a later release added to an earlier one, or to its logs, beyond a change of base."""
    rebased = earlier * change_of_base(later, earlier)
    change = np.log(np.where(later * rebased > 0, later, np.nan) / rebased) if log else later - rebased
    size = 1.0 if log else np.fmax.reduce(np.abs(later), initial=0.0)
    return np.where(np.abs(change) <= ROUNDING * size, 0.0, change)
