"""The model and the choices behind a result, each under its label."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from amb.components.hp import cutoff_from_lamb
from amb.errors import ModelError
from amb.pipeline.solution import Solution
from amb.regressors.outliers import KINDS, in_ranges
from amb.report import words
from amb.report.findings import Findings
from amb.report.long_run import long_run
from amb.report.x11 import x11_facts
from amb.support.wording import as_advice, count, listed

MOST_LISTED = 12
SHORTEST_RANGE = 3  # numbered names that are written as "season 1 to 3"
LEAST_LAMB_WITH_CUTOFF = 1 / 16  # below it, the trend keeps more than half of every wave
SIMILAR_PERIODS = 0.15  # the relative difference within which a dominant period is that of a random walk


def facts(found: Findings) -> dict[str, str]:
    """Return the facts by their labels. Those that do not apply are left out."""
    result = found.result
    solution = found.fitted.solution
    texts = {
        **x11_facts(solution, found.quality.verdict),
        "Model": str(result.model),
        "Transform": "logs, so the components multiply" if result.log else "none, so the components add",
        "Innovations": _innovations(found),
        "Outliers": _outliers(solution),
        "In the cycle": listed(in_ranges(solution.design.shocks, solution.timeline), MOST_LISTED),
        "Seasonal": _seasonal_patterns(solution),
        "Calendar": _calendar(solution),
        "Regressors": _regressors(solution),
        "Releases": _releases(found),
        "Projection": _projection(found),
        "Trend": _trend(found),
        "Long run": as_advice(long_run(result, found.units)),
        "Cycle": _dominant_period(found),
    }
    return {label: text for label, text in texts.items() if text}


def _innovations(found: Findings) -> str:
    sigma = words.number(found.units.from_model_scale(found.result.sigma))
    return f"standard deviation {words.with_unit(sigma, found.units.sign)} (one-{found.step} forecast errors)"


def _outliers(solution: Solution) -> str:
    """List the outliers, with the meaning of each abbreviation."""
    outliers = solution.design.outliers
    if not outliers:
        return "none"
    text = listed(in_ranges(outliers, solution.timeline), MOST_LISTED)
    kinds = sorted({outlier.kind for outlier in outliers} - {"break"})
    key = ", ".join(f"{kind} = {KINDS[kind].title.lower()}" for kind in kinds)
    return f"{text} ({key})" if key else text


def _seasonal_patterns(solution: Solution) -> str:
    """Describe the seasonal of days and weeks, which the model's orders do not show."""
    if not solution.timeline.is_frequent:
        return ""
    parts = []
    if solution.method.has_seasonal_model:
        parts.append(f"a moving pattern over the {solution.timeline.sampling.seasonal_cycle}")
    if solution.design.harmonics:
        parts.append(f"a fixed annual pattern of {count(len(solution.design.harmonics), 'sine wave')}")
    return ", and ".join(parts)


def _calendar(solution: Solution) -> str:
    design = solution.design
    terms = listed(words.calendar_names(map(str, design.calendar)))
    if not terms:
        return "none"
    return f"{terms} ({design.country})" if design.country else terms


def _regressors(solution: Solution) -> str:
    """List the user's regressors by component, as in "strike and weather (in the irregular)"."""
    by_component = defaultdict(list)
    for regressor in solution.design.regressors:
        by_component[regressor.component].append(words.plain(regressor.name))
    return "; ".join(
        f"{listed(_in_ranges(names), MOST_LISTED)} (in the {words.component_name(component)})"
        for component, names in by_component.items()
    )


def _in_ranges(names: Sequence[str]) -> list[str]:
    """Join names that count up, so that "season 1", ..., "season 11" become "season 1 to season 11"."""

    def run_of(place_and_name: tuple[int, str]) -> tuple[str, int]:
        # Within a run, the stem is the same, and the number grows with the place in the list.
        place, name = place_and_name
        numbered = re.fullmatch(r"(.*?)(\d{1,9})", name)
        return (numbered[1], int(numbered[2]) - place) if numbered else (name, place)

    texts = []
    for _, members in groupby(enumerate(names), run_of):
        run = [name for _, name in members]
        texts += [f"{run[0]} to {run[-1]}"] if len(run) >= SHORTEST_RANGE else run
    return texts


def _releases(found: Findings) -> str:
    releases = found.fitted.series.releases
    if not releases:
        return ""
    text = f"{len(releases):,}, from {words.plain(releases[0].name)} to {words.plain(releases[-1].name)}"
    if found.covers_source:
        text += "; the bands allow for the source's revisions"
    return text


def _projection(found: Findings) -> str:
    periods = len(found.fitted.solution.projection)
    if not periods:
        return ""
    end = found.timeline.label(found.last + periods)
    return f"the estimates rest on yours to {end}, and on the model's forecasts after that"


def _trend(found: Findings) -> str:
    solution = found.fitted.solution
    lamb = solution.hp.lamb
    source = words.component_name(solution.method.cycle_from)
    hp_filter = f"Hodrick-Prescott filter, lambda {words.setting(lamb)}"
    if lamb < LEAST_LAMB_WITH_CUTOFF:
        return f"the smooth part of the {source} ({hp_filter})"
    cutoff = words.duration(cutoff_from_lamb(lamb), found.period)
    return f"the movements of the {source} that are longer than {cutoff} ({hp_filter})"


def _dominant_period(found: Findings) -> str:
    if found.cycle.is_exact or not found.has_cycle:
        return ""
    try:
        own, of_random_walk, _ = found.result.models.estimator("cycle").dominant_cycle()
    except ModelError:  # no model of the cycle, or one that is not stationary
        return ""
    if not math.isfinite(own + of_random_walk):
        return ""
    text = f"dominant period {words.duration(own, found.period)}"
    comparison = f"the same filter finds {words.duration(of_random_walk, found.period)} in a random walk"
    if math.isclose(own, of_random_walk, rel_tol=SIMILAR_PERIODS):
        return f"{text}, which comes mostly from lambda: {comparison}"
    return f"{text} ({comparison})"
