"""From the arguments of a batch to a task for each series, or the reason that there is none."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from amb.batch.pending import with_pending
from amb.batch.tasks import Task, failed_update, failure
from amb.errors import AmbError, InputError
from amb.io.dated import with_projection
from amb.io.inputs import as_many
from amb.io.values import is_bare
from amb.realtime.additions import OutlierOption, newer_regressors, with_additions
from amb.realtime.successor import successor
from amb.realtime.update import check_policy
from amb.regressors.own import stored_regressors
from amb.series import Series
from amb.spec.keywords import combine
from amb.spec.spec import CHOICES, Spec
from amb.storage.batch import Outcome
from amb.support.notes import captured_warnings, warn
from amb.support.wording import listing

Found = Mapping[str, Series | InputError]
Plan = dict[str, Task | Outcome]

NO_SPEC, NEW_SERIES = "no spec was given", "new series"
ABSENT = "It is not in the new data."
_TABLES = ("regressors", "regressor_components")  # whose mappings name regressors, not series


def read_many(data: Any, by: Any, period: Any, start: Any, column: Any, week_ends: Any = None) -> Found:
    """As `as_many`, but for a mapping of series, `period` and `start` may be mappings too."""
    if isinstance(data, Mapping) and not data:
        return as_many(data)  # which says that they are empty
    if not isinstance(period, Mapping) and not isinstance(start, Mapping):
        return as_many(
            data,
            by=by,
            period=period,
            start=start,
            column=column,
            week_ends=week_ends if isinstance(week_ends, str) else None,
        )
    if not isinstance(data, Mapping):
        raise InputError("A period= or start= for each series needs the series as a mapping of names to values.")
    found: dict[str, Series | InputError] = {}
    with captured_warnings():  # each series keeps its notes
        for name, item in data.items():
            if str(name) in found:
                raise InputError(f"Two series are named {str(name)!r}. Rename one.")
            try:
                found |= as_many({name: item}, by=by, period=_for(name, period), start=_for(name, start), column=column)
            except InputError as error:
                found[str(name)] = error
    return found


def periods_of_models(data: Mapping[Any, Any], choices: Mapping[str, Any]) -> dict[Any, int] | None:
    """As in `decompose`, a given model's period stands for that of bare values."""
    periods = {}
    for name, item in data.items():
        model = _for(name, choices.get("model")) or getattr(_for(name, choices.get("spec")), "model", None)
        if (period := getattr(model, "period", None)) and is_bare(item):
            periods[name] = period
    return periods or None


def plan_batch(found: Found, choices: Mapping[str, Any]) -> tuple[Plan, Spec]:
    """Return the plan, and the spec for a series that has none of its own.

    A fault in what all series share is raised. One in a series' own choices fails that series.
    """
    if unknown := choices.keys() - {*CHOICES, "spec"}:
        raise InputError(f"{min(unknown)}= is not a choice. The choices are {', '.join(CHOICES)} and spec.")
    shared, own = _split({name: value for name, value in choices.items() if name != "spec"}, found)
    spec, specs = choices.get("spec"), None
    if isinstance(spec, Mapping):
        specs, spec = {str(name): value for name, value in spec.items()}, None
        if unused := [name for name in specs if name not in found]:
            warn(f"spec= names series that are not in the data: {listing(unused, 3)}.")
    common = combine(spec, shared)
    if "regressors" in shared:  # read the table once
        shared["regressors"] = common.regressors
    plan: Plan = {}
    for name, series in found.items():
        given = spec if specs is None else specs.get(name)
        try:
            chosen = common
            if given is not spec or name in own:
                chosen = combine(_as_spec(given), shared | own.get(name, {}))
        except AmbError as error:
            plan[name] = failure(name, str(series if isinstance(series, InputError) else error))
            continue
        if isinstance(series, InputError):
            has_choices = specs is None or given is not None  # an import that fails has no spec
            plan[name] = failure(name, str(series), chosen if has_choices else None)
        else:
            plan[name] = Task(name, series, chosen, flag=NO_SPEC if specs is not None and given is None else None)
    return plan, common


def with_projections(plan: Plan, data: Any) -> Plan:
    """Give each series the projection of its name. A bad one fails its own series."""
    given = {str(name): x for name, x in (data if isinstance(data, Mapping) else as_many(data)).items()}
    if unknown := [name for name in given if name not in plan]:
        raise InputError(f"projection= names series that are not in the data: {listing(unknown, 3)}. Correct them.")
    plan = dict(plan)
    for name, projection in given.items():
        if isinstance(task := plan[name], Task) and task.spec is not None:
            try:
                if isinstance(projection, InputError):
                    raise projection
                plan[name] = replace(task, series=with_projection(task.series, projection, task.spec.log))
            except InputError as error:
                plan[name] = failure(name, str(error), task.spec, task.series)
    return plan


