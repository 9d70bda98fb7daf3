"""Data files in each of X-13's formats. `scripts/benchmark imports` records what X-13 itself reads from them."""

import numpy as np

import amb

Y = amb.datasets.load("air_passengers")["air_passengers"].to_numpy()[:60].astype(float)
MODEL = "arima{model=(0 1 1)(0 1 1)}"


def changed(values, **places):
    """Return the values with others at some places, given as at3=0 or last=0."""
    values = list(values)
    for place, value in places.items():
        values[-1 if place == "last" else int(place[2:])] = value
    return values


def fields(values, layout, across=12):
    """`None` is a blank field."""
    cells = [" " * len(format(0.0, layout)) if x is None else format(x, layout) for x in values]
    return ["".join(cells[i : i + across]) for i in range(0, len(cells), across)]


def dated(values, year=1967, period=12, layout="{year} {part} {value}", century=10_000):
    return [
        layout.format(year=(year + i // period) % century, part=i % period + 1, value=x) for i, x in enumerate(values)
    ]


def cards(layout, period, values, name="abc", year=1997):
    """Write X-11's cards, with a decimal that only `precision=1` shows."""
    width = {"1": 6, "2": 12}[layout[0]] - (layout == "2l2")
    lines = []
    for i, row in enumerate(np.reshape(values, (-1, period)), year):
        cells = [f"{10 * x:{width}.0f}".rjust(18 if period == 4 and layout[0] == "1" else 0) for x in row]
        parts = ["".join(cells[:6]), "".join(cells[6:])] if layout[0] == "2" and period == 12 else ["".join(cells)]
        if layout.endswith("r"):
            parts[-1] = f"{parts[-1]:72}{i % 100:02}{name}"
        else:
            head = f"{name:8}{i}" if layout == "2l2" else f"{name:6}{i % 100:02}"
            parts = [head + part for part in parts]
        lines += parts
    return lines


SAVED = ["date\ts.a1", "------\t-----"]
ENDS = changed(Y, at0=0, at1=0, last=0)
FILLED = [0, 0, 0, *Y[3:-2], 0, 0]
FORTRAN = 'start=2000.1 format="(12f7.1)"'

# The arguments of series{}, and the lines of its file.
FILES = {
    "datevalue keeps zeros": ("format=datevalue", dated(ENDS)),
    "datevaluecomma keeps zeros": ("format=datevaluecomma", [x.replace(".", ",") for x in dated(ENDS)]),
    "x13save keeps zeros": ("format=x13save", SAVED + dated(ENDS, layout="{year}{part:02}\t{value:+.14E}")),
    "tramo keeps zeros": ("format=tramo", ["Sales", "60 1967 1 12", *fields(ENDS, "7.1f")]),
    "free keeps zeros": ("format=free start=1967.1", fields(ENDS, "7.1f")),
    "freecomma keeps zeros": ("format=freecomma start=1967.1", [x.replace(".", ",") for x in fields(ENDS, "7.1f")]),
    "free repeats": ("start=1967.1", ["2*500 1*7", *fields(Y, "7.1f")]),
    "years of two digits": ("format=datevalue", dated(Y, century=100)),
    "years of the last century": ("format=datevalue yr2000=no", dated(Y, century=100)),
    "years of one digit": ("format=datevalue", dated(Y, 2005, century=100)),
    "tramo with two digits": ("format=tramo", ["Sales", "60 75 1 12", *fields(Y, "7.1f")]),
    "tramo in quarters": ("format=tramo", ["Sales", "60 2000 1 4", *fields(Y, "7.1f")]),
    "tramo from a third quarter": ("format=tramo", ["Sales", "60 2000 3 4", *fields(Y, "7.1f")]),
    "tramo in quarters that are stated": ("format=tramo period=4", ["Sales", "60 2000 1 4", *fields(Y, "7.1f")]),
    "tramo in half-years": ("format=tramo", ["Sales", "60 1980 2 2", *fields(Y, "7.1f")]),
    "tramo in pairs of months": ("format=tramo", ["Sales", "60 1980 4 6", *fields(Y, "7.1f")]),
    "leading zeros are dropped": ('start=2000.4 format="(12f7.1)"', fields(FILLED, "7.1f")),
    "leading blanks are dropped": ('start=2000.3 format="(12f7.1)"', fields([None, None, *Y], "7.1f")),
    "over a year of leading zeros": (FORTRAN, fields([0] * 14 + list(Y), "7.1f")),
    "leading zeros of quarters": ('start=2000.2 period=4 format="(4f7.1)"', fields(FILLED, "7.1f", 4)),
    "over two years of last zeros": (FORTRAN, fields(list(Y) + [0] * 36, "7.1f")),
    "zeros that are not trimmed": (f"{FORTRAN} trimzero=no", fields(FILLED, "7.1f")),
    "zeros that a span keeps": (f"{FORTRAN} trimzero=span span=(2000.1,2004.10)", fields(FILLED, "7.1f")),
    "zeros before a span": (f"{FORTRAN} trimzero=span span=(2000.4,2004.2)", fields(FILLED, "7.1f")),
    "a blank field": (FORTRAN, fields(changed(Y, at17=None), "7.1f")),
    "blank fields at a line's start": (FORTRAN, fields(changed(Y, at24=None, at25=None), "7.1f")),
    "a line that ends early": (FORTRAN, [x.rstrip() for x in fields(changed(Y, at23=None), "7.1f")]),
    "an empty line": (FORTRAN, [*fields(Y[:24], "7.1f"), "", *fields(Y[24:], "7.1f")]),
    "a short last line": (FORTRAN, fields(Y[:-5], "7.1f")),
    "a group": ('start=2000.1 format="(6(1x,f7.1))"', fields(Y, "8.1f", 6)),
    "a group that is repeated alone": (
        'start=2000.1 format="(4x,(6f7.1))"',
        [f"{'name' if i == 0 else ''}{x}" for i, x in enumerate(fields(Y, "7.1f", 6))],
    ),
    "double precision": ('start=2000.1 format="(4d16.8)"', [x.replace("E", "D") for x in fields(Y, "16.8E", 4)]),
    "a scale beside exponents": ('start=2000.1 format="(1p,4e16.8)"', fields(Y, "16.8E", 4)),
    "a scale without them": ('start=2000.1 format="(1p12f7.1)"', fields(Y, "7.1f")),
    "implied decimals on two lines": (
        'start=2000.1 format="(t3,6f6.2,/,2x,6f6.1)"',
        [f"ab{x}" for x in fields(Y, "6.0f", 6)],
    ),
    "a power of ten": ("start=2000.1 divpower=2", fields(Y, "7.1f")),
}
for _layout in ("1r", "2r", "1l", "2l", "2l2"):
    for _period in (12, 4):
        FILES[f"{_layout} with {_period} values a year"] = (
            f'format="{_layout.upper()}" name="abc" precision=1 period={_period}',
            cards(_layout, _period, Y + 1, "first") + cards(_layout, _period, FILLED) + cards(_layout, _period, Y, "z"),
        )
FILES["cards whose name is cut short"] = ('format="2l" name="abcdefgh"', cards("2l", 12, Y, "abcdef"))
# X-13 itself fails on these two, which its source defines. They hold the same values as the file named beside them.
LIKE = dict.fromkeys(("1r with 4 values a year", "1l with 4 values a year"), "2l with 4 values a year")


def write(folder, name):
    """Write a case's files, and return its spec file."""
    arguments, lines = FILES[name]
    (folder / "a.dat").write_text("\n".join(lines) + "\n")
    (folder / "a.spc").write_text(f'series{{file="a.dat" {arguments} save=a1}}\n{MODEL}\n')
    return folder / "a.spc"
