"""The papers and their tables, by name."""

import re

from amb.errors import InputError
from amb.papers import iannaccone_otranto, kaiser_maravall, mohr, otsu, schlicht
from amb.papers.study import Paper, Table

PAPERS = {module.PAPER.name: module.PAPER for module in (kaiser_maravall, mohr, schlicht, otsu, iannaccone_otranto)}


def choose(paper: object, table: object, varied: list[str]) -> list[tuple[Paper, Table]]:
    """Return the table named; or those of a paper, or of all, that take whatever is `varied`."""
    if paper is None and table is not None:
        raise InputError(f"Name the paper of table {table!r}: one of {', '.join(PAPERS)}.")
    papers = list(PAPERS.values()) if paper is None else [_paper(paper)]
    offered = [(each, one) for each in papers for one in each.tables if set(varied) <= set(one.varies)]
    named = None if table is None else _tables(papers[0], table)
    if chosen := [(each, one) for each, one in offered if named is None or one in named]:
        return chosen
    subject = papers[0].name if table is None else f"table {table} of {papers[0].name}"
    others = f", or choose from {', '.join(one.name for _, one in offered)}" if offered else ""
    raise InputError(f"There is no {' and '.join(varied)} to vary in {subject}. Leave that out{others}.")


def _paper(name: object) -> Paper:
    if (key := re.sub(r"[_ ]", "-", str(name).strip().lower())) not in PAPERS:
        raise InputError(f"There is no paper {name!r}. Choose from {', '.join(PAPERS)}.")
    return PAPERS[key]


def _tables(paper: Paper, name: object) -> list[Table]:
    """Find a table. Two that the paper prints under one number, such as 6.3a and 6.3b, both answer to it."""
    key = str(name).strip().lower()
    if found := [one for one in paper.tables if one.name.lower() in (key, f"{key}a", f"{key}b")]:
        return found
    raise InputError(f"{paper.name} has no table {name!r}. Choose from {', '.join(one.name for one in paper.tables)}.")
