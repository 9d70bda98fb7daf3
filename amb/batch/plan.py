"""From the arguments of a batch to a task for each series, or the reason that there is none."""

from collections.abc import Container, Mapping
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

Found = Mapping[str, Series | InputError]  # each series as it was read, or why it could not be
Plan = dict[str, Task | Outcome]  # the task of each series, or its failure

NO_SPEC = "no spec was given"
NEW_SERIES = "new series"
ABSENT = "It is not in the new data."
_BY_REGRESSOR = ("regressors", "regressor_components")  # keywords whose mappings name regressors, not series


def read_many(data: Any, by: Any, period: Any, start: Any, column: Any, week_ends: Any = None) -> Found:
    """Read the series of a batch. If they come as a mapping, `period` and `start` may be mappings too."""
    if isinstance(data, Mapping) and not data:
        return as_many(data)  # which says that they are empty
    if isinstance(period, Mapping) or isinstance(start, Mapping):
        return _read_one_by_one(data, by, period, start, column)
    common_week_end = week_ends if isinstance(week_ends, str) else None
    return as_many(data, by=by, period=period, start=start, column=column, week_ends=common_week_end)


def _read_one_by_one(data: Any, by: Any, period: Any, start: Any, column: Any) -> Found:
    if not isinstance(data, Mapping):
        raise InputError("A period= or start= for each series needs the series as a mapping of names to values.")
    found: dict[str, Series | InputError] = {}
    with captured_warnings():  # each series keeps its notes
        for name, item in data.items():
            if str(name) in found:
                raise InputError(f"Two series are named {str(name)!r}. Rename one.")
            own_period = _value_for(name, period)
            own_start = _value_for(name, start)
            try:
                found |= as_many({name: item}, by=by, period=own_period, start=own_start, column=column)
            except InputError as error:
                found[str(name)] = error
    return found


def periods_of_models(data: Mapping[Any, Any], choices: Mapping[str, Any]) -> dict[Any, int] | None:
    """Return the period of the given model, for each series of bare values that has one, as `decompose` does."""
    periods = {}
    for name, item in data.items():
        spec = _value_for(name, choices.get("spec"))
        model = _value_for(name, choices.get("model")) or getattr(spec, "model", None)
        period = getattr(model, "period", None)
        if period and is_bare(item):
            periods[name] = period
    return periods or None


def plan_batch(found: Found, choices: Mapping[str, Any]) -> tuple[Plan, Spec]:
    """Return the plan, and the spec for a series that has none of its own.

    A fault in the choices that all series share is raised. One in a series' own choices fails that series.
    """
    unknown = choices.keys() - {*CHOICES, "spec"}
    if unknown:
        raise InputError(f"{min(unknown)}= is not a choice. The choices are {', '.join(CHOICES)} and spec.")
    keywords = {name: value for name, value in choices.items() if name != "spec"}
    shared, own = _shared_and_own(keywords, found)
    shared_spec = choices.get("spec")
    specs = None
    if isinstance(shared_spec, Mapping):
        specs = _specs_by_name(shared_spec, found)
        shared_spec = None
    common = combine(shared_spec, shared)
    if "regressors" in shared:  # read the table once
        shared["regressors"] = common.regressors

    plan: Plan = {}
    for name, series in found.items():
        given_spec = shared_spec if specs is None else specs.get(name)
        lacks_spec = specs is not None and given_spec is None
        spec = common
        try:
            if given_spec is not shared_spec or name in own:
                spec = combine(_as_spec(given_spec), shared | own.get(name, {}))
        except AmbError as error:
            plan[name] = failure(name, str(series if isinstance(series, InputError) else error))
            continue
        if isinstance(series, InputError):
            plan[name] = failure(name, str(series), None if lacks_spec else spec)  # an import that fails has no spec
        else:
            plan[name] = Task(name, series, spec, flag=NO_SPEC if lacks_spec else None)
    return plan, common


def _specs_by_name(given: Mapping[Any, Any], found: Found) -> dict[str, Any]:
    specs = {str(name): spec for name, spec in given.items()}
    unused = [name for name in specs if name not in found]
    if unused:
        warn(f"spec= names series that are not in the data: {listing(unused, 3)}.")
    return specs


