"""Says a warning once, however many periods it holds in."""

import re
from collections.abc import Iterable

_OF_PERIODS = re.compile(r"In (\w+(?: and \w+)*), (.*)", re.DOTALL)


def said_once(notes: Iterable[str]) -> list[str]:
    """The notes "In AM, x" and "In OP, x" become "In AM and OP, x"."""
    periods: dict[str, dict[str, None]] = {}
    for note in notes:
        if found := _OF_PERIODS.fullmatch(note):
            periods.setdefault(found[2], {}).update(dict.fromkeys(found[1].split(" and ")))
        else:
            periods.setdefault(note, {})
    return [f"In {' and '.join(names)}, {words}" if names else words for words, names in periods.items()]
