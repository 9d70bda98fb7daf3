"""Which series a table holds: one for each column of values and, in a long table, for each label."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.reading import lexicon, limits
from amb.io.reading.columns import may_label
from amb.io.reading.grid import Codes, Index, Mask, count_distinct, distinct, refine
from amb.io.reading.heading import fill_down, unique
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import NotFoundError
from amb.io.reading.table import Table
from amb.series.stamps import LABELLED, parse
from amb.support.wording import listing, quote


@dataclass(frozen=True)
class Keys:
    """Observation i belongs to group `groups[i]`. Group g and value column k make series g × width + k."""

    groups: Index
    names: list[str]
    columns: tuple[int, ...] = ()  # of the labels that make the groups


def find_keys(table: Table, has_value: Mask, by_is_given: bool, notes: list[str]) -> Keys:
    """Split the rows by the labels that `by=` gives, or else by the fewest that leave no date twice in a series."""
    time = _times(table)
    if by_is_given:
        columns = {at: _one_spelling(table, at, time, has_value) for at in table.keys}
    else:
        columns = _fewest_labels(table, time, has_value, notes)
    groups, labels = _labelled_groups(table, list(columns.values()), time)
    if not columns and _repeats(groups, time, has_value) > 0.2 * len(time):
        split = _prefixes(table) or _sections(table)
        if split:
            groups, labels = split[0], [split[1]]
    count = (int(groups.max()) + 1) * len(table.names)
    if count > limits.SERIES:
        raise InputError(f"It holds {count:,} series, over the limit of {limits.SERIES:,}. Split the file.")
    names = table.names
    if labels:
        keys = ["/".join(filter(None, parts)) or "unnamed" for parts in zip(*labels, strict=True)]
        names = keys if len(names) == 1 else [f"{key}/{name}" for key in keys for name in names]
    reserved = ("date", "t") if table.parts is None else ("date",)
    return Keys(groups, unique(names, reserved), tuple(columns))


def _labelled_groups(table: Table, columns: list[Codes], time: Index) -> tuple[Index, list[list[str]]]:
    """Return each row's group, and each column's label for each group.

    Groups are numbered as they appear, or alphabetically if the rows are in no order.
    """
    groups, firsts = _by_appearance(_combine(columns, len(time)))
    labels = [table.grid.words.of(codes[firsts]) for codes in columns]
    steps = np.diff(time[groups == 0])
    is_shuffled = min((steps > 0).sum(), (steps < 0).sum()) > 0.2 * len(steps)
    if not columns or not is_shuffled:
        return groups, labels
    by_group = list(zip(*labels, strict=True))
    order = sorted(range(len(firsts)), key=by_group.__getitem__)
    return np.argsort(order)[groups], [[label[at] for at in order] for label in labels]


def _times(table: Table) -> Index:
    """Number the distinct periods from 0. A year and its first quarter are two."""
    return distinct(table.when * 400 + (0 if table.parts is None else table.parts))[1]


def _repeats(groups: Index, time: Index, has_value: Mask) -> int:
    """Count the rows with values whose group and time an earlier one has."""
    return int(has_value.sum()) - count_distinct((groups * (int(time.max()) + 1) + time)[has_value])


def _fewest_labels(table: Table, time: Index, has_value: Mask, notes: list[str]) -> dict[int, Codes]:
    """Add columns of labels one by one while each resolves repeated dates. Return their words, by column."""
    titles = table.heading.titles
    groups = np.zeros(len(time), np.intp)
    repeats = _repeats(groups, time, has_value)
    chosen: dict[int, Codes] = {}
    unused = []
    # A label that is spelled in two ways comes last: another may name the same series in one way.
    for column in sorted(_varying_labels(table), key=lambda at: bool(_respellings(table, at))):
        is_key = is_title(lexicon.KEY_TITLE, titles[column]) or column in table.keys
        precedes_values = column < table.columns[0, 0]
        if repeats == 0 and (chosen or not is_key):
            if precedes_values and not chosen:
                unused.append(column)
            continue
        codes = _one_spelling(table, column, time, has_value)
        finer = refine(groups, codes)
        resolved = repeats - _repeats(finer, time, has_value)
        # A flag that happens to differ between two copies of a date must not hide the duplicate.
        is_trusted = is_key or (precedes_values and codes.all())
        helps = resolved > (0 if is_trusted else max(2, 0.1 * len(time)))
        share_no_date = repeats == 0 and codes.all() and finer.any() and np.bincount(finer).min() > 3
        if (helps or share_no_date) and 2 * (finer.max() + 1) <= len(time):
            groups = finer
            repeats -= resolved
            chosen[column] = codes
        elif repeats == 0 and finer.any():
            unused.append(column)
    for column in reversed(list(chosen)[:-1]):  # an earlier label may say nothing that the later ones do not
        rest = {other: codes for other, codes in chosen.items() if other != column}
        if _combine(list(rest.values()), len(time)).max() == groups.max():
            chosen = rest
    _note_spliced(table, unused, notes)
    return dict(sorted(chosen.items()))


def _varying_labels(table: Table) -> list[int]:
    """Return the columns of labels that are neither constant nor flags."""
    flags = [at for at in table.labels[:200] if is_title(lexicon.STATUS_TITLE, table.heading.titles[at])]
    return [at for at in table.labels[:200] if at not in flags and np.ptp(_label(table, at))]


def _respellings(table: Table, column: int) -> list[list[int]]:
    """Return the sets of a column's labels that differ only in case, or in how they write a number, as 1 and 01 do."""
    words = table.grid.words
    codes = distinct(_label(table, column))[0]
    if 2 * len(codes) > len(table.rows):
        return []
    spellings = defaultdict[str | float, list[int]](list)
    for code, text in zip(codes.tolist(), words.of(codes), strict=True):
        is_whole = words.plain[code] and words.point[code] % 1 == 0 and len(text) < 15
        spellings[words.point[code] if is_whole else text.casefold()].append(code)
    return [same for same in spellings.values() if len(same) > 1]