def plan_update(
    found: Found, earlier: Mapping[str, Outcome], common: Spec, policy: Mapping[str, Any]
) -> tuple[Plan, Spec]:
    """Return a plan for every series, old or new, and the spec for a new one, which until now was `common`."""
    shared, own = _split(policy, {**earlier, **found})
    check_policy(shared.get("refit"))
    OutlierOption.of(shared.get("outliers"))
    if not found.keys() & earlier.keys():
        raise InputError(
            f"The new data have none of the batch's series: they have {listing(found, 3)}, and the batch "
            f"{listing(earlier, 3)}. Give them the same names."
        )
    if "regressors" in shared:
        shared["regressors"] = stored_regressors(shared["regressors"], None)
        longest = max((x for x in found.values() if isinstance(x, Series)), key=len, default=None)
        if common.regressors and longest is not None:
            with suppress(InputError):  # each series reports a fault in the regressors
                common = with_additions(common, longest, (), newer_regressors(shared["regressors"], common, longest))
    plan: Plan = {}
    with captured_warnings():  # each series keeps its notes
        for name in {**earlier, **found}:
            series, old, keywords = found.get(name), earlier.get(name), shared | own.get(name, {})
            if old is not None and old.kept is not None:
                plan[name] = _continued(name, series, old, keywords)
            else:
                plan[name] = _begun(name, series, old or Outcome({}), common, keywords)
    return plan, common


def _continued(name: str, series: Series | InputError | None, old: Outcome, policy: dict[str, Any]) -> Task | Outcome:
    """Plan the update of a series that has a result."""
    assert old.kept and old.series
    try:
        if old.pending is not None:
            policy = with_pending(policy, old.pending, old.kept.spec(), old.series)
    except InputError as error:
        return replace(failed_update(name, str(error), old, {}), pending=old.pending)
    try:
        if not isinstance(series, Series):
            raise series or InputError(f"{ABSENT} Its last result is kept for the next update.")
        return Task(name, successor(old.series, series), earlier=old, policy=policy)
    except InputError as error:
        return failed_update(name, str(error), old, policy)


def _begun(
    name: str, series: Series | InputError | None, old: Outcome, common: Spec, policy: dict[str, Any]
) -> Task | Outcome:
    """Plan the first decomposition of a series: a new one, or one that has always failed."""
    spec = old.pending and old.pending.spec
    try:
        if not isinstance(series, Series):
            raise series or InputError(ABSENT)
        if old.series is not None:
            series = successor(old.series, series)
        chosen = spec or common
        regressors = newer_regressors(policy.get("regressors"), chosen, series)
        chosen = with_additions(chosen, series, OutlierOption.of(policy.get("outliers")).listed, regressors)
        return Task(name, series, chosen, flag=NEW_SERIES if spec is None else None)
    except InputError as error:
        return failure(name, str(error), spec, old.series)


def _for(name: Any, value: Any) -> Any:
    return value.get(name, value.get(str(name))) if isinstance(value, Mapping) else value


def _split(keywords: Mapping[str, Any], names: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Return the keywords for all series, and each series' own: those given as a mapping of names to values."""
    shared: dict[str, Any] = {}
    own: dict[str, dict[str, Any]] = {}
    for keyword, value in keywords.items():
        is_by_series = isinstance(value, Mapping) and keyword not in _TABLES
        if is_by_series and (keyword != "fixed" or any(isinstance(item, Mapping) for item in value.values())):
            if unknown := [str(name) for name in value if str(name) not in names]:
                raise InputError(
                    f"{keyword}= names series that are not in the data: {listing(unknown, 3)}. Correct them."
                )
            for name, item in value.items():
                if item is not None:
                    own.setdefault(str(name), {})[keyword] = item
        elif value is not None:
            shared[keyword] = value
    return shared, own


def _as_spec(given: Any) -> Any:
    """Take a series' choices as a `Spec`, or as a mapping of its keywords."""
    if not isinstance(given, Mapping):
        return given
    if unknown := given.keys() - set(CHOICES):
        raise InputError(f"{min(map(str, unknown))!r} is not a choice. The choices are {', '.join(CHOICES)}.")
    return combine(None, {name: value for name, value in given.items() if value is not None})
