"""What the sections of a profile share."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
Values = dict[str, int | float | str]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
