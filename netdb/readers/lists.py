"""Cube's plain lists: rows of numbers with no column names, as Cube reads them or as a spreadsheet saves them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from netdb.errors import NetdbError
from netdb.readers import limits, numbers
from netdb.readers.table import shown

_CUBE = r"\s*,\s*|\s+"
_BLANKS = r"(?:(?<!\s)\s++)?"  # only from their start, or a long run is scanned again from each blank
_COMMAS_OUTSIDE_QUOTES = _BLANKS + r',\s*(?![\d.]+"(?:,|$))'
_TAB = r"(?<!\s)[^\S\t]*+\t\s*"
_SEPARATORS = (_CUBE, _BLANKS + r";\s*", _BLANKS + r"\|\s*", _TAB, r"\s+", _COMMAS_OUTSIDE_QUOTES)
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)", re.ASCII)

_Rows = dict[int, list[str]]


@dataclass(frozen=True)
class NumberList:
    """Each row is its place and its words. `rewritten` is the file in Cube's form, if it came in another."""

    rows: list[tuple[str, list[str]]]
    lines: list[int]
    titles: list[str]
    notes: list[str]
    rewritten: str | None


def text_rows(name: str, text: str) -> Iterator[tuple[str, str]]:
    """The place and text of each row that is more than a comment."""
    limits.ROWS.check(name, text.count("\n"))
    return ((f"{name}:{line}", row) for line, row in _lines(text, ";.*").items())


def read_list(name: str, text: str, width: int | None) -> NumberList:
    """Rows of `width` numbers, which a remark may follow. None is a square table with a number before each row.

    Cube's form is tried first. If no form fits every row, the rows are given as Cube would see them, to be refused.
    """
    limits.ROWS.check(name, text.count("\n"))
    titles, rows = _split(text, _CUBE)
    notes: list[str] = []
    # One row of names has always gone to the model as it came.
    is_cubes = len(titles) < 2 and not any(re.search(r"(^|\s)[\d#]|=", title) for title in titles.values())
    if not _fits(rows, width, _PLAIN.fullmatch):
        for separator in _SEPARATORS:
            above, cells = _split(text, separator)
            cells = {line: [word.strip('" ') for word in words] for line, words in cells.items()}
            if cells and _fits(cells, width, numbers.is_number):
                titles, rows, is_cubes = above, _in_plain_numbers(name, cells, width, ";" in separator, notes), False
                break
    notes += [f"{name}:{line}: {shown(title.strip())} is taken for a heading." for line, title in titles.items()]
    written = [*(f"; {title}" for title in titles.values()), *(" ".join(words) for words in rows.values())]
    rewritten = None if is_cubes else "".join(f"{row}\r\n" for row in written)
    placed = [(f"{name}:{line}", words) for line, words in rows.items()]
    return NumberList(placed, list(rows), list(titles.values()), notes, rewritten)


def _lines(text: str, comment: str) -> dict[int, str]:
    def blanked(found: re.Match[str]) -> str:
        # A /* that is never closed is text, and so is each one after it.
        return re.sub(comment, "", found[0]) if found["open"] else "\n" * found[0].count("\n")

    text = re.sub(comment + r"|/\*(?s:.*?)\*/|(?P<open>/\*(?s:.*))", blanked, text)
    return {line: row.rstrip() for line, row in enumerate(text.split("\n"), 1) if re.search(r'[^\s,;|"]', row)}


def _split(text: str, separator: str) -> tuple[dict[int, str], _Rows]:
    """The titles above the first row of numbers, and the rows."""
    lines = _lines(text, r"(?m:^[ \t]*;(?!\d).*)" if ";" in separator else ";.*")
    titles = {}
    for line in list(lines)[:-1]:
        if not _is_title(lines[line]):
            break
        titles[line] = lines.pop(line)
    return titles, {line: re.split(separator, row.strip().rstrip(",;| \t")) for line, row in lines.items()}


def _is_title(row: str) -> bool:
    """A row with a slip in its first value is half numbers still, or more."""
    words = re.findall(r'[^\s,;|"]+', row)
    return words[0][0] == "#" or (words[0][0].isalpha() and 2 * sum(map(numbers.is_number, words)) < len(words))


def _fits(rows: _Rows, width: int | None, is_number: Callable[[str], object]) -> bool:
    count = width or len(rows) + 1
    return all(
        len(words) >= count
        and all(map(is_number, words[:count]))
        and not any(not width or not word or numbers.is_number(word) for word in words[count : count + 1])
        for words in rows.values()
    )


def _in_plain_numbers(name: str, rows: _Rows, width: int | None, semicolons: bool, notes: list[str]) -> _Rows:
    marks = {mark for words in rows.values() for word in words[:width] if (mark := numbers.proven_mark(word))}
    if marks == {","}:
        notes.append(f"{name}: the decimal mark was taken to be a comma.")

    def plain(line: int, word: str) -> str:
        # Semicolons are what Excel writes where the decimal mark is a comma, so a point is in doubt there too.
        if len(marks) != 1 and numbers.reads_both_ways(word) and (semicolons or "," in word):
            raise NetdbError(
                f"{name}:{line}: {shown(word)} could be {numbers.lenient(word, '.')} or {numbers.lenient(word, ',')}.",
                "Write the numbers with a decimal point and no thousands marks, and with blanks between them.",
            )
        number = numbers.lenient(word, "," if marks == {","} else ".")
        return word if number is None else format(Decimal(number), "f")

    return {
        line: [plain(line, word) for word in words[:width]] + words[width or len(words) :]
        for line, words in rows.items()
    }
