"""What the releases of a series, and the user's projection, bring to a run."""

from dataclasses import replace

import numpy as np

from amb.errors import InputError
from amb.pipeline.solution import Solution
from amb.pipeline.validate import in_data_units
from amb.series.series import Release, Series
from amb.series.vintages import last_row, revision, shared
from amb.spec.spec import Spec
from amb.support.notes import Notes
from amb.support.wording import count

SETTLING_YEARS = 2  # a release shows its revisions once it is this old
RECORD_YEARS = 15  # of past releases that are used
FEWEST_RELEASES = 5
FAR = 10.0  # innovation sds between a projection's first value and the model's forecast


def precedents(series: Series) -> list[Release]:
    """Return the past releases used to estimate future data revisions, or none if they are too few.

    There is one for each last date, at the latest release's stage: a first estimate if that is a first estimate, and
    a second if it is a second. Those of a short record need be only half as old as the record.
    """
    if is_never_revised(series):
        return []
    by_age: dict[int, list[Release]] = {}
    for release in series.releases:
        by_age.setdefault(_age(release, series), []).append(release)
    per_year = series.timeline.per_year
    youngest = max(min(SETTLING_YEARS * per_year, max(by_age, default=0) // 2), 1)
    ages = sorted(age for age in by_age if age >= youngest)[: RECORD_YEARS * per_year]
    stage = len(by_age.get(0, ()))  # the number of releases that end at the latest date
    found = [by_age[age][:stage][-1] for age in ages]
    found = [x for x in found if last_row(x.series, series) > series.extent.start]
    return found if len(found) >= FEWEST_RELEASES else []


def _age(release: Release, series: Series) -> int:
    """Return by how many dates a release ends before the series."""
    return series.extent.stop - 1 - last_row(release.series, series)


def is_never_revised(series: Series) -> bool:
    """Say whether there are earlier releases, and the latest repeats every value of each."""
    revisions = (revision(*shared(series, release.series), False) for release in series.releases)
    return bool(series.releases) and not any(np.nan_to_num(x).any() for x in revisions)


def too_few(series: Series) -> str:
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


def projected(solution: Solution, spec: Spec) -> Solution:
    """Return the solution with the user's projection, if the series has one."""
    values = solution.series.projection
    if values is None:
        return solution
    return replace(solution, projection=in_data_units(replace(solution.series, values=values), spec))


def warn_of_few_releases(series: Series, notes: Notes) -> None:
    """Warn if the releases are too few, or too recent, to show how the source revises its data."""
    if not series.releases:
        return
    used = precedents(series)
    if not used:
        notes.alert(f"{too_few(series)} The bands leave them out.")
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
        raise InputError(
            f"The projection is not positive at {label(end + int(np.argmax(solution.projection <= 0)))}, and the "
            "series is modelled in logs. Give levels in the units of the data, not rates of growth."
        )
    if abs(solution.departure[0]) > FAR * np.sqrt(solution.fit.sigma2) > 0:
        forecast = replace(solution, projection=np.empty(0)).columns(1)["observed"][-1]
        notes.alert(
            f"The projection for {label(end)} is {solution.projection[0]:.6g}, far from the model's {forecast:.6g}. "
            "Check that it has the units and the base of the data."
        )
