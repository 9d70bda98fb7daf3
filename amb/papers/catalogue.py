"""The papers and their tables, by name."""

import re

from amb.errors import InputError
from amb.papers import iannaccone_otranto, kaiser_maravall, mohr, otsu, schlicht
from amb.papers.study import Paper, Table

PAPERS = {module.PAPER.name: module.PAPER for module in (kaiser_maravall, mohr, schlicht, otsu, iannaccone_otranto)}


def choose(paper: object, table: object, varied: list[str]) -> list[tuple[Paper, Table]]:
    """Return the tables to compute: the one named, or else all those of the paper, or of every paper.

    `varied` names what the user gave, among "data", "models" and "lamb". Tables that cannot take it are left out.
    """
    if paper is None and table is not None:
        raise InputError(f"Name the paper of table {table!r}: one of {', '.join(PAPERS)}.")
    papers = list(PAPERS.values()) if paper is None else [_paper(paper)]
    variable = [(each, one) for each in papers for one in each.tables if set(varied) <= set(one.varies)]
    chosen = variable
    if table is not None:
        named = _tables(papers[0], table)
        chosen = [(each, one) for each, one in variable if one in named]
    if chosen:
        return chosen

    subject = papers[0].name if table is None else f"table {table} of {papers[0].name}"
    remedy = "Leave that out"
    if variable:
        remedy += f", or choose from {', '.join(one.name for _, one in variable)}"
    raise InputError(f"There is no {' and '.join(varied)} to vary in {subject}. {remedy}.")


def _paper(name: object) -> Paper:
    key = re.sub(r"[_ ]", "-", str(name).strip().lower())
    if key not in PAPERS:
        raise InputError(f"There is no paper {name!r}. Choose from {', '.join(PAPERS)}.")
    return PAPERS[key]


def _tables(paper: Paper, name: object) -> list[Table]:
    """Find a table by name. A number under which the paper prints two, such as 6.3, finds both 6.3a and 6.3b."""
    key = str(name).strip().lower()
    found = [one for one in paper.tables if one.name.lower() in (key, f"{key}a", f"{key}b")]
    if not found:
        names = ", ".join(one.name for one in paper.tables)
        raise InputError(f"{paper.name} has no table {name!r}. Choose from {names}.")
    return found
