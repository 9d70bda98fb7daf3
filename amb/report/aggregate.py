"""`Aggregate.summary()`: the latest figures of a total, and how its two adjustments differ."""

from typing import Any, NamedTuple

from amb.aggregates.total import Aggregate, direct_columns, in_percent, parts_of
from amb.report import words
from amb.report.text import Summary, heading, joined, notes_block, wrapped
from amb.support.wording import count, p_value

SEASONAL_P = 0.01  # below it, an adjusted series counts as still seasonal
SMOOTHER = 0.05  # the share by which one roughness must be the lower to count
_LABELS = {
    "latest_growth": "Latest change",
    "roughness": "Roughness (sd of the changes)",
    "recent_roughness": "  in the last three years",
    "roughness_about_trend_cycle": "  about the trend-cycle",
}


class _Measure(NamedTuple):
    """A row of `Aggregate.comparison`. A figure that does not apply is None."""

    direct: Any
    indirect: Any
    difference: Any


class _Speller(NamedTuple):
    """Spells figures to a precision that suits the total's `usual` change, in percent or in the data's units."""

    usual: float
    percent: bool

    def change(self, x: float, *, signed: bool = False, percent_as: str = "%") -> str:
        unit = percent_as if self.percent else " units"
        return words.with_unit(words.number(x, self.usual / 10, signed=signed), unit)

    def level(self, x: float) -> str:
        return words.number(x, self.usual * abs(x) / 100 if self.percent else self.usual)


def summary(found: Aggregate) -> Summary:
    parts = parts_of(found)
    timeline = parts.series.timeline
    measures = {name: _Measure(*figures) for name, *figures in found.comparison.iter_rows()}
    spell = _Speller(measures["roughness"].direct, in_percent(found))
    name = words.plain(found.direct.name or "total")
    dates = f"{timeline.label(parts.rows.start)} to {timeline.label(parts.rows.stop - 1)}"
    differences = _differences(measures, spell, words.period_name(timeline.period))
    return joined(
        heading(f"{name} and its {count(len(parts.members), 'part')}: {dates}"),
        wrapped(_latest(found, spell)),
        wrapped(f"{differences} {_verdict(measures)}"),
        _table(measures, spell),
        notes_block(found.notes),
    )


def _latest(found: Aggregate, spell: _Speller) -> str:
    parts = parts_of(found)
    timeline = parts.series.timeline
    step = words.period_name(timeline.period)
    when = words.at_date(timeline.label(parts.rows.stop - 1), timeline.unit, step)
    direct = spell.level(direct_columns(found)["adjusted"][-1])
    indirect, lowest, highest = map(spell.level, found.bands().select("estimate", "lower", "upper").row(-1))
    growth = found.growth().select("growth", "lower", "upper").row(-1)
    change, lower, upper = (spell.change(x, signed=True) for x in growth)
    growth_band = words.band_name(0.95, parts.fullest_error)
    return (
        f"{when} the adjusted total is {direct} if the total itself is adjusted (direct), and {indirect} if it is "
        f"built from its adjusted parts (indirect). The indirect figure has a {words.band_name(0.95, 'revision')} of "
        f"{lowest} to {highest}. Its change on the {step} is {change} ({growth_band} {lower} to {upper})."
    )


def _differences(measures: dict[str, _Measure], spell: _Speller, step: str) -> str:
    mean = spell.change(measures["mean_absolute_growth_difference"].difference, percent_as=" points")
    largest = spell.change(measures["largest_growth_difference"].difference, percent_as=" points")
    opposite = measures["share_of_opposite_signs"].difference
    return (
        f"The direct and indirect changes differ by {mean} on average and {largest} at most, and have opposite signs "
        f"in {opposite:.0%} of {step}s."
    )


def _table(measures: dict[str, _Measure], spell: _Speller) -> str:
    rows = [("", "Direct", "Indirect")]
    for name, label in _LABELS.items():
        direct, indirect = (spell.change(x, signed=name == "latest_growth") for x in measures[name][:2])
        rows.append((label, direct, indirect))
    tests = measures["residual_seasonality_p"]
    if tests.direct is not None and tests.indirect is not None:
        rows.append(("Residual seasonality", p_value(tests.direct), p_value(tests.indirect)))
    return "\n".join(f"{label:32}{direct:>14}{indirect:>14}" for label, direct, indirect in rows)


def _verdict(measures: dict[str, _Measure]) -> str:
    """Say which total to prefer. Residual seasonality decides first, as in the ESS guidelines, and then smoothness."""
    tests = measures["residual_seasonality_p"]
    p_values = {"direct": tests.direct, "indirect": tests.indirect}
    seasonal = [name for name, p in p_values.items() if p is not None and p < SEASONAL_P]
    if len(seasonal) == 2:
        return "Both are still seasonal, so review the models."
    if seasonal:
        return f"The {seasonal[0]} total is still seasonal, so prefer the other."
    start = "Neither was tested for seasonality" if None in p_values.values() else "Neither has any seasonality left"
    direct, indirect, _ = measures["roughness"]
    if min(direct, indirect) >= (1 - SMOOTHER) * max(direct, indirect):
        return f"{start}, and they are about equally smooth."
    return f"{start}, and the {'direct' if direct < indirect else 'indirect'} total is the smoother."
