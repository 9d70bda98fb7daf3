"""Values on a timeline, the spelling of its periods, and the transform."""

from amb.series.series import Series
from amb.series.timeline import Timeline

__all__ = ["Series", "Timeline"]
