"""PT's fare file, of FARESYSTEM statements."""

import re
from decimal import Decimal
from typing import Any

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.fare_text import FareFile, amount, once, whole
from netdb.readers.keywords import Values
from netdb.readers.statements import Pair, Statement, parse_statements


def read_fare_systems(name: str, text: str) -> FareFile:
    statements, notes = parse_statements(name, text, ["FARESYSTEM"])
    if not statements:
        raise NetdbError(
            f"{name} has no FARESYSTEM statement.", "Give one, such as FARESYSTEM NUMBER=1, STRUCTURE=FREE."
        )
    limits.FARE_SYSTEMS.check(name, len(statements))
    systems = [_system(name, statement) for statement in statements]
    seen: dict[str, str] = {}
    for statement, system in zip(statements, systems, strict=True):
        once(seen, f"fare system {system['number']}", f"{name}:{statement.row}")
    return FareFile({"rows": systems}, notes=notes)


def _system(name: str, statement: Statement) -> dict[str, Any]:
    values = Values(name, "the fare system")
    system: dict[str, Any] = {}
    keywords: dict[str, str] = {}
    transfers: dict[int, Decimal] = {}
    for pair in statement.pairs:
        place, key = f"{name}:{pair.row}", pair.key.lower()
        if key == "number":
            values.put(system, key, whole(place, pair.key, values.one(pair)), pair)
            values.subject = f"fare system {system[key]}"
        elif key in ("name", "longname"):
            values.put(system, key, values.one(pair), pair)
        elif key in ("structure", "same"):
            values.put(system, key, values.one(pair).upper(), pair)
        elif key == "iboardfare":
            values.put(system, key, amount(place, pair.key, values.one(pair)), pair)
        elif match := re.fullmatch(r"farefromfs(?:\[([1-9]\d{0,3})\])?", key):
            for source, fare in enumerate(_repeated(place, pair), int(match[1] or 1)):
                values.put(transfers, source, fare, pair)
        else:
            values.put(keywords, pair.key, ",".join(pair.values), pair)
    for key in ("number", "structure"):
        if not system.get(key):
            raise values.refuse(statement.row, f"has no {key.upper()}", "Give each a NUMBER and a STRUCTURE.")
    fares = [transfers.get(source) for source in range(1, max(transfers, default=0) + 1)]
    return system | {"farefromfs": fares or None, "keywords": keywords}


def _repeated(place: str, pair: Pair) -> list[Decimal]:
    """Cube writes a fare three times as 3*0.25."""
    fares: list[Decimal] = []
    for word in pair.values:
        times, star, fare = word.rpartition("*")
        count = whole(place, f"a count in {pair.key}", times) if star else 1
        limits.FARE_SYSTEMS.check(place, len(fares) + count)
        fares += [amount(place, f"a fare in {pair.key}", fare, signed=True)] * count
    return fares
