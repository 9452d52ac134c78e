"""A table as read from any kind of file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from netdb.errors import NetdbError, some


@dataclass
class Column:
    """Numbers are exact decimal text that is valid JSON. None is an empty cell.

    `width` and `decimals` are set only where the file declares them.
    """

    name: str
    kind: Literal["number", "text"]
    values: list[str | None]
    width: int | None = None
    decimals: int | None = None


@dataclass
class DecimalMark:
    """What is known of a file's decimal mark, for columns that turn out later to need numbers."""

    stated: str | None = None
    separator: str | None = None
    proven: str | None = None
    doubt: NetdbError | None = None
    """The refusal of a cell such as 1.250 that was read with a point, should another column prove a comma."""


@dataclass
class Table:
    """Columns of equal length. `shapes` are 2D ISO WKB, one a row; `crs` is "EPSG:n" where known, else WKT."""

    path: Path
    columns: list[Column]
    notes: list[str] = field(default_factory=list)
    shapes: list[bytes | None] | None = None
    crs: str | None = None
    row_numbers: Sequence[int] | None = None
    """Each row's line or record in the file, from 1. None if no row was passed over."""
    place_prefix: str | None = None
    """What stands before a row's number in a message. None means the file's name and a colon."""
    mark: DecimalMark = field(default_factory=DecimalMark, compare=False)

    def __len__(self) -> int:
        if self.row_numbers is not None:
            return len(self.row_numbers)
        return len(self.columns[0].values if self.columns else self.shapes or ())

    def place(self, row_index: int) -> str:
        """Where a row is, for a message: "link.csv:12" or "link.dbf record 12"."""
        number = row_index + 1 if self.row_numbers is None else self.row_numbers[row_index]
        return f"{self.place_prefix or self.path.name + ':'}{number}"

    def find(self, name: str) -> Column | None:
        """The column of this name in any letter case."""
        return next((column for column in self.columns if column.name.casefold() == name.casefold()), None)

    def spelled(self, spellings: Sequence[str]) -> list[Column]:
        """The columns with any of these names. Where none has, "From Node" will do for from_node."""
        keys = set(map(name_key, spellings))
        exact = [column for spelling in dict.fromkeys(spellings) if (column := self.find(spelling))]
        return exact or [column for column in self.columns if name_key(column.name) in keys]

    def one_of(self, spellings: Sequence[str], fix: str = "") -> Column | None:
        """The column that agencies call by any of these names, of which the first is netdb's."""
        found = self.spelled(spellings)
        if len(found) > 1:
            raise NetdbError(
                f"{self.path.name}: columns {some([c.name for c in found])} could each be {spellings[0].upper()}.",
                fix or "Keep the right one, and delete or rename the others.",
            )
        return found[0] if found else None

    def need_rows(self, subject: str) -> None:
        if not len(self):
            raise NetdbError(
                f"{self.path.name}: there are no rows under the column names.", f"Give a row for each {subject}."
            )

    @property
    def listed(self) -> str:
        """The names of the columns, for a message."""
        return some([column.name for column in self.columns], 40) or "none"


def name_key(name: str) -> str:
    """The same for names that differ only in letter case, or in blanks, hyphens and underscores between words."""
    return re.sub(r"[\s_-]+", "_", name.casefold())


def check_names(place: str, names: Sequence[str]) -> None:
    """Refuses column names that are blank or the same in any letter case."""
    first: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if not name:
            raise NetdbError(f"{place}: column {number} has no name.", "Give it a name, or delete the column.")
        if first.setdefault(name.casefold(), number) != number:
            raise NetdbError(
                f'{place}: columns {first[name.casefold()]} and {number} are both named "{name}".',
                "Rename or delete one. Letter case does not tell names apart.",
            )


def shown(value: object) -> str:
    """A value from a file, quoted and short enough for a message."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text) + '"'
