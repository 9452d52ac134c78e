"""Names for new lines, such as WM38B_0: the operator's prefix, the route, the direction, and a letter for a variant."""

import hashlib
import re
from collections.abc import Container
from itertools import count

from netdb.gtfs.station_names import plain_text
from netdb.gtfs.timetable import Route

SUFFIX_ROOM = 3


def route_code(label: str) -> str:
    return "".join(
        word for word in re.findall(r"[A-Z0-9]+", plain_text(label).upper()) if word not in ("LINE", "ROUTE")
    )


def new_name(
    feed: str, route: Route, direction: int | None, variant: int, *, shared: bool, taken: Container[str], length: int
) -> str:
    """`shared` says that another route has the same label. `taken` has names in upper case."""
    prefix = route_code(feed)[:2] if route.prefix is None else route.prefix
    code = route_code(route.id if shared and len(route.id) <= 6 else route.label) or route_code(route.id) or "R"
    letter = "" if variant == 1 else chr(ord("A") + variant - 1) if variant <= 26 else f"V{variant}"
    suffix = f"_{'' if direction is None else direction}{letter}".rstrip("_")
    room = length - max(SUFFIX_ROOM, len(suffix))
    name = (prefix + code)[:room] + suffix
    for attempt in count():
        if name.upper() not in taken:
            break
        # The mark comes from the route's id, so that it does not depend on which routes came before.
        mark = hashlib.sha256(f"{feed} {route.id} {attempt}".encode()).hexdigest()[: min(room, 2 + attempt // 50)]
        name = (prefix + code)[: room - len(mark)] + mark.upper() + suffix
    return name


def names_route(line: str, route: Route) -> bool:
    """Whether a line's name has the route's in it, as WM01AI has 1A and WMBLUA has Blue."""
    code = route_code(route.label).lstrip("0")
    code = code[:3] if code.isalpha() else code
    pattern = ("(?<![0-9])0*" if code[:1].isdigit() else "") + code + ("(?![0-9])" if code[-1:].isdigit() else "")
    spellings = line.upper(), re.sub(r"[^A-Z0-9]", "", line.upper())
    return bool(code) and any(re.search(pattern, spelling) for spelling in spellings)