def _one_spelling(table: Table, column: int, time: Index, has_value: Mask) -> Codes:
    """Return a column's labels, with two spellings as one where the other labels agree and the dates do not overlap."""
    codes = _label(table, column)
    respellings = _respellings(table, column)
    if not respellings:
        return codes
    others = [at for at in _varying_labels(table) if at != column and may_label(table.grid, table.rows, at)]
    others = [at for at in others if not _respellings(table, at) and not _follows_time(_label(table, at), time)]
    groups = _combine([_label(table, at) for at in others], len(time))
    merged = codes.copy()
    for same in respellings:
        rows = np.flatnonzero(np.isin(codes, same))
        shared = set.intersection(*(set(groups[rows[codes[rows] == code]].tolist()) for code in same))
        apart = _repeats(refine(groups[rows], codes[rows]), time[rows], has_value[rows])
        if shared and _repeats(groups[rows], time[rows], has_value[rows]) == apart:
            merged[rows] = codes[rows[0]]
    return merged


def _follows_time(codes: Codes, time: Index) -> bool:
    """Say whether a label is the same in all the rows of a date, as the name of a source file may be."""
    return bool(refine(time, codes).max() == time.max())


def by_advice(table: Table, keys: Keys, has_value: Mask) -> str | None:
    """Return the `by=` under which no series would have a date twice, if there is one."""
    titles = table.heading.titles
    time = _times(table)
    values = table.columns[0, :20].tolist() if table.across is None and len(table.names) > 1 else []
    groups = keys.groups
    columns = list(keys.columns)
    for at in sorted({*_varying_labels(table), *values} - set(columns)):
        finer = refine(groups, _label(table, at))
        helps = _repeats(finer, time, has_value) < _repeats(groups, time, has_value)
        if helps and may_label(table.grid, table.rows, at) and np.median(np.bincount(finer)) > 3:
            groups = finer
            columns.append(at)
    names = [titles[at] for at in columns]
    if _repeats(groups, time, has_value) or not all(names) or (values and set(values) <= set(columns)):
        return None
    return spell_by(names)


def spell_by(names: list[str]) -> str:
    return f"by={names[0]!r}" if len(names) == 1 else f"by={names!r}"


def _label(table: Table, column: int) -> Codes:
    """Return each observation's word in a column. A label in a merged cell holds for the empty cells below it."""
    codes = table.grid.codes[table.rows, column]
    is_merged = codes[0] and column < table.columns[0, 0] and 2 * np.count_nonzero(codes) < len(codes)
    return fill_down(codes) if is_merged else codes


def _combine(labels: list[Codes], length: int) -> Index:
    """Number the distinct combinations of some labels."""
    groups = np.zeros(length, np.intp)
    for codes in labels:
        groups = refine(groups, codes)
    return groups


