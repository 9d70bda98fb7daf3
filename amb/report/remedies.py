"""What to try when a check lowers the verdict."""

from amb.diagnostics import Quality

_LOOK_AT_DATA = "Look for a break or an error in the data, and try the other transform (log=True or log=False)."
_OTHER_MODEL = "Look for a break in the data, or try other orders in order= and seasonal_order=."
_FASTER_SEASONAL = "If the seasonal pattern changed at a known date, add a seasonal outlier (SO) there to outliers=."
_FASTER_X11_SEASONAL = (
    "If the seasonal pattern changes fast, try a shorter seasonal filter, such as 3x3. If it changed at a known date, "
    "add a seasonal outlier (SO) there to outliers=."
)
_STILL_SEASONAL = ("residual_seasonality", "recent_seasonality")
# The checks that are missing here give their advice in their own finding, or in a note.
_REMEDIES = {
    "stable_seasonality": "If the series is seasonal, pass seasonal=True.",
    "residual_trading_days": "Add trading_days to calendar=.",
    "seasonal_ljung_box": _OTHER_MODEL,
    "ljung_box": _OTHER_MODEL,
    "normality": 'Pass outliers="auto" to search for outliers.',
    "outlier_share": _LOOK_AT_DATA,
    "trend_distance": _LOOK_AT_DATA,
    "irregular_swing": _LOOK_AT_DATA,
    "annual_level": _LOOK_AT_DATA,
}


def remedy(quality: Quality, *, is_x11: bool, has_seasons: bool) -> str:
    """Return advice on the check that lowered the verdict, or nothing."""
    if quality.decisive not in _STILL_SEASONAL:
        return _REMEDIES.get(quality.decisive or "", "")
    if not has_seasons:
        return "No seasonal pattern was removed. To remove one, pass seasonal=True."
    return _FASTER_X11_SEASONAL if is_x11 else _FASTER_SEASONAL
