"""How large an input may be. Each limit lies far above real use and is tested before the memory is spent."""

from amb.errors import InputError

FILE_BYTES = 500_000_000  # on disk, and again once unpacked
JSON_BYTES = 100_000_000
SHEET_TEXT_BYTES = 200_000_000  # with a text counted once for each cell that shows it
LINE_CHARACTERS = 20_000_000
CELLS = 50_000_000  # rows × columns, in the file and again with the series aligned on their dates
SHEET_CELLS = 10_000_000
SERIES = 200_000
LENGTH = 1_000_000  # of one series
LINES = 10_000_000


def check_bytes(size: int, what: str, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit / 1e6:g} MB. Keep only the series you need, or split the file."
        )


def check_cells(rows: int, columns: int, what: str, limit: int) -> None:
    if rows * columns > limit:
        raise InputError(
            f"{what} spans at least {rows:,} rows and {columns:,} columns, over the limit of {limit:,} cells. "
            "Delete any stray cells far from the data, or split the file."
        )


def check_rows(lines: int) -> None:
    if lines > LINES:
        raise InputError(f"It has {lines:,} lines, over the limit of {LINES:,}. Split the file.")


def check_length(length: int) -> None:
    if length > LENGTH:
        raise InputError(
            f"It has a series of {length:,} periods, over the limit of {LENGTH:,}. Aggregate or shorten it."
        )
