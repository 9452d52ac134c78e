"""Checks what a request asks for."""

import math
import re
from collections.abc import Mapping

from netdb.errors import NetdbError

LONGEST = 200


class NotFound(NetdbError):
    """The request is sound, but what it names is not there."""


class Asked:
    """A request's parameters. Each reader refuses a bad one with its name."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._values = values

    def __contains__(self, name: str) -> bool:
        return bool(self._values.get(name))

    def text(self, name: str, default: str | None = None) -> str:
        value = self._values.get(name) or default
        if value is None:
            raise NetdbError(f"The request has no {name}.", f"Add {name}= to its address.")
        if len(value) > LONGEST or "\0" in value:
            raise NetdbError(f"{name} is too long, or is not text.", f"Give up to {LONGEST} characters.")
        return value

    def whole(self, name: str, least: int = 0, most: int = 2**31 - 1) -> int:
        value = self.text(name)
        if not re.fullmatch(r"-?[0-9]{1,10}", value) or not least <= int(value) <= most:
            raise NetdbError(f'{name} cannot be "{value}".', f"Give a whole number from {least} to {most}.")
        return int(value)

    def number(self, name: str, least: float, most: float) -> float:
        try:
            value = float(self.text(name))
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise NetdbError(f'{name} cannot be "{self.text(name)}".', f"Give a number from {least:g} to {most:g}.")
        return value

    def network(self, prefix: str = "") -> tuple[int, str]:
        return self.whole(f"{prefix}year", 1, 2999), self.text(f"{prefix}scenario", "plan")
