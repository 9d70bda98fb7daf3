"""`Aggregate.summary()`: the latest figures of a total, and how its two adjustments differ."""

from amb.aggregates.total import Aggregate, direct_columns, in_percent, parts_of
from amb.report import words
from amb.report.text import WIDTH, Summary, entry, wrapped
from amb.support.wording import count, p_value

SEASONAL_P = 0.01  # below it, an adjusted series counts as still seasonal
SMOOTHER = 0.05  # the share by which one roughness must be the lower to count
_LABELS = {
    "latest_growth": "Latest change",
    "roughness": "Roughness (sd of the changes)",
    "recent_roughness": "  in the last three years",
    "roughness_about_trend_cycle": "  about the trend-cycle",
}


def summary(found: Aggregate) -> Summary:
    parts, percent = parts_of(found), in_percent(found)
    timeline, rows = parts.series.timeline, parts.rows
    measures = {name: figures for name, *figures in found.comparison.iter_rows()}
    usual, period = measures["roughness"][0], words.period_name(timeline.period)

    def change(x: float, signed: bool = False, unit: str = "%") -> str:
        return words.number(x, usual / 10, signed=signed) + (unit if percent else " units")

    def level(x: float) -> str:
        return words.number(x, usual * abs(x) / 100 if percent else usual)

    name, last = words.plain(found.direct.name or "total"), timeline.label(rows.stop - 1)
    title = f"{name} and its {count(len(parts.members), 'part')}: {timeline.label(rows.start)} to {last}"
    band, growth = found.bands().row(-1, named=True), found.growth().row(-1, named=True)
    latest = (
        f"{words.at_date(last, timeline.unit, period)} the adjusted total is "
        f"{level(direct_columns(found)['adjusted'][-1])} directly, and "
        f"{level(band['estimate'])} from its parts, with a {words.band_name(0.95, 'revision')} of "
        f"{level(band['lower'])} to {level(band['upper'])}. From the parts, the change on the {period} is "
        f"{change(growth['growth'], True)} ({words.band_name(0.95, 'total')} {change(growth['lower'], True)} to "
        f"{change(growth['upper'], True)})."
    )
    mean, most = (measures[f"{x}_growth_difference"][2] for x in ("mean_absolute", "largest"))
    apart = (
        f"Their changes differ by {change(mean, unit=' points')} on average and {change(most, unit=' points')} at "
        f"most, and have opposite signs in {measures['share_of_opposite_signs'][2]:.0%} of {period}s."
    )
    table: list[tuple[str, ...]] = [("", "Direct", "Indirect")]
    table += [(text, *(change(x, key == "latest_growth") for x in measures[key][:2])) for key, text in _LABELS.items()]
    if None not in (tests := measures["residual_seasonality_p"][:2]):
        table.append(("Residual seasonality", p_value(tests[0]), p_value(tests[1])))
    blocks = [
        f"{title}\n{'=' * min(len(title), WIDTH)}",
        wrapped(latest),
        wrapped(f"{apart} {_verdict(tests, measures['roughness'][:2])}"),
        "\n".join(f"{text:32}{direct:>14}{indirect:>14}" for text, direct, indirect in table),
        "\n".join(entry("" if i else "Notes", words.plain(note), "- ") for i, note in enumerate(found.notes)),
    ]
    return Summary("\n\n".join(filter(None, blocks)))


def _verdict(tests: list[float | None], roughness: list[float]) -> str:
    """Residual seasonality decides first, as in the ESS guidelines, and then smoothness."""
    names = ("direct", "indirect")
    seasonal = [name for name, p in zip(names, tests, strict=True) if p is not None and p < SEASONAL_P]
    if len(seasonal) == 2:
        return "Both are still seasonal, so review the models."
    if seasonal:
        return f"The {seasonal[0]} total is still seasonal, so prefer the other."
    start = "Neither was tested for seasonality" if None in tests else "Neither has any seasonality left"
    if min(roughness) >= (1 - SMOOTHER) * max(roughness):
        return f"{start}, and they are about as smooth."
    return f"{start}, and the {names[roughness.index(min(roughness))]} total is the smoother."
