"""X-11's own quality statistics, M1 to M11, Q and Q2, as checks."""

from amb.diagnostics.check import Check
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.x11_method import X11Method
from amb.x11.quality import quality

# Any other M may exceed one in a sound adjustment, as M3 and M5 do where the trend is flat.
DECISIVE = ("m7", "q", "q2")


def x11_checks(fitted: FittedSeries) -> list[Check]:
    """Return each statistic, which is good below one, or nothing under another method."""
    method = fitted.solution.method
    if not isinstance(method, X11Method):
        return []
    statistics = quality(method.run.tables, method.run.effects())
    return [Check(name, value, None, _verdict(name, value)) for name, value in statistics.items()]


def _verdict(name: str, value: float) -> str:
    if value < 1:
        return "good"
    return "bad" if name in DECISIVE else "uncertain"
