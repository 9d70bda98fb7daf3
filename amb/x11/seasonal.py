"""X-11's seasonal filters, which average each season across the years, and the ratio that chooses among them."""

from functools import lru_cache

import numpy as np

from amb.support.types import Array
from amb.x11.modes import Mode, Span

STABLE = "stable"  # the mean of all years
FEWEST_YEARS = 5  # of values, below which every seasonal is stable
YEARS_FOR_3X15 = 20

# Row j serves the j-th year from either end, and its weights start at that end. Each row is divided by its sum.
_END_ROWS = {
    "3x1": [[61, 39]],
    "3x3": [[11, 11, 5], [7, 10, 7, 3]],
    "3x5": [[17, 17, 17, 9], [15, 15, 15, 11, 4], [9, 13, 13, 13, 8, 4]],
    "3x9": [
        [246, 221, 197, 173, 112, 51],
        [208, 192, 176, 160, 144, 92, 28],
        [173, 163, 154, 143, 133, 123, 79, 32],
        [141, 137, 132, 128, 123, 117, 113, 75, 34],
        [84, 120, 118, 117, 116, 114, 113, 111, 73, 34],
    ],
    "3x15": [
        [*[16000] * 5, *[6667] * 2, 4444, 2222],
        [*[14667] * 5, *[6667] * 3, 4444, 2220],
        [*[13333] * 5, *[6667] * 4, 4444, 2223],
        [*[12000] * 5, *[6667] * 5, 4444, 2221],
        [*[10667] * 5, *[6667] * 6, 4444, 2219],
        [*[9333] * 5, *[6667] * 7, 4444, 2222],
        [*[8000] * 5, *[6667] * 8, 4444, 2220],
        [4889, *[7111] * 4, *[6667] * 9, 4444, 2220],
    ],
}


@lru_cache(maxsize=16)
def year_weights(period: int) -> Array:
    """Return the centred average of one year, which removes any fixed seasonal pattern."""
    year = np.ones(period) / period
    return year if period % 2 else np.convolve(year, [0.5, 0.5])


def year_average(x: Array, period: int) -> Array:
    """Return the centred average of one year. It lacks half a year at each end."""
    return np.convolve(x, year_weights(period), "valid")


def symmetric_weights(name: str) -> Array:
    """Return the weights on the years of a 3×m filter: a 3-term average of m-term averages."""
    terms = int(name.removeprefix("3x"))
    return np.convolve(np.ones(3), np.ones(terms)) / (3 * terms)


def seasonal(seasonal_irregular: Array, span: Span, filters: tuple[str, ...], mode: Mode) -> Array:
    """Return the seasonal of a series without trend: each season under its own filter, then centred on a year."""
    is_short = span.length < FEWEST_YEARS * span.period
    smooth = np.empty(span.length)
    for season, name in enumerate(filters):
        dates = span.of_season(season)
        values = seasonal_irregular[dates]
        smooth[dates] = _smoother(STABLE if is_short else name, len(values)).dot(values)
    return mode.remove(smooth, _level(smooth, span, filters))


def _level(smooth: Array, span: Span, filters: tuple[str, ...]) -> Array:
    """Return the year average at every date. Its ends repeat the nearest value, or a stable season's a year away."""
    period = span.period
    half = period // 2
    level = np.empty(span.length)
    level[half:-half] = year_average(smooth, period)
    level[:half] = level[half]
    level[-half:] = level[-half - 1]
    if STABLE in filters:
        for date in (*range(half), *range(span.length - half, span.length)):
            if filters[(span.first + date) % period] == STABLE:
                level[date] = level[date + period if date < half else date - period]
    return level


@lru_cache(maxsize=64)
def _smoother(name: str, years: int) -> Array:
    """Return the matrix that applies a filter to one season's values. Where no row fits, it takes their mean."""
    matrix = np.full((years, years), 1 / years)
    if name == STABLE or (name == "3x15" and years < YEARS_FOR_3X15):
        return matrix
    symmetric = symmetric_weights(name)
    half_width = len(symmetric) // 2
    for year in range(half_width, years - half_width):
        matrix[year] = 0.0
        matrix[year, year - half_width : year + half_width + 1] = symmetric
    for year, row in enumerate(_END_ROWS[name]):
        if len(row) <= years:
            matrix[year] = 0.0
            matrix[year, : len(row)] = np.array(row) / sum(row)
            matrix[-1 - year] = matrix[year, ::-1]
    return matrix


def filter_by_ratio(seasonal_irregular: Array, span: Span, mode: Mode) -> str | None:
    """Return the filter that the moving seasonality ratio calls for, or None if the years run out first.

    The ratio is taken up to the last end of a year. While it falls between two classes, one more year is dropped.
    """
    last_year_end = span.length - (span.first + span.length) % span.period
    for length in range(last_year_end, FEWEST_YEARS * span.period - 1, -span.period):
        ratio = moving_seasonality_ratio(seasonal_irregular[:length], span.period, mode)
        if ratio <= 2.5:
            return "3x3"
        if 3.5 <= ratio <= 5.5:
            return "3x5"
        if ratio >= 6.5:
            return "3x9"
    return None


def moving_seasonality_ratio(seasonal_irregular: Array, period: int, mode: Mode) -> float:
    """Return the year-to-year change of the irregular over that of the seasonal, which is a 7-term average."""
    years, longer = divmod(len(seasonal_irregular), period)
    places = np.arange(years + 1)[:, None] * period + np.arange(period)
    noise = movement = 0.0
    # Each table has a column for each season. The first seasons may have one year more than the others.
    for table in (seasonal_irregular[places[:, :longer]], seasonal_irregular[places[:-1, longer:]]):
        smooth = _seven_terms(len(table)).dot(table)
        noise_factor, movement_factor = _length_corrections(len(table) - 1)
        noise += noise_factor * mode.changes(mode.irregular(table, smooth)).sum()
        movement += movement_factor * mode.changes(smooth).sum()
    return float(noise / movement) if noise < 999 * movement else 999.99


@lru_cache(maxsize=64)
def _seven_terms(years: int) -> Array:
    """Return the matrix of a 7-term average, for values that are padded with the mean of the three nearest."""
    values = np.eye(years)
    before = np.tile(values[:3].mean(axis=0), (3, 1))
    after = np.tile(values[-3:].mean(axis=0), (3, 1))
    padded = np.concatenate((before, values, after))
    return np.mean([padded[shift : shift + years] for shift in range(7)], axis=0)


def _length_corrections(changes: int) -> tuple[float, float]:
    """Return the factors that make up for the padding, for the irregular and the seasonal, with X-13's rounding."""
    if changes < 6:
        return {3: (1.02584, 3.0), 4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}.get(changes, (1.0, 1.0))
    return (
        12.247449 * changes / (73.239334 + 12.247449 * (changes - 6)),
        1.732051 * changes / (8.485281 + 1.732051 * (changes - 6)),
    )
