"""The findings in sentences, for the summary, the notebook and the report.

The opening paragraph can be pasted into a briefing: it names the series, the date and the unit, and uses no term of the
method. The later paragraphs explain each term as they come to it.
"""

import math
from typing import NamedTuple

import numpy as np

from amb.components.units import DATA_UNITS, POINTS
from amb.pipeline.episodes import episodes
from amb.pipeline.units import stays_clear_of_zero
from amb.regressors.outliers import Outlier
from amb.report import words
from amb.report.findings import LEVEL, Findings
from amb.report.latest import Latest
from amb.report.units import SIGNS, is_named_as_rate, unit_of_differences
from amb.report.words import number, sentences, with_unit
from amb.support.wording import count

FAILED_CHECKS = "Treat these figures with caution, since the checks found a fault in the data or the model."


class Narrative(NamedTuple):
    """`headline` and `uncertainty` make the opening paragraph. The `details` are the paragraphs that follow."""

    headline: str
    uncertainty: str
    details: list[str]

    @property
    def opening(self) -> str:
        return sentences(self.headline, self.uncertainty)


def narrative(found: Findings) -> Narrative:
    shock = _shock_at_last_date(found)
    caution = FAILED_CHECKS if found.quality.verdict == "bad" else ""
    if not found.has_cycle:
        too_short = "The sample is too short to part the trend from the cycle."
        return Narrative(sentences(shock, _adjusted_level(found)), caution, [_growth(found), too_short])
    if found.is_x11:  # its user came for the adjusted series
        cycle = sentences(_gap_to_trend(found), _range_of_gap(found), _gap_with_noise(found))
        return Narrative(
            headline=sentences(shock, _latest_adjusted(found)),
            uncertainty=sentences(_range_of_adjusted(found), _adjusted_change(found), caution),
            details=[cycle, sentences(_meaning_of_cycle(found), settling(found)), _underlying_growth(found)],
        )
    return Narrative(
        headline=sentences(shock, _gap_to_trend(found)),
        uncertainty=sentences(_range_of_gap(found), _gap_with_noise(found), caution),
        details=[sentences(_meaning_of_cycle(found), settling(found)), _growth(found)],
    )


def settling(found: Findings) -> str:
    """Say when the latest estimate of the cycle will have settled."""
    periods = found.periods_to_settle
    if found.cycle.is_exact:
        return "The model expects no revision of the cycle from further data."
    if not periods:
        return (
            "If the model is right, further data will not revise the cycle. Its range comes only from uncertainty "
            "about the model and its estimates."
        )
    date = found.timeline.label(found.last + periods)
    verb = "removes" if periods == 1 else "remove"
    return (
        f"The latest estimate of the cycle will have largely settled by {date}: {count(periods, 'more ' + found.step)} "
        f"of data {verb} {words.share(LEVEL)} of the variance of its revision."
    )


# The opening paragraph


def _shock_at_last_date(found: Findings) -> str:
    """Warn that the last value is an outlier, whose kind only later data can tell."""
    fitted = found.fitted
    solution = fitted.solution
    outlier = Outlier(found.last, "AO")
    if outlier not in fitted.detected:
        return ""
    temporary = [x for x in fitted.detected if x.passes]
    episode = episodes(solution.design, solution.fit, temporary)[-1]
    effect = float(episode.effect[-1])
    value = float(solution.y[-1])
    expected = value * math.exp(-effect) if solution.log else value - effect

    excess = value - expected
    sign = SIGNS[unit_of_differences(fitted.series)]
    if found.units.percent and expected > 0:
        excess = 100 * excess / expected
        sign = "%"
    size = with_unit(number(abs(excess), excess), sign)

    what = "a shock"
    if len(episode.rows) > 1:
        what = f"part of a shock that began in {found.timeline.label(int(episode.rows[0]))}"
    is_in_cycle = solution.design.component_of(outlier) == "cycle"
    treatment = "part of the cycle" if is_in_cycle else "short-lived noise"
    return (
        f"The latest value of {found.subject}, for {found.date}, is {what}: it lies {size} {_side(effect)} what was to "
        "be expected. It is not yet known whether the shock will pass, will last, or is an error in the data. For now "
        f"it counts as {treatment}."
    )


def _adjusted_level(found: Findings) -> str:
    """Give the latest adjusted value and trend-cycle, for a sample that is too short to have a cycle."""
    columns = found.fitted.columns
    precision = float(np.nanstd(columns["adjusted"])) / 10
    adjusted = number(float(columns["adjusted"][found.last]), precision)
    trend_cycle = number(float(columns["trend_cycle"][found.last]), precision)
    return (
        f"{_when(found)}, {found.subject} stands at {adjusted} after adjustment for seasonal and calendar effects. "
        f"Without short-lived noise, it stands at {trend_cycle}. Both figures are in the units of the data."
    )


def _latest_adjusted(found: Findings) -> str:
    """Give the latest adjusted value, to the precision that its band warrants."""
    adjusted = found.adjusted
    value = number(adjusted.value, adjusted.value / 100) if adjusted.is_exact else adjusted.digits(adjusted.value)
    return (
        f"{_when(found)}, {found.subject} stands at {value} in the units of the data, after adjustment for seasonal "
        "and calendar effects."
    )


def _range_of_adjusted(found: Findings) -> str:
    adjusted = found.adjusted
    if adjusted.is_exact:
        return ""
    return (
        f"Later data will revise this figure: with {words.share(LEVEL)} probability, it will settle between "
        f"{adjusted.digits(adjusted.lower)} and {adjusted.digits(adjusted.upper)}."
    )


