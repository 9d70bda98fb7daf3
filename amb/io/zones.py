"""Timestamps that are local midnights, stored in UTC. East of Greenwich they fall on the evening before their date."""

from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError

Instants = NDArray[np.datetime64]

UTC_NAMES = ("UTC", "Etc/UTC", "GMT", "Etc/GMT", "Z", "+00:00")
_TIME = (
    r"[Tt ](?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:\.[0-9]+)?)? ?"
    r"(?<half>(?i)[ap]m)? ?(?<utc>(?i)Z|UTC|GMT|\+00(?::?00)?)?$"
)
_DAY = 86_400  # seconds
_HOUR = 3_600_000_000  # microseconds
_QUARTER_HOUR = 900  # seconds; every zone is a whole number of them from UTC
_NOON = _DAY // 2  # a common convention for a whole day, and midnight in few places
_EARLIEST_MIDNIGHT = 11 * 3600  # in UTC, that of New Zealand's summer
_TRIED = 400  # of the stamps, evenly spread, against each zone
_SECONDS = (-62_000_000_000, 253_000_000_000)  # from 1970, within Python's years 1 to 9999


class Clock(NamedTuple):
    """The time of day of some dates, and whether they say that it is in UTC."""

    times: NDArray[np.timedelta64]
    in_utc: bool


def clock_of(texts: pl.Series) -> Clock | None:
    """Return the times that end some dates, unless one has none or states an offset from UTC."""
    if texts.is_empty() or not texts[:1].str.contains(_TIME).all():
        return None
    parts = texts.str.extract_groups(_TIME).struct.unnest()
    if parts["hour"].has_nulls():
        return None
    hour = pl.col("hour").cast(pl.Int64)
    is_afternoon = pl.col("half").str.to_lowercase() == "pm"
    seconds = parts.select(
        3600 * (hour % 12 + 12 * is_afternoon.cast(pl.Int64)).fill_null(hour)  # without am or pm, the hour stands
        + 60 * pl.col("minute").cast(pl.Int64)
        + pl.col("second").cast(pl.Int64).fill_null(0)
    )
    return Clock(seconds.to_series().to_numpy().astype("m8[s]") % np.timedelta64(1, "D"), not parts["utc"].has_nulls())


def on_wall_clock(texts: pl.Series) -> NDArray[np.timedelta64] | None:
    """Return the times that end some dates, whatever their offsets from UTC, unless one has none."""
    clock = clock_of(texts.str.replace(r"(:[0-9]{2}(?:\.[0-9]+)?) ?[+-][0-9]{2}(?::?[0-9]{2})?$", "${1}"))
    return None if clock is None else clock.times


def local_days(stamps: Instants, in_utc: bool) -> Instants:
    """Return the day that each stamp means. Stamps without a zone may have lost it, so they are examined too.

    A stamp in the evening means the next day if all the stamps are midnight in one time zone, and they also follow that
    zone's daylight saving, or then begin months or fall on weekdays. If they only may be midnights, that is an error.
    """
    days = stamps.astype("M8[D]", copy=False)
    if (days == stamps).all() or np.isnat(stamps).any():
        return days
    seconds = stamps.astype("M8[s]").view(np.int64)
    clock = seconds % _DAY
    is_evening = clock >= _EARLIEST_MIDNIGHT
    if not is_evening.any() or (clock == _NOON).all():
        return days
    next_days = np.where(is_evening, days + 1, days)
    begin_months = (next_days == next_days.astype("M8[M]")).all()
    if not _are_midnights(seconds):
        if in_utc and begin_months and np.ptp(clock) > 0 and not (clock % _QUARTER_HOUR).any():  # of several zones
            raise _in_doubt(stamps[is_evening][0], in_utc)
        return days
    if _in_even_months(days) and not _in_even_months(next_days):  # such as the close of each month's last weekday
        return days
    if np.ptp(clock) > 0:
        return next_days
    months = np.unique(days).astype("M8[M]")
    if len(np.unique(months)) == len(months):  # at most one date in a month
        if not begin_months:
            return days
        if in_utc:
            return next_days
    elif not in_utc or np.is_busday(days).all():
        return days
    elif np.is_busday(next_days).all() and len(np.unique(days.view(np.int64) % 7)) > 1:
        return next_days
    raise _in_doubt(stamps[0], in_utc)


def _in_doubt(stamp: np.datetime64, in_utc: bool) -> InputError:
    next_day = stamp.astype("M8[D]") + 1
    zone_advice = "Give them in their local time zone" if in_utc else "Give them their time zone"
    return InputError(
        f"A time such as {str(stamp.astype('M8[m]')).replace('T', ' ')} may belong to that day, or be midnight of "
        f"{next_day} in a zone east of Greenwich, stored in UTC. {zone_advice}, or give dates without a time."
    )


def are_within_days(stamps: Instants) -> bool:
    """Say whether local times rise by one step of less than a day, but for the changes of some zone's clock."""
    steps = np.diff(stamps.astype("M8[us]")).view(np.int64)
    if not len(steps):
        return False
    step = int(np.sort(steps)[len(steps) // 2])
    if not 0 < step < 23 * _HOUR:
        return False
    (odd,) = np.nonzero(steps != step)
    if not len(odd):
        return True
    years = len(steps) * step / (365 * 24 * _HOUR)
    if len(odd) > 2 + 4 * years or np.abs(steps[odd] - step).max() > _HOUR:
        return False
    before, after = (stamps[places].astype("M8[us]").tolist() for places in (odd, odd + 1))

    def is_one_step(zone: ZoneInfo, earlier: datetime, later: datetime) -> bool:
        first = earlier.replace(tzinfo=zone)
        second = later.replace(tzinfo=zone, fold=1)
        return second.astimezone(UTC) - first.astimezone(UTC) == timedelta(microseconds=step)

    return any(all(map(partial(is_one_step, zone), before, after)) for zone in _zones())


def _in_even_months(days: Instants) -> bool:
    """Say whether the days lie one in each month, quarter or year."""
    steps = np.diff(np.unique(days).astype("M8[M]").view(np.int64))
    return bool(len(steps) > 1 and steps.min() == steps.max() > 0)


def _are_midnights(seconds: NDArray[np.int64]) -> bool:
    """Say whether there is a time zone in which these instants are all midnight."""
    if len(np.unique(seconds % _DAY)) > 8 or seconds.min() < _SECONDS[0] or seconds.max() > _SECONDS[1]:
        return False
    tried = seconds[:: len(seconds) // _TRIED + 1].tolist()
    start = datetime.fromtimestamp(0, UTC)
    moments = [start + timedelta(seconds=second) for second in tried]
    return any(all(moment.astimezone(zone).time() == start.time() for moment in moments) for zone in _zones())


@cache
def _zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]
