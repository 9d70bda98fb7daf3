"""Prepare and check two optional inputs of a decomposition.

A series' earlier releases show how its source revises the data. A projection is the user's own path for the dates
after the last value, which takes the place of the model's forecasts.
"""

from dataclasses import replace

import numpy as np

from amb.errors import InputError
from amb.pipeline.solution import Solution
from amb.pipeline.validate import in_data_units
from amb.series.series import Release, Series
from amb.series.vintages import last_row, overlapping_values, revision
from amb.spec.spec import Spec
from amb.support.notes import Notes
from amb.support.wording import count

SETTLING_YEARS = 2  # a release shows its revisions once it is this old
RECORD_YEARS = 15  # of past releases that are used
FEWEST_RELEASES = 5
WARNING_DISTANCE = 10.0  # of a projection's first value from the model's forecast, in innovation sds


def comparable_releases(series: Series) -> list[Release]:
    """Return the past releases used to estimate future data revisions, or none if they are too few.

    Several releases may end at one date: its first estimate, its second, and so on. For each such date, the one is
    taken that is at the same stage as the latest release. It must be `SETTLING_YEARS` old, or half as old as the
    oldest release if that is less.
    """
    if is_never_revised(series):
        return []
    by_age: dict[int, list[Release]] = {}
    for release in series.releases:
        by_age.setdefault(_age(release, series), []).append(release)
    per_year = series.timeline.per_year
    oldest = max(by_age, default=0)
    youngest = max(min(SETTLING_YEARS * per_year, oldest // 2), 1)
    ages = sorted(age for age in by_age if age >= youngest)[: RECORD_YEARS * per_year]
    stage = len(by_age.get(0, ()))  # the number of releases that end at the latest date
    found = [by_age[age][:stage][-1] for age in ages]  # at that stage, or at the last one that the date reached
    found = [x for x in found if last_row(x.series, series) > series.extent.start]
    return found if len(found) >= FEWEST_RELEASES else []


def _age(release: Release, series: Series) -> int:
    """Return by how many dates a release ends before the series."""
    return series.extent.stop - 1 - last_row(release.series, series)


def is_never_revised(series: Series) -> bool:
    """Say whether there are earlier releases, and the latest repeats every value of each."""
    revisions = (revision(*overlapping_values(series, release.series), log=False) for release in series.releases)
    return bool(series.releases) and not any(np.nan_to_num(x).any() for x in revisions)


def why_revisions_are_unknown(series: Series) -> str:
    """Say why the releases show too little of the source's revisions."""
    if is_never_revised(series):
        return (
            "No release revises any value, so the table does not show the source's revisions. It may hold only the "
            "first release of each value."
        )
    return (
        f"There are too few releases to judge the source's revisions: {len(series.releases):,}, where it takes "
        f"{2 * FEWEST_RELEASES - 1} that end at successive dates."
    )


def with_projection(solution: Solution, spec: Spec) -> Solution:
    """Return the solution with the user's projection, if the series has one."""
    values = solution.series.projection
    if values is None:
        return solution
    return replace(solution, projection=in_data_units(replace(solution.series, values=values), spec))


def warn_of_few_releases(series: Series, notes: Notes) -> None:
    """Warn if the releases are too few, or too recent, to show how the source revises its data."""
    if not series.releases:
        return
    used = comparable_releases(series)
    if not used:
        notes.alert(f"{why_revisions_are_unknown(series)} The bands leave them out.")
    elif _age(used[0], series) < SETTLING_YEARS * series.timeline.per_year:
        notes.alert(
            f"With {count(len(series.releases), 'release')}, too few are old enough to show all their revisions, "
            "so the bands may allow too little for them."
        )


def check_projection(solution: Solution, notes: Notes) -> None:
    """Refuse a projection that the model cannot take, and warn of one that starts far from its forecast."""
    if solution.series.projection is None:
        return
    end = solution.series.extent.stop
    label = solution.timeline.label
    if solution.log and (solution.projection <= 0).any():
        row = end + int(np.argmax(solution.projection <= 0))
        raise InputError(
            f"The projection is not positive at {label(row)}, and the series is modelled in logs. "
            "Give levels in the units of the data, not rates of growth."
        )
    distance = abs(solution.departure[0])
    limit = WARNING_DISTANCE * np.sqrt(solution.fit.sigma2)
    if limit > 0 and distance > limit:
        forecast = replace(solution, projection=np.empty(0)).columns(1)["observed"][-1]
        notes.alert(
            f"The projection for {label(end)} is {solution.projection[0]:.6g}, far from the model's {forecast:.6g}. "
            "Check that it has the units and the base of the data."
        )