def _gap_to_trend(found: Findings) -> str:
    cycle = found.cycle
    if not cycle.value:
        place = "is on its long-run trend"
    elif cycle.is_nil:
        place = "is about on its long-run trend"
    else:
        place = f"stands {_size_of_gap(found)} {_side(cycle.value)} its long-run trend"
    left_aside = "seasonal effects and short-lived noise" if found.has_seasons else "short-lived noise"
    return f"{_when(found)}, {found.subject} {place}, leaving aside {left_aside}."


def _size_of_gap(found: Findings) -> str:
    """Format the size of the latest cycle. One in the units of the data is also given in percent, if it has a base."""
    size = found.cycle.size
    columns = found.fitted.columns
    if found.units.swing == POINTS and is_named_as_rate(found.fitted.series):
        return size.replace(" point", " percentage point")
    if found.units.swing == DATA_UNITS and stays_clear_of_zero(columns):
        percent = 100 * abs(found.cycle.value) / float(columns["trend"][found.last])
        return f"{size} (or {number(percent, percent)}%)"
    return size


def _gap_with_noise(found: Findings) -> str:
    cycle = found.cycle
    deviation = found.deviation
    if cycle.format(deviation) == cycle.format(cycle.value):
        return "Including the noise makes no difference."
    if cycle.rounds_to_zero(deviation):
        return "Including the noise, the series is on trend."
    return f"Including the noise, the series is {cycle.format(abs(deviation))} {_side(deviation)} trend."


def _range_of_gap(found: Findings) -> str:
    """Give the revision band of the latest cycle, and the chance of its likelier sign."""
    cycle = found.cycle
    if cycle.is_exact:
        return ""
    lower = f"{cycle.format(abs(cycle.lower))} {_side(cycle.lower)}"
    upper = f"{cycle.format(abs(cycle.upper))} {_side(cycle.upper)}"
    band = (
        f"Later data will revise this estimate: with {words.share(LEVEL)} probability, it will settle between "
        f"{lower} and {upper} trend."
    )
    if cycle.is_too_wide:
        band += " That range is so wide that the size of the gap should not be quoted."
    above = found.chance_above
    likelier = max(above, 1 - above)
    if round(likelier, 2) == 0.5:
        return f"{band} It is as likely to settle above trend as below."
    return f"{band} The chance that it settles {_side(above - 0.5)} trend is {words.chance(likelier)}."


def _when(found: Findings) -> str:
    return words.at_date(found.date, found.timeline.unit, found.step)


def _side(difference: float) -> str:
    return "above" if difference > 0 else "below"


# The later paragraphs


def _meaning_of_cycle(found: Findings) -> str:
    definition = "The gap without the noise is the cycle."
    if found.timeline.is_frequent:
        return definition
    equilibrium = "a natural rate" if found.units.swing == POINTS else "potential output"
    return (
        f"{definition} It is measured from a statistical trend, which is no estimate of an equilibrium such as "
        f"{equilibrium}."
    )


def _growth(found: Findings) -> str:
    """Give the latest changes in the adjusted series, the trend-cycle and the cycle, and say what their bands mean."""
    return sentences(_adjusted_change(found), _underlying_growth(found))


def _latest_period(found: Findings) -> str:
    return f"{'on' if found.step == 'day' else 'in'} the latest {found.step}"


def _adjusted_change(found: Findings) -> str:
    if not found.has_seasons:
        return ""
    adjusted = found.change("adjusted", error="revision")
    if not math.isfinite(adjusted.value):  # there is no rate from a zero
        return ""
    return f"The seasonally adjusted series {_moved(adjusted)} {_latest_period(found)}{_verdict(adjusted, 'revision')}."


def _underlying_growth(found: Findings) -> str:
    """Give the latest changes in the trend-cycle and the cycle."""
    period = _latest_period(found)
    parts = []
    growth = found.change("trend_cycle")
    subject = "The trend-cycle (the series without seasonal effects and noise)"
    if math.isnan(growth.value):
        return f"{subject} has no growth rate {period}, since it was zero before."
    if not growth.value:
        parts.append(f"{subject} did not change {period}.")
    else:
        parts.append(f"{subject} {_moved(growth)} {period}{_verdict(growth, found.error)}.")

    if found.has_cycle:
        cycle = found.change("cycle", error="revision")
        if cycle.value and not cycle.is_exact:
            parts.append(f"The cycle {_moved(cycle)}{_verdict(cycle, 'revision')}.")

    if growth.value and not growth.is_exact:
        parts.append("A revision band shows where an estimate will settle.")
        if found.error == "total":
            parts.append("A total-error band adds the error that no later data remove.")
    return sentences(*parts)


def _moved(change: Latest) -> str:
    if change.is_nil:
        return "hardly moved"
    verb = "rose" if change.value > 0 else "fell"
    return f"{verb} by {change.size}"


def _verdict(change: Latest, error: str) -> str:
    """Return the end of a sentence on a change: whether it is significant, and its band."""
    if change.is_exact:
        return ""
    band = f"{words.band_name(LEVEL, error)} {change.band}"
    if change.is_too_wide and not change.is_significant:
        return f", but that figure is too uncertain to quote ({band})"
    if change.is_nil:
        return f" ({band})"
    significance = "significant" if change.is_significant else "not significant"
    return f", which is {significance} ({band})"
