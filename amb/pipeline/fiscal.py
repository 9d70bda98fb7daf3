"""Keep the dates of a spec on their rows, where a fiscal year gives those rows other names."""

from dataclasses import replace

from amb.regressors.outliers import NETTED, is_automatic, parse_outliers
from amb.series import Timeline
from amb.series.spelling import parse
from amb.spec.spec import Spec, derived, own_choices
from amb.support.notes import Notes
from amb.support.types import Shocks


def note_calendar_regressors(timeline: Timeline, spec: Spec, notes: Notes) -> None:
    """Warn of each regressor that is dated by calendar periods where the series has fiscal ones."""
    if timeline.fiscal is None or timeline.fiscal.given_as != "periods":
        return
    for x in spec.regressors or ():
        period = parse(x.start) if x.start else None
        if period and period.months:
            notes.alert(
                f"The regressor {x.name!r} has calendar dates, so its {x.start} was taken for the fiscal "
                f"{timeline.label(x.on(timeline).first)}. If it is fiscal too, give it the index of the series."
            )


def straddle(old: Timeline, new: Timeline) -> bool:
    """Say whether periods of two, four or six months begin in other months on one timeline than on the other."""
    is_alike = old.unit == new.unit == "month" and old.step == new.step
    return is_alike and old.step in (2, 4, 6) and (old.origin - new.origin) % old.step != 0


def relabelled(spec: Spec, old: Timeline, new: Timeline, shift: int) -> Spec:
    """Return a result's spec with its dates as `new` names them. The old row 0 is the new row `shift`."""
    if old.fiscal == new.fiscal and not straddle(old, new):
        return spec

    def outlier(text: str) -> str:
        first, *rest = parse_outliers(text, old)
        # A range such as "AO 2020-03..2020-06" is several outliers, and a ramp is one with an end.
        last = rest[-1].row if rest else max(first.row, first.end or first.row)
        return f"{first.kind} " + "..".join(new.label(row + shift) for row in sorted({first.row, last}))

    def outliers(of: Spec) -> tuple[str, ...] | None:
        return of.outliers and tuple(text if is_automatic(text) else outlier(text) for text in of.outliers)

    def shock(text: str) -> str:
        return NETTED + outlier(text.removeprefix(NETTED)) if text.startswith(NETTED) else outlier(text)

    def shocks(of: Spec) -> Shocks | tuple[str, ...] | None:
        return tuple(map(shock, of.shocks)) if isinstance(of.shocks, tuple) else of.shocks

    own = own_choices(spec)
    first, last = spec.span or (None, None)
    span = (
        first and new.label(old.locate(first, edge="first") + shift),
        last and new.label(old.locate(last, edge="last") + shift),
    )
    breaks = spec.breaks and tuple(new.label(old.locate(when) + shift) for when in spec.breaks)
    own = replace(own, outliers=outliers(own), shocks=shocks(own))
    return derived(spec, own, outliers=outliers(spec), shocks=shocks(spec), breaks=breaks, span=spec.span and span)
