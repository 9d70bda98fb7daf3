"""The pickles of results that have no saved file: histories, comparisons, filters, models and the like.

An ordinary pickle names the module of every class in it, so it breaks when one moves. These pickles name each class
and function by its key in the tables below, and hold its fields but nothing that was cached. So a class may move or be
renamed freely, and may gain a field that has a default. A key or a field that was released must stay.
"""

import dataclasses
import io
import pickle
from collections.abc import Callable
from types import FunctionType
from typing import Any

from amb.aggregates.parts import weighted_parts
from amb.aggregates.total import Aggregate, parts_of
from amb.algebra.spectrum import Spectrum
from amb.arima.model import Arima
from amb.components.canonical import ComponentModels
from amb.components.revisions import Revisions
from amb.components.theory import Estimator
from amb.cycles.comovement import Comovement
from amb.errors import InputError
from amb.filters import bandpass, continuous, forecast_based, hodrick_prescott, linear_x11, mohr
from amb.filters.clock import Clock
from amb.filters.ideal_band import Butterworth, HammingWindow, LowPass
from amb.filters.level_slope import SmoothTrend
from amb.filters.mohr_model import TrendCycle
from amb.filters.result import FilterResult
from amb.pickles import rebuild
from amb.realtime.replay import Replay
from amb.realtime.revision_sources import Steps
from amb.realtime.windows import Vintage
from amb.regressors.calendars import Calendar, Festival
from amb.regressors.search import Search
from amb.results.analysis import Analysis
from amb.results.comparison import Comparison
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History
from amb.results.models import CanonicalModels
from amb.series.series import DataSpan, InputFile, Labels, Release, Series
from amb.series.timeline import FiscalYear, Timeline
from amb.series.vintages import Vintages
from amb.support.notes import Alert, Notes
from amb.x11.options import X11

Fields = dict[str, Any]

# The dataclasses and named tuples, which are rebuilt from all their fields.
RECORDS: dict[str, type] = {
    "arima": Arima,
    "butterworth": Butterworth,
    "calendar": Calendar,
    "canonical models": CanonicalModels,
    "clock": Clock,
    "comovement": Comovement,
    "comparison": Comparison,
    "component models": ComponentModels,
    "data span": DataSpan,
    "festival": Festival,
    "filter result": FilterResult,
    "fiscal year": FiscalYear,
    "hamming window": HammingWindow,
    "history": History,
    "input file": InputFile,
    "labels": Labels,
    "low pass": LowPass,
    "release": Release,
    "replay": Replay,
    "revision steps": Steps,
    "revisions": Revisions,
    "search": Search,
    "series": Series,
    "smooth trend": SmoothTrend,
    "spectrum": Spectrum,
    "timeline": Timeline,
    "trend cycle": TrendCycle,
    "vintage": Vintage,
    "vintages": Vintages,
    "x11": X11,
}

# The functions that a filter's result calls for its gain, bands and forecasts. Their arguments must keep their order.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "band-pass gain": bandpass._gain_response,
    "baxter-king gain": bandpass._weights_response,
    "beveridge-nelson gain": forecast_based._beveridge_nelson_response,
    "christiano-fitzgerald gain": bandpass._middle_response,
    "generalized hp errors": continuous._errors,
    "generalized hp gain": continuous._response,
    "generalized hp trend": continuous._trend_at,
    "hamilton gain": forecast_based._hamilton_response,
    "hp errors": hodrick_prescott._errors,
    "hp forecast": hodrick_prescott._forecast,
    "hp gain": hodrick_prescott._response,
    "linear x11 gain": linear_x11._response,
    "trend cycle forecast": mohr._forecast,
    "trend cycle gain": mohr._response,
}

_KEY_OF_RECORD = {record: key for key, record in RECORDS.items()}
_KEY_OF_FUNCTION = {function: key for key, function in FUNCTIONS.items()}


def dumps(item: Any) -> bytes:
    """Return a pickle of the item that names nothing of amb but `amb.pickles`."""
    stream = io.BytesIO()
    _Pickler(stream, protocol=4).dump(item)
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        form = _form_of(item)
        return NotImplemented if form is None else (rebuild, form)


def _form_of(item: Any) -> tuple[str, Fields] | None:
    """Return the key and the fields of an object of amb, or None for anything else. `from_form` undoes it."""
    if type(item) in _KEY_OF_RECORD:
        names = item._fields if hasattr(item, "_fields") else [field.name for field in dataclasses.fields(item)]
        return _KEY_OF_RECORD[type(item)], {name: getattr(item, name) for name in names}
    match item:
        case FunctionType() if item in _KEY_OF_FUNCTION:
            return "function", {"key": _KEY_OF_FUNCTION[item]}
        case Aggregate():
            parts = {part.name: Decomposition(part.fitted) for part in parts_of(item).members}
            return "aggregate", {"direct": item.direct, "notes": item.notes, "parts": parts, "weights": item.weights}
        case Alert():
            return "alert", {"text": str(item)}
        case Analysis():
            return "analysis", {"result": Decomposition(item._fitted)}
        case Estimator():
            return "estimator", {"models": item._models, "component": item.component}
        case Notes():
            return "notes", {"sentences": item.sentences}
    return None


def from_form(key: str, fields: Fields) -> Any:
    match key:
        case "function":
            return FUNCTIONS[fields["key"]]
        case "aggregate":
            parts = weighted_parts(fields["parts"], fields["weights"], None, Notes())
            return Aggregate(fields["direct"], fields["notes"], parts)
        case "alert":
            return Alert(fields["text"])
        case "analysis":
            return Analysis(fitted_of(fields["result"]))
        case "estimator":
            return fields["models"].estimator(fields["component"])
        case "notes":
            return Notes(fields["sentences"])
    if key not in RECORDS:
        raise InputError(f"The pickle holds a {key}, which this version of amb does not know. Upgrade amb to open it.")
    return RECORDS[key](**fields)
