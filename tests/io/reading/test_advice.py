"""Whenever a refusal suggests options, passing them gives the right table, wherever in a workbook it stands."""

import ast
import re

import pytest

from amb.errors import InputError
from amb.io.reading import read_with_notes
from tests.io.reading.samples import MONTHS, YEARS, M, Q, dates, save, save_book, values

pytestmark = pytest.mark.usefixtures("unrehearsed")

OPTION = re.compile(r"""\b([a-z_]+)=('[^']*'|\[[^\]]*\]|\d+|True|False)""")
CHOICES = re.compile(r"column= one of (.*)")
QUARTERS = [[f"{y}Q{n}", v] for y, n, v in Q]
HEADING = ["date", "x"]

# The rows of a table that is refused, the options that it is first read with, and the series that it holds.
REFUSED = {
    "days in one year": ([HEADING, *([f"01/{n:02}/{y}", v] for y, n, v in M[:12])], {}, M[:12]),
    "a mistyped date": ([HEADING, *QUARTERS[:20], ["2OOO Q1", 1.5], *QUARTERS[21:]], {}, Q[:20]),
    "a mistyped first date": ([HEADING, ["1994Q9", 1.5], *QUARTERS], {}, Q),
    "a second heading": (
        [
            ["date", "x", "y"],
            *([*row, 1.5] for row in QUARTERS[:16]),
            ["date", "y", "x"],
            *([*row, 2.5] for row in QUARTERS[16:]),
        ],
        {},
        Q[:16],
    ),
    "side by side": (
        [[*HEADING, "date", "y"], *([*one, *other] for one, other in zip(QUARTERS[:20], QUARTERS[12:], strict=True))],
        {},
        Q[12:],
    ),
    "two frequencies": ([HEADING, *QUARTERS, *([f"2003-0{n}", v] for _, n, v in M[:4])], {}, Q),
    "one odd month": ([HEADING, *QUARTERS, ["Feb 2003", 1.5]], {}, Q),
    "Buddhist years": ([HEADING, *([f"{MONTHS[n - 1]} {y + 543}", v] for y, n, v in M)], {}, M),
    "twelve series": ([["year", *"abcdefghijkl"], *([y, *[v] * 12] for y, _, v in YEARS)], {}, YEARS),
    "a change of currency": (
        [["date", "currency", "x"], *([date, "ITL" if date < "2000" else "EUR", v] for date, v in QUARTERS)],
        {},
        Q[20:],
    ),
    "a code after the value": (
        [["date", "x", "born"], *([*row, 1930 + i // 2 + k] for i, row in enumerate(QUARTERS) for k in range(4))],
        {},
        Q[:8],
    ),
    "an unknown series": ([["date", "x", "y"], *([*row, 1.5] for row in QUARTERS)], {"column": "z"}, Q),
}
SURROUNDINGS = {
    "after a cover": lambda rows: {"About": [["Output of Arland"], ["Tables", 1]], "Data": rows},
    "before a longer sheet": lambda rows: {
        "Data": rows,
        "More": [["day", "w"], *([f"{y}-{n:02}", 0.5] for y, n, _ in M[:60])],
    },
}


def following_advice(path, given, depth=3):
    """Yield the tables that the options of a refusal give. Those of one name are alternatives."""
    try:
        yield read_with_notes(path, **given)[0]
    except InputError as error:
        options = [(name, ast.literal_eval(value)) for name, value in OPTION.findall(str(error))]
        options += [("column", name) for text in CHOICES.findall(str(error)) for name in re.findall("'(.*?)'", text)]
        options = [(name, value) for name, value in options if given.get(name) != value]
        names = [name for name, _ in options]
        together = {name: value for name, value in options if names.count(name) == 1}
        alternatives = [{name: value} for name, value in options if name not in together] or [{}]
        for alternative in alternatives if options and depth else ():
            yield from following_advice(path, given | together | alternative, depth - 1)


@pytest.mark.parametrize("form", ["text", "turned", *SURROUNDINGS])
@pytest.mark.parametrize("case", REFUSED)
def test_the_advice_of_a_refusal_gives_the_right_table(tmp_path, case, form):
    rows, given, sample = REFUSED[case]
    if form in SURROUNDINGS:
        path = save_book(tmp_path, SURROUNDINGS[form](rows), top=2, left=1)
    else:
        rows = zip(*rows, strict=True) if form == "turned" else rows
        path = save(tmp_path, "".join(";".join(map(str, row)) + "\n" for row in rows))
    with pytest.raises(InputError):
        read_with_notes(path, **given)
    found = [
        table.select("date", name).drop_nulls().rows()
        for table in following_advice(path, given, depth=1)
        for name in table.columns[1:]
    ]
    assert list(zip(dates(sample), values(sample), strict=True)) in found
