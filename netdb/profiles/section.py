"""What the sections of a profile share."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field

Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
Values = dict[str, int | float | str]
Name = TypeVar("Name", str, int)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def repeated(names: Iterable[Name]) -> list[Name]:
    """Those that are given more than once, in order."""
    return sorted(name for name, count in Counter(names).items() if count > 1)
