"""The caller's pandas index: kept, saved as plain values, and continued over gaps and forecasts."""

import re
from typing import Any

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.series.series import Labels, Series
from amb.series.spelling import MONTH_CODES
from amb.series.timeline import FiscalYear, Integers, Timeline


def fiscal_year(freq: Any, periods: bool = False) -> FiscalYear | None:
    """Return the year to which a pandas frequency such as Q-MAR, QS-FEB or YE-JUN is anchored, if not the calendar's.

    What pandas infers from ordinary quarters is the calendar's, although older versions call it QS-OCT.
    """
    import pandas as pd

    match = re.fullmatch(r"(?:-1)?(B?[QYA]([SE]?)-([A-Z]{3}))", freq.freqstr) if freq is not None else None
    ordinary = ["2000-01-01", "2000-04-01", "2000-07-01", "2000-10-01"]
    if not match or (match[3] == "OCT" and match[1] == pd.DatetimeIndex(ordinary, freq="infer").freqstr):
        return None
    month = MONTH_CODES.index(match[3]) + 1
    if match[2] == "S":
        return FiscalYear(month, "starts") if month > 1 else None
    return FiscalYear(month + 1, "periods" if periods else "ends") if month < 12 else None


def to_pandas(series: Series, table: pl.DataFrame) -> Any:
    """Convert a table of any rows of a series, or beyond it. Its `date` or `t` gives way to the caller's labels.

    Where those labels are not the dates, `date` stays as a column.
    """
    import pandas as pd

    frame = pd.DataFrame({items.name: _to_numpy(items) for items in table.get_columns()})
    timeline, labels = series.timeline, series.labels
    key = timeline.key
    if key not in frame:
        return frame
    if labels is not None:
        keys = table[key].to_physical().to_numpy().astype(np.int64)
        index, order = _for_rows(labels, timeline.rows(keys), timeline)
        if index is not None:
            frame = frame if order is None else frame.iloc[order]
            frame = frame.drop(columns=key) if labels.are_dates or not timeline.dated else frame
            return frame.set_axis(index)
    return frame.set_index(key)


def components_to_pandas(series: Series, table: pl.DataFrame) -> Any:
    """Convert a table of every row. The weekdays that the caller left out are holidays, and stay out."""
    if series.timeline.unit == "business_day" and series.labels and series.labels.rows is not None:
        table = table[np.sort(series.labels.rows)]
    return to_pandas(series, table)


def _for_rows(labels: Labels, wanted: Integers, timeline: Timeline) -> tuple[Any, Integers | None]:
    """Return an index for the `wanted` rows (None if there is none), and the order to put them in."""
    index = _restored(labels.index) if isinstance(labels.index, dict) else labels.index
    rows = np.arange(len(index)) if labels.rows is None else labels.rows
    order = np.argsort(rows)
    if np.array_equal(wanted, rows[order]):
        return index, None if labels.rows is None else np.searchsorted(wanted, rows)
    nearest = order[np.maximum(np.searchsorted(rows[order], wanted, side="right") - 1, 0)]
    if np.array_equal(rows[nearest], wanted):
        return index[nearest], None
    return _continued(index, rows, nearest, wanted, timeline, labels.are_dates), None


def _to_numpy(items: pl.Series) -> Any:
    import pandas as pd

    if items.dtype == pl.Boolean and items.null_count():
        return pd.array(items.to_list(), dtype="boolean")
    return items.to_numpy()


def _continued(
    index: Any, rows: Integers, nearest: Integers, wanted: Integers, timeline: Timeline, are_dates: bool
) -> Any:
    """Label rows that the caller did not give, in the manner of the `nearest` ones that were given."""
    import pandas as pd

    ahead = wanted - rows[nearest]
    if _has_arrow_stamps(index) and timeline.dated:
        return _continued_stamps(pd.DatetimeIndex(index), rows, nearest, wanted, timeline).astype(index.dtype)
    if isinstance(index, pd.PeriodIndex) and timeline.dated:
        days = pd.PeriodIndex.from_ordinals(timeline.days(wanted), freq="D", name=index.name)
        return days.asfreq(index.freq)
    if isinstance(index, pd.DatetimeIndex) and timeline.dated:
        return _continued_stamps(index, rows, nearest, wanted, timeline)
    if index.dtype.kind in "iu" and len(index) > 1:
        step = (int(index[1]) - int(index[0])) // int(rows[1] - rows[0])
        if step and np.array_equal(index, index[0] + step * (rows - rows[0])):
            return pd.Index(index[nearest].to_numpy(np.int64) + step * ahead, name=index.name)
    if not are_dates or not timeline.dated:
        return None
    spelled = isinstance(index[0], str)
    made = [timeline.label(row) for row in wanted] if spelled else timeline.days(wanted).view("M8[D]").tolist()
    labels = [new if away else old for old, new, away in zip(index[nearest], made, ahead, strict=True)]
    return pd.Index(labels, name=index.name)


