"""`Vintages`: a series as each release of its source gave it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.series.series import Release, Series
from amb.series.spelling import parse
from amb.support.types import Array, When
from amb.support.wording import count

OLDEST_YEARS = 5  # the greatest age in the table of revisions
ROUNDING = 1e-11  # of the largest value: a smaller difference between two releases is none


@dataclass(frozen=True, eq=False, repr=False)
class Vintages(PickledByForm):
    """The releases of one series, as :func:`amb.read_vintages` returns them.

    Wherever amb takes a series, vintages stand for their latest release. The bands of the result then also allow for
    the revisions that the source will make. ``releases[name]`` gives one release as a table of ``date`` and its values,
    ``len`` counts the releases, and a loop runs over their names.

    Examples
    --------
    >>> releases = amb.read_vintages("gdp_releases.csv")
    >>> releases["GDP2003Q2"].row(0)
    (datetime.date(1990, 1, 1), 84.76)
    """

    _releases: tuple[Release, ...]

    @property
    def names(self) -> list[str]:
        """The names of the releases as the table spells them, oldest first.

        The order is that of the dates in the names. Without such dates, it is that of the last values.

        Examples
        --------
        >>> amb.read_vintages("gdp_releases.csv").names[:2]
        ['GDP2003Q2', 'GDP2003Q3']
        """
        return [x.name for x in self._releases]

    def __getitem__(self, name: When) -> pl.DataFrame:
        """Return one release as `date` and a column. A date stands for the latest release by then."""
        series = self._releases[self._position(name)].series
        return series.table({series.name or "value": series.values.copy()})

    def as_of(self, name: When) -> "Vintages":
        """Return only the releases that were known at some time.

        Parameters
        ----------
        name : str or date
            The name of the last release to keep, or a date by which it had come. A release that is named by a quarter
            counts from the end of that quarter.

        Returns
        -------
        Vintages
            The releases up to that one.

        Examples
        --------
        >>> amb.read_vintages("gdp_releases.csv").as_of("2003-12-31").names
        ['GDP2003Q2', 'GDP2003Q3', 'GDP2003Q4']
        """
        return Vintages(self._releases[: self._position(name) + 1])

    @property
    def revisions(self) -> pl.DataFrame:
        """How far the source has revised its growth rates, by their age when they were published.

        Each earlier release's change on the period before is compared with that of the latest release. Changes are in
        percent (100 times a log), or in the units of the series if some value is not positive.

        Returns
        -------
        polars.DataFrame
            ``age`` in periods, where 0 is a first estimate, up to five years; the ``count`` of revisions; their
            ``mean``; and their root mean square, ``rms``.

        Examples
        --------
        >>> amb.read_vintages("gdp_releases.csv").revisions.columns
        ['age', 'count', 'mean', 'rms']
        """
        latest = self._releases[-1].series
        log = all(np.nanmin(release.series.values) > 0 for release in self._releases)
        scale = 100 if log else 1
        ages = OLDEST_YEARS * latest.timeline.per_year + 1
        # Of releases that end at the same date, the earliest counts.
        by_last_row = {last_row(release.series, latest): release.series for release in reversed(self._releases[:-1])}
        revised = np.full((len(by_last_row), ages), np.nan)
        for by_age, (row, earlier) in zip(revised, by_last_row.items(), strict=True):
            if row < len(latest):
                newest_first = np.diff(revision(*overlapping_values(latest, earlier), log))[::-1][:ages]
                by_age[: len(newest_first)] = newest_first * scale
        known = [x[~np.isnan(x)] for x in revised.T]
        rows = [(age, len(x), x.mean(), np.sqrt(np.mean(x**2))) for age, x in enumerate(known) if len(x)]
        schema = {"age": pl.Int64, "count": pl.Int64, "mean": pl.Float64, "rms": pl.Float64}
        return pl.DataFrame(rows, schema=schema, orient="row")

    def __len__(self) -> int:
        return len(self._releases)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __repr__(self) -> str:
        names = self.names
        latest = self._releases[-1].series
        label = latest.timeline.label
        subject = f" of {latest.name!r}" if latest.name else ""
        return (
            f"<Vintages{subject}: {count(len(self), 'release')}, {names[0]!r} to {names[-1]!r}; "
            f"the latest has {label(0)} to {label(len(latest) - 1)}>"
        )

    def _position(self, name: When) -> int:
        names = self.names
        if str(name) in names:
            return names.index(str(name))
        span = parse(name)
        known = issued_by(self._releases, span.last) if span else []
        if known:
            return len(known) - 1
        or_date = "" if self._releases[0].issued is None else ", or a date since the first"
        raise InputError(
            f"There is no release {name!r}. Give one of `names`, which run from {names[0]!r} to {names[-1]!r}{or_date}."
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
    else:
        own = series.releases[-1]
        if own.issued is None or others[0].issued is None:
            return next((other for other in others if other.name == own.name), None)
        day = own.issued
    return next(reversed(issued_by(others, day)), None)


def offset(series: Series, among: Series) -> int:
    """Return the row of `among` that is row 0 of another series of its frequency."""
    return int(among.timeline.rows(series.timeline.days(np.zeros(1, dtype=np.int64)))[0])


def last_row(series: Series, among: Series) -> int:
    """Return the row of `among` in which another series of its frequency has its last value."""
    return offset(series, among) + series.extent.stop - 1


def overlapping_values(later: Series, earlier: Series) -> tuple[Array, Array]:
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
