"""What the sections of a profile share."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from netdb.readers.toml_spelling import Naming

# A file may type these in any letter case. A stored profile is never respelled, since a release rests on it.
SMALL, PERIOD = Naming("a column or a class, which is kept in small letters"), Naming("a period")

Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
PeriodName = Annotated[Word, PERIOD]
ColumnName = Annotated[str, SMALL]
ClassName = Annotated[str, SMALL]
Values = dict[ColumnName, int | float | str]
Name = TypeVar("Name", str, int)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def repeated(names: Iterable[Name]) -> list[Name]:
    """Those that are given more than once, in order."""
    return sorted(name for name, count in Counter(names).items() if count > 1)