def _continued_stamps(index: Any, rows: Integers, nearest: Integers, wanted: Integers, timeline: Timeline) -> Any:
    """Date the `wanted` rows on the same day of their periods, and at the same time, as the caller dates theirs."""
    import pandas as pd

    ahead = wanted - rows[nearest]
    if index.freq is not None and index.freq.n > 0:
        moved = [old + index.freq * int(by) if by else old for old, by in zip(index[nearest], ahead, strict=True)]
        return pd.DatetimeIndex(moved, dtype=index.dtype, name=index.name, freq="infer")
    local = index.tz_localize(None).to_numpy()
    if timeline.unit == "month":
        # Count from the month in which the caller dates each period, since months differ in length.
        month = local.astype("M8[M]")
        since_start = local - month
        until_end = (month + 1) - local
        starts = month[nearest] + timeline.step * ahead
        ends = starts + 1
    else:
        since_start = local - timeline.days(rows).view("M8[D]")
        until_end = timeline.days(rows + 1).view("M8[D]") - local
        starts = timeline.days(wanted).view("M8[D]")
        ends = timeline.days(wanted + 1).view("M8[D]")
    counts_from_end = np.ptp(until_end) < np.ptp(since_start)
    made = ends - until_end[nearest] if counts_from_end else starts + since_start[nearest]
    if timeline.unit == "month" and len(set(since_start)) > 1 and len(set(until_end)) > 1:
        made = _on_business_days(local, starts, ends, made)
    stamps = pd.DatetimeIndex(made.astype(local.dtype), name=index.name)
    stamps = stamps.tz_localize(index.tz, ambiguous=np.ones(len(made), bool), nonexistent="shift_forward")
    return stamps.where(ahead != 0, index[nearest])


def _on_business_days(given: Any, starts: Any, ends: Any, otherwise: Any) -> Any:
    """Return the first or the last weekday of each month from `starts` to `ends`, if the `given` stamps are such."""
    days = given.astype("M8[D]")
    months = given.astype("M8[M]")
    time_of_day = given[0] - days[0]
    if np.array_equal(days, np.busday_offset(months, 0, "forward")):
        return np.busday_offset(starts, 0, "forward") + time_of_day
    if np.array_equal(days, np.busday_offset(months + 1, -1, "forward")):
        return np.busday_offset(ends, -1, "forward") + time_of_day
    return otherwise


def _has_arrow_stamps(index: Any) -> bool:
    return str(index.dtype).startswith("timestamp[")


def plain_index(index: Any) -> dict[str, Any]:
    """Return an index as values that JSON can hold."""
    import pandas as pd

    if _has_arrow_stamps(index):
        index = pd.DatetimeIndex(index)
    if isinstance(index, pd.MultiIndex):
        return {
            "kind": "levels",
            "values": [plain_index(index.get_level_values(at)) for at in range(index.nlevels)],
        }
    saved: dict[str, Any] = {"name": _plain(index.name)}
    if isinstance(index, pd.PeriodIndex):
        return saved | {"kind": "periods", "values": index.asi8.tolist(), "freq": index.freqstr}
    if isinstance(index, pd.DatetimeIndex):
        return saved | {
            "kind": "stamps",
            "values": index.asi8.tolist(),
            "unit": index.unit,
            "zone": _zone_name(index),
            "freq": index.freqstr,
        }
    if isinstance(index, pd.RangeIndex):
        return saved | {"kind": "range", "values": [index.start, index.stop, index.step]}
    kind = "dates" if index.inferred_type == "date" else "plain"
    return saved | {"kind": kind, "values": [_plain(label) for label in index.tolist()]}


def _zone_name(index: Any) -> str | None:
    """Return the zone's name, or its offset from UTC where it has no name that pandas reads."""
    import pandas as pd

    if index.tz is None:
        return None
    name = getattr(index.tz, "key", None) or getattr(index.tz, "zone", None)
    if name:
        return name
    # One offset would move the dates of a zone with daylight saving, so dateutil's zone is named as it prints itself.
    if printed := re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?(.+)'\)", str(index.tz)):
        return f"dateutil/{printed[1]}"
    return "UTC" if index[0].utcoffset() == pd.Timedelta(0) else index[0].isoformat()[-6:]


def _plain(label: Any) -> Any:
    finite = isinstance(label, float) and np.isfinite(label)
    return label if label is None or finite or isinstance(label, str | int) else str(label)


def _restored(saved: dict[str, Any]) -> Any:
    """Return the index that `plain_index` saved."""
    import pandas as pd

    try:
        kind, values, name = saved["kind"], saved["values"], saved.get("name")
        if kind == "levels":
            return pd.MultiIndex.from_arrays([_restored(level) for level in values])
        if kind == "periods":
            return pd.PeriodIndex.from_ordinals(values, freq=saved["freq"], name=name)
        if kind == "range":
            return pd.RangeIndex(*values, name=name)
        if kind != "stamps":
            return pd.Index(np.array(values, "M8[D]").tolist() if kind == "dates" else values, name=name)
        index = pd.DatetimeIndex(np.array(values, dtype=np.int64).view(f"M8[{saved['unit']}]"), name=name)
        index = index.tz_localize("UTC").tz_convert(saved["zone"]) if saved["zone"] else index
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The saved pandas index is damaged ({error}). Save the result again.") from None
    try:
        return pd.DatetimeIndex(index, freq=saved.get("freq"))
    except ValueError:  # a custom frequency, or one that this version of pandas spells otherwise
        return index