def _by_appearance(groups: Index) -> tuple[Index, Index]:
    """Renumber the groups in order of appearance, and return the first row of each."""
    firsts = np.full(groups.max() + 1, len(groups))
    np.minimum.at(firsts, groups, np.arange(len(groups)))
    return np.argsort(np.argsort(firsts))[groups], np.sort(firsts)


def _note_spliced(table: Table, columns: list[int], notes: list[str]) -> None:
    """Say so if a label changes once or twice along a series: it may be several, one after the other."""
    for at in columns:
        codes = _label(table, at)
        kinds = table.grid.words.of(distinct(codes)[0][:5])
        if len(kinds) < 5 and np.count_nonzero(np.diff(codes)) < 4 and all(kinds) and not parse(kinds[0]):
            notes.append(f"Rows labelled {listing(kinds)} share no date, and were read as one series.")
            return


def _prefixes(table: Table) -> tuple[Index, list[str]] | None:
    """Tell series apart by a name that shares its cell with the period."""
    codes, position = distinct(table.grid.codes[table.rows, (table.dates or (0,))[0]])
    matches = [LABELLED.fullmatch(text) for text in table.grid.words.of(codes)]
    prefixes = [match[1] for match in matches if match]
    numbers = {name: at for at, name in enumerate(dict.fromkeys(prefixes))}
    if len(prefixes) < len(codes) or len(numbers) < 2:
        return None
    return np.array([numbers[name] for name in prefixes])[position], list(numbers)


def _sections(table: Table) -> tuple[Index, list[str]] | None:
    """Tell tables that stand under one another apart by the first line above each that the others lack."""
    grid = table.grid
    dated = np.zeros(len(grid.codes), bool)
    dated[table.rows] = True
    lines = np.flatnonzero(~dated & grid.words.other[grid.codes].any(axis=1))
    lines = lines[lines < table.rows[-1]]
    starts, section = distinct(np.searchsorted(table.rows, lines))
    if not 1 < len(starts) <= len(table.rows) // 3 or starts[0] != 0 or len(lines) > 100_000:
        return None
    texts: list[list[str]] = [[] for _ in starts]
    for line, at in zip(lines, section, strict=True):
        texts[at].append(" ".join(filter(None, grid.words.of(grid.codes[line, :4]))))
    shared = set(texts[0]).intersection(*texts[1:])
    own = [[text for text in block if text not in shared] for block in texts]
    depth = min(map(len, own))  # the first table also has the file's title above it
    names = [block[-depth] for block in own] if depth else []
    if len(set(names)) < len(starts):
        return None
    return np.searchsorted(starts, np.arange(len(table.rows)), side="right") - 1, names


def select(table: Table, keys: Keys, column: str) -> Index:
    """Return the series that `column` names: by its name, or by any heading or label that belongs to it."""
    if column in keys.names:
        return np.array([keys.names.index(column)])
    if table.keys and table.names == [column]:  # the column of values, beside labels that name the series
        return np.arange(len(keys.names))
    label = column.removesuffix(f"/{table.names[0]}")
    if len(table.names) == 1 and label in keys.names:
        return np.array([keys.names.index(label)])
    text = table.grid.words.text
    wanted = column.strip().lower()
    for matches in (text == column.strip(), text.str.to_lowercase() == wanted, _has_part(text, wanted)):
        found = _series_with_word(table, keys, matches.to_numpy() & (np.arange(len(text)) > 0))
        if len(found):
            return found
    in_another_case = [at for at, name in enumerate(keys.names) if name.lower() == wanted]
    if in_another_case:
        return np.array(in_another_case)
    raise NotFoundError(f"It has no series {quote(column)}. Give column= one of {listing(keys.names, 10)}.")


def _series_with_word(table: Table, keys: Keys, words: Mask) -> Index:
    """Return the series that have one of some words in their heading or among their labels."""
    width = len(table.names)
    is_found = np.zeros((len(keys.names) // width, width), bool)
    headings = table.grid.codes[table.heading.rows][:, table.columns[0]]
    is_found[:, words[headings].any(axis=0)] = True
    for column in table.labels[:200]:
        is_found[keys.groups[words[_label(table, column)]]] = True
    return np.flatnonzero(is_found)


def _has_part(text: pl.Series, part: str) -> pl.Series:
    """Eurostat names a series by a list of codes, such as "Q,CLV10_MEUR,SCA,B1GQ,ES"."""
    return ("," + text.str.to_lowercase() + ",").str.contains(f",{part},", literal=True)
