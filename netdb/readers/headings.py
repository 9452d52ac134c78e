"""Finds the row of column names in a CSV file or a sheet, and the columns beneath it."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import chain

from netdb.errors import NetdbError, some
from netdb.readers import numbers
from netdb.readers.columns import Cell
from netdb.readers.table import check_names, name_key, shown

SEARCHED_ROWS = 50
MOST_COLUMNS = 16_384  # a sheet's

_TOTALS = ("total", "totals", "grand total", "sum")

Row = Sequence[Cell]


def filled(row: Row) -> list[str]:
    return [text for cell in row if cell is not None and (text := str(cell).strip())]


def matches(row: Row, expect: Collection[str]) -> int:
    """How many of the expected names a row has."""
    return len(set(map(name_key, filled(row))) & _keys(tuple(expect)))


def find_header(rows: Sequence[Row], expect: Collection[str]) -> int | None:
    """The index of the row of names. Only rows with fewer cells than it are taken for titles."""
    candidates = []
    widest = 0
    for index, row in enumerate(rows[:SEARCHED_ROWS]):
        width = len(filled(row))
        if width > widest or matches(row, expect) >= max(len(expect), 2):
            candidates.append(index)
        widest = max(widest, width)
    if not candidates:
        return None

    best = max(candidates, key=lambda index: matches(rows[index], expect))
    if matches(rows[best], expect):
        return best
    for index in candidates:
        cells = filled(rows[index])
        set_apart = index + 1 < len(rows) and not filled(rows[index + 1])
        titled = len(cells) == 1 or set_apart or cells[0].startswith("#")
        if titled and any(later > index and not _numbers_in(rows[later]) for later in candidates):
            continue
        # Years make good column names, but a row of nothing else is data.
        return None if _numbers_in(rows[index]) >= (1 if expect else len(cells)) else index
    return None


def no_header(name: str, expect: Collection[str]) -> NetdbError:
    wanted = f" (such as {some(list(expect))})" if expect else ""
    return NetdbError(
        f"{name}:1: there is no row of column names in the first {SEARCHED_ROWS} rows.",
        f"Put the column names{wanted} in the first row.",
    )


def split_columns(
    prefix: str, rows: Sequence[Row], row_numbers: Sequence[int], header: int, notes: list[str]
) -> tuple[list[tuple[str, Sequence[Cell]]], list[int]]:
    """The named columns under a header, and the row number of each value. `prefix` starts each place."""
    titles = [index for index in range(header) if filled(rows[index])]
    if titles:
        notes.append(
            f"{prefix}{row_numbers[header]}: this row was taken for the column names, and the text above it "
            f"({shown(' '.join(filled(rows[titles[0]])))}) for a title."
        )
    names = [" ".join(filled([cell])) for cell in rows[header]]
    while not names[-1]:
        names.pop()
    width = len(names)
    if width > MOST_COLUMNS:
        raise NetdbError(
            f"{prefix}{row_numbers[header]}: the row has more than {MOST_COLUMNS:,} column names.",
            "Check that it is the right file, and that its rows have line ends.",
        )

    body = []
    kept = []
    for number, row in zip(row_numbers[header + 1 :], rows[header + 1 :], strict=True):
        if not (row and isinstance(row[0], str) and row[0].strip()) and not filled(row):
            continue
        if len(row) != width:
            _check_width(f"{prefix}{number}", row, width, len(rows[header]))
            row = row[:width]
        body.append(row)
        kept.append(number)

    if len(body) > 1 and _is_total(body[-1]):
        body.pop()
        notes.append(f"{prefix}{kept.pop()}: the last row was taken for a row of totals, and left out.")

    cells = list(chain.from_iterable(body))
    columns: list[tuple[str, Sequence[Cell]]] = [(name, cells[index::width]) for index, name in enumerate(names)]
    # An unnamed column with nothing in it is a margin; the stand-in keeps the other columns' numbers right.
    check_names(
        f"{prefix}{row_numbers[header]}",
        [name or ("" if filled(column) else f"\0{index}") for index, (name, column) in enumerate(columns)],
    )
    return [(name, column) for name, column in columns if name], kept


@lru_cache(maxsize=8)
def _keys(names: tuple[str, ...]) -> set[str]:
    return set(map(name_key, names))


def _check_width(place: str, row: Row, width: int, header_cells: int) -> None:
    if len(row) < width:
        raise NetdbError(
            f"{place}: the row has {len(row)} of the {width} cells that the column names call for.",
            "Give every row a cell for each column, even an empty one, and delete notes and totals. "
            "If this is the last row, check that the file is not cut off.",
        )
    if extra := filled(row[width:]):
        quoting = "" if len(row) <= header_cells else ", or put quotes around a value that holds the separator"
        raise NetdbError(
            f"{place}: the row has {shown(extra[0])} beyond the last of the {width} named columns.",
            f"Give that column a name{quoting}.",
        )


def _is_total(row: Row) -> bool:
    label, *sums = filled(row)
    return label.casefold().rstrip(":") in _TOTALS and all(map(numbers.is_number, sums))


def _numbers_in(row: Row) -> int:
    return sum(map(numbers.is_number, filled(row)))