def with_projections(plan: Plan, data: Any) -> Plan:
    """Give each series the projection of its name. A bad one fails its own series."""
    by_name = data if isinstance(data, Mapping) else as_many(data)
    projections = {str(name): projection for name, projection in by_name.items()}
    _refuse_unknown_series("projection", projections, plan)
    plan = dict(plan)
    for name, projection in projections.items():
        task = plan[name]
        if not isinstance(task, Task) or task.spec is None:
            continue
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
    names = dict.fromkeys([*earlier, *found])
    shared, own = _shared_and_own(policy, names)
    check_policy(shared.get("refit"))
    OutlierOption.of(shared.get("outliers"))  # refuses a text that is no outlier
    if not found.keys() & earlier.keys():
        raise InputError(
            f"The new data have none of the batch's series: they have {listing(found, 3)}, and the batch "
            f"{listing(earlier, 3)}. Give them the same names."
        )
    if "regressors" in shared:
        shared["regressors"] = stored_regressors(shared["regressors"], None)  # read the table once
        common = _with_newer_regressors(common, shared["regressors"], found)

    plan: Plan = {}
    with captured_warnings():  # each series keeps its notes
        for name in names:
            old = earlier.get(name, Outcome({}))
            keywords = shared | own.get(name, {})
            if old.kept is None:
                plan[name] = _plan_first_run(name, found.get(name), old, common, keywords)
            else:
                plan[name] = _plan_next_round(name, found.get(name), old, keywords)
    return plan, common


def _with_newer_regressors(common: Spec, regressors: Any, found: Found) -> Spec:
    """Extend the regressors of the spec that a series gets if it joins the batch later."""
    readable = [series for series in found.values() if isinstance(series, Series)]
    if not common.regressors or not readable:
        return common
    longest = max(readable, key=len)
    try:
        return with_additions(common, longest, (), newer_regressors(regressors, common, longest))
    except InputError:  # each series reports a fault in the regressors
        return common


def _plan_next_round(
    name: str, series: Series | InputError | None, old: Outcome, policy: dict[str, Any]
) -> Task | Outcome:
    """Plan the update of a series that has a result."""
    old_series, kept = old.result
    if old.pending is not None:
        try:
            policy = with_pending(policy, old.pending, kept.spec(), old_series)
        except InputError as error:
            return replace(failed_update(name, str(error), old, {}), pending=old.pending)
    try:
        if not isinstance(series, Series):
            raise series or InputError(f"{ABSENT} Its last result is kept for the next update.")
        return Task(name, successor(old_series, series), earlier=old, policy=policy)
    except InputError as error:
        return failed_update(name, str(error), old, policy)


def _plan_first_run(
    name: str, series: Series | InputError | None, old: Outcome, common: Spec, policy: dict[str, Any]
) -> Task | Outcome:
    """Plan the first decomposition of a series: a new one, or one that has always failed."""
    pending_spec = None if old.pending is None else old.pending.spec
    try:
        if not isinstance(series, Series):
            raise series or InputError(ABSENT)
        if old.series is not None:
            series = successor(old.series, series)
        spec = pending_spec or common
        regressors = newer_regressors(policy.get("regressors"), spec, series)
        outliers = OutlierOption.of(policy.get("outliers")).listed
        spec = with_additions(spec, series, outliers, regressors)
        return Task(name, series, spec, flag=NEW_SERIES if pending_spec is None else None)
    except InputError as error:
        return failure(name, str(error), pending_spec, old.series)


def _value_for(name: Any, value: Any) -> Any:
    """Return a keyword's value for one series: its entry if the value maps names, or else the value itself."""
    if isinstance(value, Mapping):
        return value.get(name, value.get(str(name)))
    return value


def _shared_and_own(
    keywords: Mapping[str, Any], names: Container[str]
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Return the keywords for all series, and each series' own: those given as a mapping of names to values."""
    shared: dict[str, Any] = {}
    own: dict[str, dict[str, Any]] = {}
    for keyword, value in keywords.items():
        if _is_by_series(keyword, value):
            _refuse_unknown_series(keyword, value, names)
            for name, own_value in value.items():
                if own_value is not None:
                    own.setdefault(str(name), {})[keyword] = own_value
        elif value is not None:
            shared[keyword] = value
    return shared, own


def _is_by_series(keyword: str, value: Any) -> bool:
    if not isinstance(value, Mapping) or keyword in _BY_REGRESSOR:
        return False
    if keyword == "fixed":  # which for one series is a mapping already, of coefficients to numbers
        return any(isinstance(item, Mapping) for item in value.values())
    return True


def _refuse_unknown_series(keyword: str, by_name: Mapping[Any, Any], names: Container[str]) -> None:
    unknown = [str(name) for name in by_name if str(name) not in names]
    if unknown:
        raise InputError(f"{keyword}= names series that are not in the data: {listing(unknown, 3)}. Correct them.")


def _as_spec(given: Any) -> Any:
    """Take a series' choices as a `Spec`, or as a mapping of its keywords."""
    if not isinstance(given, Mapping):
        return given
    unknown = given.keys() - set(CHOICES)
    if unknown:
        raise InputError(f"{min(map(str, unknown))!r} is not a choice. The choices are {', '.join(CHOICES)}.")
    return combine(None, {name: value for name, value in given.items() if value is not None})
